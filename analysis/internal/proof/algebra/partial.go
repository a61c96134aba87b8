package algebra

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// Over the reals 1/0 and log(-1) have no value, and neither has a sum or a product that they are part of.
// So a term that is partial must not cancel: log(x) - log(x) leaves a trace of log(x), which is 0 only where that
// has a value. Only a choice may drop such a term, as in x > 0 ? log(x) : 0.

// Intermediate is a new unknown value that a program has computed, and that may so be partial.
func (b *Builder) Intermediate(t ir.Type, isPartial bool) *Term {
	symbol := b.Symbol(t)
	symbol.partial = isPartial && t.IsFloat()
	return symbol
}

// IsPartial reports whether t may have no value over the reals.
func (t *Term) IsPartial() bool { return t.partial }

func (b *Builder) isPartial(t *Term) bool {
	switch {
	case !b.real || t.integer:
		return false
	case t.kind == inverse, t.kind == constant, t.kind == call && t.value == partialFunction:
		return true
	case t.kind == entry:
		return slices.ContainsFunc(b.tables[t.name], (*Term).IsPartial)
	}
	return slices.ContainsFunc(t.args, (*Term).IsPartial) ||
		slices.ContainsFunc(t.poly, func(m Monomial) bool { return m.Product.partial })
}

// partialFactors lists the outermost partial terms of t that are no sums or products. A trace stands for its operand.
func (b *Builder) partialFactors(t *Term) (factors []*Term) {
	if !t.partial {
		return nil
	}
	for _, m := range b.polyOf(t) {
		for _, factor := range m.Product.Factors() {
			if factor.kind == trace {
				factor = factor.args[0]
			}
			if factor.partial {
				factors = append(factors, factor)
			}
		}
	}
	return slices.Compact(sorted(factors...))
}

// needed gives the partial terms without which t has no value.
func needed(t *Term) map[*Term]bool {
	seen := map[*Term]bool{}
	t.walk(seen, func(s *Term) bool { return s.partial && s.kind != choice })
	return seen
}

// keepingPartials adds to a result a trace of each partial factor of the operands that it has lost.
// A choice on the condition that is decided, if there is one, may be lost.
func (b *Builder) keepingPartials(result, decided *Term, operands ...*Term) *Term {
	if !slices.ContainsFunc(operands, (*Term).IsPartial) {
		return result
	}
	kept := b.partialFactors(result)
	var deeper map[*Term]bool
	for _, operand := range operands {
		for _, factor := range b.partialFactors(operand) {
			if _, found := slices.BinarySearchFunc(kept, factor, byID); found || factor.isChoiceOn(decided) {
				continue
			}
			if deeper == nil {
				deeper = needed(result)
			}
			if !deeper[factor] {
				deeper[factor] = true
				result = b.AddScaled(result, 1, b.node(head{kind: trace, typ: ir.Float64}, factor))
			}
		}
	}
	return result
}

func (t *Term) isChoiceOn(condition *Term) bool { return t.kind == choice && t.args[0] == condition }

// confined prepares an arm for being multiplied by its condition. Each partial factor that the other arm
// does without becomes a choice, which is 0 where the arm is not taken.
func (b *Builder) confined(arm, other, condition *Term, when bool) *Term {
	if !arm.partial {
		return arm
	}
	shared := b.partialFactors(other)
	confine := func(factor *Term) *Term {
		idle := 1 + truth(when)
		if !factor.partial || slices.Contains(shared, factor) || factor.isChoiceOn(condition) && factor.args[idle] == b.Integer(0) {
			return factor
		}
		args := []*Term{condition, factor, factor}
		args[idle] = b.Integer(0)
		return b.node(head{kind: choice, typ: ir.Float64}, args...)
	}
	var total Poly
	for _, m := range b.polyOf(arm) {
		factors := slices.Clone(m.Product.Factors())
		for i, factor := range factors {
			factors[i] = confine(factor)
		}
		total = append(total, b.polyOf(b.Times(factors...)).scaled(m.Coef)...)
	}
	return b.Sum(total.collected())
}
