package simplify

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// AVX-512 packs the conditions of lanes into the bits of an integer. To test one of those is to test its condition.

// bitTest gives a plainer form of (x >> k) & 1, or nil.
func (p *propagator) bitTest(e ir.Expr) ir.Expr {
	test, isBinary := e.(*ir.Binary)
	if !isBinary || test.Op != ir.And {
		return nil
	}
	if mask, _ := ir.IntegerOf(test.Y); mask != 1 {
		return nil
	}
	left := maxMoved
	if bit := p.bitOf(test.X, 0, &left); bit != nil {
		return build.Convert(bit, test.T)
	}
	return nil
}

// bitOf is bit k of an integer as an int, if that was put together from conditions and constants. Else it is nil.
func (p *propagator) bitOf(e ir.Expr, k int, left *int) ir.Expr {
	*left--
	t, span := e.Type(), e.Where()
	switch {
	case *left < 0 || t.IsFloat() || t == ir.Bool:
		return nil
	case k >= t.Bits() && t.Signed():
		k = t.Bits() - 1
	case k >= t.Bits() || k < 0:
		return build.Boolean(false, span)
	}
	switch e := e.(type) {
	case *ir.Const:
		return build.Boolean(e.Value>>k&1 == 1, span)
	case *ir.Access:
		if d := p.valueOf(e); d != nil {
			return p.bitOf(d.value, k, left)
		}
	case *ir.Convert:
		return p.bitOf(e.X, k, left)
	case *ir.Select:
		then, otherwise := p.bitOf(e.Then, k, left), p.bitOf(e.Else, k, left)
		if then != nil && otherwise != nil {
			return choiceOfBits(e.Cond, then, otherwise)
		}
	case *ir.Binary:
		return p.bitOfOperation(e, k, left)
	case *ir.Call, *ir.Unary:
	}
	return byCount(e, k)
}

func choiceOfBits(cond, then, otherwise ir.Expr) ir.Expr {
	x, isConst := ir.IntegerOf(then)
	y, isConstToo := ir.IntegerOf(otherwise)
	switch {
	case isConst && isConstToo && x == y:
		return then
	case isConst && isConstToo && x == 1:
		return build.Truth(cond, cond.Where())
	}
	return build.Choose(cond, then, otherwise, cond.Where())
}

func (p *propagator) bitOfOperation(e *ir.Binary, k int, left *int) ir.Expr {
	count, isConst := ir.IntegerOf(e.Y)
	isShift := isConst && 0 <= count && count < int64(e.T.Bits())
	switch {
	case e.Op == ir.Shr && isShift:
		return p.bitOf(e.X, k+int(count), left)
	case e.Op == ir.Shl && isShift:
		return p.bitOf(e.X, k-int(count), left)
	case e.Op != ir.And && e.Op != ir.Or:
		return byCount(e, k)
	}
	x, y := p.bitOf(e.X, k, left), p.bitOf(e.Y, k, left)
	if x == nil || y == nil {
		return nil
	}
	for _, bits := range [][2]ir.Expr{{x, y}, {y, x}} {
		if isSet, isKnown := ir.TruthOf(bits[0]); isKnown && isSet == (e.Op == ir.And) {
			return bits[1]
		} else if isKnown {
			return bits[0]
		}
	}
	return build.Binary(e.Op, x, y, e.Span)
}

// byCount takes an expression such as (1 << n) - 1, of constants and one count of a shift. Its bit k is set for some
// range of the counts that the shift allows. For other counts it stays what it was.
func byCount(e ir.Expr, k int) ir.Expr {
	var shift *ir.Binary
	ir.Contains(e, func(e ir.Expr) bool {
		if b, isBinary := e.(*ir.Binary); isBinary && b.Op.Row().Typing == ir.Shift && !isConstant(b.Y) {
			shift = b
		}
		return shift != nil
	})
	if shift == nil {
		return nil
	}
	span, width := e.Where(), shift.T.Bits()
	var counts []int
	for count := range width {
		at := build.Copier{Expr: func(x ir.Expr) ir.Expr {
			if x == shift.Y {
				return build.Integer(x.Type(), int64(count), span)
			}
			return x
		}}
		value, isConst := ir.IntegerOf(at.Expression(e))
		if !isConst {
			return nil
		}
		if value>>k&1 == 1 {
			counts = append(counts, count)
		}
	}
	if len(counts) == 0 || counts[len(counts)-1]-counts[0] != len(counts)-1 {
		return nil
	}
	between := func(low, high int) ir.Expr {
		bound := func(op ir.Op, limit int) ir.Expr {
			return build.Binary(op, shift.Y, build.Integer(ir.Int32, int64(limit), span), span)
		}
		return build.Binary(ir.LogicalAnd, bound(ir.GreaterEqual, low), bound(ir.LessEqual, high), span)
	}
	asWritten := build.Truth(build.Binary(ir.And, e, build.Integer(e.Type(), 1<<k, span), span), span)
	return build.Choose(between(0, width-1), between(counts[0], counts[len(counts)-1]), asWritten, span)
}

func isConstant(e ir.Expr) bool {
	_, isConst := e.(*ir.Const)
	return isConst
}
