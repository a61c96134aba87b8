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
