package lower

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// object is the storage of a variable, or of one field path within it. It has one of v, fields
// and cells, by the type of its elements.
type object struct {
	id      int
	typ     *ctype // never an array
	dims    []ir.Expr
	outer   int // how many of dims belong to the arrays of structs around a field
	v       *ir.Var
	fields  []*object
	cells   []*cell // one for each element of an array of pointers
	rows    *object // instead of cells: what the caller's pointers point at
	like    ir.Var  // its name, and where it is declared
	refusal string  // what makes it unusable, if anything

	declared        *ctype // the whole type, of a global or a static
	storage         ir.Storage
	isExposed       bool      // code that is not modelled has seen it, so it is no register; this lasts from pass to pass
	register        *register // of a local that holds vectors
	isHeap          bool
	grain           int64        // if not 0, it is held as integers of so many bytes, whatever its type; this lasts from pass to pass
	key             instance     // of an object that is no field
	untyped         *syntax.Node // the parameter that points here, if it points at void
	function        *item        // of the object that a pointer to a function points at
	isBehindPointer bool         // the caller supplies it through a pointer that lies in memory of its own
	mayBeLonger     bool         // an array of pointers that has cells for its declared length only
	isNull          *ir.Var      // of what the caller supplies through a pointer: whether that is null instead
	supplied        *object      // the one with isNull that this is, or is a field of
	isTested        bool         // the function asks whether it is null; this lasts from pass to pass
	address         *ir.Var      // of an array that the caller passes; see ir.Var.AddressOf
	isLocated       bool         // the function asks for that; this lasts from pass to pass
	// guessed is the parameter that points here, until its use shows that it points at an array:
	// a pointer to a struct is taken to point at only one, and a pointer to void at nothing.
	guessed *syntax.Node
	// fault names what is not storage at all, but the value of a pointer that points at none.
	fault string
}

// The values of a pointer that points at no storage.
var (
	nullObject     = &object{id: 0, fault: "a null pointer"}
	unsetObject    = &object{id: -1, fault: "an unset pointer"}
	freedObject    = &object{id: -2, fault: "memory that has been freed"}
	danglingObject = &object{id: -3, fault: "memory whose lifetime may have ended"}
	// C forbids even making such a pointer, but code does so freely where it will not use it.
	misalignedObject = &object{id: -4, fault: "a pointer that is not aligned for its type"}
)

// instance is the nth time that a pass lowers a node: each call of a helper has its own variables.
type instance struct {
	node *syntax.Node
	nth  int
}

func (l *lowerer) instance(n *syntax.Node) instance {
	l.instances[n]++
	return instance{n, l.instances[n]}
}

// newObject gives the object for a node: the same one in every pass, so that facts about it last.
func (l *lowerer) newObject(n *syntax.Node) *object {
	key := l.instance(n)
	if l.facts.objects[key] == nil {
		l.facts.objects[key] = l.facts.blankObject()
		l.facts.objects[key].key = key
		l.facts.objects[key].grain = l.facts.grains[key]
	}
	return l.facts.objects[key]
}

// shape lays out an object for a type. Its variables are copies of like, whose Dims are those of
// the arrays around it.
func (l *lowerer) shape(o *object, t *ctype, like ir.Var) *object {
	l.steps++
	if o.grain > 0 {
		t = inGrains(t, o.grain, like.Span)
	}
	if t.element().isVector() && like.Storage == ir.Local && !like.Allocated && !o.isExposed {
		t = o.asRegister(t)
	} else {
		o.register = nil
	}
	extents, element := t.stored().split()
	for i, extent := range extents {
		if count, isConst := extent.(*ir.Const); isConst && count.Span.File == nil { // that of a vector is written nowhere
			extents[i] = respan(count, like.Span)
		}
	}
	o.like = like
	o.typ = element
	o.outer = len(like.Dims)
	o.dims = slices.Concat(like.Dims, extents)
	o.storage = like.Storage
	like.Dims = o.dims
	switch element.kind {
	case scalarKind:
		if o.v == nil {
			o.v = &ir.Var{}
		}
		like.Type = element.scalar
		*o.v = like
	case structKind:
		for i, f := range element.record.fields {
			if i == len(o.fields) {
				o.fields = append(o.fields, l.facts.blankObject())
			}
			l.shape(o.fields[i], f.typ, fieldOf(like, f.name, o.guessed != nil))
		}
	case pointerKind:
		l.shapeCells(o, like)
	case voidKind, arrayKind, functionKind, refusedKind:
	}
	return o
}

func fieldOf(like ir.Var, name string, byPointer bool) ir.Var {
	for len(like.Brackets) < len(like.Dims) {
		like.Brackets = append(slices.Clip(like.Brackets), len(like.Name))
	}
	switch {
	case name == "":
		return like
	case byPointer:
		like.Name += "->" + name
	default:
		like.Name += "." + name
	}
	like.Field += "." + name
	return like
}

func (l *lowerer) shapeCells(o *object, like ir.Var) {
	o.like = like
	count, fixed := product(o.dims)
	o.refusal = ""
	if !fixed || count > maxPointers {
		o.refusal = fmt.Sprintf("this pointer to pointers, or array of more than %d of them,", maxPointers)
		return
	}
	for len(o.cells) < count {
		l.facts.cells++
		c := &cell{id: l.facts.cells, like: like}
		c.like.Brackets = nil
		if len(o.dims) > 0 {
			subscript := fmt.Sprintf("[%d]", len(o.cells))
			c.like.Name, c.like.Field = like.Name+subscript, like.Field+subscript
		}
		o.cells = append(o.cells, c)
	}
}

// openLastArray takes the bound from the array that a struct ends with, which the caller may have made longer.
func (o *object) openLastArray() {
	if len(o.fields) == 0 {
		return
	}
	last := o.fields[len(o.fields)-1]
	if len(last.dims) == 0 {
		last.openLastArray()
		return
	}
	last.walk(func(o *object) {
		if len(o.cells) > 0 {
			o.mayBeLonger = true
		} else {
			o.dims[0] = nil // its variable shares the list
		}
	})
}

// walk visits an object and all its fields.
func (o *object) walk(visit func(*object)) {
	visit(o)
	for _, f := range o.fields {
		f.walk(visit)
	}
}

// vars lists the variables that hold an object's scalars.
func (o *object) vars() (list []*ir.Var) {
	o.walk(func(o *object) {
		if o.v != nil {
			list = append(list, o.v)
		}
	})
	return list
}

// declareObject starts the lifetime of an object that the function owns, with nothing set.
func (l *lowerer) declareObject(o *object) {
	o.walk(func(o *object) {
		l.forget(o)
		if o.v != nil && o.storage == ir.Local && (o.register == nil || o.register.needsMemory) {
			l.emitDeclare(o.v)
		}
		for _, c := range o.cells {
			l.declareCell(c, unsetObject)
		}
	})
}

// declareInScope is declareObject for an object that ends with the present scope.
func (l *lowerer) declareInScope(o *object) {
	l.declareObject(o)
	l.scope.objects = append(l.scope.objects, o)
}

// temporaryObject declares storage for the value of an expression.
func (l *lowerer) temporaryObject(n *syntax.Node, name string, t *ctype) place {
	o := l.shape(l.newObject(n), t, ir.Var{Name: name, Synthetic: true, Span: l.span(n)})
	l.declareInScope(o)
	return whole(o, t, l.span(n))
}

// whole is the place of an object of type t.
func whole(o *object, t *ctype, span source.Span) place {
	return place{typ: t, objects: []*object{o}, index: zeros(len(o.dims), span), span: span}
}

func zeros(count int, span source.Span) []ir.Expr {
	if count == 0 {
		return nil
	}
	return slices.Repeat([]ir.Expr{build.Integer(ir.Int32, 0, span)}, count)
}
