package lower

import (
	"fmt"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// implicitFunction is the type that C89 gives a function that is called with no declaration.
var implicitFunction = &ctype{kind: functionKind, elem: scalarTypes[ir.Int32], list: &syntax.Node{Kind: syntax.List}}

func (l *lowerer) call(n *syntax.Node) value {
	callee, span := n.Children[0].Bare(), l.span(n)
	name := l.text(callee)
	var found *symbol
	if callee.Kind == syntax.Name {
		found = l.lookup(name)
	}
	if callee.Kind != syntax.Name || found != nil && (found.typ.kind != functionKind || found.isTypedef) {
		return l.indirectCall(n)
	}
	l.refuseOverload(n, name)
	if it := l.definition(name); it != nil {
		return l.inline(n, it)
	}
	if name == preprocess.AssertName {
		l.assertCall(n)
		return voidValue
	}
	if found == nil && vector.IsIntrinsic(name, l.Dialect.IsAArch64) {
		return l.intrinsicCall(n, name)
	}
	if v, known := l.runtimeCall(n, name); known {
		return v
	}
	if v, known := l.effectCall(n, name); known {
		return v
	}
	if v, known := l.libraryCall(n, strings.TrimPrefix(name, "__builtin_")); known {
		return v
	}
	switch {
	case isSystemName(name):
		panic(unsupported(span, "a call to "+name, "keep input, output and other system calls out of the compared function"))
	case found == nil && (l.mayBeDeclaredElsewhere(name) || len(n.Children[1].Children) == 0):
		panic(unsupported(span, "a call to the undeclared function "+name, "declare it or define it"))
	case found == nil:
		return scalarValue(l.uninterpretedCall(n, name, implicitFunction))
	}
	return scalarValue(l.uninterpretedCall(n, name, found.typ))
}

// arguments lowers those of a call, of which there must be count.
func (l *lowerer) arguments(n *syntax.Node, count int) []value {
	list := n.Children[1].Children
	if len(list) != count {
		panic(invalid(l.span(n), "%s takes %d arguments, not %d", l.text(n.Children[0].Bare()), count, len(list)))
	}
	return l.unordered(n, count, func(i int) value { return l.value(list[i]) })
}

// sequencedArguments is arguments for a function with side effects, which come after theirs.
func (l *lowerer) sequencedArguments(n *syntax.Node, count int) (values []value) {
	l.sequenced(func() { values = l.arguments(n, count) })
	return values
}

func (l *lowerer) uninterpretedCall(n *syntax.Node, name string, t *ctype) ir.Expr {
	span := l.span(n)
	refuse := func(what string) abort {
		return unsupported(span, fmt.Sprintf("a call to %s, which has no body and %s,", name, what), "put its definition in the file")
	}
	if t.elem.kind != scalarKind {
		panic(refuse("does not return a number"))
	}
	call := &ir.Call{Node: ir.Node{T: t.elem.scalar, Span: span}, Name: name}
	if !l.unevaluated {
		l.assumptions.Add(ir.PureFunction, name)
	}
	parameters := l.parameterNodes(t.list)
	count := len(n.Children[1].Children)
	if len(t.list.Children) > 0 {
		count = len(parameters)
	}
	var types []*ctype
	l.scoped(l.file, func() {
		for _, p := range parameters {
			types = append(types, l.prototypeParameter(p))
			if types[len(types)-1].kind != scalarKind {
				panic(refuse("takes something other than numbers"))
			}
		}
	})
	for i, argument := range l.arguments(n, count) {
		switch {
		case argument.expr == nil:
			panic(refuse("takes something other than numbers"))
		case types != nil:
			call.Args = append(call.Args, build.Convert(argument.expr, types[i].scalar))
		case argument.typ.scalar.IsFloat():
			call.Args = append(call.Args, build.Convert(argument.expr, ir.Float64))
		default:
			call.Args = append(call.Args, build.Convert(argument.expr, argument.typ.scalar.Promoted()))
		}
	}
	return call
}

// prototypeParameter is the type of a parameter if it is a number, and some other type if not.
func (l *lowerer) prototypeParameter(n *syntax.Node) *ctype {
	if d := n.Child(syntax.Declarator); n.Kind != syntax.Declaration || d != nil && d.Kind != syntax.Name {
		return voidType
	}
	return l.declarator(l.specifiers(n).typ, nil)
}

// inline lowers a call by lowering the callee's body in its place.
func (l *lowerer) inline(n *syntax.Node, it *item) value {
	_, t := l.signature(it)
	return l.inlineWith(n, it, l.sequencedArguments(n, len(l.parameterNodes(t.list))))
}

func (l *lowerer) inlineWith(n *syntax.Node, it *item, arguments []value) value {
	l.checkInlinable(n, it)
	_, t := l.signature(it)
	parameters := l.parameterNodes(t.list)
	callee, span := &frame{item: it, caller: l.frame}, l.span(n)
	body := l.collect(func() {
		if t.elem.kind != voidKind && (returnsValue(t, it.node) || t.elem.kind != scalarKind || !l.specifiers(it.node).implicit) {
			t.elem.refuse(span)
			callee.result = l.temporaryObject(n, l.text(it.name)+"()", t.elem.withConst(false))
		}
		outside := l.outside
		l.frame, l.outside = callee, nil
		l.scoped(l.file, func() {
			for i, p := range parameters {
				l.bindArgument(l.parameter(it.node, p), arguments[i], n.Children[1].Children[i])
			}
			l.functionBody()
		})
		l.frame, l.outside = callee.caller, outside
	})
	if callee.result.typ == nil {
		l.emit(body...)
		return voidValue
	}
	return l.valueAfter(body, l.load(callee.result), span)
}

func (l *lowerer) checkInlinable(n *syntax.Node, it *item) {
	depth := 0
	for f := l.frame; f != nil; f = f.caller {
		if f.item == it {
			panic(unsupported(l.span(n), "a recursive call", "write it as a loop"))
		}
		depth++
	}
	if depth >= maxInlineDepth {
		panic(unsupported(l.span(n), fmt.Sprintf("a chain of over %d nested calls", maxInlineDepth), ""))
	}
}

func (l *lowerer) bindArgument(p parameter, argument value, n *syntax.Node) {
	like := l.parameterVar(p)
	t := decayed(p.typ)
	span := l.span(n)
	o := l.shape(l.newObject(p.node), t, like)
	l.declareInScope(o)
	l.store(whole(o, t, like.Span), argument, span)
	l.bind(like.Name, &symbol{typ: t, object: o})
	if t.kind == scalarKind {
		l.origins[o.v] = origin{l.frame.item.usage, l.cast(argument, t, span).expr}
	}
}

// statementExpression lowers GNU C's ({ ... }).
func (l *lowerer) statementExpression(n *syntax.Node) value {
	span := l.tree.Range(n.First-1, n.Last+1)
	if l.frame == nil {
		panic(invalid(span, "a statement expression belongs inside a function"))
	}
	result, list := voidValue, n.Children
	var last *syntax.Node
	if i := len(list) - 1; i >= 0 && list[i].Kind == syntax.ExpressionStatement && len(list[i].Children) == 1 {
		list, last = list[:i], list[i].Children[0]
	}
	body := l.collect(func() {
		l.scoped(l.scope, func() {
			l.statements(list)
			if last != nil {
				result = l.value(last)
			}
		})
	})
	if result.typ.kind == structKind && result.lanes == nil {
		panic(unsupported(span, "a statement expression that yields a struct", ""))
	}
	return l.valueAfter(body, result, span)
}
