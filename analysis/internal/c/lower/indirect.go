package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// A pointer to a function points at an object that stands for the function. A call through it is a choice among
// the functions that it may point at, each of them inlined.

func (l *lowerer) functionObject(name string, span source.Span) *object {
	it := l.definition(name)
	if it == nil {
		panic(unsupported(span, "a pointer to a function with no body", "put its definition in the file"))
	}
	key := instance{it.name, 0}
	if l.facts.objects[key] == nil {
		l.facts.objects[key] = l.facts.blankObject()
	}
	o := l.facts.objects[key]
	o.function = it
	_, o.typ = l.signature(it)
	return o
}

func (l *lowerer) indirectCall(n *syntax.Node) value {
	span := l.span(n)
	var callee place
	var arguments []value
	l.sequenced(func() {
		operands := append([]*syntax.Node{n.Children[0]}, n.Children[1].Children...)
		arguments = l.unordered(n, len(operands), func(i int) value { return l.value(operands[i]) })
		callee, arguments = l.pointer(arguments[0], n), arguments[1:]
	})
	checkAlive(callee)
	callee = l.inStorage(l.shareable(callee))
	if callee.typ.kind != functionKind || len(callee.objects) == 0 || slices.ContainsFunc(callee.objects, func(o *object) bool { return o.function == nil }) {
		panic(unsupported(span, "a call through a function pointer that the caller supplies", "call the function by name"))
	}
	result := callee.typ.elem
	var kept place
	if result.kind != voidKind {
		kept = l.temporaryObject(n, "value", result.withConst(false))
	}
	l.cases(span, len(callee.objects), func(i int) ir.Expr { return callee.isIn(callee.objects[i]) }, func(i int) {
		o := callee.objects[i]
		if l.prototypeOf(o.typ) != l.prototypeOf(callee.typ) || len(l.parameterNodes(o.typ.list)) != len(arguments) {
			panic(unsupported(span, "a call to "+l.text(o.function.name)+" through a pointer of another type", ""))
		}
		if v := l.inlineWith(n, o.function, arguments); result.kind != voidKind {
			l.store(kept, v, span)
		}
	})
	if result.kind == voidKind {
		return voidValue
	}
	return l.load(kept)
}

// prototypeOf is the same for two types of function that pass their numbers alike.
func (l *lowerer) prototypeOf(t *ctype) string {
	text := signatureOf(t.elem)
	l.scoped(l.file, func() {
		for _, p := range l.parameterNodes(t.list) {
			if p.Kind != syntax.Declaration {
				panic(unsupported(l.span(p), "a pointer to a function with no prototype, or with a variable number of arguments", ""))
			}
			text += ", " + signatureOf(l.prototypeParameter(p))
		}
	})
	return text
}
