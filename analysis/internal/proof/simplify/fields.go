package simplify

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// Vector code often packs a few lanes into a word only to take them out again, as when it loads a pixel by memcpy.

// unpacked gives the lane that a narrowing conversion takes out of such a word, or nil.
func (p *propagator) unpacked(e ir.Expr) ir.Expr {
	c, isConversion := e.(*ir.Convert)
	if !isConversion || c.T.IsFloat() || c.T == ir.Bool || c.X.Type().IsFloat() || c.T.Bits() >= c.X.Type().Bits() {
		return nil
	}
	left := maxMoved
	lane := p.fieldOf(c.X, 0, c.T.Bits(), &left)
	if lane == nil || !isCopy(lane) && !isConstant(lane) {
		return nil
	}
	return build.Convert(lane, c.T)
}

// fieldOf gives an integer whose lowest bits are so many bits of e from a position on, if that is a lane that was
// put there, or zero. Else it gives nil.
func (p *propagator) fieldOf(e ir.Expr, from, width int, left *int) ir.Expr {
	*left--
	t := e.Type()
	zero := build.Integer(ir.Int32, 0, e.Where())
	switch {
	case *left < 0 || t.IsFloat() || t == ir.Bool:
		return nil
	case from+width <= 0, from >= t.Bits() && !t.Signed():
		return zero
	case from < 0 || from+width > t.Bits():
		return nil
	case from == 0 && width == t.Bits():
		return e
	}
	switch e := e.(type) {
	case *ir.Const:
		return build.Integer(ir.Int64, int64(e.Value>>from), e.Span)
	case *ir.Access:
		if d := p.valueOf(e); d != nil {
			return p.fieldOf(d.value, from, width, left)
		}
	case *ir.Convert:
		return p.fieldOf(e.X, from, width, left)
	case *ir.Binary:
		return p.fieldOfOperation(e, from, width, left)
	case *ir.Call, *ir.Select, *ir.Unary:
	}
	return nil
}

func (p *propagator) fieldOfOperation(e *ir.Binary, from, width int, left *int) ir.Expr {
	count, isConst := ir.IntegerOf(e.Y)
	isShift := isConst && 0 <= count && count < int64(e.T.Bits())
	switch {
	case e.Op == ir.Shr && isShift:
		return p.fieldOf(e.X, from+int(count), width, left)
	case e.Op == ir.Shl && isShift:
		return p.fieldOf(e.X, from-int(count), width, left)
	case e.Op != ir.Or:
		return nil
	}
	x, y := p.fieldOf(e.X, from, width, left), p.fieldOf(e.Y, from, width, left)
	for _, fields := range [][2]ir.Expr{{x, y}, {y, x}} {
		if k, isKnown := ir.IntegerOf(fields[0]); isKnown && k == 0 {
			return fields[1]
		}
	}
	return nil
}
