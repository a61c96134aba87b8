package vector

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// Operate applies an operator of C to two vectors of a type, as gcc does: the lanes are not promoted,
// and a comparison gives masks. It reports each condition under which that is undefined.
func (b *Builder) Operate(op ir.Op, t Type, x, y Vector, opSpan source.Span, undefinedIf func(ir.Expr, string, source.Span)) (Vector, Type) {
	if op == ir.And || op == ir.Or || op == ir.Xor {
		return b.Bitwise(op, x, y), t
	}
	rule := func(b *Builder, lanes ...ir.Expr) ir.Expr {
		if op.Row().Typing == ir.Shift {
			isTooFar := b.op(ir.GreaterEqual, build.Bits(lanes[1]), b.int(t.Lane.Bits()))
			undefinedIf(isTooFar, "a shift by a count outside the width of a lane", b.Span)
		}
		result := build.Spelled(op, lanes[0], lanes[1], b.Span, opSpan)
		if op.IsComparison() {
			return b.mask(result, t.Lane)
		}
		return result
	}
	result := t
	if op.IsComparison() {
		result.Lane = signed(t.Lane)
	}
	return b.laneByLane(rule, result.Lane, b.As(x, t.Lane), b.As(y, t.Lane)), result
}
