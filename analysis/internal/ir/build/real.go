package build

import (
	"math/big"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Folding rounds as the compiler does. Beside the rounded value it keeps the exact one, for proofs over the reals.

// Rounded is a floating constant that stands for a real. If either is not finite, the other does not count.
func Rounded(t ir.Type, w ir.Word, real *big.Rat, span source.Span) *ir.Const {
	c := Const(t, w, span)
	if own := ir.Rational(w, ""); own != nil && real != nil && own.Cmp(real) != 0 {
		c.Real = ir.Fraction(real.RatString())
	}
	return c
}

// Moved is a constant in another place.
func Moved(c *ir.Const, span source.Span) *ir.Const {
	moved := *c
	moved.Span = span
	return &moved
}

func realOf(c *ir.Const) *big.Rat {
	switch {
	case c.T.IsFloat():
		return ir.Rational(c.Value, c.Real)
	case c.T.Signed():
		return big.NewRat(int64(c.Value), 1)
	}
	return new(big.Rat).SetUint64(uint64(c.Value))
}

// maxFraction bounds the digits of an exact value, which repeated squaring doubles. The least double needs about 330.
const maxFraction = 2000

// foldFloats gives nil if the rounded result w cannot be kept with its exact value.
func foldFloats(op ir.Op, w ir.Word, a, b *ir.Const, span source.Span) *ir.Const {
	x, y := realOf(a), realOf(b)
	if x == nil || y == nil || ir.Rational(w, "") == nil {
		return Const(a.T, w, span)
	}
	exact := map[ir.Op]func(z, x, y *big.Rat) *big.Rat{
		ir.Add: (*big.Rat).Add, ir.Sub: (*big.Rat).Sub, ir.Mul: (*big.Rat).Mul, ir.Div: (*big.Rat).Quo,
	}[op]
	if exact == nil || op == ir.Div && y.Sign() == 0 || len(a.Real)+len(b.Real) > maxFraction {
		return nil
	}
	return Rounded(a.T, w, exact(new(big.Rat), x, y), span)
}
