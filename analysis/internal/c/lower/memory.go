package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// memoryCall lowers memcpy, memmove or memset to loops over elements.
func (l *lowerer) memoryCall(n *syntax.Node, name string) value {
	arguments, span := l.sequencedArguments(n, 3), l.span(n)
	places := []place{l.memoryOperand(n, arguments, 0)}
	var fill ir.Expr
	if name == "memset" {
		fill = l.unlessPlain(build.Convert(arguments[1].number(span), ir.Uint8))
	} else {
		places = append(places, l.memoryOperand(n, arguments, 1))
	}
	result := l.cast(pointerValue(places[0]), pointerTo(voidType), span)
	bytes := build.Convert(arguments[2].number(span), ir.Uint64)
	if count := l.chooseUnit(places, bytes, span); count != nil {
		l.transfer(n, name, places, l.unlessPlain(count), fill)
		return result
	}
	// As many whole elements of the destination as fit, and then bytes.
	unit := scalarTypes[ir.Uint8]
	isWhole := !slices.ContainsFunc(places, func(p place) bool { return p.bytes != nil })
	if held := places[0].held(); held.kind == scalarKind && isWhole && name != "memmove" {
		unit = held
	}
	count, rest := floorDivide(l.unlessPlain(build.Convert(bytes, ir.Int64)), unit.scalar.Bytes())
	if plain := l.elementCount(bytes, unit, span); plain != nil {
		count, rest = l.unlessPlain(plain), nil
	}
	l.transfer(n, name, l.retyped(places, unit, nil), count, fill)
	if rest != nil {
		l.transfer(n, name, l.retyped(l.retyped(places, unit, count), scalarTypes[ir.Uint8], nil), rest, fill)
	}
	return result
}

// retyped gives the places a type, and moves each by so many of those, unless that is nil.
func (l *lowerer) retyped(places []place, t *ctype, by ir.Expr) (list []place) {
	for _, p := range places {
		p = l.retype(p, t)
		if by != nil {
			p = l.offset(p, ir.Add, by, false)
		}
		list = append(list, p)
	}
	return list
}

// transfer copies or fills so many units.
func (l *lowerer) transfer(n *syntax.Node, name string, places []place, count, fill ir.Expr) {
	span := l.span(n)
	if count.Type().Signed() {
		l.undefinedIf(build.Binary(ir.Less, count, build.Integer(count.Type(), 0, span), span), "a "+name+" of negative size", span)
	}
	switch {
	case name == "memset":
		l.eachUnit(places, count, span, func(at []place) { l.store(at[0], repeatedByte(fill, at[0].typ, span), span) })
	case name == "memmove" && distance(places[0], places[1], span) != nil:
		array := arrayOf(places[0].typ.withConst(false), build.Binary(ir.Max, count, build.Integer(ir.Int32, 1, span), span))
		buffer := l.load(l.temporaryObject(n, "memmove buffer", array)).place
		l.copyUnits(buffer, places[1], count, span)
		l.copyUnits(places[0], buffer, count, span)
	default:
		l.undefinedIf(overlap(places[0], places[1], count, span), "a memcpy whose operands overlap", span)
		l.copyUnits(places[0], places[1], count, span)
	}
}

// memoryOperand is what an argument points at, as the type that is really there.
func (l *lowerer) memoryOperand(n *syntax.Node, arguments []value, i int) place {
	p := l.pinned(l.pointer(arguments[i], n))
	p.span = l.span(n.Children[1].Children[i])
	for _, o := range p.objects {
		if o.guessed != nil && o.typ.kind == voidKind {
			l.facts.reshape(o.guessed, unknownElement)
		}
	}
	if p.typ.kind == scalarKind {
		l.noteElement(p)
	}
	if p.isView() {
		p.typ = p.held()
	}
	checkUsable(p)
	return p
}

// chooseUnit gives the places the largest type that they share and that the bytes are a whole number of,
// and returns that number. Whole rows are then copied with their subscripts apart. It is nil if there is no such type.
func (l *lowerer) chooseUnit(places []place, bytes ir.Expr, span source.Span) ir.Expr {
	first, last := &places[0], &places[len(places)-1]
	if first.bytes != nil || last.bytes != nil || !sameElement(first.typ.element(), last.typ.element()) {
		return nil
	}
	for {
		extents, _ := first.typ.split()
		others, _ := last.typ.split()
		if slices.EqualFunc(extents, others, l.sameExtent) && !slices.Contains(extents, nil) {
			if count := l.elementCount(bytes, first.typ, span); count != nil {
				return count
			}
		}
		switch {
		case len(others) > len(extents):
			last.typ = last.typ.elem
		case len(extents) > 0:
			first.typ = first.typ.elem
		default:
			return nil
		}
	}
}

// maxSpeltOut is the most units of a view that are copied one by one, so that each has a known place in its element.
const maxSpeltOut = 16

func (l *lowerer) eachUnit(places []place, count ir.Expr, span source.Span, visit func([]place)) {
	unit := func(k ir.Expr) {
		moved := slices.Clone(places)
		for i, p := range places {
			moved[i] = l.offset(p, ir.Add, k, false)
		}
		l.eachScalar(moved, visit)
	}
	units, isConst := ir.IntegerOf(count)
	if !isConst || units > maxSpeltOut || !slices.ContainsFunc(places, place.isView) {
		l.count(count, span, unit)
		return
	}
	for k := range units {
		unit(build.Integer(ir.Int32, k, span))
	}
}

func (l *lowerer) copyUnits(to, from place, count ir.Expr, span source.Span) {
	l.eachUnit([]place{to, from}, count, span, func(at []place) { l.store(at[0], l.load(at[1]), span) })
}

// overlap is the condition that count units from a and from b have memory in common.
func overlap(a, b place, count ir.Expr, span source.Span) ir.Expr {
	apart := distance(a, b, span)
	if apart == nil {
		return build.Boolean(false, span)
	}
	extents, _ := a.typ.split()
	if a.isView() || b.isView() {
		apart = byteDistance(a, b, span)
		extents = []ir.Expr{sizeOf(a.typ, span)}
	}
	for _, extent := range extents {
		count = scaled(count, extent, span)
	}
	count = build.Convert(count, ir.Int64)
	near := build.Binary(ir.LogicalAnd,
		build.Binary(ir.Less, apart, count, span), build.Binary(ir.Less, build.Unary(ir.Negate, apart, span), count, span), span)
	return build.Binary(ir.LogicalAnd, build.Binary(ir.Equal, a.which(), b.which(), span), near, span)
}

// repeatedByte is the value of type t whose bytes are all b.
func repeatedByte(b ir.Expr, t *ctype, span source.Span) value {
	k, _ := ir.IntegerOf(b)
	switch {
	case isZero(b), t.isInteger() && t.scalar.Bits() == 8 && (t.scalar != ir.Bool || k == 1):
		return scalarValue(b)
	case t.kind != scalarKind || t.scalar == ir.Bool:
		panic(unsupported(span, "a memset of this type to this value", "write it as a loop"))
	}
	return scalarValue(build.Concat(slices.Repeat([]ir.Expr{b}, int(t.scalar.Bytes())), t.scalar))
}
