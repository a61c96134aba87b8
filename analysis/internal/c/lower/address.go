package lower

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// Where memory lies is not modelled, but for the lowest byte of the address of an array that the caller passes.
// That is one more input, so code that asks how a pointer is aligned is proved for every answer.

// addressMask has the bits of an address that are known.
const addressMask = 255

// addressValue is a pointer that was cast to an integer of 64 bits. It moves as a pointer to bytes does.
func (l *lowerer) addressValue(p place, t ir.Type) value {
	p = l.retype(p, scalarTypes[ir.Uint8])
	return value{typ: &ctype{kind: pointerKind, elem: p.typ, address: t}, place: p}
}

func (v value) isAddress() bool { return v.typ != nil && (v.typ.address != 0 || v.typ.isAddressByte) }

// refuseAddress stops where all of an address is needed as a number.
func (v value) refuseAddress(span source.Span) {
	if v.isAddress() {
		panic(addressAsNumber(span))
	}
}

func addressAsNumber(span source.Span) abort {
	return unsupported(span, "the use of an address as a number", "add to it, subtract or compare it, and cast it back in one expression; or take its low bits, as in & 15")
}

// addressByte is a number of which only the lowest byte is right.
func addressByte(e ir.Expr) value {
	return value{typ: &ctype{kind: scalarKind, scalar: e.Type(), isAddressByte: true}, expr: e}
}

// lowByte gives a number with the lowest byte of an address, or of any other integer.
func (l *lowerer) lowByte(v value, span source.Span) ir.Expr {
	switch {
	case v.typ.isAddressByte:
		return v.expr
	case v.typ.address == 0 && v.typ.isInteger():
		return v.number(span)
	case v.typ.address == 0 || len(v.place.objects) != 1 || v.place.objects[0].address == nil:
		panic(addressAsNumber(span))
	}
	o := v.place.objects[0]
	if l.asserting && !o.isLocated { // the assert is then left out, and aligned accesses assume what it says
		panic(addressAsNumber(span))
	}
	if !o.isLocated {
		o.isLocated = true
		l.facts.grew = true
	}
	return build.Convert(l.addressIn(o, v.place), v.typ.address)
}

// applyToAddress computes an operator whose result's lowest byte depends only on those of its operands.
func (l *lowerer) applyToAddress(op ir.Op, x, y value, span, opSpan source.Span) (result value, applies bool) {
	isPointer := func(v value) bool { return v.typ.address != 0 }
	movesPointer := op == ir.Add && isPointer(x) != isPointer(y) && !x.typ.isAddressByte && !y.typ.isAddressByte ||
		op == ir.Sub && isPointer(x) && !y.typ.isAddressByte
	if !x.isAddress() && !y.isAddress() || movesPointer || op.IsComparison() && !x.typ.isAddressByte && !y.typ.isAddressByte {
		return value{}, false
	}
	left, right := l.lowByte(x, span), l.lowByte(y, span)
	computed := build.Spelled(op, left, right, span, opSpan)
	isSmall := func(e ir.Expr) bool {
		k, isConst := ir.IntegerOf(l.unfold(e))
		return isConst && 0 <= k && k <= addressMask
	}
	divisor, _ := ir.IntegerOf(l.unfold(right))
	switch {
	case op == ir.And && (!y.isAddress() && isSmall(right) || !x.isAddress() && isSmall(left)):
		return scalarValue(computed), true
	case op == ir.Rem && !y.isAddress() && divisor > 0 && (addressMask+1)%divisor == 0 && !computed.Type().Signed():
		return scalarValue(computed), true
	case slices.Contains([]ir.Op{ir.Add, ir.Sub, ir.And, ir.Or, ir.Xor}, op):
		return addressByte(computed), true
	}
	panic(addressAsNumber(span))
}

// locatable notes that the address of an array of the caller's may be asked for. The input that holds it joins the
// interface only if it is.
func (l *lowerer) locatable(o *object, pointer ir.Var) {
	if o.v == nil || o.v.Storage != ir.Reference || o.v.Rows || len(o.dims) == 0 || pointer.Field != "" {
		return
	}
	name := fmt.Sprintf("(uintptr_t)%s / %d %% %d", pointer.Name, o.v.Type.Bytes(), addressMask+1)
	o.address = &ir.Var{Name: name, Field: " as a number", Type: ir.Uint8, Storage: ir.Value,
		AddressOf: pointer.Name, Position: pointer.Position, Span: pointer.Span, TypeSpan: pointer.TypeSpan}
	if o.isLocated || slices.Contains(l.options.Asked, SlotOf(o.address)) {
		o.isLocated = true
		l.parameters = append(l.parameters, o.address)
	}
}

// addressIn has the lowest byte of the address of a place in a located object.
func (l *lowerer) addressIn(o *object, p place) ir.Expr {
	start := scaled(build.Read(o.address, p.span), sizeOf(o.typ, p.span), p.span)
	return shifted(start, ir.Add, offsetIn(o, p), p.span)
}

// offsetIn is where a place lies in an object, in bytes.
func offsetIn(o *object, p place) ir.Expr {
	var offset ir.Expr = build.Integer(ir.Int64, 0, p.span)
	for d, subscript := range p.subscripts(o) {
		if d > 0 {
			offset = scaled(offset, o.dims[d], p.span)
		}
		offset = shifted(offset, ir.Add, subscript, p.span)
	}
	return shifted(scaled(offset, sizeOf(o.typ, p.span), p.span), ir.Add, p.extraBytes(), p.span)
}

// addressInSetting gives the lowest byte of the address of an array that an assume names, or nil.
func (l *lowerer) addressInSetting(n *syntax.Node) ir.Expr {
	if l.subject == nil || n.Bare().Kind != syntax.Name {
		return nil
	}
	array := findVar(l.subject.Interface, l.text(n.Bare()), 1)
	for _, v := range l.subject.Interface {
		if array != nil && v.AddressOf == array.Name {
			return withConstant(ir.Mul, build.Convert(build.Read(v, l.span(n)), ir.Int64), array.Type.Bytes())
		}
	}
	return nil
}
