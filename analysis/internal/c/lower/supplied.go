package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// supplyArrays gives each pointer of an object that the caller fills an unsized array of its own.
// Unless the pointers are a copy, the function may not change them.
func (l *lowerer) supplyArrays(pointers *object, n *syntax.Node, storage ir.Storage) (arrays []*ir.Var) {
	if len(pointers.cells) == 0 {
		like := pointers.like
		like.Internal = false
		like.Storage = storage
		if l.supplyRows(pointers, n, like) {
			return []*ir.Var{pointers.rows.v}
		}
		return nil
	}
	if t := pointers.typ.elem; t.element().kind != scalarKind && (t.kind != pointerKind || t.elem.kind != scalarKind) {
		pointers.refusal = "a field, an element or a global that points at something other than numbers"
		return nil
	}
	for _, c := range pointers.cells {
		like := c.like
		like.Internal = false // the pointer may be, but not what it points at
		like.Storage, like.Dims = storage, nil
		array := l.shape(l.newObject(n), arrayOf(pointers.typ.elem, nil), like)
		l.supply(array, like)
		if array.v != nil {
			arrays = append(arrays, array.v)
		} else {
			arrays = append(arrays, l.supplyArrays(array, n, storage)...)
		}
		if pointers.storage == ir.Value {
			l.declareCell(c, array)
		} else {
			array.isBehindPointer = true
			c.fixed = new(whole(array, voidType, like.Span))
		}
	}
	return arrays
}

// supply notes that the caller's pointer to an object may be null instead. The input that says so joins
// the interface only if the function tests it. Until then a null pointer is an array that the function keeps out of.
func (l *lowerer) supply(o *object, pointer ir.Var) {
	const suffix = " == NULL"
	o.isNull = &ir.Var{Name: pointer.Name + suffix, Field: pointer.Field + suffix, Type: ir.Bool, Storage: ir.Value,
		NullOf: pointer.Name, Position: pointer.Position, Span: pointer.Span, TypeSpan: pointer.TypeSpan}
	if pointer.Storage == ir.Global {
		o.isNull.Storage = ir.Global
	}
	o.walk(func(field *object) { field.supplied = o })
	l.locatable(o, pointer)
	if o.isNull.Storage == ir.Value && slices.Contains(l.options.Asked, SlotOf(o.isNull)) {
		o.isTested = true
		l.parameters = append(l.parameters, o.isNull)
	}
}

// readNull is the condition that the pointer to a supplied object is null.
func (l *lowerer) readNull(o *object, span source.Span) ir.Expr {
	if o.isNull.Storage == ir.Value && !slices.Contains(l.parameters, o.isNull) {
		l.parameters = append(l.parameters, o.isNull)
	}
	return build.Convert(build.Read(o.isNull, span), ir.Int32)
}

// undefinedIfNull comes before an access to a place.
func (l *lowerer) undefinedIfNull(p place) {
	for _, o := range p.objects {
		if o.supplied != nil && o.supplied.isTested && !l.unevaluated {
			isNull := build.Binary(ir.LogicalAnd, p.isIn(o), l.readNull(o.supplied, p.span), p.span)
			l.undefinedIf(isNull, "an access through "+nullObject.fault, p.span)
		}
	}
}

// isSuppliedNull is the condition that a pointer came from the caller, who passed null.
func (l *lowerer) isSuppliedNull(p place, span source.Span) ir.Expr {
	if !slices.ContainsFunc(p.objects, func(o *object) bool { return o.isNull != nil }) {
		return build.Boolean(false, span)
	}
	return p.selectBy(func(o *object) ir.Expr {
		if o.isNull == nil || l.unevaluated || l.asserting && !o.isTested { // to rule null out is no reason to bring it in
			return build.Boolean(false, span)
		}
		if l.nonNull != nil {
			panic(unsupported(l.nonNull.Span, "a test for null under "+l.nonNull.Construct, "the compiler may drop the test"))
		}
		if !o.isTested { // the accesses that came before must know
			o.isTested = true
			l.facts.grew = true
		}
		return l.readNull(o, span)
	})
}
