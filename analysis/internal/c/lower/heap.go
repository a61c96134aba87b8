package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// allocation is memory that has been asked for. It becomes an array when it is given a type.
type allocation struct {
	call     *syntax.Node
	receiver *syntax.Node // what it is assigned to, if that is known
	bytes    ir.Expr
	zeroed   bool
	owner    *scope // for alloca: the outermost of the function that asked for it
	span     source.Span
}

func (l *lowerer) allocationCall(n *syntax.Node, name string) value {
	a := &allocation{call: n, receiver: l.receiver, zeroed: name == "calloc", span: l.span(n)}
	if name == "alloca" && l.frame != nil {
		a.owner = l.frame.scope
	}
	count := 1
	if name == "calloc" || name == "aligned_alloc" || name == "memalign" {
		count = 2
	}
	arguments := l.sequencedArguments(n, count)
	a.bytes = build.Convert(arguments[count-1].number(a.span), ir.Uint64)
	if a.zeroed {
		a.bytes = build.Binary(ir.Mul, build.Convert(arguments[0].number(a.span), ir.Uint64), a.bytes, a.span)
	}
	return value{typ: pointerTo(voidType), fresh: a}
}

// posixMemalign stores an allocation in the pointer whose address it is given, and gives 0 for success.
func (l *lowerer) posixMemalign(n *syntax.Node) value {
	arguments, span := l.sequencedArguments(n, 3), l.span(n)
	p := l.pointer(arguments[0], n)
	if len(p.objects) != 1 || len(p.objects[0].cells) != 1 || p.objects[0].typ.elem.kind == voidKind {
		panic(unsupported(span, "a call to posix_memalign for anything but one pointer with a type", "use aligned_alloc"))
	}
	p.typ = p.objects[0].typ
	a := &allocation{call: n, bytes: build.Convert(arguments[2].number(span), ir.Uint64), span: span}
	n.Children[1].Children[0].Walk(func(n *syntax.Node) bool {
		if n.Kind == syntax.Unary && l.text(n) == "&" {
			a.receiver = n.Children[0]
		}
		return a.receiver == nil
	})
	l.store(p, value{typ: pointerTo(voidType), fresh: a}, span)
	return scalarValue(build.Integer(ir.Int32, 0, span))
}

// allocate declares the array of elements of type t that fills an allocation.
func (l *lowerer) allocate(a *allocation, t *ctype) place {
	like := ir.Var{Name: "allocated memory", Allocated: true, Span: a.span}
	if a.receiver != nil {
		like.Span = l.span(a.receiver)
		like.Name = like.Span.Text()
	}
	count := l.elementCount(a.bytes, t, a.span)
	if count == nil {
		count = build.Binary(ir.Div, a.bytes, sizeOf(t, a.span), a.span)
	}
	array := arrayOf(t.withConst(false), count)
	o := l.shape(l.newObject(a.call), array, like)
	o.isHeap = a.owner == nil
	if a.owner != nil {
		a.owner.objects = append(a.owner.objects, o)
	}
	// Each round of a loop gets the same variable, so what the last round allocated is lost.
	l.retire([]*object{o}, danglingObject)
	l.declareObject(o)
	p := whole(o, array, a.span)
	if a.zeroed {
		l.initialise(p, nil, a.span)
	}
	p.typ = t
	return p
}

func (l *lowerer) free(p place, span source.Span) {
	for _, o := range p.objects {
		if o == freedObject || o == unsetObject || o.fault == "" && !o.isHeap {
			panic(unsupported(span, "freeing memory that the function did not allocate, or has freed already,", ""))
		}
	}
	heap := slices.DeleteFunc(slices.Clone(p.objects), func(o *object) bool { return !o.isHeap })
	for _, subscript := range append([]ir.Expr{p.extraBytes()}, p.index...) {
		l.undefinedIf(build.Truth(subscript, span), "a free of the middle of an array", span)
	}
	if len(heap) == 1 {
		l.retire(heap, freedObject)
	} else {
		l.retire(heap, danglingObject)
	}
}
