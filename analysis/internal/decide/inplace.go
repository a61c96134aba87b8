package decide

import (
	"context"
	"fmt"
	"slices"

	"loopeq/analysis/internal/explain/blame"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
)

// InPlaceWarnings tells of an output and an input for which the original gives the same results if they are one array,
// and the transformed side does not. One short run rules that out for nearly every pair.
// merge gives the pair with two parameters as one, or nil if they need no warning.
func InPlaceWarnings(ctx context.Context, pair *ir.Pair, texts [2]written.File, merge func(out, in *ir.Var) *ir.Pair) (warnings []source.Finding) {
	candidates := inPlaceCandidates(pair)
	if len(candidates) == 0 {
		return nil
	}
	apart := witness.NewSearch(pair)
	suspects, _ := apart.Clobbered(ctx, ir.Transformed, candidates, nil)
	if len(suspects) == 0 {
		return nil
	}
	spoilt, _ := apart.Clobbered(ctx, ir.Original, suspects, nil)
	for _, c := range suspects {
		if slices.Contains(spoilt, c) {
			continue
		}
		merged := merge(c.Output.Vars[ir.Transformed], c.Input.Vars[ir.Transformed])
		if merged == nil || len(merged.Sizes) != len(pair.Sizes) {
			continue
		}
		if warning, found := confirmInPlace(ctx, apart, c, blame.Subject{Pair: merged, Texts: texts}); found {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

func inPlaceCandidates(pair *ir.Pair) (candidates []witness.InPlace) {
	changed := [2]ir.VarSet{ir.Written(pair.Functions[ir.Original].Body), ir.Written(pair.Functions[ir.Transformed].Body)}
	isPlainArray := func(p *ir.Port) bool {
		return p.IsShared() && !slices.ContainsFunc(p.Vars[:], func(v *ir.Var) bool {
			return v.Storage != ir.Reference || v.IsRestrict || v.Rows || len(v.Dims) == 0 || v.Field != ""
		})
	}
	arrays := slices.DeleteFunc(slices.Clone(pair.Ports), func(p *ir.Port) bool { return !isPlainArray(p) })
	for _, output := range arrays {
		for _, input := range arrays {
			out, in := output.Var(), input.Var()
			isInput := !changed[ir.Original][in] && !changed[ir.Transformed][input.Vars[ir.Transformed]]
			if changed[ir.Original][out] && isInput && out.Type == in.Type && len(out.Dims) == len(in.Dims) {
				candidates = append(candidates, witness.InPlace{Output: output, Input: input})
			}
		}
	}
	return candidates
}

// confirmInPlace takes a witness of the two as one array, at whose sizes the original still needs no element that it has overwritten.
func confirmInPlace(ctx context.Context, apart *witness.Search, c witness.InPlace, merged blame.Subject) (warning source.Finding, found bool) {
	search := witness.NewSearch(merged.Pair)
	w := search.Quick(ctx)
	if w == nil {
		return warning, false
	}
	spoilt, isDone := apart.Clobbered(ctx, ir.Original, []witness.InPlace{c}, w.Sizes)
	if len(spoilt) > 0 || !isDone {
		return warning, false
	}
	out, in := c.Output.Vars[ir.Transformed].Name, c.Input.Vars[ir.Transformed].Name
	setting := "alias " + out + "=" + in
	warning = blame.ExplainInPlace(ctx, merged, search.Shrink(ctx, w))
	warning.Severity = source.SeverityWarning
	warning.Message = fmt.Sprintf("the original also works with %s == %s, and this does not: %s", out, in, warning.Message)
	warning.Details = []string{"if no caller passes one array for both, declare them restrict"}
	warning.Fixes = []source.Fix{{Title: setting, Setting: setting}}
	return warning, true
}
