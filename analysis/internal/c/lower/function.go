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
	scope  *scope // that of its parameters
	result place  // its type is nil if there is none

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
		l.noteLayout("return", t.elem, "the result", f.Span)
	}
	for position, n := range l.parameterNodes(t.list) {
		l.declareParameter(l.parameter(it.node, n), position)
	}
	l.restoreExtents()
	l.functionBody()
	l.chooseLanes()
	f.Body = slices.Concat(l.prologue, l.out)
	if l.hasAsserts {
		takePreconditions(f)
	}
	if l.hasAsserts && !l.options.Asserts {
		f.Body = build.WithoutAsserts(f.Body)
	}
	f.Assumptions = l.assumptions
	f.Layouts = l.layouts
	f.Vectors = l.vectorsSeen
	if l.hasDirectives {
		f.Threads = &ir.Threads{Real: l.options.Real}
	}
	l.refuseUnknownSizes(f)
	l.refuseIgnoredResults(f)
	l.listVars(f, results)
	return f
}

// signature is the type of a function with a body.
func (l *lowerer) signature(it *item) (spec specifiers, t *ctype) {
	l.obeyDeclarations(l.text(it.name))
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
	l.frame.scope = l.scope
	l.frame.onReturn = newExit(l.span(l.frame.item.name))
	l.statements(body.Children)
	l.arrive(l.frame.onReturn, start)
}
