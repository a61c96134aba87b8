package ir

import (
	"math"
	"slices"
)

// In an assume, an access to an array stands for every element of it. Its subscripts are zeros, so a reader that
// takes it for one element learns less, and nothing false.

// ArrayOf is the array that a conjunct of an assume is about, or nil. There is at most one.
func ArrayOf(conjunct Expr) (array *Var) {
	Mentions(conjunct, func(v *Var) bool {
		if len(v.Dims) > 0 {
			array = v
		}
		return array != nil
	})
	return array
}

// Range is the integers from Low to High, both included.
type Range struct{ Low, High int64 }

// maxRange keeps the ends of a range exact as floats.
const maxRange = 1 << 50

// RangeOf is where the assumes keep each value of an integer port on entry. It is false if they
// say nothing plain of it, or leave it no value.
func (p *Pair) RangeOf(port *Port) (r Range, found bool) {
	v := port.Vars[Original]
	if v == nil || v.Type.IsFloat() || len(p.Assumes) == 0 {
		return r, false
	}
	whole := rangeOfType(v.Type)
	r = whole
	for _, assume := range p.Assumes {
		for _, conjunct := range Conjuncts(assume) {
			r = r.narrowed(v, conjunct)
		}
	}
	return r, r != whole && -maxRange < r.Low && r.Low <= r.High && r.High < maxRange
}

// rangeOfType stops at the greatest long.
func rangeOfType(t Type) Range {
	switch {
	case t == Bool:
		return Range{0, 1}
	case t.Signed():
		return Range{-1 << (t.Bits() - 1), math.MaxInt64 >> (64 - t.Bits())}
	}
	return Range{0, math.MaxInt64 >> max(63-t.Bits(), 0)}
}

// narrowed takes in a condition, if that compares the very value of v with a constant.
func (r Range) narrowed(v *Var, condition Expr) Range {
	test, isBinary := condition.(*Binary)
	if !isBinary || !test.Op.IsComparison() || test.Op == NotEqual {
		return r
	}
	operands := []Expr{test.X, test.Y}
	at := slices.IndexFunc(operands, func(e Expr) bool { return isValueOf(v, e) })
	if at < 0 {
		return r
	}
	k, isConst := IntegerOf(operands[1-at])
	if !isConst || k <= -maxRange || k >= maxRange || k < 0 && !test.X.Type().Signed() {
		return r
	}
	isBelow := (test.Op == Less || test.Op == LessEqual) == (at == 0)
	gap := int64(truth(test.Op == Less || test.Op == Greater))
	if isBelow || test.Op == Equal {
		r.High = min(r.High, k-gap)
	}
	if !isBelow || test.Op == Equal {
		r.Low = max(r.Low, k+gap)
	}
	return r
}

func isValueOf(v *Var, e Expr) bool {
	if widened, ok := e.(*Convert); ok && !widened.T.IsFloat() && widened.T.Holds(widened.X.Type()) {
		return isValueOf(v, widened.X)
	}
	access, ok := e.(*Access)
	return ok && access.Var == v
}
