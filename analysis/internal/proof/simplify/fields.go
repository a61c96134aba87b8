package simplify

import (
	"cmp"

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
	if lane == nil || sizeOf(lane) > maxMoved {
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
		if d := p.valueOf(e); d != nil && isPacked(d.value) {
			return cmp.Or(p.fieldOf(d.value, from, width, left), lowest(e, from))
		}
	case *ir.Convert:
		return cmp.Or(p.fieldOf(e.X, from, width, left), lowest(e, from))
	case *ir.Binary:
		return cmp.Or(p.fieldOfOperation(e, from, width, left), lowest(e, from))
	case *ir.Select:
		if isZero(p.fieldOf(e.Then, from, width, left)) && isZero(p.fieldOf(e.Else, from, width, left)) {
			return zero
		}
	case *ir.Call, *ir.Unary:
	}
	return lowest(e, from)
}

// lowest is e itself, if the field is at its start.
func lowest(e ir.Expr, from int) ir.Expr {
	if from == 0 {
		return e
	}
	return nil
}

// isPacked tells a value that may be made of fields from one that is better left in its variable.
func isPacked(e ir.Expr) bool {
	switch e := e.(type) {
	case *ir.Convert:
		return e.X.Type().Bits() < e.T.Bits() || isPacked(e.X)
	case *ir.Binary:
		return e.Op == ir.Or || e.Op == ir.And || e.Op.Row().Typing == ir.Shift
	case *ir.Call, *ir.Unary:
		return false
	case *ir.Access, *ir.Const, *ir.Select:
	}
	return true
}

// withoutIdentity leaves out an operation that changes nothing, or gives nil.
func withoutIdentity(e ir.Expr) ir.Expr {
	if choice, isChoice := e.(*ir.Select); isChoice && isConstant(choice.Then) && ir.SameExpr(choice.Then, choice.Else) {
		return choice.Then
	}
	b, isBinary := e.(*ir.Binary)
	switch {
	case !isBinary || b.Op != ir.Add && b.Op != ir.Or || b.T.IsFloat():
		return nil
	case isZero(b.X):
		return b.Y
	case isZero(b.Y):
		return b.X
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
	case e.Op == ir.And && isConst && count>>from&(1<<width-1) == 0:
		return build.Integer(ir.Int32, 0, e.Span)
	case e.Op == ir.And && isConst && ^count>>from&(1<<width-1) == 0:
		return p.fieldOf(e.X, from, width, left)
	case e.Op != ir.Or:
		return nil
	}
	x, y := p.fieldOf(e.X, from, width, left), p.fieldOf(e.Y, from, width, left)
	for _, fields := range [][2]ir.Expr{{x, y}, {y, x}} {
		if isZero(fields[0]) {
			return fields[1]
		}
	}
	return nil
}

func isZero(e ir.Expr) bool {
	k, isConst := ir.IntegerOf(e)
	return isConst && k == 0
}
