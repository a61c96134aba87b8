package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// place is where something of a type is stored. It is an lvalue, and also the value of a pointer to it.
type place struct {
	typ      *ctype
	objects  []*object // it is in one of these; sorted by id
	selector ir.Expr   // the id of that one, if there are several
	// index is the first scalar's subscripts. An object with fewer dimensions takes the last ones.
	index []ir.Expr
	// bytes is how far beyond that element the place lies, as an Int64. It is nil for none. See view.go.
	bytes ir.Expr
	// isWhole says that bytes, though it is not known, is a multiple of the memory's widest number.
	isWhole bool
	flat    bool
	span    source.Span
}

// subscripts gives the index of the place within one of its objects.
func (p place) subscripts(o *object) []ir.Expr { return padded(p.index, len(o.dims), p.span) }

// padded is the last count subscripts of an index, with zeros before them if it is too short.
func padded(index []ir.Expr, count int, span source.Span) []ir.Expr {
	if missing := count - len(index); missing > 0 {
		return slices.Concat(zeros(missing, span), index)
	}
	return index[len(index)-count:]
}

// which is the id of the object that the place is in.
func (p place) which() ir.Expr {
	if len(p.objects) == 1 {
		return build.Integer(ir.Int32, int64(p.objects[0].id), p.span)
	}
	return p.selector
}

// isIn is the condition that the place is in o.
func (p place) isIn(o *object) ir.Expr {
	if !slices.Contains(p.objects, o) {
		return build.Boolean(false, p.span)
	}
	return hasValue(p.which(), int64(o.id), p.span)
}

// hasValue is e == k, in terms of the conditions that e was chosen by if it can be.
func hasValue(e ir.Expr, k int64, span source.Span) ir.Expr {
	if s, ok := e.(*ir.Select); ok {
		then, thenIsConst := ir.IntegerOf(s.Then)
		otherwise, otherwiseIsConst := ir.IntegerOf(s.Else)
		switch {
		case !thenIsConst || !otherwiseIsConst || (then == k) == (otherwise == k):
		case then == k:
			return build.Truth(s.Cond, span)
		default:
			return build.Unary(ir.Not, s.Cond, span)
		}
	}
	return build.Binary(ir.Equal, e, build.Integer(e.Type(), k, span), span)
}

// selectBy builds an expression that is valueOf whichever object the place is in.
func (p place) selectBy(valueOf func(*object) ir.Expr) ir.Expr {
	last := len(p.objects) - 1
	e := valueOf(p.objects[last])
	for _, o := range slices.Backward(p.objects[:last]) {
		e = build.Choose(p.isIn(o), valueOf(o), e, p.span)
	}
	return e
}

// isPlace reports whether an expression is an lvalue.
func (l *lowerer) isPlace(n *syntax.Node) bool {
	n = n.Bare()
	switch n.Kind {
	case syntax.Name:
		found := l.lookup(l.text(n))
		return found == nil || found.constant == nil
	case syntax.Unary:
		return l.text(n) == "*" || isComplexPart(l.text(n)) && l.isPlace(n.Children[0])
	default:
	}
	return n.Kind == syntax.Subscript || n.Kind == syntax.Member || n.Kind == syntax.CompoundLiteral || l.isString(n)
}

// place lowers an lvalue.
func (l *lowerer) place(n *syntax.Node) (p place) {
	l.step(n)
	n = n.Bare()
	switch {
	case !l.isPlace(n):
		panic(invalid(l.span(n), "expected a variable, an element or a field"))
	case n.Kind == syntax.Name:
		return l.variable(n)
	case n.Kind == syntax.Subscript:
		p = l.subscript(n)
	case n.Kind == syntax.Member:
		p = l.member(n)
	case n.Kind == syntax.Unary && isComplexPart(l.text(n)):
		p = l.complexPart(n)
	case n.Kind == syntax.Unary:
		p = l.pointer(l.value(n.Children[0]), n)
	case n.Kind == syntax.CompoundLiteral:
		p = l.compoundLiteral(n)
	default:
		p = l.stringLiteral(n)
	}
	p.span = l.span(n)
	return p
}

func (l *lowerer) variable(n *syntax.Node) place {
	name, span := l.text(n), l.span(n)
	found := l.lookup(name)
	switch {
	case found == nil && (isSystemName(name) || ir.LibraryFunction(name) != nil):
		panic(unsupported(span, "the use of "+name, ""))
	case found == nil:
		panic(invalid(span, "%s is not declared", name))
	case found.isTypedef:
		panic(unsupported(span, "the use of "+name+" both as a type and as a variable", "rename one of them"))
	case found.typ.kind == functionKind:
		return whole(l.functionObject(name, span), found.typ, span)
	case found.object == nil:
		found.typ.refuse(span)
	}
	return whole(found.object, found.typ, span)
}

func (l *lowerer) subscript(n *syntax.Node) place {
	ofArray := false
	base, subscript := l.unorderedPair(n, func() value {
		if !l.isPlace(n.Children[0]) {
			return l.subscriptable(n.Children[0])
		}
		p := l.place(n.Children[0])
		if p.typ.isVector() {
			p = l.lanesAsArray(p)
		}
		ofArray = p.typ.kind == arrayKind
		return l.load(p)
	}, func() value { return l.value(n.Children[1]) })
	if subscript.typ.kind == pointerKind {
		base, subscript, ofArray = subscript, base, false
	}
	if !subscript.typ.isInteger() {
		panic(invalid(l.span(n.Children[1]), "a subscript must be an integer"))
	}
	p := l.pointer(base, n)
	p.span = l.span(n)
	return l.offset(p, ir.Add, subscript.expr, ofArray)
}

// subscriptable is a value, but that a vector is put in memory, where it has elements.
func (l *lowerer) subscriptable(n *syntax.Node) value {
	v := l.value(n)
	if v.lanes == nil {
		return v
	}
	p := l.temporaryObject(n, "value", v.typ.withConst(false))
	l.store(p, v, p.span)
	return l.load(l.lanesAsArray(p))
}

func (l *lowerer) member(n *syntax.Node) place {
	var p place
	switch op, _ := l.operator(n); {
	case op == "->":
		p = l.pointer(l.value(n.Children[0]), n)
	case l.isPlace(n.Children[0]):
		p = l.place(n.Children[0])
	default:
		p = l.value(n.Children[0]).place
	}
	p.span = l.span(n)
	if p.typ != nil {
		p.typ.refuse(p.span)
	}
	if p.typ.isVector() {
		panic(unsupported(p.span, "a lane that is named as a field", "use a subscript"))
	}
	if p.typ == nil || p.typ.kind != structKind {
		panic(invalid(p.span, "only a struct has fields"))
	}
	if view := viewMember(p.typ, l.text(n.Children[1])); view != nil {
		return l.retype(l.field(p, 0), view)
	}
	for _, i := range fieldPath(p.typ, l.text(n.Children[1]), p.span) {
		p = l.field(p, i)
	}
	return p
}

// fieldPath is the positions that lead to a field, by way of any anonymous structs.
func fieldPath(t *ctype, name string, span source.Span) []int {
	var search func(*ctype) []int
	search = func(t *ctype) []int {
		t.refuse(span)
		if i := slices.IndexFunc(t.record.fields, func(f field) bool { return f.name == name }); i >= 0 {
			return []int{i}
		}
		for i, f := range t.record.fields {
			if f.name == "" {
				if rest := search(f.typ); rest != nil {
					return append([]int{i}, rest...)
				}
			}
		}
		return nil
	}
	if t.kind == structKind {
		if path := search(t); path != nil {
			return path
		}
	}
	if t.kind == structKind && slices.ContainsFunc(t.record.fields, func(f field) bool { return f.name == "" && f.typ.kind == structKind && f.typ.record.members != nil }) {
		panic(unsupported(span, "a vector in a union that has no name", ""))
	}
	panic(invalid(span, "there is no field %s here", name))
}

// field is the place of a struct's field, by position.
func (l *lowerer) field(p place, i int) place {
	if p.isView() {
		return l.viewedField(p, i)
	}
	checkUsable(p)
	f := p.within(func(o *object) *object {
		if o.fault != "" {
			return o
		}
		return o.fields[i]
	})
	f.typ, f.flat = p.typ.record.fields[i].typ, p.flat
	extents, _ := f.typ.stored().split()
	f.index = slices.Concat(p.index, zeros(len(extents), p.span))
	return f
}

// within starts a place that is in inner(o) when p is in o.
func (p place) within(inner func(*object) *object) place {
	f := place{span: p.span}
	for _, o := range p.objects {
		f.objects = unionOf(f.objects, []*object{inner(o)})
	}
	if len(p.objects) > 1 {
		f.selector = p.selectBy(func(o *object) ir.Expr { return build.Integer(ir.Int32, int64(inner(o).id), p.span) })
	}
	return f
}

// element is the place of an array's element.
func (l *lowerer) element(array place, k ir.Expr) place {
	array.typ = array.typ.elem
	return l.offset(array, ir.Add, k, true)
}

func (p place) mapExprs(f func(ir.Expr) ir.Expr) place {
	p.index = slices.Clone(p.index)
	for i, subscript := range p.index {
		p.index[i] = f(subscript)
	}
	if len(p.objects) > 1 {
		p.selector = f(p.selector)
	}
	if p.bytes != nil {
		p.bytes = f(p.bytes)
	}
	return p
}

// pinned keeps a place where it is while several things are stored, which could change its subscripts.
func (l *lowerer) pinned(p place) place { return p.mapExprs(l.unlessPlain) }

// unlessPlain snapshots an expression that reads an array or a struct.
func (l *lowerer) unlessPlain(e ir.Expr) ir.Expr {
	if ir.Contains(e, func(e ir.Expr) bool {
		a, ok := e.(*ir.Access)
		return ok && (len(a.Index) > 0 || a.Var.Field != "")
	}) {
		return l.snapshot(e)
	}
	return e
}
