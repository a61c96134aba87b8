package insight

import (
	"slices"

	"loopeq/analysis/internal/proof/hull"
	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

// remainderOn gives e modulo den, if that is the same all over a set.
func (e *Explainer) remainderOn(on affine.Conj, expr affine.Expr, den int64) (int64, bool) {
	remainder := expr.Mod(den)
	point, found := e.solver.Sample(on, 0, 0)
	value := remainder.Eval(point)
	return value, found && e.solver.Implies(on, affine.Constraint{Expr: remainder.Plus(-value), Equal: true})
}

// withoutExactFloors rewrites 2*(k/2) as k where k is even, and the like.
func (e *Explainer) withoutExactFloors(list []affine.Expr, on affine.Conj) []affine.Expr {
	if !slices.ContainsFunc(list, func(expr affine.Expr) bool { return len(expr.Floors) > 0 }) {
		return list
	}
	list = slices.Clone(list)
	for i, expr := range list {
		for _, f := range expr.Floors {
			if checked.Mul(f.Coef, f.Num.Content())%f.Den != 0 {
				continue
			}
			if remainder, fixed := e.remainderOn(on, f.Num, f.Den); fixed {
				list[i] = list[i].Sub(floorAlone(f)).Add(f.Num.Plus(-remainder).Scale(f.Coef).Div(f.Den))
			}
		}
	}
	return list
}

func floorAlone(f affine.Floor) affine.Expr { return affine.Expr{Floors: []affine.Floor{f}} }

// union writes the points of two conjunctions as one, if their own constraints can.
func (e *Explainer) union(a, b affine.Conj) (affine.Conj, bool) {
	holding := func(of, on affine.Conj) (kept affine.Conj) {
		for _, k := range of {
			halves := []affine.Constraint{k}
			if k.Equal && len(k.Floors) == 0 {
				halves = []affine.Constraint{{Expr: k.Expr}, {Expr: k.Scale(-1)}}
			}
			kept = append(kept, affine.Conj(halves).Filter(func(k affine.Constraint) bool { return e.solver.Implies(on, k) })...)
		}
		return kept
	}
	both := affine.Conj{}.And(holding(a, b)...).And(holding(b, a)...)
	return both, len(e.solver.Subtract([]affine.Conj{both}, a, b)) == 0
}

// coalesce merges the pieces of one mapping that a split of the code has left apart.
func (e *Explainer) coalesce(list []mapping) (merged []mapping) {
	for _, m := range list {
		at := len(merged)
		for i := len(merged) - 1; i >= 0; i-- {
			if both, ok := e.merge(merged[i], m); ok {
				m = both
				merged = slices.Delete(merged, i, i+1)
				at = i
			}
		}
		merged = slices.Insert(merged, at, m)
	}
	return merged
}

func (e *Explainer) merge(a, b mapping) (mapping, bool) {
	if !a.hasSameEnds(b) {
		return a, false
	}
	switch same := affine.EqualAll(a.index, b.index); {
	case same.IsFalse():
		return a, false
	case e.solver.Implies(b.domain, same...):
	case e.solver.Implies(a.domain, same...):
		a.index = b.index
	default:
		return a, false
	}
	domain, ok := e.union(a.domain, b.domain)
	a.domain = domain
	return a, ok
}

// coalesceSet is coalesce for the pieces of a set.
func (e *Explainer) coalesceSet(pieces []affine.Conj) (merged []affine.Conj) {
	list := make([]mapping, len(pieces))
	for i, piece := range pieces {
		list[i].domain = piece
	}
	for _, m := range e.coalesce(list) {
		merged = append(merged, m.domain)
	}
	return merged
}

// equations lists all that a non-empty set's first variables satisfy. Unlike Solver.Hull, it sees through strides.
func (e *Explainer) equations(c affine.Conj, width int) affine.Conj {
	point, _ := e.solver.Sample(c, width, 0)
	spanned := hull.Through(point[:width])
	for {
		_, outside := e.solver.Split(c, spanned.Conj())
		if len(outside) == 0 {
			return spanned.Conj()
		}
		point, _ = e.solver.Sample(outside[0], width, 0)
		spanned = spanned.With(point[:width])
	}
}
