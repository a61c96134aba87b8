package lower

import (
	"math"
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
	if name != "memset" {
		places = append(places, l.memoryOperand(n, arguments, 1))
		if !sameElement(places[0].typ.element(), places[1].typ.element()) {
			panic(unsupported(span, "a "+name+" between different types", ""))
		}
	}
	count := l.unlessPlain(l.chooseUnit(places, build.Convert(arguments[2].number(span), ir.Uint64), name, span))
	if count.Type().Signed() {
		l.undefinedIf(build.Binary(ir.Less, count, build.Integer(count.Type(), 0, span), span), "a "+name+" of negative size", span)
	}
	switch {
	case name == "memset":
		fill := l.unlessPlain(build.Convert(arguments[1].number(span), ir.Uint8))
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
	return l.cast(pointerValue(places[0]), pointerTo(voidType), span)
}

// memoryOperand is what an argument points at, as the type that is really there.
func (l *lowerer) memoryOperand(n *syntax.Node, arguments []value, i int) place {
	p := l.pinned(l.pointer(arguments[i], n))
	p.span = l.span(n.Children[1].Children[i])
	if o := p.objects[len(p.objects)-1]; o.fault == "" && !sameElement(p.typ.element(), o.typ) {
		p.typ = o.typ
	}
	checkUsable(p)
	return p
}

// chooseUnit gives the places the largest type that they share and that the bytes are a whole number of,
// and returns that number. Whole rows are then copied with their subscripts apart.
func (l *lowerer) chooseUnit(places []place, bytes ir.Expr, name string, span source.Span) ir.Expr {
	for {
		first, last := &places[0], &places[len(places)-1]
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
			panic(unsupported(span, "a "+name+" whose size is not plainly a whole number of elements", "write the size as count * sizeof(element)"))
		}
	}
}

func (l *lowerer) eachUnit(places []place, count ir.Expr, span source.Span, visit func([]place)) {
	l.count(count, span, func(k ir.Expr) {
		moved := slices.Clone(places)
		for i, p := range places {
			moved[i] = l.offset(p, ir.Add, k, false)
		}
		l.eachScalar(moved, visit)
	})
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
	k, isConst := ir.IntegerOf(b)
	bits := uint64(k) * 0x0101010101010101
	switch {
	case isZero(b), t.isInteger() && t.scalar.Bits() == 8 && (t.scalar != ir.Bool || k == 1):
		return scalarValue(b)
	case !isConst || t.kind != scalarKind || t.scalar == ir.Bool:
		panic(unsupported(span, "a memset of this type to this value", "write it as a loop"))
	case t.scalar == ir.Float32:
		return scalarValue(build.Const(t.scalar, ir.FloatWord(t.scalar, float64(math.Float32frombits(uint32(bits)))), span))
	case t.scalar == ir.Float64:
		return scalarValue(build.Const(t.scalar, ir.Word(bits), span))
	}
	return scalarValue(build.Integer(t.scalar, int64(bits), span))
}
