package addg

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
)

// condition is e != 0 as a formula over sizes and counters, or nil if it is not one.
func (x *extractor) condition(e ir.Expr) *piecewise.Formula {
	switch e := e.(type) {
	case *ir.Unary:
		if e.Op == ir.Not {
			return x.condition(e.X).Not()
		}
	case *ir.Binary:
		if e.Op.IsComparison() {
			return x.compare(e)
		}
		if e.Op.ShortCircuits() {
			return x.logical(e)
		}
	case *ir.Access, *ir.Call, *ir.Const, *ir.Convert, *ir.Select:
	}
	return x.isZero(e).Not()
}

func (x *extractor) logical(e *ir.Binary) *piecewise.Formula {
	first := x.condition(e.X)
	if first == nil {
		return nil
	}
	if e.Op == ir.LogicalAnd {
		defer x.narrow(first)()
		return first.And(x.condition(e.Y))
	}
	defer x.narrow(first.Not())()
	return first.Or(x.condition(e.Y))
}

// isZero knows that a remainder is zero for the same dividends whichever way it rounds.
func (x *extractor) isZero(e ir.Expr) *piecewise.Formula {
	if b, ok := e.(*ir.Binary); ok && b.Op == ir.Rem && b.T.Signed() {
		if k, known := x.congruent(b.Y).Const(); known && k > 0 {
			return piecewise.Equal(x.exact(b.X).Mod(k), piecewise.Const(0))
		}
	}
	if e.Type() == ir.Uint64 {
		return piecewise.Equal(x.congruent(e), piecewise.Const(0))
	}
	return piecewise.Equal(x.exact(e), piecewise.Const(0))
}

func (x *extractor) compare(e *ir.Binary) *piecewise.Formula {
	left := e.X
	right := e.Y
	op := e.Op
	if op == ir.Less || op == ir.LessEqual {
		left, right = right, left
	}
	evaluate := x.exact
	if left.Type() == ir.Uint64 {
		evaluate = x.congruent
	}
	if c, ok := right.(*ir.Const); ok && c.Value == 0 && op == ir.Equal {
		return x.isZero(left)
	} else if ok && c.Value == 0 && op == ir.NotEqual {
		return x.isZero(left).Not()
	}
	a := evaluate(left)
	if a == nil {
		return nil
	}
	b := evaluate(right)
	var f *piecewise.Formula
	switch op {
	case ir.Equal:
		return piecewise.Equal(a, b)
	case ir.NotEqual:
		return piecewise.Equal(a, b).Not()
	case ir.Less, ir.Greater:
		f = piecewise.AtLeast(a, b.Plus(1))
	case ir.LessEqual, ir.GreaterEqual:
		f = piecewise.AtLeast(a, b)
	default: // no rule
		return nil
	}
	if left.Type() != ir.Uint64 || f == nil {
		return f
	}
	// In 64 unsigned bits, a negative number stands above all the others.
	aLow, bLow := x.natural(a), x.natural(b)
	return aLow.Not().And(bLow.Or(f)).Or(aLow.And(bLow).And(f))
}

func (x *extractor) natural(v *piecewise.Value) *piecewise.Formula {
	f := piecewise.AtLeast(v, piecewise.Const(0))
	if f.Always(x.solver, x.here()) {
		return piecewise.True
	}
	return f
}
