package lower

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// store assigns a value to a place, converting it as an assignment does.
func (l *lowerer) store(p place, v value, span source.Span) {
	checkUsable(p)
	if slices.ContainsFunc(p.objects, func(o *object) bool { return o.storage == ir.Table }) {
		panic(unsupported(p.span, "a write that may reach a constant", ""))
	}
	v = l.cast(v, p.typ, span)
	switch p.typ.kind {
	case scalarKind:
		l.noteElement(p)
		if p.isView() {
			l.storeView(p, v.expr, span)
			return
		}
		p = l.inStorage(l.shareable(p))
		for _, o := range p.objects {
			l.forget(o)
		}
		if len(p.objects) > 1 {
			v.expr = l.small(v.expr)
		}
		l.cases(span, len(p.objects),
			func(i int) ir.Expr { return p.isIn(p.objects[i]) },
			func(i int) { l.emitAssign(span, l.access(p, p.objects[i]), v.expr) })
	case pointerKind:
		l.storePointer(p, v.place, span)
	case structKind:
		if p.typ.isVector() {
			l.storeVector(p, v.lanes, span)
			return
		}
		if p.typ.isComplex() {
			l.storeComplex(l.pinned(p), v, span)
			return
		}
		l.copy(l.pinned(p), l.pinned(v.place), span)
	default:
		panic(invalid(span, "this cannot be assigned to"))
	}
}

// cases emits a chain of ifs. The last case is taken when no other is, so it has no condition.
func (l *lowerer) cases(span source.Span, count int, cond func(int) ir.Expr, body func(int)) {
	var chain func(int)
	chain = func(i int) {
		if i == count-1 {
			body(i)
		} else {
			l.branch(span, cond(i), func() { body(i) }, func() { chain(i + 1) })
		}
	}
	if count > 0 {
		chain(0)
	}
}

// branch emits an if, or only the arm that a constant condition picks.
func (l *lowerer) branch(span source.Span, cond ir.Expr, then, otherwise func()) {
	switch truth, isConst := ir.TruthOf(cond); {
	case truth:
		then()
	case isConst:
		otherwise()
	default:
		s := &ir.If{At: ir.At{Span: span}, Cond: cond}
		l.either(func() { s.Then = l.collect(then) }, func() { s.Else = l.collect(otherwise) })
		l.emit(s)
	}
}

// copy stores all that is in one place, of any type, in another of the same type.
func (l *lowerer) copy(to, from place, span source.Span) {
	to.span = span
	l.eachScalar([]place{to, from}, func(at []place) { l.store(at[0], l.load(at[1]), span) })
}

// eachScalar emits code for the scalars and pointers of places of one type, taken in step.
func (l *lowerer) eachScalar(places []place, visit func([]place)) {
	l.steps++
	descend := func(part func(place) place) {
		parts := make([]place, len(places))
		for i, p := range places {
			parts[i] = part(p)
		}
		l.eachScalar(parts, visit)
	}
	switch t, span := places[0].typ, places[0].span; t.kind {
	case structKind:
		if t.isVector() && len(places) > 1 && places[1].typ.isVector() { // a copy, which may be of a register
			visit(places)
			return
		}
		if t.isUnion() {
			descend(func(p place) place { return l.retype(p, t.stored()) })
			return
		}
		for i := range t.record.fields {
			descend(func(p place) place { return l.field(p, i) })
		}
	case arrayKind:
		element := func(k ir.Expr) { descend(func(p place) place { return l.element(p, k) }) }
		if length, _ := ir.IntegerOf(t.length); (holdsPointer(t) || t.elem.isVector()) && 0 < length && length <= maxPointers {
			for k := range length { // each pointer or vector is a variable of its own
				element(build.Integer(ir.Int32, k, span))
			}
		} else {
			l.count(t.length, span, element)
		}
	default:
		visit(places)
	}
}

// count emits a loop that runs body for k from 0 up to n.
func (l *lowerer) count(n ir.Expr, span source.Span, body func(k ir.Expr)) {
	if k, isConst := ir.IntegerOf(n); isConst && k == 1 {
		body(build.Integer(ir.Int32, 0, span))
		return
	}
	k := l.temporary("k", ir.Int64, span)
	l.emitAssign(span, k, build.Integer(ir.Int64, 0, span))
	loop := &ir.Loop{At: ir.At{Span: span}, Cond: build.Binary(ir.Less, k, n, span)}
	l.either(func() { loop.Body = l.collect(func() { body(k) }) }, func() {})
	loop.Step = l.collect(func() { l.emitAssign(span, k, build.Binary(ir.Add, k, build.Integer(ir.Int64, 1, span), span)) })
	l.emit(loop)
}
