package decide

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// remedies lists assumes that often turn an unknown into a proof, each as its conjuncts.
func (c *comparison) remedies() [][]string {
	var positive, bounded []string
	for _, port := range c.pair.Sizes {
		v := port.Var()
		if v.IsAboutPointer() || v.Synthetic {
			continue
		}
		positive = append(positive, v.Name+" >= 1")
		if v.Type == ir.Uint32 || v.Type.Bits() == 64 {
			bounded = append(bounded, v.Name+" <= 32767")
		}
	}
	all := [][]string{c.ownAsserts(), positive, bounded}
	if len(positive) > 0 && len(bounded) > 0 {
		all = append(all, slices.Concat(positive, bounded))
	}
	return all
}

// ownAsserts lists the preconditions that the transformed side has, and the original lacks.
func (c *comparison) ownAsserts() (conditions []string) {
	textOf := func(e ir.Expr) string { return strings.Join(strings.Fields(e.Where().Text()), " ") }
	for _, asserted := range c.pair.Functions[ir.Transformed].Preconditions {
		text := textOf(asserted)
		if slices.ContainsFunc(c.pair.Assumes, func(assumed ir.Expr) bool { return textOf(assumed) == text }) {
			continue
		}
		if strings.ContainsAny(text, "|?^") { // those bind less tightly than &&, or look as if they might
			text = "(" + text + ")"
		}
		conditions = append(conditions, text)
	}
	return conditions
}

// maxTrimmed bounds the conjuncts of a cure that are each tried for whether it needs them.
const maxTrimmed = 8

// firstCure offers the first of some assumes with which the pair is proved, less the conjuncts that it can do without.
func (c *comparison) firstCure(assumes ...[]string) []source.Fix {
	setting := func(conjuncts []string) string { return "assume " + strings.Join(conjuncts, " && ") }
	cures := func(conjuncts []string) bool { return len(conjuncts) > 0 && c.provesWith(setting(conjuncts)) }
	at := slices.IndexFunc(assumes, cures)
	if at < 0 {
		return nil
	}
	needed := assumes[at]
	for i := min(len(needed), maxTrimmed) - 1; i >= 0; i-- {
		if fewer := slices.Delete(slices.Clone(needed), i, i+1); cures(fewer) {
			needed = fewer
		}
	}
	return []source.Fix{{Title: setting(needed), Setting: setting(needed), Proved: true}}
}

// offerAsserts puts the transformed side's own preconditions first among the fixes for a difference, if they remove it.
func (c *comparison) offerAsserts() {
	if c.Rebuild == nil || len(c.result.Findings) == 0 {
		return
	}
	cause := &c.result.Findings[0]
	for _, cure := range c.firstCure(c.ownAsserts()) {
		others := slices.DeleteFunc(cause.Fixes, func(fix source.Fix) bool { return fix.Setting == cure.Setting })
		cause.Fixes = append([]source.Fix{cure}, others...)
		cause.Details = append(cause.Details, "the sides agree wherever the transformed side's asserts hold, which the original does not have")
	}
}
