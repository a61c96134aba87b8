package algebra

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
)

// Number is an exact rational. The zero value is 0.
type Number struct {
	small int64
	big   *big.Rat // nil when the value is an int64
}

// Int is the number n.
func Int(n int64) Number { return Number{small: n} }

func fromRat(r *big.Rat) Number {
	if r.IsInt() && r.Num().IsInt64() {
		return Int(r.Num().Int64())
	}
	return Number{big: r}
}

func fromUnsigned(n uint64) Number {
	if n <= math.MaxInt64 {
		return Int(int64(n))
	}
	return Number{big: new(big.Rat).SetUint64(n)}
}

func (n Number) rat() *big.Rat {
	if n.big != nil {
		return n.big
	}
	return big.NewRat(n.small, 1)
}

// Is reports whether n is the given integer.
func (n Number) Is(value int64) bool { return n.big == nil && n.small == value }

// Add is n + m.
func (n Number) Add(m Number) Number {
	if sum := n.small + m.small; n.big == nil && m.big == nil && (n.small^sum)&(m.small^sum) >= 0 {
		return Int(sum)
	}
	return fromRat(new(big.Rat).Add(n.rat(), m.rat()))
}

// Mul is n·m.
func (n Number) Mul(m Number) Number {
	if n.big == nil && m.big == nil && n.length()+m.length() < 64 {
		return Int(n.small * m.small)
	}
	return fromRat(new(big.Rat).Mul(n.rat(), m.rat()))
}

func (n Number) length() int { return bits.Len64(uint64(max(n.small, -n.small))) }

// Inverse is 1/n, for n other than 0.
func (n Number) Inverse() Number { return fromRat(new(big.Rat).Inv(n.rat())) }

func (n Number) negative() bool { return n.small < 0 || n.big != nil && n.big.Sign() < 0 }

func (n Number) integer() bool { return n.big == nil || n.big.IsInt() }

// Float is the nearest float64.
func (n Number) Float() float64 {
	if n.big == nil {
		return float64(n.small)
	}
	x, _ := n.big.Float64()
	return x
}

// word is the low 64 bits of an integer.
func (n Number) word() uint64 {
	if n.big == nil {
		return uint64(n.small)
	}
	return new(big.Int).And(n.big.Num(), new(big.Int).SetUint64(math.MaxUint64)).Uint64()
}

// Reduced is the integer nearest zero that equals n modulo 2^width. Width 0 means no modulus.
func (n Number) Reduced(width int) Number {
	if width == 0 {
		return n
	}
	if width == 1 {
		return Int(int64(n.word() & 1))
	}
	return Int(int64(n.word()) << (64 - width) >> (64 - width))
}

func (n Number) appendKey(key []byte) []byte {
	if n.big == nil {
		return binary.AppendVarint(append(key, 0), n.small)
	}
	return append(append(append(key, 1), n.big.String()...), 0)
}
