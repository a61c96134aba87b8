package lower

import (
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

type typeKind uint8

const (
	voidKind typeKind = iota
	scalarKind
	pointerKind
	arrayKind
	structKind
	functionKind
	refusedKind // harmless until a value of the type is used
)

// ctype is a C type.
type ctype struct {
	kind          typeKind
	isConst       bool
	scalar        ir.Type
	address       ir.Type           // of a pointer that was cast to an integer: the type of that
	elem          *ctype            // of a pointer or an array; the result of a function
	length        ir.Expr           // of an array: stable, or nil if it is not given
	record        *record           // of a struct
	list          *syntax.Node      // the parameters of a function
	spelling      string            // of a refused type: the specifiers that name it, with a digest of what they mention
	construct     string            // what a refused type is
	isAddressByte bool              // of an integer that was computed from an address: only its lowest byte is known
	isUnaligned   bool              // of a vector: it may lie at any address
	relaid        *syntax.Extension // what gives it another size or alignment than usual, or nil
}

// record is a struct's definition. It has no fields until that is complete.
type record struct {
	fields    []field
	span      source.Span  // its definition
	position  int32        // of its first token
	storage   *ctype       // of a union: the unsigned integers that its members are views of
	vector    *vector.Type // of a vector, whose storage is its lanes
	members   []field      // of a union that is held as its one array: all of them, vectors too
	isTuple   bool         // it is one of NEON's structs of vectors
	isComplex bool         // the fields are the real part and the imaginary one
	weight    int          // the number of fields, nested ones too
}

type field struct {
	name string // empty for an anonymous struct
	typ  *ctype
}

var voidType = &ctype{}

var scalarTypes = func() (types [ir.Float64 + 1]*ctype) {
	for t := range types {
		types[t] = &ctype{kind: scalarKind, scalar: ir.Type(t)}
	}
	return types
}()

func pointerTo(t *ctype) *ctype { return &ctype{kind: pointerKind, elem: t} }

func arrayOf(t *ctype, length ir.Expr) *ctype {
	return &ctype{kind: arrayKind, elem: t, length: length}
}

func refusedType(construct string) *ctype { return &ctype{kind: refusedKind, construct: construct} }

func (t *ctype) isInteger() bool { return t.kind == scalarKind && !t.scalar.IsFloat() }

func (t *ctype) withConst(isConst bool) *ctype {
	if t.isConst == isConst {
		return t
	}
	qualified := *t
	qualified.isConst = isConst
	if t.kind == arrayKind {
		qualified.elem = t.elem.withConst(isConst)
	}
	return &qualified
}

// split separates the extents of an array, outermost first, from what it is an array of.
func (t *ctype) split() (extents []ir.Expr, element *ctype) {
	for ; t.kind == arrayKind; t = t.elem {
		extents = append(extents, t.length)
	}
	return extents, t
}

func (t *ctype) element() *ctype {
	for t.kind == arrayKind {
		t = t.elem
	}
	return t
}

// isVariablyModified reports whether a length anywhere in the type is not constant.
func (t *ctype) isVariablyModified() bool {
	for ; t.kind == arrayKind || t.kind == pointerKind; t = t.elem {
		if isVariable(t.length) {
			return true
		}
	}
	return false
}

// rank is how many subscripts and fields lead to the deepest scalar.
func (t *ctype) rank() (deepest int) {
	switch t.kind {
	case arrayKind:
		return 1 + t.elem.rank()
	case structKind:
		for _, f := range t.record.fields {
			deepest = max(deepest, 1+f.typ.rank())
		}
	case voidKind, scalarKind, pointerKind, functionKind, refusedKind:
	}
	return deepest
}

// sameElement reports whether memory that holds one type, not an array, may be used as the other.
func sameElement(a, b *ctype) bool {
	if a.isInteger() && b.isInteger() && a.scalar != ir.Bool && b.scalar != ir.Bool {
		return a.scalar.Bits() == b.scalar.Bits()
	}
	return a.kind == b.kind && a.scalar == b.scalar && a.record == b.record
}

// refuse stops at a type that is not taken.
func (t *ctype) refuse(span source.Span) {
	switch t.kind {
	case refusedKind:
		panic(unsupported(span, t.construct, ""))
	case functionKind:
		panic(unsupported(span, "this use of a function", "call it"))
	case voidKind, scalarKind, pointerKind, arrayKind, structKind:
	}
}
