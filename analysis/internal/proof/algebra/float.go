package algebra

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
)

// The laws here hold in IEEE 754 for every operand, zeros of either sign and infinities included.

func (t *Term) float() (float64, bool) { return ir.Word(t.value).Float(), t.kind == constant }

// floatWord is the value of a constant, or of constant bits. Those are no constant themselves, for a NaN keeps them.
func (t *Term) floatWord() (ir.Word, bool) {
	if f := t.library(); f != nil && f.Sense == ir.FloatOfBits {
		bits, isConst := t.args[0].Word()
		w, _ := f.Call(bits)
		return w, isConst
	}
	return ir.Word(t.value), t.kind == constant
}

// isConvertedInteger holds of a float that is therefore finite, and never -0.
func (t *Term) isConvertedInteger() bool { return t.kind == conversion && t.args[0].integer }

// isSomeZero holds of zero times such a float, which has either sign.
func (t *Term) isSomeZero() bool {
	isZero := func(t *Term) bool { value, known := t.float(); return known && value == 0 }
	return t.kind == apply && t.op == ir.Mul && slices.ContainsFunc(t.args, isZero) && slices.ContainsFunc(t.args, (*Term).isConvertedInteger)
}

func (t *Term) isNegation() bool { return t.kind == apply && t.op == ir.Negate }

func (b *Builder) negateFloat(t ir.Type, x *Term) *Term {
	if value, known := x.float(); known {
		return b.Const(t, ir.FloatWord(t, -value))
	}
	if x.isNegation() {
		return x.args[0]
	}
	// Negating is exact, so it is the same operation at either precision.
	return b.opaque(ir.Negate, ir.Float64, x)
}

// magnitude strips the sign that a factor plainly has.
func (b *Builder) magnitude(x *Term) (*Term, bool) {
	if value, known := x.float(); x.isNegation() || known && math.Signbit(value) && !math.IsNaN(value) {
		return b.negateFloat(ir.Float64, x), true
	}
	return x, false
}

func (b *Builder) floatBinary(op ir.Op, t ir.Type, x, y *Term) *Term {
	if x.kind == constant && y.kind == constant {
		w, _ := ir.Apply(op, t, ir.Word(x.value), ir.Word(y.value))
		if b.floats != SignedNaN || !math.IsNaN(w.Float()) { // a compiler and a processor make NaNs of opposite signs
			return b.Const(op.Row().ResultFor(t), w)
		}
	}
	if b.floats == SignedNaN {
		return b.opaque(op, t, x, y)
	}
	switch op {
	case ir.Sub:
		return b.addFloats(t, x, b.negateFloat(t, y))
	case ir.Add:
		return b.addFloats(t, x, y)
	case ir.Mul, ir.Div:
		return b.scaleSigned(op, t, x, y)
	default:
		return b.opaque(op, t, x, y)
	}
}

// scaleSigned takes the signs out of a product or a quotient.
func (b *Builder) scaleSigned(op ir.Op, t ir.Type, x, y *Term) *Term {
	x, xNegated := b.magnitude(x)
	y, yNegated := b.magnitude(y)
	if xNegated != yNegated {
		return b.negateFloat(t, b.scaleFloats(op, t, x, y))
	}
	return b.scaleFloats(op, t, x, y)
}

func (b *Builder) addFloats(t ir.Type, x, y *Term) *Term {
	switch negativeZero := b.Const(t, 1<<63); {
	case x == negativeZero, x.isSomeZero() && y.isConvertedInteger():
		return y
	case y == negativeZero, y.isSomeZero() && x.isConvertedInteger():
		return x
	case x == y:
		return b.floatBinary(ir.Mul, t, x, b.Const(t, ir.FloatWord(t, 2)))
	}
	return b.opaque(ir.Add, t, x, y)
}

func (b *Builder) scaleFloats(op ir.Op, t ir.Type, x, y *Term) *Term {
	if divisor, known := y.float(); known && op == ir.Div {
		if fraction, exponent := math.Frexp(divisor); fraction == 0.5 && -100 < exponent && exponent < 100 {
			op = ir.Mul
			y = b.Const(t, ir.FloatWord(t, 1/divisor))
		}
	}
	switch one := b.Const(t, ir.FloatWord(t, 1)); {
	case op == ir.Div:
		return b.opaque(op, t, x, y)
	case x == one:
		return y
	case y == one:
		return x
	}
	return b.opaque(op, t, x, y)
}

// isSingle reports whether the value of t is always a float's.
func (t *Term) isSingle() bool {
	if value, known := t.float(); known {
		return float64(float32(value)) == value
	}
	return t.typ == ir.Float32 || t.isNegation() && t.args[0].isSingle()
}

func (b *Builder) convertFloat(from, to ir.Type, x *Term) *Term {
	if n, known := x.number(); known && !n.negative() {
		from = ir.Uint64 // Replace asks with Int64 whatever the type was, and 2^63 or more is not negative
	}
	if w, known := x.Word(); known {
		if result, defined := ir.Cast(from, to, w); defined {
			return b.Const(to, result)
		}
	}
	arithmetic := x.kind == apply && (x.op == ir.Add || x.op == ir.Mul || x.op == ir.Div)
	switch {
	case !from.IsFloat():
		from = ir.Int64 // the value alone decides, not the type that held it
		if to == ir.Float64 && x.Within(-1<<24, 1<<24) {
			to = ir.Float32
		}
	case !to.IsFloat() && x.isConvertedInteger() && x.args[0].Within(-1<<24, 1<<24) && x.args[0].interval.within(bitsInterval(to.Bits(), to.Signed())):
		return x.args[0] // which every float holds exactly
	case to != ir.Float32:
		from = ir.Float64
	case x.isSingle():
		return x
	case x.isNegation():
		return b.negateFloat(to, b.convertFloat(from, to, x.args[0]))
	case arithmetic && x.args[0].isSingle() && x.args[1].isSingle():
		// A double has over twice a float's digits, so rounding twice gives what rounding once does.
		return b.floatBinary(x.op, to, x.args[0], x.args[1])
	}
	return b.node(head{kind: conversion, typ: to, value: int64(from)}, x)
}

func (b *Builder) selectFloat(t ir.Type, condition, x, y *Term) *Term {
	if x.kind == choice && x.args[0] == condition {
		x = x.args[1]
	}
	if y.kind == choice && y.args[0] == condition {
		y = y.args[2]
	}
	if x == y {
		return x
	}
	if x.isSingle() && y.isSingle() {
		t = ir.Float32
	}
	return b.node(head{kind: choice, typ: t}, condition, x, y)
}

// compareFloats keeps <= apart from "not >", since NaN fails both. The reals have no NaN.
func (b *Builder) compareFloats(op ir.Op, x, y *Term) *Term {
	if x.kind == constant && y.kind == constant {
		w, _ := ir.Apply(op, ir.Float64, ir.Word(x.value), ir.Word(y.value))
		return b.Integer(int64(w))
	}
	if b.real {
		difference := b.realBinary(ir.Sub, x, y)
		if _, known := difference.number(); known && op != ir.LessEqual {
			return b.compareIntegers(op, x, y)
		}
		if op == ir.LessEqual {
			return b.not(b.compareFloats(ir.Less, y, x))
		}
	}
	if op == ir.Equal {
		return b.node(head{kind: compare, op: op}, sorted(x, y)...)
	}
	return b.node(head{kind: compare, op: op}, x, y)
}

func (b *Builder) realBinary(op ir.Op, x, y *Term) *Term {
	return b.keepingPartials(b.fieldOperation(op, x, y), nil, x, y)
}

func (b *Builder) fieldOperation(op ir.Op, x, y *Term) *Term {
	switch op {
	case ir.Add:
		return b.AddScaled(x, 1, y)
	case ir.Sub:
		return b.AddScaled(x, -1, y)
	case ir.Div:
		return b.realBinary(ir.Mul, x, b.inverse(y))
	case ir.Mul:
		if !tooLarge(b.polyOf(x), b.polyOf(y)) {
			return b.Times(x, y)
		}
	default: // no rule
	}
	return b.opaque(op, ir.Float64, x, y)
}

// inverse never cancels against its operand, so nothing rests on a divisor not being zero.
func (b *Builder) inverse(x *Term) *Term {
	p := b.polyOf(x)
	opaque := func(t *Term) *Term { return b.node(head{kind: inverse, typ: ir.Float64}, t) }
	if len(p) == 0 {
		return opaque(x)
	}
	scale := p[len(p)-1].Coef.Inverse()
	factors := []*Term{b.Sum(b.constantPoly(scale))}
	if len(p) > 1 {
		return b.Times(factors[0], opaque(b.Sum(p.scaled(scale))))
	}
	for _, factor := range p[0].Product.Factors() {
		if factor.kind == inverse {
			factors = append(factors, factor.args[0])
		} else {
			factors = append(factors, opaque(factor))
		}
	}
	return b.Times(factors...)
}
