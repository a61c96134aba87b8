package ir

import "math"

// Word is a value of some Type: an integer extended to 64 bits by its signedness,
// or the bits of a float64, which holds a float exactly too.
type Word uint64

// FloatWord rounds x to the floating type t.
func FloatWord(t Type, x float64) Word {
	if t == Float32 {
		x = float64(float32(x))
	}
	return Word(math.Float64bits(x))
}

// Float reads the word of a floating type.
func (w Word) Float() float64 { return math.Float64frombits(uint64(w)) }

// Wrap reduces w to the integer type t in two's complement.
func Wrap(t Type, w Word) Word {
	spare := 64 - t.Bits()
	if t.Signed() {
		return Word(int64(w) << spare >> spare)
	}
	return w << spare >> spare
}

// IsTrue reports whether a value of type t compares unequal to zero.
func IsTrue(t Type, w Word) bool {
	if t.IsFloat() {
		return w.Float() != 0
	}
	return w != 0
}

// Same reports whether two values of type t are the same, bit for bit but for NaN payloads.
func Same(t Type, a, b Word) bool {
	return a == b || t.IsFloat() && math.IsNaN(a.Float()) && math.IsNaN(b.Float())
}

func truth(b bool) Word {
	if b {
		return 1
	}
	return 0
}

// Cast converts w between types. It is undefined for a float outside the integer type's range.
func Cast(from, to Type, w Word) (result Word, defined bool) {
	switch {
	case to == Bool:
		return truth(IsTrue(from, w)), true
	case from.IsFloat() && to.IsFloat():
		return FloatWord(to, w.Float()), true
	case from.IsFloat():
		return truncate(to, w.Float())
	case to == Float32 && from.Signed(): // straight to float: by way of double would round twice
		return FloatWord(to, float64(float32(int64(w)))), true
	case to == Float32:
		return FloatWord(to, float64(float32(uint64(w)))), true
	case to == Float64 && from.Signed():
		return FloatWord(to, float64(int64(w))), true
	case to == Float64:
		return FloatWord(to, float64(uint64(w))), true
	}
	return Wrap(to, w), true
}

func truncate(to Type, x float64) (Word, bool) {
	x = math.Trunc(x)
	if to.Signed() {
		limit := math.Ldexp(1, to.Bits()-1)
		return Wrap(to, Word(int64(x))), -limit <= x && x < limit
	}
	return Wrap(to, Word(uint64(x))), 0 <= x && x < math.Ldexp(1, to.Bits())
}

// ApplyUnary computes op on an operand of type t.
func ApplyUnary(op Op, t Type, x Word) Word {
	switch {
	case op == Not:
		return truth(!IsTrue(t, x))
	case op == Complement:
		return Wrap(t, ^x)
	case t.IsFloat():
		return x ^ 1<<63
	}
	return Wrap(t, -x)
}

// Apply computes a binary operator, other than the logical ones, on a left operand of type t.
// It is undefined for an integer division by zero and for a shift count outside the width.
func Apply(op Op, t Type, x, y Word) (result Word, defined bool) {
	switch {
	case op.IsComparison() && t.IsFloat():
		return compare(op, x.Float(), y.Float()), true
	case t.IsFloat():
		return applyFloat(op, t, x.Float(), y.Float()), true
	case (op == Div || op == Rem || op == FloorDiv) && y == 0, (op == Shl || op == Shr) && y >= Word(t.Bits()):
		return 0, false
	case t.Signed():
		return Wrap(t, applyInteger(op, int64(x), int64(y))), true
	}
	return Wrap(t, applyInteger(op, uint64(x), uint64(y))), true
}

// applyFloat rounds a float result twice, which is harmless: a double has over twice the digits.
func applyFloat(op Op, t Type, x, y float64) Word {
	switch op {
	case Add:
		return FloatWord(t, x+y)
	case Sub:
		return FloatWord(t, x-y)
	case Mul:
		return FloatWord(t, x*y)
	}
	return FloatWord(t, x/y)
}

func applyInteger[T int64 | uint64](op Op, x, y T) Word {
	switch op {
	case Add:
		return Word(x + y)
	case Sub:
		return Word(x - y)
	case Mul:
		return Word(x * y)
	case Div:
		return Word(x / y)
	case Rem:
		return Word(x % y)
	case Shl:
		return Word(x << y)
	case Shr:
		return Word(x >> y)
	case And:
		return Word(x & y)
	case Or:
		return Word(x | y)
	case Xor:
		return Word(x ^ y)
	case Min:
		return Word(min(x, y))
	case Max:
		return Word(max(x, y))
	case FloorDiv:
		return Word(x/y) - truth(x%y < 0)
	}
	return compare(op, x, y)
}

func compare[T int64 | uint64 | float64](op Op, x, y T) Word {
	switch op {
	case Less:
		return truth(x < y)
	case LessEqual:
		return truth(x <= y)
	case Greater:
		return truth(x > y)
	case GreaterEqual:
		return truth(x >= y)
	case Equal:
		return truth(x == y)
	}
	return truth(x != y)
}
