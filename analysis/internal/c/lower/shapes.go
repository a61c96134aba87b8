package lower

import (
	"math"
	"sync"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// recognise finds a minimum, a maximum or a rounded division of integers in cond ? then : otherwise.
// It is nil for anything else.
func recognise(cond, then, otherwise ir.Expr, span source.Span) ir.Expr {
	test, ok := cond.(*ir.Binary)
	if !ok || test.Op < ir.Less || test.Op > ir.GreaterEqual || then.Type().IsFloat() || test.X.Type().IsFloat() {
		return nil
	}
	if op, found := extremum(test, then, otherwise); found {
		return convert(arithmetic(op, test.X, test.Y, span, test.OpSpan), then.Type())
	}
	if !isZero(test.Y) || !then.Type().Signed() || then.Type() != test.X.Type() {
		return nil
	}
	if test.Op == ir.Greater || test.Op == ir.GreaterEqual {
		then, otherwise = otherwise, then
	}
	return roundedDivision(test.X, then, otherwise, span) // both arms agree at zero
}

func extremum(test *ir.Binary, then, otherwise ir.Expr) (op ir.Op, found bool) {
	first, second := ir.Min, ir.Max
	if test.Op == ir.Greater || test.Op == ir.GreaterEqual {
		first, second = second, first
	}
	// A helper that takes and returns a narrow type compares in int, and chooses in its own type.
	is := func(arm, operand ir.Expr) bool {
		return ir.SameExpr(arm, operand) || arm.Type() < ir.Int32 && ir.SameExpr(convert(arm, ir.Int32), operand)
	}
	if is(then, test.X) && is(otherwise, test.Y) {
		return first, true
	}
	return second, is(then, test.Y) && is(otherwise, test.X)
}

// roundedDivision matches the two arms of floord and ceild, for n below zero and above.
// Rounding adds to n, which is harmless for an index and would wrap for an array's element.
func roundedDivision(n, negative, positive ir.Expr, span source.Span) ir.Expr {
	negated, isNegation := negative.(*ir.Unary)
	if !isNegation || negated.Op != ir.Negate {
		return nil
	}
	below, d := quotient(negated.X)
	above, sameD := quotient(positive)
	if d <= 0 || d != sameD || contains(n, isElement) {
		return nil
	}
	base, offset := splitOffset(n)
	aboveBase, aboveOffset := splitOffset(above)
	belowBase, belowOffset := splitOffset(below)
	minusN, isNegation := belowBase.(*ir.Unary)
	if !isNegation || minusN.Op != ir.Negate || !ir.SameExpr(minusN.X, n) || !ir.SameExpr(aboveBase, base) {
		return nil
	}
	switch {
	case belowOffset == d-1 && aboveOffset == offset:
		return shaped(floorDiv(n, 0, d, span), ir.RoundDown)
	case belowOffset == 0 && aboveOffset == offset+d-1:
		return shaped(floorDiv(n, d-1, d, span), ir.RoundUp)
	}
	return nil
}

func shaped(e ir.Expr, shape ir.Shape) ir.Expr {
	if division, ok := e.(*ir.Binary); ok && division.Op == ir.FloorDiv {
		division.Shape = shape
	}
	return e
}

// restoreDataDivisions undoes the recognition of a rounded division whose dividend has turned out to be
// no index, since data wraps. Only the finished function shows which scalars are indices.
func restoreDataDivisions(f *ir.Function) {
	indexing := sync.OnceValue(f.Indexing)
	isData := func(e ir.Expr) bool {
		a, ok := e.(*ir.Access)
		return ok && !indexing()[a.Var.ID]
	}
	restore := func(e ir.Expr) bool {
		if b, ok := e.(*ir.Binary); ok && b.Shape != ir.Exact && contains(b.X, isData) {
			*b = ir.Binary{Node: b.Node, Op: ir.Add, X: asWritten(b), Y: integer(b.T, 0, b.Span)}
		}
		return true
	}
	ir.WalkExprs(f.Body, restore)
}

func asWritten(division *ir.Binary) ir.Expr {
	node, d := division.Node, division.Y
	operation := func(op ir.Op, x, y ir.Expr) ir.Expr { return &ir.Binary{Node: node, Op: op, X: x, Y: y} }
	negated := func(x ir.Expr) ir.Expr { return &ir.Unary{Node: node, Op: ir.Negate, X: x} }
	slack := operation(ir.Sub, d, integer(node.T, 1, node.Span))
	n, below := division.X, operation(ir.Sub, slack, division.X)
	if division.Shape == ir.RoundUp {
		n = operation(ir.Sub, n, slack)
	}
	return &ir.Select{Node: node, Cond: binary(ir.Less, n, integer(node.T, 0, node.Span), node.Span),
		Then: negated(operation(ir.Div, below, d)), Else: operation(ir.Div, division.X, d)}
}

func floorDiv(n ir.Expr, add, d int64, span source.Span) ir.Expr {
	if add != 0 {
		n = binary(ir.Add, n, integer(n.Type(), add, span), span)
	}
	return binary(ir.FloorDiv, n, integer(n.Type(), d, span), span)
}

// quotient splits a division by a constant. The divisor is 0 if e is not one.
func quotient(e ir.Expr) (dividend ir.Expr, divisor int64) {
	if b, ok := e.(*ir.Binary); ok && b.Op == ir.Div {
		divisor, _ = constantOf(b.Y)
		return b.X, divisor
	}
	return nil, 0
}

// splitOffset takes off the constants that are added to or subtracted from e.
func splitOffset(e ir.Expr) (base ir.Expr, offset int64) {
	for {
		b, ok := e.(*ir.Binary)
		if !ok || b.Op != ir.Add && b.Op != ir.Sub {
			return e, offset
		}
		k, isConst := constantOf(b.Y)
		if !isConst {
			return e, offset
		}
		if b.Op == ir.Sub {
			k = -k
		}
		e, offset = b.X, offset+k
	}
}

// roundedQuotient gives the Int32 that a double always equals, if the double is built from
// floor((double)n / d) or its ceil. It is nil otherwise.
func roundedQuotient(e ir.Expr) ir.Expr {
	if !contains(e, func(e ir.Expr) bool { _, isCall := e.(*ir.Call); return isCall }) {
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

func exactInteger(e ir.Expr) ir.Expr {
	switch e := e.(type) {
	case *ir.Const:
		if x := e.Value.Float(); x == math.Trunc(x) && math.Abs(x) <= math.MaxInt32 {
			return integer(ir.Int32, int64(x), e.Span)
		}
	case *ir.Convert:
		if e.X.Type() <= ir.Int32 {
			return convert(e.X, ir.Int32)
		}
	case *ir.Select:
		if then, otherwise := exactInteger(e.Then), exactInteger(e.Else); then != nil && otherwise != nil {
			return choose(e.Cond, then, otherwise, e.Span)
		}
	case *ir.Call:
		return roundingCall(e)
	}
	return nil
}

// roundingCall is sound because a double has 21 bits more than n and d: the error of the division
// is far smaller than 1/d, the least distance from a quotient that is not whole to one that is.
func roundingCall(call *ir.Call) ir.Expr {
	if !call.Library || call.Name != "floor" && call.Name != "ceil" {
		return nil
	}
	division, ok := call.Args[0].(*ir.Binary)
	if !ok || division.Op != ir.Div {
		return nil
	}
	n := exactInteger(division.X)
	d, _ := constantOf(exactInteger(division.Y))
	switch {
	case n == nil || d <= 0:
		return nil
	case call.Name == "floor":
		return floorDiv(n, 0, d, call.Span)
	case contains(n, isElement):
		return nil
	}
	return floorDiv(n, d-1, d, call.Span)
}
