// Package checked is 64-bit arithmetic for coefficients. It panics where a result would not fit,
// so that a set is never built on a wrapped number.
package checked

import (
	"errors"
	"math"
)

// ErrOverflow is the value of the panic that ends a computation whose coefficients outgrow 64 bits.
// polyhedra.Scope turns it into an error.
var ErrOverflow = errors.New("a coefficient does not fit in 64 bits")

// Add is a + b, checked.
func Add(a, b int64) int64 {
	sum := a + b
	if (a^sum)&(b^sum) < 0 || sum == math.MinInt64 {
		panic(ErrOverflow)
	}
	return sum
}

// Mul is a·b, checked.
func Mul(a, b int64) int64 {
	if uint64(a+1<<31)|uint64(b+1<<31) >= 1<<32 {
		checkProduct(a, b)
	}
	return a * b
}

func checkProduct(a, b int64) {
	if product := a * b; a != 0 && (product/a != b || product == math.MinInt64) {
		panic(ErrOverflow)
	}
}

// FloorDiv is ⌊a/b⌋ for a positive b.
func FloorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}

// Abs is |a|.
func Abs(a int64) int64 { return max(a, -a) }

// GCD is the greatest common divisor, which is never negative.
func GCD(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return Abs(a)
}

// Narrow cuts an interval down to the x at which c*x + rest is zero if equal, and else not negative.
// The c of an equality must not be zero.
func Narrow(low, high, c, rest int64, equal bool) (int64, int64) {
	if equal && c < 0 {
		c, rest = -c, -rest
	}
	if c > 0 {
		low = max(low, -FloorDiv(rest, c))
	}
	if c < 0 {
		high = min(high, FloorDiv(rest, -c))
	} else if equal {
		high = min(high, FloorDiv(-rest, c))
	}
	return low, high
}
