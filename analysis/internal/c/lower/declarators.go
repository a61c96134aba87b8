package lower

import (
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
)

// innerDeclarator is the next declarator on the way to the name, or nil.
func innerDeclarator(n *syntax.Node) *syntax.Node {
	if n.Kind == syntax.GroupDeclarator {
		return n.Children[0]
	}
	return n.Child(syntax.Declarator)
}

// declaredName is the name in a declarator, or nil if it is abstract.
func declaredName(n *syntax.Node) *syntax.Node {
	for n != nil && n.Kind != syntax.Name {
		n = innerDeclarator(n)
	}
	return n
}

// parameterList is the List of the function that a declarator declares, or nil.
func parameterList(n *syntax.Node) (list *syntax.Node) {
	for ; n != nil; n = innerDeclarator(n) {
		if n.Kind == syntax.FunctionDeclarator {
			list = n.Child(syntax.Parameters)
		}
	}
	return list
}

// declarator applies a declarator, which may be nil, to the type before it.
func (l *lowerer) declarator(t *ctype, n *syntax.Node) *ctype {
	if t == nil {
		t = refusedType("__auto_type with no initialiser")
	}
	for ; n != nil; n = innerDeclarator(n) {
		switch n.Kind {
		case syntax.PointerDeclarator:
			t = pointerTo(t).withConst(l.hasWord(n, "const"))
		case syntax.ArrayDeclarator:
			if t.kind == arrayKind && t.length == nil {
				panic(invalid(l.span(n), "only the first extent of an array may be left out"))
			}
			t = &ctype{kind: arrayKind, elem: t, length: l.extent(n.Child(syntax.Size)), isConst: t.isConst}
		case syntax.FunctionDeclarator:
			t = &ctype{kind: functionKind, elem: t, list: n.Child(syntax.Parameters)}
		default:
		}
	}
	return t
}

// extent evaluates the length in an array declarator, once and for all.
func (l *lowerer) extent(n *syntax.Node) (length ir.Expr) {
	if n == nil {
		return nil
	}
	l.sequenced(func() { length = l.integerValue(n) })
	refuseUnknownSize(length)
	if k, isConst := ir.IntegerOf(length); isConst && k < 0 {
		panic(invalid(l.span(n), "the extent of an array is negative"))
	}
	if !l.isStable(length) {
		return l.snapshot(length)
	}
	return length
}

// parameter is one parameter as it is written: an array has not yet become a pointer.
type parameter struct {
	node *syntax.Node
	name *syntax.Node // nil if it has none
	spec specifiers
	typ  *ctype
}

// parameterNodes lists the parameters in a List, of which (void) has none.
func (l *lowerer) parameterNodes(list *syntax.Node) []*syntax.Node {
	if len(list.Children) == 1 && list.Last == list.First+2 && l.text(list.Children[0]) == "void" {
		return nil
	}
	return list.Children
}

// parameter reads one parameter of a function, whose earlier ones must be in scope.
func (l *lowerer) parameter(function, n *syntax.Node) parameter {
	declarator := n.Child(syntax.Declarator)
	switch {
	case n.Kind == syntax.Ellipsis:
		panic(unsupported(l.span(n), "a function with a variable number of arguments", ""))
	case n.Kind == syntax.Name, n.Kind == syntax.Declaration && len(n.Children) == 1 && n.Children[0].Kind == syntax.Name:
		return l.oldStyleParameter(function, n)
	case n.Kind != syntax.Declaration:
		panic(invalid(l.span(n), "expected a parameter"))
	}
	spec := l.specifiers(n)
	return parameter{n, declaredName(declarator), spec, l.declarator(spec.typ, declarator)}
}

// oldStyleParameter finds the type of a bare name among the declarations before the function's body.
func (l *lowerer) oldStyleParameter(function, name *syntax.Node) parameter {
	for _, declaration := range function.Children {
		for _, declarator := range declaration.Children {
			if declaration.Kind == syntax.Declaration && declarator.Role == syntax.Declarator &&
				l.text(declaredName(declarator)) == l.text(name) {
				spec := l.specifiers(declaration)
				return parameter{name, declaredName(declarator), spec, l.declarator(spec.typ, declarator)}
			}
		}
	}
	return parameter{name, name, specifiers{span: l.span(name)}, scalarTypes[ir.Int32]}
}

// decayed is the type that a parameter has inside its function.
func decayed(t *ctype) *ctype {
	switch t.kind {
	case arrayKind:
		return pointerTo(t.elem)
	case functionKind:
		return pointerTo(t)
	case voidKind, scalarKind, pointerKind, structKind, refusedKind:
	}
	return t
}
