package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// frame is the function whose body is being lowered: the compared one, or a helper at one call.
type frame struct {
	item   *item
	caller *frame
	result place // its type is nil if there is none

	onReturn, onBreak, onContinue *exit
	labels                        map[string]*exit // those that lie ahead, in the lists being lowered
}

// function lowers the function that is compared.
func (l *lowerer) function(it *item) *ir.Function {
	body := it.node.Child(syntax.Body)
	f := &ir.Function{Name: l.text(it.name), Span: l.span(it.name), End: l.tree.Range(body.Last, body.Last)}
	spec, t := l.signature(it)
	l.frame, l.scope = &frame{item: it}, &scope{parent: l.file}
	var results []*ir.Var
	if returnsValue(t, body) {
		t.elem.refuse(spec.span)
		if holdsPointer(t.elem) {
			panic(unsupported(f.Span, "a compared function that returns a pointer", "compare its caller"))
		}
		o := l.shape(l.newObject(it.node), t.elem, ir.Var{Name: "return", Storage: ir.Result, Span: f.Span, TypeSpan: spec.span})
		l.frame.result = whole(o, t.elem, f.Span)
		results = o.vars()
	}
	for position, n := range l.parameterNodes(t.list) {
		l.declareParameter(l.parameter(it.node, n), position)
	}
	l.restoreExtents()
	l.functionBody()
	f.Body = l.out
	f.Assumptions = l.assumptions
	l.listVars(f, results)
	return f
}

// signature is the type of a function with a body.
func (l *lowerer) signature(it *item) (spec specifiers, t *ctype) {
	l.refuseExtension(it)
	l.atFileScope(it, func() {
		spec = l.specifiers(it.node)
		t = l.declarator(spec.typ, it.node.Child(syntax.Declarator))
	})
	if t.kind != functionKind || t.elem.kind == arrayKind {
		panic(invalid(l.span(it.name), "%s has a body but is not a valid function", l.text(it.name)))
	}
	return spec, t
}

func returnsValue(t *ctype, body *syntax.Node) (found bool) {
	body.Walk(func(n *syntax.Node) bool {
		found = found || n.Kind == syntax.Return && len(n.Children) > 0
		return !found && t.elem.kind != voidKind
	})
	return found
}

func holdsPointer(t *ctype) bool {
	t = t.element()
	return t.kind == pointerKind ||
		t.kind == structKind && slices.ContainsFunc(t.record.fields, func(f field) bool { return holdsPointer(f.typ) })
}

func (l *lowerer) functionBody() {
	body, start := l.frame.item.node.Child(syntax.Body), len(l.out)
	l.frame.onReturn = newExit(l.span(l.frame.item.name))
	l.statements(body.Children)
	l.arrive(l.frame.onReturn, start)
}

func (l *lowerer) parameterVar(p parameter) ir.Var {
	if p.name == nil {
		return ir.Var{Name: "an unnamed parameter", Span: l.span(p.node), TypeSpan: p.spec.span}
	}
	return ir.Var{Name: l.text(p.name), Span: l.span(p.name), TypeSpan: p.spec.span}
}

// declareParameter declares a parameter of the compared function, and what it points at.
func (l *lowerer) declareParameter(p parameter, position int) {
	like, t := l.parameterVar(p), decayed(p.typ)
	like.Position, like.Storage = position, ir.Value
	o := l.shape(l.newObject(p.node), t, like)
	l.bind(like.Name, &symbol{typ: t, object: o})
	if t.kind == scalarKind {
		l.origins[o.v] = origin{usage: l.frame.item.usage}
	}
	if t.kind != pointerKind {
		l.addToInterface(o, p.node)
		return
	}
	like.Storage = ir.Reference
	pointee, array := l.newObject(p.node), p.typ
	switch {
	case array.kind == arrayKind:
	case l.facts.arrays[p.node] == nil && (t.elem.kind == structKind || t.elem.kind == voidKind):
		pointee.guessed, array = p.node, t.elem
	case t.elem.kind == voidKind:
		array = arrayOf(l.facts.arrays[p.node], nil)
	default:
		array = arrayOf(t.elem, nil)
	}
	l.addToInterface(l.shape(pointee, array, like), p.node)
	if array.kind != arrayKind || array.length == nil {
		pointee.isNull = nullFlag(like)
	}
	l.declareCell(o.cells[0], pointee)
}

// addToInterface lists the scalars of a parameter. Each pointer among its fields is one more array.
func (l *lowerer) addToInterface(o *object, n *syntax.Node) {
	o.walk(func(o *object) {
		switch {
		case o.v != nil:
			l.parameters = append(l.parameters, o.v)
		case o.typ.kind == pointerKind:
			l.parameters = append(l.parameters, l.supplyArrays(o, n, ir.Reference)...)
		}
	})
}

// restoreExtents writes the parameters' extents in terms of the interface. The types hold
// snapshots of those whose variables change, but the ir evaluates an extent on entry anyway.
func (l *lowerer) restoreExtents() {
	onEntry := map[*ir.Var]ir.Expr{}
	replace := func(a *ir.Access) ir.Expr {
		if value := onEntry[a.Var]; value != nil {
			return value
		}
		if a.Var.Storage == ir.Local {
			panic(unsupported(a.Span, "an extent of a parameter that takes statements to compute", ""))
		}
		return a
	}
	for _, s := range l.out {
		if a, ok := s.(*ir.Assign); ok && a.Target.Var.Synthetic {
			onEntry[a.Target.Var] = build.Substitute(a.Value, replace)
		}
	}
	for _, v := range l.parameters {
		v.Dims = slices.Clone(v.Dims)
		for i, extent := range v.Dims {
			if extent != nil {
				v.Dims[i] = build.Substitute(extent, replace)
			}
		}
	}
}

// listVars numbers the variables that the finished function mentions.
func (l *lowerer) listVars(f *ir.Function, results []*ir.Var) {
	seen := map[*ir.Var]bool{}
	var own []*ir.Var
	var add func(*ir.Var)
	addAll := func(list []ir.Expr) {
		for _, e := range list {
			ir.WalkExpr(e, func(e ir.Expr) bool {
				if a, ok := e.(*ir.Access); ok {
					add(a.Var)
				}
				return true
			})
		}
	}
	add = func(v *ir.Var) {
		if seen[v] {
			return
		}
		seen[v] = true
		switch v.Storage {
		case ir.Global, ir.Static:
			f.Interface = append(f.Interface, v)
		case ir.Local, ir.Table:
			own = append(own, v)
		case ir.Value, ir.Reference, ir.Result:
		}
		addAll(v.Dims)
	}
	f.Interface = slices.Clone(l.parameters)
	for _, v := range l.parameters {
		add(v)
	}
	ir.Walk(f.Body, func(s ir.Stmt) {
		if d, ok := s.(*ir.Declare); ok {
			add(d.Var)
		}
		addAll(ir.Expressions(s))
	})
	f.Interface = append(f.Interface, results...)
	f.Vars = slices.Concat(f.Interface, own)
	for id, v := range f.Vars {
		v.ID = id
	}
}
