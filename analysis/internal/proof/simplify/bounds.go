package simplify

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// A generator of register tiles finds a bound by a short loop, as the greatest of those of a few rows. No closed form
// has that loop's scalar, but its trips written out are one piecewise value.

// maxBoundTrips is as far as a loop is often unrolled.
const maxBoundTrips = 16

func writeOutBoundLoops(pair *ir.Pair) *ir.Pair {
	hasBoundLoop := func(f *ir.Function) bool { return slices.ContainsFunc(ir.Loops(f.Body), onlySetsBounds) }
	if !slices.ContainsFunc(pair.Functions[:], hasBoundLoop) {
		return pair
	}
	return edited(pair, func(e *edit) {
		e.List = func(list []ir.Stmt) (written []ir.Stmt) {
			for i, s := range list {
				loop, isLoop := s.(*ir.Loop)
				trips := 0
				if isLoop && i > 0 && onlySetsBounds(loop) {
					trips = fixedTrips(list[i-1], loop)
				}
				if trips == 0 {
					written = append(written, s)
				}
				for range trips {
					e.changed = true
					written = append(written, new(build.Copier).Statements(slices.Concat(loop.Body, loop.Step))...)
				}
			}
			return written
		}
	})
}

// onlySetsBounds reports whether a loop's body does nothing but assign to scalars of index arithmetic.
func onlySetsBounds(loop *ir.Loop) bool {
	isOther := false
	for _, s := range loop.Body {
		ir.Walk([]ir.Stmt{s}, func(s ir.Stmt) {
			a, isAssign := s.(*ir.Assign)
			_, isBranch := s.(*ir.If)
			isOther = isOther || !isBranch && (!isAssign || len(a.Target.Index) > 0 || !a.Target.Var.Index)
		})
		if isOther {
			return false
		}
	}
	return len(loop.Body) > 0
}

// fixedTrips counts those of "i = e; for (; i < e + k; i++)", where the loop changes nothing that e reads. It gives 0 for any other.
func fixedTrips(before ir.Stmt, loop *ir.Loop) int {
	start, isAssign := before.(*ir.Assign)
	test, isTest := loop.Cond.(*ir.Binary)
	step := loop.CounterStep()
	if !isAssign || !isTest || step == nil || len(loop.Head) > 0 || len(loop.Step) != 1 || loop.Step[0] != step || test.Op != ir.Less && test.Op != ir.LessEqual {
		return 0
	}
	increment, isIncrement := ir.IncrementOf(step)
	stride, _ := increment.Constant()
	counter, changed := step.Target, ir.Written([]ir.Stmt{loop})
	isSteady := !ir.Written(loop.Body)[counter.Var] && !ir.Mentions(test.Y, func(v *ir.Var) bool { return changed[v] })
	if !isIncrement || stride != 1 || !isSteady || !counter.T.Signed() || !ir.SameExpr(start.Target, counter) || !ir.SameExpr(test.X, counter) {
		return 0
	}
	var first, limit sum
	first.add(start.Value, 1)
	limit.add(test.Y, 1)
	trips := limit.constant - first.constant
	if test.Op == ir.LessEqual {
		trips++
	}
	if !first.hasSummandsOf(limit) || trips < 0 || trips > maxBoundTrips {
		return 0
	}
	return int(trips)
}
