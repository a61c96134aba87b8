package vector

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// The operations on single lanes that both processors share. Each computes in a type that holds its exact result,
// as plain C would, and the caller converts that to the lane's type.

func (b *Builder) op(op ir.Op, x, y ir.Expr) ir.Expr { return build.Binary(op, x, y, b.Span) }

func (b *Builder) number(t ir.Type, k int64) ir.Expr { return build.Integer(t, k, b.Span) }

func (b *Builder) int(k int) ir.Expr { return b.number(ir.Int32, int64(k)) }

func (b *Builder) negate(x ir.Expr) ir.Expr { return build.Unary(ir.Negate, x, b.Span) }

func (b *Builder) choose(cond, then, otherwise ir.Expr) ir.Expr {
	return build.Choose(cond, then, otherwise, b.Span)
}

// math calls the version of a function of math.h that suits the operands.
func (b *Builder) math(name string, operands ...ir.Expr) ir.Expr {
	if operands[0].Type() == ir.Float32 {
		name += "f"
	}
	return build.Library(ir.LibraryFunction(name), b.Span, operands...)
}

// roomy is an integer in a signed type that has room for a sum of a few like it.
func (b *Builder) roomy(x ir.Expr) ir.Expr {
	switch size(x.Type()) {
	case size(ir.Int64):
		panic(errNoRule)
	case size(ir.Int32):
		return build.Convert(x, ir.Int64)
	}
	return build.Convert(x, ir.Int32)
}

// product is the exact product of two integers of at most 32 bits.
func (b *Builder) product(x, y ir.Expr) ir.Expr {
	t := b.roomy(x).Type()
	if !x.Type().Signed() && !y.Type().Signed() && size(x.Type()) > 1 {
		t = unsigned(t)
	}
	return b.op(ir.Mul, build.Convert(x, t), build.Convert(y, t))
}

func (b *Builder) highHalf(x, y ir.Expr) ir.Expr {
	return b.op(ir.Shr, b.product(x, y), b.int(x.Type().Bits()))
}

// saturate is the value of type t that is nearest to an integer.
func (b *Builder) saturate(x ir.Expr, t ir.Type) ir.Expr {
	from := x.Type()
	lowest, highest := limits(t)
	_, most := limits(from)
	if from.Signed() && (!t.Signed() || t.Bits() < from.Bits()) {
		x = b.op(ir.Max, x, b.number(from, lowest))
	}
	if highest < most {
		x = b.op(ir.Min, x, b.number(from, int64(highest)))
	}
	return build.Convert(x, t)
}

func limits(t ir.Type) (lowest int64, highest uint64) {
	if t.Signed() {
		return -1 << (t.Bits() - 1), 1<<(t.Bits()-1) - 1
	}
	return 0, math.MaxUint64 >> (64 - t.Bits())
}

func (b *Builder) saturating(op ir.Op, x, y ir.Expr) ir.Expr {
	return b.saturate(b.op(op, b.roomy(x), b.roomy(y)), x.Type())
}

func (b *Builder) magnitude(x ir.Expr) ir.Expr {
	switch {
	case x.Type().IsFloat():
		return b.math("fabs", x)
	case size(x.Type()) == size(ir.Int64):
		return build.Library(ir.LibraryFunction("labs"), b.Span, x)
	}
	return build.Library(ir.LibraryFunction("abs"), b.Span, x)
}

func (b *Builder) distance(x, y ir.Expr) ir.Expr {
	if x.Type().IsFloat() {
		return b.magnitude(b.op(ir.Sub, x, y))
	}
	return b.magnitude(b.op(ir.Sub, b.roomy(x), b.roomy(y)))
}

// shiftLeft and shiftRight take any count that is not negative. Past the width, no bit of the lane is left.
func (b *Builder) shiftLeft(x, count ir.Expr) ir.Expr {
	return b.ifWithinWidth(x, count, func(count ir.Expr) ir.Expr { return b.op(ir.Shl, x, count) })
}

func (b *Builder) shiftRight(x, count ir.Expr) ir.Expr {
	if x.Type().Signed() {
		return b.op(ir.Shr, x, b.op(ir.Min, count, b.int(x.Type().Bits()-1)))
	}
	return b.ifWithinWidth(x, count, func(count ir.Expr) ir.Expr { return b.op(ir.Shr, x, count) })
}

func (b *Builder) ifWithinWidth(x, count ir.Expr, shift func(count ir.Expr) ir.Expr) ir.Expr {
	count = b.shared(count)
	return b.choose(b.op(ir.Less, count, b.int(x.Type().Bits())), shift(count), b.number(x.Type().Promoted(), 0))
}

// shiftRounding divides by 2^count and rounds a half up. The count is from 1 to the lane's width.
func (b *Builder) shiftRounding(x ir.Expr, count int) ir.Expr {
	if size(x.Type()) == size(ir.Int64) { // the sum might not fit
		x = b.shared(x)
		return b.op(ir.Add, b.shiftRight(x, b.int(count)), b.op(ir.And, b.op(ir.Shr, x, b.int(count-1)), b.int(1)))
	}
	x = b.roomy(x)
	return b.op(ir.Shr, b.op(ir.Add, x, b.number(x.Type(), 1<<(count-1))), b.int(count))
}

// shiftLanes shifts the lanes of type t by a constant. Where the vector has narrower lanes that the count
// is a multiple of, it only moves those.
func (b *Builder) shiftLanes(op ir.Op, v Vector, t ir.Type, count int) Vector {
	narrow := v.Lane().Bits()
	if v.IsConstant() || narrow >= t.Bits() || count%narrow != 0 || count >= t.Bits() || op == ir.Shr && t.Signed() && count != t.Bits()-narrow {
		shift := map[ir.Op]func(x, count ir.Expr) ir.Expr{ir.Shl: b.shiftLeft, ir.Shr: b.shiftRight}[op]
		return each(b.As(v, t), func(x ir.Expr) ir.Expr { return build.Convert(shift(x, b.int(count)), t) })
	}
	var moved []Vector
	for lane := range slices.Chunk(v, t.Bits()/narrow) {
		switch {
		case op == ir.Shl:
			moved = append(moved, b.slice(-count/8, size(t), lane))
		case t.Signed():
			moved = append(moved, converted(b.As(lane[len(lane)-1:], signed(v.Lane())), t))
		default:
			moved = append(moved, b.slice(count/8, size(t), lane))
		}
	}
	return b.concat(moved...)
}

// total combines lanes in pairs of neighbours, and those again, down to one.
func (b *Builder) total(v Vector, combine func(x, y ir.Expr) ir.Expr) ir.Expr {
	for len(v) > 1 {
		v = pairs(v, combine)
	}
	return v[0]
}

func pairs(v Vector, combine func(x, y ir.Expr) ir.Expr) Vector {
	return table(len(v)/2, func(k int) ir.Expr { return combine(v[2*k], v[2*k+1]) })
}

func (b *Builder) sum(x, y ir.Expr) ir.Expr { return b.op(ir.Add, x, y) }

// dot adds to each wide lane the products of the narrow lanes that lie within it.
func (b *Builder) dot(sums, x, y Vector) Vector {
	each := len(x) / len(sums)
	return table(len(sums), func(k int) ir.Expr {
		total := sums[k]
		for j := k * each; j < (k+1)*each; j++ {
			total = b.sum(total, build.Convert(b.product(x[j], y[j]), sums.Lane()))
		}
		return build.Convert(total, sums.Lane())
	})
}

func (b *Builder) bitCount(x ir.Expr) ir.Expr {
	x = b.shared(build.Bits(x))
	return b.total(table(x.Type().Bits(), func(k int) ir.Expr { return b.op(ir.And, b.op(ir.Shr, x, b.int(k)), b.int(1)) }), b.sum)
}

func (b *Builder) leadingZeros(x ir.Expr) ir.Expr {
	x = b.shared(build.Bits(x))
	bits := x.Type().Bits()
	return b.total(table(bits, func(k int) ir.Expr { return b.op(ir.Equal, b.op(ir.Shr, x, b.int(k)), b.int(0)) }), b.sum)
}

func (b *Builder) isNaN(x ir.Expr) ir.Expr { return b.op(ir.NotEqual, x, x) }

// toInteger truncates a float by one of the processor's conversions, which give a result for every operand.
func (b *Builder) toInteger(x ir.Expr, t ir.Type, saturates bool) ir.Expr {
	return build.Library(ir.Truncation(x.Type(), t, saturates), b.Span, x)
}
