package race

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// An optimiser prints hundreds of copies of a statement under one parallel loop, which is too many to test in pairs.
// But the elements that one iteration touches lie in a band. If the bands of two iterations never overlap, where
// one is of writes, no two of the touches meet. A band is a set over the sizes, the loops down to the parallel
// ones, and the element's subscripts. Its sides are guessed from the largest copy, and proved for each.

const (
	manyTouches  = 24 // from which on bands are cheaper than pairs
	maxWidenings = 4  // of one side of a band; a stencil reaches about so far
)

type bandKey struct {
	team, task *ir.Directive
	variable   *ir.Var
}

// isInSeparateBands reports whether the bands rule a meeting out.
func (t *tester) isInSeparateBands(m *meeting) bool {
	task := m.touches[0].In(m.team).Task
	if m.across != nil || task == nil || task.Kind != ir.For || task != m.touches[1].In(m.team).Task {
		return false
	}
	key := bandKey{m.team, task, m.touches[0].Access.Var}
	areApart, isKnown := t.bands[key]
	if !isKnown {
		areApart = t.areBandsApart(key, m)
		t.bands[key] = areApart
	}
	return areApart
}

func (t *tester) areBandsApart(key bandKey, m *meeting) bool {
	var all, writes []instances
	for _, own := range t.all {
		if place := own.touch.In(key.team); own.touch.Access.Var == key.variable && place != nil && place.Task == key.task {
			all = append(all, own)
			if own.touch.IsWrite {
				writes = append(writes, own)
			}
		}
	}
	if len(all) < manyTouches || len(writes) == 0 {
		return false
	}
	tasks := m.loopsOf[key.task]
	outer := slices.Index(all[0].loops, tasks[0])
	if outer < 0 || slices.ContainsFunc(all[0].loops[:outer], func(loop *ir.Loop) bool { return !t.isOutsideTasks(loop, m) }) {
		return false
	}
	loops := slices.Concat(all[0].loops[:outer], tasks)
	if slices.ContainsFunc(all, func(own instances) bool {
		return own.isAnywhere || own.Depth() != own.depth || own.Depth() < len(loops) || !slices.Equal(own.loops[:len(loops)], loops)
	}) {
		return false
	}
	start, element := t.model.Sizes+outer, t.model.Sizes+len(loops)
	sides := t.guessSides(writes, start, element)
	others := affine.Vars(element+len(all[0].Target.Index), len(tasks))
	both := t.band(writes, sides, element).And(t.band(all, sides, element).Substitute(start, others)...)
	_, differing := t.model.Solver().Split(both, affine.EqualAll(affine.Vars(start, len(tasks)), others))
	return len(differing) == 0
}

// touched gives the instances of a touch with the subscripts as variables, from element on, before the inner loops.
func (t *tester) touched(own instances, element int) affine.Conj {
	rank := len(own.Target.Index)
	inner := affine.Vars(element+rank, t.model.Sizes+own.Depth()-element)
	subscripts := affine.EqualAll(affine.Vars(element, rank), affine.SubstituteAll(own.Target.Index, element, inner))
	return t.model.Assumed.And(own.Domain.Substitute(element, inner)...).And(subscripts...)
}

// guessSides lists the constraints of the deepest touch that relate its element to the parallel loops.
func (t *tester) guessSides(list []instances, start, element int) (sides affine.Conj) {
	freedom := func(own instances) int {
		return own.Depth() - len(own.Domain.Filter(func(k affine.Constraint) bool { return k.Equal }))
	}
	bulk := slices.MaxFunc(list, func(a, b instances) int { return freedom(a) - freedom(b) })
	width := element + len(bulk.Target.Index)
	usesSome := func(k affine.Constraint, from, to int) bool {
		return from < to && slices.ContainsFunc(affine.Vars(from, to-from), func(v affine.Expr) bool { return k.Uses(v.Width() - 1) })
	}
	for _, k := range shadow(t.touched(bulk, element), width) {
		if usesSome(k, start, element) && usesSome(k, element, width) && !usesSome(k, 0, t.model.Sizes) {
			sides = append(sides, k)
		}
	}
	return sides
}

// band moves each side out until every touch lies within it, and drops one that must go far.
func (t *tester) band(list []instances, sides affine.Conj, element int) (band affine.Conj) {
	widenings := make([]int64, len(sides))
	for _, own := range list {
		set := t.touched(own, element)
		for i, side := range sides {
			for widenings[i] <= maxWidenings && !t.model.Solver().Implies(set, affine.Constraint{Expr: side.Plus(widenings[i])}) {
				widenings[i]++
			}
		}
	}
	for i, side := range sides {
		if widenings[i] <= maxWidenings {
			band = band.And(affine.Constraint{Expr: side.Plus(widenings[i])})
		}
	}
	return band
}

// shadow gives inequalities over the first width variables that a set may satisfy, by pairing the bounds of the others.
func shadow(set affine.Conj, width int) (kept affine.Conj) {
	kept, _ = linear.Solve(set, width)
	for v := kept.Width() - 1; v >= width; v-- {
		bounds := halves(kept)
		kept = nil
		for _, low := range bounds {
			if !low.Uses(v) {
				kept = kept.And(low)
			}
			for _, up := range bounds {
				if low.At(v) > 0 && up.At(v) < 0 && !low.UsesInFloor(v) && !up.UsesInFloor(v) {
					kept = kept.And(affine.Constraint{Expr: low.Scale(-up.At(v)).AddScaled(low.At(v), up.Expr)})
				}
			}
		}
	}
	return halves(kept)
}

// halves writes each equation as two inequalities.
func halves(set affine.Conj) (list affine.Conj) {
	for _, k := range set {
		list = append(list, affine.Constraint{Expr: k.Expr})
		if k.Equal {
			list = append(list, affine.Constraint{Expr: k.Scale(-1)})
		}
	}
	return list
}
