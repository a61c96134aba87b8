package lower

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

var byteSwaps = map[string]ir.Type{"bswap16": ir.Uint16, "bswap32": ir.Uint32, "bswap64": ir.Uint64}

// bitCall spells out those of gcc's built-in functions that count bits or swap bytes.
func (l *lowerer) bitCall(n *syntax.Node, name string) (v value, known bool) {
	argument := func(t ir.Type) ir.Expr { return l.small(build.Convert(l.arguments(n, 1)[0].number(l.span(n)), t)) }
	if t, found := byteSwaps[name]; found {
		return scalarValue(swapBytes(argument(t))), true
	}
	t := ir.Uint32
	stem := strings.TrimSuffix(strings.TrimSuffix(name, "l"), "l")
	if stem != name {
		t = ir.Uint64
	}
	if !slices.Contains([]string{"popcount", "parity", "clz", "ctz", "ffs"}, stem) {
		return value{}, false
	}
	x, span := argument(t), l.span(n)
	if stem == "clz" || stem == "ctz" {
		l.undefinedIf(build.Unary(ir.Not, x, span), "a call to __builtin_"+name+" with 0", span)
	}
	switch stem {
	case "parity":
		return scalarValue(withConstant(ir.And, l.countOnes(x), 1)), true
	case "ffs":
		upToLowest := l.countOnes(build.Binary(ir.Xor, x, withConstant(ir.Sub, x, 1), span))
		return scalarValue(build.Choose(x, upToLowest, build.Integer(ir.Int32, 0, span), span)), true
	case "ctz":
		x = build.Binary(ir.And, build.Unary(ir.Complement, x, span), withConstant(ir.Sub, x, 1), span)
	case "clz":
		for shift := 1; shift < t.Bits(); shift *= 2 {
			x = l.small(build.Binary(ir.Or, x, withConstant(ir.Shr, x, int64(shift)), span))
		}
		x = build.Unary(ir.Complement, x, span)
	}
	return scalarValue(l.countOnes(x)), true
}

// withConstant applies an operator to x and to k in the type of x.
func withConstant(op ir.Op, x ir.Expr, k int64) ir.Expr {
	return build.Binary(op, x, build.Integer(x.Type(), k, x.Where()), x.Where())
}

// countOnes adds up the bits in fields of 2, 4 and 8, and then adds up the bytes.
func (l *lowerer) countOnes(x ir.Expr) ir.Expr {
	for i, mask := range []int64{0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f} {
		x = l.small(x)
		x = build.Binary(ir.Add, withConstant(ir.And, x, mask), withConstant(ir.And, withConstant(ir.Shr, x, 1<<i), mask), x.Where())
	}
	return build.Convert(withConstant(ir.Shr, withConstant(ir.Mul, x, 0x0101010101010101), int64(x.Type().Bits()-8)), ir.Int32)
}

func swapBytes(x ir.Expr) ir.Expr {
	swapped := withConstant(ir.And, x, 0xff)
	bits := int64(x.Type().Bits())
	for shift := int64(8); shift < bits; shift += 8 {
		swapped = build.Binary(ir.Or, withConstant(ir.Shl, swapped, 8), withConstant(ir.And, withConstant(ir.Shr, x, shift), 0xff), x.Where())
	}
	return build.Convert(swapped, x.Type())
}
