package lower

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// checkUsable stops at a place that cannot be read or written as its type.
func checkUsable(p place) {
	p.typ.element().refuse(p.span)
	checkAlive(p)
	for _, o := range p.objects {
		switch {
		case o.fault != "":
		case o.refusal != "":
			panic(unsupported(p.span, o.refusal, ""))
		case o.typ.kind == voidKind:
			panic(unsupported(p.span, "a parameter that points at void", "give it the type of its elements"))
		case !sameElement(p.typ.element(), o.typ):
			o.typ.refuse(p.span)
			if holdsPointer(p.typ) || holdsPointer(o.typ) {
				panic(unsupported(p.span, "the use of a pointer's memory as another type", ""))
			}
		}
	}
}

func checkAlive(p place) {
	for _, o := range p.objects {
		if o == freedObject || o == danglingObject {
			panic(unsupported(p.span, "the use of "+o.fault, ""))
		}
	}
}

// isFlatIn reports whether the place may have walked across rows. A row that has a pointer of its own is no such row.
func (p place) isFlatIn(o *object) bool {
	return p.flat && max(o.outer, len(o.dims)-o.outer) > 1 && !o.v.Rows
}

// undefinedIfOutsideField keeps a walk across the rows of a field from running on into the next struct's,
// which in memory has other fields before it.
func (l *lowerer) undefinedIfOutsideField(p place, o *object) {
	if o.outer == 0 || o.outer == len(o.dims) || !p.isFlatIn(o) {
		return
	}
	var offset, size ir.Expr = build.Integer(ir.Int64, 0, p.span), build.Integer(ir.Int64, 1, p.span)
	for d, subscript := range p.subscripts(o)[o.outer:] {
		extent := o.dims[o.outer+d]
		offset = shifted(scaled(offset, extent, p.span), ir.Add, subscript, p.span)
		size = scaled(size, extent, p.span)
	}
	offset = build.Convert(offset, ir.Int64)
	below := build.Binary(ir.Less, offset, build.Integer(ir.Int64, 0, p.span), p.span)
	outside := build.Binary(ir.LogicalOr, below, build.Binary(ir.GreaterEqual, offset, size, p.span), p.span)
	l.undefinedIf(build.Binary(ir.LogicalAnd, p.isIn(o), outside, p.span), "an access outside its field", p.span)
}

// access is the scalar at a place, if it is in o.
func (l *lowerer) access(p place, o *object) *ir.Access {
	l.useMemory(o)
	return &ir.Access{Node: ir.Node{T: o.v.Type, Span: p.span}, Var: o.v, Index: p.subscripts(o), Flat: p.isFlatIn(o)}
}

// load reads a place. An array becomes a pointer to its first element, and a struct stays where it is.
func (l *lowerer) load(p place) value {
	switch t := p.typ; t.kind {
	case arrayKind:
		p.typ = t.elem
		return pointerValue(p)
	case voidKind:
		panic(invalid(p.span, "a pointer to void has no value to read"))
	case functionKind:
		return pointerValue(p)
	case scalarKind, pointerKind, structKind, refusedKind:
	}
	checkUsable(p)
	switch p.typ.kind {
	case structKind:
		if p.typ.isVector() {
			return l.loadVector(p)
		}
		if p.typ.isComplex() {
			return complexValue(l.load(l.field(p, 0)).expr, l.load(l.field(p, 1)).expr)
		}
		return value{typ: p.typ, place: p}
	case pointerKind:
		return l.loadPointer(p)
	case voidKind, scalarKind, arrayKind, functionKind, refusedKind:
	}
	l.noteElement(p)
	if p.isView() {
		return scalarValue(l.loadView(p))
	}
	p = l.inStorage(l.shareable(p))
	if len(p.objects) == 0 {
		return scalarValue(build.Integer(p.typ.scalar, 0, p.span))
	}
	return scalarValue(p.selectBy(func(o *object) ir.Expr {
		if o.storage == ir.Table && len(o.dims) == 0 {
			return build.Convert(respan(o.v.Init[0], p.span), p.typ.scalar)
		}
		return build.Convert(l.access(p, o), p.typ.scalar)
	}))
}

// inStorage makes the behaviour undefined where a place that is about to be accessed is in no storage,
// and leaves those cases out of it.
func (l *lowerer) inStorage(p place) place {
	l.undefinedIfNull(p)
	stored := p
	stored.objects = nil
	for _, o := range p.objects {
		if o.fault != "" {
			l.undefinedIf(p.isIn(o), "an access through "+o.fault, p.span)
		} else {
			l.undefinedIfOutsideField(p, o)
			stored.objects = append(stored.objects, o)
		}
	}
	return stored
}

// shareable keeps the subscripts small if they are about to be copied for each object.
func (l *lowerer) shareable(p place) place {
	if len(p.objects) > 1 {
		return p.mapExprs(l.small)
	}
	return p
}
