package build

import (
	"math"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// asExtremum finds a minimum or a maximum of integers in cond ? then : otherwise. It is nil for anything else.
func asExtremum(cond, then, otherwise ir.Expr, span source.Span) ir.Expr {
	test, ok := cond.(*ir.Binary)
	if !ok || !test.Op.IsOrder() || then.Type().IsFloat() || test.X.Type().IsFloat() {
		return nil
	}
	op, found := extremum(test, then, otherwise)
	if !found {
		return nil
	}
	return Convert(Spelled(op, test.X, test.Y, span, test.OpSpan), then.Type())
}

func extremum(test *ir.Binary, then, otherwise ir.Expr) (op ir.Op, found bool) {
	first, second := ir.Min, ir.Max
	if test.Op == ir.Greater || test.Op == ir.GreaterEqual {
		first, second = second, first
	}
	// A helper that takes and returns a narrow type compares in int, and chooses in its own type.
	is := func(arm, operand ir.Expr) bool {
		return ir.SameExpr(arm, operand) || arm.Type() < ir.Int32 && ir.SameExpr(Convert(arm, ir.Int32), operand)
	}
	if is(then, test.X) && is(otherwise, test.Y) {
		return first, true
	}
	return second, is(then, test.Y) && is(otherwise, test.X)
}

// roundedQuotient gives the Int32 that a double always equals, if the double is built from
// floor((double)n / d) or its ceil. It is nil otherwise.
func roundedQuotient(e ir.Expr) ir.Expr {
	if !ir.Contains(e, func(e ir.Expr) bool { _, isCall := e.(*ir.Call); return isCall }) {
		return nil
	}
	return exactInteger(e)
}

func comparedAsIntegers(x, y ir.Expr) (ir.Expr, ir.Expr) {
	if x.Type() == ir.Float64 && (roundedQuotient(x) != nil || roundedQuotient(y) != nil) {
		if a, b := exactInteger(x), exactInteger(y); a != nil && b != nil {
			return a, b
		}
	}
	return x, y
}

// exactInteger is the Int32 that a double always equals, or nil if none is plain.
func exactInteger(e ir.Expr) ir.Expr {
	switch e := e.(type) {
	case *ir.Const:
		if x := e.Value.Float(); x == math.Trunc(x) && math.Abs(x) <= math.MaxInt32 {
			return Integer(ir.Int32, int64(x), e.Span)
		}
	case *ir.Convert:
		if e.X.Type() <= ir.Int32 {
			return Convert(e.X, ir.Int32)
		}
	case *ir.Select:
		if then, otherwise := exactInteger(e.Then), exactInteger(e.Else); then != nil && otherwise != nil {
			return Choose(e.Cond, then, otherwise, e.Span)
		}
	case *ir.Call:
		return roundingCall(e)
	case *ir.Access, *ir.Unary, *ir.Binary:
	}
	return nil
}

// roundingCall is sound because a double has 21 bits more than n and d: the error of the division
// is far smaller than 1/d, the least distance from a quotient that is not whole to one that is.
func roundingCall(call *ir.Call) ir.Expr {
	if call.Library == nil || call.T != ir.Float64 {
		return nil
	}
	division, ok := call.Args[0].(*ir.Binary)
	if !ok || division.Op != ir.Div {
		return nil
	}
	n := exactInteger(division.X)
	d, _ := ir.IntegerOf(exactInteger(division.Y))
	op, rounds := map[ir.Sense]ir.Op{ir.RoundsDown: ir.FloorDiv, ir.RoundsUp: ir.CeilDiv}[call.Library.Sense]
	if !rounds || n == nil || d <= 0 {
		return nil
	}
	return Binary(op, n, Integer(ir.Int32, d, call.Span), call.Span)
}
