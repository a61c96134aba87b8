package lower

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// pointerBytes is the size and the alignment of a pointer.
const pointerBytes = 8

// sizeOf is the size of a type in bytes, as a Uint64.
func sizeOf(t *ctype, span source.Span) ir.Expr {
	t.refuse(span)
	bytes := int64(pointerBytes)
	switch t.kind {
	case pointerKind, functionKind, refusedKind:
	case voidKind:
		bytes = 1
	case scalarKind:
		bytes = int64(t.scalar.Bits() / 8)
	case arrayKind:
		if t.length == nil {
			panic(invalid(span, "the size of this array is not known"))
		}
		return build.Binary(ir.Mul, build.Convert(t.length, ir.Uint64), sizeOf(t.elem, span), span)
	case structKind:
		if t.record.fields == nil {
			panic(unsupported(span, "a struct whose definition was not read", ""))
		}
		if cause := t.relaidBy(); cause != nil && !t.isVector() { // no attribute pads a vector
			return unknownSize(t, cause, span)
		}
		if t.isVector() {
			return build.Integer(ir.Uint64, int64(t.record.vector.Bytes()), span)
		}
		bytes = 0
		for i, f := range t.record.fields {
			if i == len(t.record.fields)-1 || t.isUnion() {
				bytes = max(bytes, offsetOf(t, i, span)+fieldBytes(f, span))
			}
		}
		bytes = roundUp(bytes, alignOf(t, span))
	}
	return build.Integer(ir.Uint64, bytes, span)
}

// bytesOf is the size of a type whose size must be a known constant.
func bytesOf(t *ctype, span source.Span) int64 {
	size := sizeOf(t, span)
	refuseUnknownSize(size)
	bytes, _ := ir.IntegerOf(size)
	if bytes == 0 {
		panic(unsupported(span, "the use as another type of memory whose size is not a positive constant", ""))
	}
	return bytes
}

func fieldBytes(f field, span source.Span) (bytes int64) {
	if f.typ.kind != arrayKind || f.typ.length != nil {
		bytes, _ = ir.IntegerOf(sizeOf(f.typ, span))
	}
	return bytes
}

// offsetOf is where a field starts in its struct.
func offsetOf(t *ctype, field int, span source.Span) (offset int64) {
	if t.isUnion() {
		return 0
	}
	alignOf(t, span) // refuses an unusual layout
	for _, before := range t.record.fields[:field] {
		offset = roundUp(offset, alignOf(before.typ, span)) + fieldBytes(before, span)
	}
	return roundUp(offset, alignOf(t.record.fields[field].typ, span))
}

func alignOf(t *ctype, span source.Span) int64 {
	if cause := t.relaidBy(); cause != nil {
		panic(unsupported(span, "the alignment of a type under "+cause.Construct, ""))
	}
	t = t.element()
	t.refuse(span)
	if t.isUnaligned {
		return 1
	}
	if t.kind != structKind || t.isVector() {
		bytes, _ := ir.IntegerOf(sizeOf(t, span))
		return bytes
	}
	align := int64(1)
	for _, f := range slices.Concat(t.record.fields, t.record.members) {
		align = max(align, alignOf(f.typ, span))
	}
	return align
}

func roundUp(n, multiple int64) int64 { return (n + multiple - 1) / multiple * multiple }

// relaidBy finds what gives a type, or a part of it, an unusual layout. It is nil if nothing does.
func (t *ctype) relaidBy() *syntax.Extension {
	switch {
	case t.relaid != nil:
		return t.relaid
	case t.kind == arrayKind:
		return t.elem.relaidBy()
	case t.kind == structKind:
		for _, f := range t.record.fields {
			if cause := f.typ.relaidBy(); cause != nil {
				return cause
			}
		}
	}
	return nil
}

// sizePrefix starts the name of a size that is not known. No name in C has a space in it.
const sizePrefix = "the size of a struct under "

// unknownSize stands for the size of a struct with an unusual layout. It cancels in the count of a memcpy
// or a malloc, and is refused if it is left anywhere.
func unknownSize(t *ctype, cause *syntax.Extension, span source.Span) ir.Expr {
	which := build.Integer(ir.Int32, int64(t.record.position), span)
	return &ir.Call{Node: ir.Node{T: ir.Uint64, Span: span}, Name: sizePrefix + cause.Construct, Args: []ir.Expr{which}}
}

func refuseUnknownSize(e ir.Expr) {
	ir.WalkExpr(e, func(e ir.Expr) bool {
		if call, ok := e.(*ir.Call); ok && strings.HasPrefix(call.Name, sizePrefix) {
			panic(unsupported(call.Span, call.Name, "use it only as the size of an element, in a memcpy or a malloc"))
		}
		return true
	})
}

func (l *lowerer) refuseUnknownSizes(f *ir.Function) {
	if withBearing(l.tree.Extensions, syntax.Layout) == nil {
		return
	}
	ir.Walk(f.Body, func(s ir.Stmt) {
		for _, e := range ir.Expressions(s) {
			refuseUnknownSize(e)
		}
	})
	for _, v := range l.parameters {
		for _, extent := range v.Dims {
			refuseUnknownSize(extent)
		}
	}
}

// noteLayout describes a struct that the caller shares with the function, by value or through pointers.
func (l *lowerer) noteLayout(of string, t *ctype, name string, span source.Span) {
	for t.kind == pointerKind || t.kind == arrayKind {
		t = t.elem
	}
	if t.kind == structKind {
		l.layouts = append(l.layouts, ir.Layout{Of: of, Name: name, Span: span, Signature: signatureOf(t)})
	}
}

// signatureOf is the same for two types that are laid out alike, and have the same names for their fields.
func signatureOf(t *ctype) (text string) {
	if t.relaid != nil {
		text = t.relaid.Text + " "
	}
	switch t.kind {
	case scalarKind:
		return text + t.scalar.String()
	case arrayKind:
		return text + "[" + strings.TrimRight(ir.DumpExpr(t.length), "ul") + "]" + signatureOf(t.elem)
	case structKind:
		for _, f := range t.record.fields {
			text += f.name + ": " + signatureOf(f.typ) + "; "
		}
		if t.isUnion() {
			text = "union " + text
		}
		return "{" + text + "}"
	case pointerKind:
		return text + "*"
	case voidKind, functionKind, refusedKind:
	}
	return text + t.construct
}
