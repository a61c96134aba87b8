package lower

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/syntax"
)

func pointerValue(p place) value { return value{typ: pointerTo(p.typ), place: p} }

// pointer is the place that a value points at. n is the expression that needs one.
func (l *lowerer) pointer(v value, n *syntax.Node) place {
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

// offset moves a place forwards or backwards by k times its size. Subscripts stay apart as long as
// the place is a whole row of its object; a subscript of an array, unlike a pointer, keeps to its row.
func (l *lowerer) offset(p place, op ir.Op, k ir.Expr, withinRow bool) place {
	extents, element := p.typ.split()
	level, still := len(p.index)-1-len(extents), isZero(k)
	for _, o := range p.objects {
		if o.fault != "" || still {
			continue
		}
		l.checkMovable(p, o, element)
		own := o.dims[o.outer:]
		if len(own) <= len(extents) || !slices.EqualFunc(own[len(own)-len(extents):], extents, l.sameExtent) {
			level = -1
		}
	}
	if len(p.index) == 0 {
		return p
	}
	if level < 0 {
		level, withinRow = len(p.index)-1, false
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
	if o.lone != nil {
		l.facts.indexed[o.lone], l.facts.grew, l.facts.reshaped = true, true, true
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
	return binary(op, convert(subscript, ir.Int64), convert(k, ir.Int64), span)
}

func scaled(k, extent ir.Expr, span source.Span) ir.Expr {
	switch {
	case isZero(k):
		return k
	case extent == nil:
		panic(invalid(span, "the size of this array is not known"))
	}
	return binary(ir.Mul, convert(k, ir.Int64), signedSize(extent), span)
}

// distance is how many scalars or structs lie from b up to a, if they are in the same object.
func distance(a, b place, span source.Span) ir.Expr {
	common := a
	common.objects = slices.DeleteFunc(slices.Clone(a.objects), func(o *object) bool {
		return o.fault != "" || !slices.Contains(b.objects, o)
	})
	if len(common.objects) == 0 {
		return nil
	}
	within := func(o *object) ir.Expr {
		var total ir.Expr = integer(ir.Int64, 0, span)
		from, to := b.subscripts(o), a.subscripts(o)
		for i, extent := range o.dims {
			total = scaled(total, extent, span)
			if !equal(to[i], from[i]) {
				total = shifted(total, ir.Add, shifted(to[i], ir.Sub, from[i], span), span)
			}
		}
		return convert(total, ir.Int64)
	}
	first := within(common.objects[0])
	if !slices.ContainsFunc(common.objects[1:], func(o *object) bool { return !equal(within(o), first) }) {
		return first
	}
	return common.selectBy(within)
}

// pointerArithmetic applies a binary operator that has a pointer on at least one side.
func (l *lowerer) pointerArithmetic(op ir.Op, x, y value, span, opSpan source.Span) value {
	if op == ir.Add && x.typ.isInteger() {
		x, y = y, x
	}
	switch {
	case (op == ir.Add || op == ir.Sub) && y.typ.isInteger():
		p := x.pointee()
		p.span = span
		return pointerValue(l.offset(p, op, y.expr, false))
	case op == ir.Sub && x.typ.kind == y.typ.kind:
		return scalarValue(pointerDifference(x.pointee(), y.pointee(), span))
	case op.IsComparison():
		anywhere := pointerTo(voidType)
		return scalarValue(comparePointers(op, l.cast(x, anywhere, span).pointee(), l.cast(y, anywhere, span).pointee(), span, opSpan))
	}
	panic(invalid(span, "%s does not apply to a pointer", op))
}

func pointerDifference(a, b place, span source.Span) ir.Expr {
	a.span = span
	checkUsable(a)
	apart := relatedDistance(a, b, span)
	extents, _ := a.typ.split()
	for _, extent := range extents {
		apart = binary(ir.Div, apart, scaled(integer(ir.Int64, 1, span), extent, span), span)
	}
	return apart
}

// relatedDistance is the distance between pointers that C requires to be into one array.
func relatedDistance(a, b place, span source.Span) ir.Expr {
	apart := distance(a, b, span)
	if apart == nil || !slices.Equal(a.objects, b.objects) {
		panic(unsupported(span, "a comparison or a difference of pointers that may be into different arrays", ""))
	}
	return apart
}

func comparePointers(op ir.Op, a, b place, span, opSpan source.Span) ir.Expr {
	if op == ir.Equal || op == ir.NotEqual {
		if len(a.objects) > 1 || a.objects[0].fault != "" || !slices.Equal(a.objects, b.objects) {
			same := samePointer(a, b, span)
			if op == ir.NotEqual {
				return unary(ir.Not, same, span)
			}
			return same
		}
	}
	apart := relatedDistance(a, b, span)
	if d, ok := apart.(*ir.Binary); ok && d.Op == ir.Sub {
		return arithmetic(op, d.X, d.Y, span, opSpan)
	}
	return arithmetic(op, apart, integer(ir.Int64, 0, span), span, opSpan)
}

// samePointer is the condition that two pointers are equal.
func samePointer(a, b place, span source.Span) ir.Expr {
	for _, x := range a.objects {
		for _, y := range b.objects {
			checkComparable(x, y, span)
			checkComparable(y, x, span)
		}
	}
	apart := distance(a, b, span)
	if apart == nil {
		return binary(ir.LogicalAnd, b.isIn(nullObject), a.isIn(nullObject), span)
	}
	return binary(ir.LogicalAnd, binary(ir.Equal, a.which(), b.which(), span), hasValue(apart, 0, span), span)
}

func checkComparable(x, y *object, span source.Span) {
	switch {
	case x.fault != "" && x != nullObject:
		panic(unsupported(span, "a test of a pointer that may be unset or freed", ""))
	case y == nullObject && x.storage == ir.Reference && (len(x.dims) == 0 || x.dims[0] == nil):
		panic(unsupported(span, "a test of whether a parameter is null", "declare it as an array with an extent, or remove the test"))
	case x != y && y.fault == "" && x.fault == "" && (len(x.fields) > 0 || len(y.fields) > 0) && !sameElement(x.typ, y.typ):
		panic(unsupported(span, "a comparison of a pointer to a struct with one to another type", ""))
	}
}

// choosePointer is cond ? a : b for places.
func choosePointer(cond ir.Expr, a, b place) place {
	p := place{typ: a.typ, objects: unionOf(a.objects, b.objects), flat: a.flat || b.flat, span: a.span}
	pick := func(x, y ir.Expr) ir.Expr {
		if equal(x, y) {
			return x
		}
		if x.Type() != y.Type() {
			x, y = convert(x, ir.Int64), convert(y, ir.Int64)
		}
		return choose(cond, x, y, p.span)
	}
	rank := max(len(a.index), len(b.index))
	first, second := padded(a.index, rank, p.span), padded(b.index, rank, p.span)
	for i := range rank {
		p.index = append(p.index, pick(first[i], second[i]))
	}
	p.selector = pick(a.which(), b.which())
	return p
}
