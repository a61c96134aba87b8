package lower

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// declareLasting declares a global or a static local. If isPrivate, usage covers all that can name it.
func (l *lowerer) declareLasting(v variable, storage ir.Storage, isPrivate bool, usage func() usage) {
	o := l.statics[v.node]
	if o != nil {
		v.typ = o.declared
		l.bindObject(v, o)
		return
	}
	o = l.newObject(v.node)
	l.statics[v.node] = o
	v.like.Storage = storage
	v.like.External = storage == ir.Global && !l.isDefinedHere(v.like.Name)
	var parts []part
	if v.init != nil {
		l.bindObject(v, l.shape(o, v.typ, v.like))
		if len(l.collect(func() { v.typ, parts = l.initialiser(v.typ, v.init) })) > 0 {
			panic(invalid(l.span(v.init), "the initialiser of %s must be constant", v.like.Name))
		}
	}
	// With no initialiser it holds zeros, but only if no other file can be the one to define it.
	hasValue := v.init != nil || isPrivate && !holdsPointer(v.typ) && scalarCount(v.typ) <= maxTable
	if hasValue && (v.typ.element().isConst || isPrivate && usage().isNeverWritten(v.like.Name, v.typ.rank())) {
		v.like.Storage = ir.Table
	}
	o.declared = v.typ
	l.bindObject(v, l.shape(o, v.typ, v.like))
	if len(o.dims) > 0 && slices.ContainsFunc(o.dims, isVariable) {
		panic(invalid(v.like.Span, "the size of %s must be constant", v.like.Name))
	}
	if v.init != nil || v.like.Storage == ir.Table {
		l.fillInit(o, v, parts)
	}
	if v.typ.kind == scalarKind {
		l.origins[o.v] = origin{usage: usage}
	}
	o.walk(func(o *object) {
		switch {
		case o.typ.kind != pointerKind || o.storage == ir.Table:
		case o.storage == ir.Global && v.init == nil:
			l.supplyArrays(o, v.node, ir.Global)
		default:
			o.refusal = "a static or initialised global pointer that may change"
		}
	})
}

func isVariable(extent ir.Expr) bool {
	_, isConst := ir.IntegerOf(extent)
	return extent != nil && !isConst
}

// fillInit sets the values that an object has before the program starts.
func (l *lowerer) fillInit(o *object, v variable, parts []part) {
	if scalarCount(v.typ) > maxTable {
		if o.storage != ir.Table && !slices.ContainsFunc(parts, func(p part) bool { return !isZeroBits(p.value.expr) }) {
			return
		}
		panic(unsupported(v.like.Span, fmt.Sprintf("an initialised variable of over %d elements", maxTable), ""))
	}
	o.walk(func(o *object) {
		if count, _ := product(o.dims); o.v != nil {
			o.v.Init = slices.Repeat([]*ir.Const{build.Integer(o.v.Type, 0, v.like.Span)}, count)
		}
		for _, c := range o.cells {
			c.fixed = &place{objects: []*object{nullObject}}
		}
	})
	for _, part := range l.asScalars(parts) {
		leaf, position := o.scalarAt(v.typ, part.position)
		c, isConst := part.value.expr.(*ir.Const)
		switch {
		case isConst:
			leaf.v.Init[position] = c
		case part.value.typ.kind != pointerKind:
			panic(unsupported(part.span, "an initialiser of "+v.like.Name+" that is not a plain constant", ""))
		case leaf.refusal == "":
			pointee := part.value.pointee()
			leaf.cells[position].fixed = &pointee
		}
	}
}

func isZeroBits(e ir.Expr) bool {
	c, isConst := e.(*ir.Const)
	return isConst && c.Value == 0
}

// scalarAt finds the object that holds the nth scalar of a type, and the scalar's row-major position in it.
func (o *object) scalarAt(t *ctype, nth int) (*object, int) {
	position := 0
	for t = t.stored(); isAggregate(t); t = t.stored() {
		i, inner, rest := step(t, nth)
		if t.kind == arrayKind {
			length, _ := ir.IntegerOf(t.length)
			position = position*int(length) + i
		} else {
			o = o.fields[i]
		}
		t, nth = inner, rest
	}
	return o, position
}
