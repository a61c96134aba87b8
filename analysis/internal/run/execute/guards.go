package execute

import (
	"maps"

	"loopeq/analysis/internal/ir"
)

// negations gives the comparison of integers that holds just where another does not.
var negations = map[ir.Op]ir.Op{
	ir.Less: ir.GreaterEqual, ir.GreaterEqual: ir.Less, ir.Greater: ir.LessEqual, ir.LessEqual: ir.Greater, ir.Equal: ir.NotEqual, ir.NotEqual: ir.Equal,
}

// where gives the ranges in one arm of a branch, such as the test by which a stencil keeps off its border.
func (known ranges) where(condition ir.Expr, holds bool) ranges {
	inside := maps.Clone(known)
	inside.narrow(condition, holds)
	return inside
}

// narrow uses only the comparisons of a scalar with a constant.
func (known ranges) narrow(condition ir.Expr, holds bool) {
	test, isBinary := condition.(*ir.Binary)
	if !isBinary {
		return
	}
	if test.Op == ir.LogicalAnd && holds || test.Op == ir.LogicalOr && !holds {
		known.narrow(test.X, holds)
		known.narrow(test.Y, holds)
		return
	}
	scalar, isAccess := test.X.(*ir.Access)
	limit, isConst := ir.IntegerOf(test.Y)
	op, isComparison := negations[test.Op]
	if !isAccess || !isConst || !isComparison || (interval{limit, limit}).within(scalar.T) == anything {
		return
	}
	if holds {
		op = test.Op
	}
	if values, isSet := known[scalar.Var]; isSet && values.isModest() {
		known[scalar.Var] = values.satisfying(op, limit)
	}
}

// satisfying gives the values that compare so with a limit, or all of them if none does.
func (x interval) satisfying(comparison ir.Op, limit int64) interval {
	y := x
	switch {
	case comparison == ir.Less, comparison == ir.NotEqual && limit == x.high:
		y.high = min(x.high, limit-1)
	case comparison == ir.Greater, comparison == ir.NotEqual && limit == x.low:
		y.low = max(x.low, limit+1)
	case comparison == ir.LessEqual:
		y.high = min(x.high, limit)
	case comparison == ir.GreaterEqual:
		y.low = max(x.low, limit)
	case comparison == ir.Equal:
		y = interval{max(x.low, limit), min(x.high, limit)}
	}
	if y.low > y.high {
		return x
	}
	return y
}
