package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

func pointerValue(p place) value { return value{typ: pointerTo(p.typ), place: p} }

// pointer is the place that a value points at. n is the expression that needs one.
func (l *lowerer) pointer(v value, n *syntax.Node) place {
	v.refuseAddress(l.span(n))
	if v.typ.kind != pointerKind {
		panic(invalid(l.span(n), "expected a pointer or an array"))
	}
	return v.pointee()
}

func (v value) pointee() place {
	if v.fresh != nil {
		panic(unsupported(v.fresh.span, "allocated memory that is not given a type at once",
			"assign it to a pointer to the type of its elements"))
	}
	return v.place
}

// retype views a place as another type. Whether the memory may be used so is checked when it is.
func (l *lowerer) retype(p place, t *ctype) place {
	extents, element := t.split()
	for _, o := range p.objects {
		if o.guessed != nil && o.typ.kind == voidKind && element.kind != voidKind && !holdsPointer(element) {
			l.facts.reshape(o.guessed, unknownElement)
		}
		p.flat = p.flat || o.fault == "" && o.function == nil && !l.endsWith(o, extents)
	}
	if old := p.typ.element(); p.bytes != nil && old.kind == scalarKind && element.isVector() { // a pointer is aligned for its type
		p.isWhole = old.scalar.Bytes() >= widestScalar(p.held())
	}
	p.typ = t
	return l.aligned(p)
}

// endsWith reports whether the last extents of an object are these.
func (l *lowerer) endsWith(o *object, extents []ir.Expr) bool {
	first := len(o.dims) - len(extents)
	return first >= o.outer && slices.EqualFunc(o.dims[first:], extents, l.sameExtent)
}

// offset moves a place forwards or backwards by k times its size. Subscripts stay apart as long as
// the place is a whole row of its object; a subscript of an array, unlike a pointer, keeps to its row.
func (l *lowerer) offset(p place, op ir.Op, k ir.Expr, withinRow bool) place {
	if p.isView() && !isZero(k) {
		return l.movedByBytes(p, op, scaled(k, sizeOf(p.typ, p.span), p.span))
	}
	extents, element := p.typ.split()
	level, still := len(p.index)-1-len(extents), isZero(k)
	for _, o := range p.objects {
		if o.fault != "" || still {
			continue
		}
		l.checkMovable(p, o, element)
		if len(o.dims)-o.outer == len(extents) || !l.endsWith(o, extents) {
			level = -1
		}
	}
	if len(p.index) == 0 {
		return p
	}
	if level < 0 {
		level = len(p.index) - 1
		withinRow = false
		for _, extent := range extents {
			k = scaled(k, extent, p.span)
		}
	}
	p.flat = p.flat || !withinRow && (level > 0 || len(extents) > 0 && level == len(p.index)-1)
	if still && !isZero(p.index[level]) {
		return p
	}
	p.index = slices.Clone(p.index)
	p.index[level] = shifted(p.index[level], op, k, p.span)
	return p
}

func (l *lowerer) checkMovable(p place, o *object, element *ctype) {
	if o.guessed != nil && o.typ.kind == structKind {
		l.facts.reshape(o.guessed, o.typ)
		return
	}
	element.refuse(p.span)
	o.typ.refuse(p.span)
	switch {
	case !sameElement(element, o.typ):
		panic(unsupported(p.span, "arithmetic on a pointer that was cast to another type", ""))
	case len(o.dims) == o.outer:
		panic(unsupported(p.span, "arithmetic on a pointer to something that is not an array", ""))
	}
}

// shifted is a subscript plus or minus k. Addresses have 64 bits, whatever the type of k.
func shifted(subscript ir.Expr, op ir.Op, k ir.Expr, span source.Span) ir.Expr {
	switch {
	case op == ir.Add && isZero(subscript):
		return k
	case isZero(k):
		return subscript
	}
	return build.Binary(op, build.Convert(subscript, ir.Int64), build.Convert(k, ir.Int64), span)
}

func scaled(k, extent ir.Expr, span source.Span) ir.Expr {
	switch {
	case isZero(k):
		return k
	case extent == nil:
		panic(invalid(span, "the size of this array is not known"))
	}
	return build.Binary(ir.Mul, build.Convert(k, ir.Int64), signedSize(extent), span)
}

// pointerArithmetic applies a binary operator that has a pointer or an address on at least one side.
func (l *lowerer) pointerArithmetic(op ir.Op, x, y value, span, opSpan source.Span) value {
	if op == ir.Add && x.typ.isInteger() {
		x, y = y, x
	}
	switch {
	case (op == ir.Add || op == ir.Sub) && y.typ.isInteger():
		p := x.pointee()
		p.span = span
		return value{typ: x.typ.withConst(false), place: l.offset(p, op, y.expr, false)}
	case op == ir.Sub && x.typ.kind == y.typ.kind && x.typ.address == y.typ.address:
		apart := l.pointerDifference(x.pointee(), y.pointee(), span)
		return scalarValue(build.Convert(apart, max(x.typ.address, ir.Int64)))
	case op.IsComparison():
		anywhere := pointerTo(voidType)
		return scalarValue(l.comparePointers(op, l.cast(x, anywhere, span).pointee(), l.cast(y, anywhere, span).pointee(), span, opSpan))
	}
	x.refuseAddress(span)
	y.refuseAddress(span)
	panic(invalid(span, "%s does not apply to a pointer", op))
}

// choosePointer is cond ? a : b for places.
func choosePointer(cond ir.Expr, a, b place) place {
	p := place{typ: a.typ, objects: unionOf(a.objects, b.objects), flat: a.flat || b.flat, span: a.span}
	pick := func(x, y ir.Expr) ir.Expr {
		if ir.SameExpr(x, y) {
			return x
		}
		if x.Type() != y.Type() {
			x = build.Convert(x, ir.Int64)
			y = build.Convert(y, ir.Int64)
		}
		return build.Choose(cond, x, y, p.span)
	}
	rank := max(len(a.index), len(b.index))
	first := padded(a.index, rank, p.span)
	second := padded(b.index, rank, p.span)
	for i := range rank {
		p.index = append(p.index, pick(first[i], second[i]))
	}
	p.selector = pick(a.which(), b.which())
	if a.bytes != nil || b.bytes != nil {
		p.bytes = pick(a.extraBytes(), b.extraBytes())
	}
	return p
}
