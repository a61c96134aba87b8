package addg

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/polyhedra/affine"
)

func (x *extractor) divide(e *ir.Binary) *piecewise.Value {
	k, known := x.congruent(e.Y).Const()
	switch {
	case !known && (e.Op == ir.Div || e.Op == ir.Rem):
		return x.divideBySize(e)
	case !known || k <= 0 || k > math.MaxInt32 && e.T.Bits() == 32:
		return nil
	case e.Op == ir.Rem && !e.T.Signed() && k&(k-1) == 0:
		return x.congruent(e.X).Mod(k)
	}
	v := x.exact(e.X)
	x.model.noteProducts(v)
	switch {
	case v == nil:
		return nil
	case e.Op == ir.FloorDiv:
		return v.Div(k)
	case e.Op == ir.CeilDiv:
		return v.Plus(k - 1).Div(k)
	}
	natural := piecewise.AtLeast(v, piecewise.Const(0))
	if v.Mod(k).IsZero() || natural.Always(x.solver, x.here()) {
		natural = piecewise.True
	}
	if e.Op == ir.Div {
		return piecewise.Either(natural, v.Div(k), v.Scale(-1).Div(k).Scale(-1))
	}
	return piecewise.Either(natural, v.Mod(k), v.Scale(-1).Mod(k).Scale(-1))
}

// maxTurns bounds how often a position may go round a ring whose length is a size.
const maxTurns = 3

// divideBySize takes / and % by a positive size, where the quotient is small or the dividend is row·size + column.
func (x *extractor) divideBySize(e *ir.Binary) *piecewise.Value {
	v := x.exact(e.X)
	if v == nil {
		return nil
	}
	size := x.exact(e.Y)
	here := x.here()
	stride, ok := size.Affine()
	if !ok || !piecewise.AtLeast(size, piecewise.Const(1)).Always(x.solver, here) {
		return nil
	}
	row := piecewise.Const(0)
	if leaves := v.Leaves(); len(leaves) == 1 && !leaves[0].IsAffine() {
		whole, column, ok := leaves[0].Divide(stride, x.model.Sizes)
		if !ok || slices.ContainsFunc(here, func(c affine.Conj) bool { return !x.model.nonNegative(c, whole) }) {
			return nil
		}
		row = piecewise.Of(whole)
		v = piecewise.Affine(column)
	}
	if !piecewise.AtLeast(v, piecewise.Const(0)).Always(x.solver, here) {
		return nil
	}
	quotient, remainder := row, v
	for turn := int64(1); turn <= maxTurns; turn++ {
		again := piecewise.AtLeast(v, size.Scale(turn))
		if again.Not().Always(x.solver, here) && e.Op == ir.Div {
			return quotient
		} else if again.Not().Always(x.solver, here) {
			return remainder
		}
		quotient = piecewise.Either(again, row.Plus(turn), quotient)
		remainder = piecewise.Either(again, v.Sub(size.Scale(turn)), remainder)
	}
	return nil
}
