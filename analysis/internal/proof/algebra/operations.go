package algebra

import (
	"math"
	"slices"
	"strconv"

	"loopeq/analysis/internal/ir"
)

// Const is a constant of type t.
func (b *Builder) Const(t ir.Type, w ir.Word) *Term {
	switch x := w.Float(); {
	case t == ir.Uint64:
		return b.Number(fromUnsigned(uint64(w)))
	case !t.IsFloat():
		return b.Integer(int64(w))
	case math.IsNaN(x) && b.floats != SignedNaN:
		w = ir.FloatWord(ir.Float64, math.NaN())
	case b.real && !math.IsInf(x, 0):
		return b.Number(fromRat(ir.Rational(w, "")))
	}
	return b.node(head{kind: constant, typ: ir.Float64, value: int64(w)})
}

// Literal is a constant of the program. Over the reals 0.1f is a tenth.
func (b *Builder) Literal(c *ir.Const) *Term {
	if b.real && c.Real != "" {
		return b.Number(fromRat(ir.Rational(c.Value, c.Real)))
	}
	return b.Const(c.T, c.Value)
}

// Truth is 1 where x, of type t, is not zero, and 0 elsewhere.
func (b *Builder) Truth(t ir.Type, x *Term) *Term { return b.not(b.Unary(ir.Not, t, x)) }

func (b *Builder) not(condition *Term) *Term { return b.AddScaled(b.Integer(1), -1, condition) }

// opaque is an operator that no rule takes. Equal operands give equal results, and no more is known
// than its row says. So a new row is sound here with no rule of its own.
func (b *Builder) opaque(op ir.Op, t ir.Type, operands ...*Term) *Term {
	if op.Row().Has(ir.Commutes) {
		operands = sorted(operands...)
	}
	return b.node(head{kind: apply, op: op, typ: op.Row().ResultFor(t), value: int64(t)}, operands...)
}

// Unary applies a prefix operator to an operand of type t.
func (b *Builder) Unary(op ir.Op, t ir.Type, x *Term) *Term {
	switch {
	case op == ir.Not:
		return b.Binary(ir.Equal, t, x, b.Const(t, 0))
	case op == ir.Complement:
		return b.Binary(ir.Sub, t, b.Integer(-1), x)
	case op == ir.Negate && t.IsFloat() && !b.real:
		return b.negateFloat(t, x)
	case op == ir.Negate:
		return b.Binary(ir.Sub, t, b.Integer(0), x)
	}
	return b.opaque(op, t, x)
}

// Binary applies an operator of C, other than && and ||, to a left operand of type t.
func (b *Builder) Binary(op ir.Op, t ir.Type, x, y *Term) *Term {
	isBasicComparison := op == ir.Less || op == ir.LessEqual || op == ir.Equal
	switch {
	case op == ir.Greater:
		return b.Binary(ir.Less, t, y, x)
	case op == ir.GreaterEqual:
		return b.Binary(ir.LessEqual, t, y, x)
	case op == ir.NotEqual:
		return b.not(b.Binary(ir.Equal, t, x, y))
	case isBasicComparison && t.IsFloat():
		return b.compareFloats(op, x, y)
	case isBasicComparison:
		return b.compareIntegers(op, x, y)
	case !t.IsFloat():
		return b.integerBinary(op, t, x, y)
	case b.real:
		return b.realBinary(op, x, y)
	}
	return b.floatBinary(op, t, x, y)
}

// Convert is C's conversion of x between two types.
func (b *Builder) Convert(from, to ir.Type, x *Term) *Term {
	switch {
	case to == ir.Bool:
		return b.Truth(from, x)
	case !from.IsFloat() && !to.IsFloat():
		return b.wrap(to.Bits(), to.Signed(), b.PolyModulo(x, to.Bits()))
	case b.real && to.IsFloat(), from == to, from == ir.Float32 && to == ir.Float64:
		return x // every float is a double
	case b.real:
		return b.node(head{kind: conversion, typ: to, value: int64(ir.Float64)}, x)
	}
	return b.convertFloat(from, to, x)
}

// Select is x where the condition, which is 0 or 1, holds, and y elsewhere.
func (b *Builder) Select(t ir.Type, condition, x, y *Term) *Term {
	if n, ok := condition.number(); ok && n.Is(0) {
		return y
	} else if ok {
		return x
	}
	if atom := b.not(condition); atom.kind != sum && condition.kind == sum {
		condition, x, y = atom, y, x
	}
	if t.IsFloat() && !b.real {
		return b.selectFloat(t, condition, x, y)
	}
	x = b.keepingPartials(b.given(x, condition, true), condition, x)
	y = b.keepingPartials(b.given(y, condition, false), condition, y)
	switch condition {
	case b.Binary(ir.Less, t, x, y), b.Binary(ir.LessEqual, t, x, y):
		return b.chain(ir.Min, x, y)
	case b.Binary(ir.Less, t, y, x), b.Binary(ir.LessEqual, t, y, x):
		return b.chain(ir.Max, x, y)
	}
	if op, found := b.choosesExtremum(condition, x, y); found {
		return b.chain(op, x, y)
	}
	width := t.Bits()
	if t.IsFloat() {
		width = 0
		x, y = b.confined(x, y, condition, true), b.confined(y, x, condition, false)
	}
	otherwise := b.PolyModulo(y, width)
	blend := otherwise.plus(1, b.multiply(b.polyOf(condition), b.PolyModulo(x, width).plus(-1, otherwise)))
	if t.IsFloat() {
		return b.Sum(blend)
	}
	return b.wrap(width, t.Signed(), blend)
}

// choosesExtremum reports whether a comparison of reals picks the greater of x and y, or the lesser. It does if
// their difference is a multiple of its own, as in v > 0 ? v : -v.
func (b *Builder) choosesExtremum(condition, x, y *Term) (op ir.Op, found bool) {
	if !b.real || condition.kind != compare || condition.op != ir.Less || x.integer && y.integer || condition.partial {
		return 0, false
	}
	margin := b.polyOf(b.AddScaled(condition.args[1], -1, condition.args[0]))
	lead := b.polyOf(b.AddScaled(x, -1, y))
	if len(margin) == 0 || len(margin) != len(lead) {
		return 0, false
	}
	ratio := lead[0].Coef.Mul(margin[0].Coef.Inverse())
	if b.Sum(margin.scaled(ratio)) != b.Sum(lead) {
		return 0, false
	}
	if ratio.negative() {
		return ir.Min, true
	}
	return ir.Max, true
}

// given simplifies the outermost polynomial of t for one value of a condition.
func (b *Builder) given(t, condition *Term, value bool) *Term {
	if t.kind == wrap && t != condition {
		return b.wrap(int(t.value), t.signed, b.restrict(b.polyOf(t.args[0]), condition, value))
	}
	return b.Sum(b.restrict(b.polyOf(t), condition, value))
}

// uninterpreted applies a function of the user's, whose result has type t.
func (b *Builder) uninterpreted(name string, t ir.Type, args ...*Term) *Term {
	return b.node(head{kind: call, typ: t, name: name, value: userFunction}, args...)
}

// Element reads an array that nothing writes, as a function of the offset. The name must identify the array.
func (b *Builder) Element(name string, t ir.Type, offset *Term) *Term {
	return b.node(head{kind: call, typ: t, name: name, value: arrayElement}, offset)
}

// InputAt is the value that an element of a port has on entry, in the range that the assumes give it.
func (b *Builder) InputAt(pair *ir.Pair, port *ir.Port, offset *Term) *Term {
	t := b.Element("port "+strconv.Itoa(slices.Index(pair.Ports, port)), port.Var().Type, offset)
	if r, found := pair.RangeOf(port); found {
		t.narrow(closed(float64(r.Low), float64(r.High)))
	}
	return t
}

// The value of a call's head keeps these apart, whatever their names.
const (
	libraryFunction = iota
	partialFunction // of the library too, with no value at some real arguments
	userFunction
	arrayElement
)

// library applies a function of the C library.
func (b *Builder) library(f *ir.Operation, args ...*Term) *Term {
	if b.real {
		f = f.Double
	}
	t := f.Result
	isExact := b.real || !f.TakesFloats()
	switch {
	case isExact && f.Sense == ir.Magnitude:
		return b.magnitudeOf(t, args[0])
	case isExact && f.Sense == ir.Least:
		return b.chain(ir.Min, args...)
	case isExact && f.Sense == ir.Greatest:
		return b.chain(ir.Max, args...)
	case isExact && f.Sense == ir.MultiplyAdd:
		return b.Binary(ir.Add, t, b.Binary(ir.Mul, t, args[0], args[1]), args[2])
	case f.Sense == ir.MultiplyAdd: // its factors commute
		args = append(sorted(args[0], args[1]), args[2])
	case (f.Sense == ir.BitsOfFloat || f.Sense == ir.FloatOfBits) && args[0].isCallOf(ir.BitCast(t)):
		return args[0].args[0] // each undoes the other
	}
	if f.Course&ir.Exact != 0 && f.Course&ir.Total != 0 && len(args) == 1 && b.floats == IEEE {
		if x, isConst := args[0].floatWord(); isConst {
			w, _ := f.Call(x)
			return b.Const(t, w)
		}
	}
	if f.Course&ir.Total == 0 {
		return b.node(head{kind: call, typ: t, name: f.Name, value: partialFunction}, args...)
	}
	return b.node(head{kind: call, typ: t, name: f.Name, value: libraryFunction}, args...)
}

// magnitudeOf is one term for a small integer and its negation.
func (b *Builder) magnitudeOf(t ir.Type, x *Term) *Term {
	if p := b.polyOf(x); !t.IsFloat() && x.Within(1-1<<31, 1<<31) && len(p) > 0 && p[len(p)-1].Coef.negative() {
		x = b.Unary(ir.Negate, t, x)
	}
	return b.Select(t, b.Binary(ir.Less, t, x, b.Integer(0)), b.Unary(ir.Negate, t, x), x)
}

// library is the row of a call of the C library, and nil for any other term.
func (t *Term) library() *ir.Operation {
	if t.kind != call || t.value != libraryFunction && t.value != partialFunction {
		return nil
	}
	return ir.LibraryFunction(t.name)
}

func (t *Term) isCallOf(f *ir.Operation) bool {
	return t.kind == call && t.name == f.Name && (t.value == libraryFunction || t.value == partialFunction)
}

// Call applies a library function, or with no row the uninterpreted function of that name.
func (b *Builder) Call(name string, library *ir.Operation, t ir.Type, args []*Term) *Term {
	if library == nil {
		return b.uninterpreted(name, t, args...)
	}
	return b.library(library, args...)
}
