package simplify

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// summand is a multiple of something that is no sum.
type summand struct {
	ir.Expr
	factor int64
}

// sum is a subscript taken apart. Only arithmetic that does not overflow is, so its value is just that of the parts.
type sum struct {
	summands []summand
	constant int64
}

// maxConstant keeps a sum of a few products of two constants within 64 bits.
const maxConstant = 1 << 20

func (s *sum) add(e ir.Expr, factor int64) {
	b, isBinary := e.(*ir.Binary)
	isExact := isBinary && b.NoOverflow
	conversion, isConversion := e.(*ir.Convert)
	k, isConst := ir.IntegerOf(e)
	switch {
	case isConst && max(k, -k) < maxConstant:
		s.constant += factor * k
	case isConversion && conversion.T.Holds(conversion.X.Type()):
		s.add(conversion.X, factor)
	case isExact && b.Op == ir.Add:
		s.add(b.X, factor)
		s.add(b.Y, factor)
	case isExact && b.Op == ir.Sub:
		s.add(b.X, factor)
		s.add(b.Y, -factor)
	case isExact && b.Op == ir.Mul && s.addProduct(b, factor):
	default:
		s.summands = append(s.summands, summand{e, factor})
	}
}

func (s *sum) addProduct(b *ir.Binary, factor int64) bool {
	for _, operands := range [][2]ir.Expr{{b.X, b.Y}, {b.Y, b.X}} {
		if k, isConst := ir.IntegerOf(operands[0]); isConst && max(k, -k) < maxConstant && max(k*factor, -k*factor) < maxConstant {
			s.add(operands[1], k*factor)
			return true
		}
	}
	return false
}

// hasSummandsOf reports whether two sums differ only in their constants.
func (s *sum) hasSummandsOf(other sum) bool {
	return slices.EqualFunc(s.summands, other.summands, func(a, b summand) bool { return a.factor == b.factor && ir.SameExpr(a.Expr, b.Expr) })
}

// areApart reports whether two accesses to an array, made at one time, are plainly to different elements.
func areApart(a, b *ir.Access) (differ bool) {
	for d := range a.Index {
		x, y := partsOf(a.Index[d]), partsOf(b.Index[d])
		isAlike := x.hasSummandsOf(y)
		differ = differ || isAlike && x.constant != y.constant
		if (a.Flat || b.Flat) && (!isAlike || differ && d < len(a.Index)-1) { // a later subscript could make up for it
			return false
		}
	}
	return differ
}

// partsOf takes a subscript apart, modulo 2^64 as addresses are.
func partsOf(subscript ir.Expr) sum {
	rest, constant := ir.SplitConstant(subscript)
	parts := sum{constant: constant}
	if rest != nil {
		parts.add(rest, 1)
	}
	return parts
}
