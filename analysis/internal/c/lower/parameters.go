package lower

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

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
	l.noteLayout(strconv.Itoa(position), t, like.Name, like.Span)
	if t.kind != pointerKind {
		l.addToInterface(o, p.node)
		return
	}
	if earlier, isAlias := l.options.Aliases[position]; isAlias {
		l.declareAlias(o, like, earlier)
		return
	}
	like.Storage, like.IsRestrict = ir.Reference, l.isRestrict(p)
	pointee, array := l.newObject(p.node), p.typ
	isMinimum := array.kind == arrayKind && l.hasMinimum(p)
	isAliased := slices.Contains(slices.Collect(maps.Values(l.options.Aliases)), position) // the other may be longer
	isUnsized := isMinimum || array.kind == arrayKind && (l.options.Unsized || isAliased)
	if isUnsized && isVariable(array.length) {
		like.Requires = build.Binary(ir.Greater, array.length, build.Integer(ir.Int32, 0, like.Span), array.length.Where())
	}
	if agreed, found := l.options.Elements[position]; found && t.elem.kind == voidKind {
		l.facts.arrays[p.node] = scalarTypes[agreed]
	} else if t.elem.kind == voidKind {
		pointee.untyped = p.node
	}
	like.Untyped = t.elem.kind == voidKind
	isIndexed := l.facts.arrays[p.node] != nil || t.elem.isUnion() || t.elem.kind == structKind && slices.Contains(l.options.Indexed, position)
	switch {
	case array.kind == arrayKind && !isUnsized:
	case array.kind != arrayKind && !isIndexed && (t.elem.kind == structKind || t.elem.kind == voidKind):
		pointee.guessed, array = p.node, t.elem
	case t.elem.kind == voidKind:
		array = arrayOf(l.facts.arrays[p.node], nil)
	default:
		array = arrayOf(t.elem, nil)
	}
	l.shape(pointee, array, like)
	if pointee.guessed != nil {
		pointee.openLastArray()
	}
	l.addToInterface(pointee, p.node)
	if !isMinimum {
		l.supply(pointee, like)
	}
	l.declareCell(o.cells[0], pointee)
	if l.pointees == nil {
		l.pointees = map[int]*object{}
	}
	l.pointees[position] = pointee
}

// declareAlias has a parameter point at what an earlier one does.
func (l *lowerer) declareAlias(pointer *object, like ir.Var, earlier int) {
	pointee := l.pointees[earlier]
	if pointee == nil {
		panic(invalid(like.Span, "an alias is between two pointers"))
	}
	for _, v := range pointee.vars() {
		v.AlsoNamed = append(slices.Clip(v.AlsoNamed), like.Name)
	}
	l.declareCell(pointer.cells[0], pointee)
}

// isRestrict goes by the text, since the parser is not given that word.
func (l *lowerer) isRestrict(p parameter) bool {
	return strings.Contains(strings.ToLower(l.span(p.node).Text()), "restrict")
}

// hasMinimum reports whether a parameter is declared a[static n].
func (l *lowerer) hasMinimum(p parameter) bool {
	return withBearing(l.extensionsIn(p.node), syntax.Minimum) != nil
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
		if v.Requires != nil && ir.Mentions(v.Requires, func(v *ir.Var) bool { return v.Synthetic }) {
			v.Requires = build.Substitute(v.Requires, replace)
		}
		v.Dims = slices.Clone(v.Dims)
		for i, extent := range v.Dims {
			if extent != nil {
				v.Dims[i] = build.Substitute(extent, replace)
			}
		}
	}
}
