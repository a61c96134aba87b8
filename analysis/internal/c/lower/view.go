package lower

import (
	"cmp"
	"math/bits"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// A view is a place whose type is not that of the memory that it lies in: a cast pointer, or a member of a union.
// The memory keeps its own type. A wider value is the concatenation of several elements, and a narrower one is
// a part of one element. So a place also counts the bytes by which it lies beyond an element.

// isView reports whether the place is anything but whole elements of its objects.
func (p place) isView() bool {
	element := p.typ.element()
	return slices.ContainsFunc(p.objects, func(o *object) bool {
		return o.fault == "" && o.function == nil && (p.bytes != nil || !sameElement(element, o.typ))
	})
}

func (p place) extraBytes() ir.Expr {
	if p.bytes == nil {
		return build.Integer(ir.Int64, 0, p.span)
	}
	return p.bytes
}

// held is the type of the elements that a view lies in.
func (p place) held() (t *ctype) {
	for _, o := range p.objects {
		switch {
		case o.fault != "":
		case o.typ.kind == voidKind:
			panic(unsupported(p.span, "a parameter that points at void", "give it the type of its elements"))
		case t != nil && !sameElement(t, o.typ):
			panic(unsupported(p.span, "a cast pointer that may point at memory of several types", ""))
		default:
			t = o.typ
		}
	}
	return cmp.Or(t, scalarTypes[ir.Uint8]).withConst(false)
}

// movedByBytes moves a view. It steps from element to element where it plainly can.
func (l *lowerer) movedByBytes(p place, op ir.Op, bytes ir.Expr) place {
	if count := l.elementCount(bytes, p.held(), p.span); count != nil && len(p.index) > 0 {
		return l.movedByElements(p, op, count)
	}
	p.isWhole = p.isWhole && p.typ.element().isVector()
	p.bytes = build.Convert(shifted(p.extraBytes(), op, bytes, p.span), ir.Int64)
	if isZero(p.bytes) {
		p.bytes = nil
	}
	return p
}

func (l *lowerer) movedByElements(p place, op ir.Op, count ir.Expr) place {
	viewed, bytes := p.typ, p.bytes
	p.typ, p.bytes = p.held(), nil
	p = l.offset(p, op, count, false)
	p.typ, p.bytes = viewed, bytes
	return p
}

// settled turns a place's whole elements of bytes into steps of its subscript, and gives the bytes that are left.
func (l *lowerer) settled(p place) (element place, rest ir.Expr) {
	size := bytesOf(p.held(), p.span)
	bytes := l.small(p.extraBytes())
	p.bytes = nil
	steps := l.elementCount(bytes, p.held(), p.span)
	rest = build.Integer(ir.Int64, 0, p.span)
	if steps == nil {
		steps, rest = floorDivide(bytes, size)
	}
	if len(p.index) > 0 || slices.ContainsFunc(p.objects, func(o *object) bool { return o.guessed != nil }) {
		return l.movedByElements(p, ir.Add, steps), rest
	}
	l.undefinedIf(build.Truth(steps, p.span), "an access outside its variable", p.span)
	return p, rest
}

// floorDivide gives a quotient that is rounded down, and a remainder that is not negative.
func floorDivide(x ir.Expr, divisor int64) (quotient, remainder ir.Expr) {
	if bits.OnesCount64(uint64(divisor)) == 1 {
		return withConstant(ir.Shr, x, int64(bits.TrailingZeros64(uint64(divisor)))), withConstant(ir.And, x, divisor-1)
	}
	quotient = withConstant(ir.FloorDiv, x, divisor)
	return quotient, build.Binary(ir.Sub, x, withConstant(ir.Mul, quotient, divisor), x.Where())
}

// aligned is a place just after a cast. Its bytes must be a multiple of the new type's alignment, as far as the
// memory's own alignment can tell. A stride in bytes thus becomes a stride in elements.
func (l *lowerer) aligned(p place) place {
	element := p.typ.element()
	if p.bytes == nil || element.kind == voidKind || element.kind == refusedKind || element.kind == functionKind || element.isVector() {
		return p
	}
	size := bytesOf(p.held(), p.span)
	alignment := min(alignOf(element, p.span), alignOf(p.held(), p.span))
	p.bytes = l.small(p.bytes)
	isAstray := build.Boolean(false, p.span)
	if l.elementCount(p.bytes, scalarTypes[ir.Unsigned(alignment)], p.span) == nil {
		isAstray = build.Truth(withConstant(ir.And, p.bytes, alignment-1), p.span)
	}
	if alignment == size && len(p.index) > 0 {
		p, _ = l.settled(p)
	}
	if isZero(isAstray) {
		return p
	}
	astray := p
	astray.objects = []*object{misalignedObject}
	return choosePointer(isAstray, astray, p)
}

// viewedField is a field of a struct, or a member of a union, that lies in memory of another type.
func (l *lowerer) viewedField(p place, i int) place {
	checkUsable(p)
	offset := offsetOf(p.typ, i, p.span)
	p.typ = p.typ.record.fields[i].typ
	if offset == 0 {
		return l.retype(p, p.typ)
	}
	return l.retype(l.movedByBytes(p, ir.Add, build.Integer(ir.Int64, offset, p.span)), p.typ)
}

// maxParts bounds the parts of one element that a view may be any of, since each is a case.
const maxParts = 16

// viewPart is one place that a narrow view may be: a scalar, and the offset in it.
type viewPart struct {
	cond   ir.Expr
	scalar place
	offset int64
}

// parts lists where a view lies that is no wider than an element. It is the last if it is no other.
func (l *lowerer) parts(p place) (list []viewPart) {
	width := p.typ.scalar.Bytes()
	element, rest := l.settled(p)
	element.typ = element.held()
	element = l.shareable(element.mapExprs(l.small))
	size := bytesOf(element.typ, p.span)
	if _, isConst := rest.(*ir.Const); !isConst && size > maxParts*width {
		panic(unsupported(p.span, "a walk through a large struct as another type", ""))
	}
	for offset := int64(0); offset < size; offset += width {
		if cond := hasValue(rest, offset, p.span); !isZero(cond) {
			scalar, within := l.scalarAround(element, offset, width)
			list = append(list, viewPart{cond, scalar, within})
		}
	}
	if len(list) == 0 {
		panic(unsupported(p.span, "an access that is not aligned", ""))
	}
	return list
}

// scalarAround finds the scalar that holds some bytes of an element, and where in it they start.
func (l *lowerer) scalarAround(p place, offset, width int64) (place, int64) {
	switch t := p.typ; {
	case t.kind == scalarKind && t.scalar != ir.Bool && offset+width <= t.scalar.Bytes():
		return p, offset
	case t.isUnion():
		return l.scalarAround(l.retype(p, t.stored()), offset, width)
	case t.kind == arrayKind && t.length != nil && offset < bytesOf(t, p.span):
		each := bytesOf(t.elem, p.span)
		return l.scalarAround(l.element(p, build.Integer(ir.Int32, offset/each, p.span)), offset%each, width)
	case t.kind == structKind:
		for i := range slices.Backward(t.record.fields) {
			if start := offsetOf(t, i, p.span); start <= offset {
				return l.scalarAround(l.field(p, i), offset-start, width)
			}
		}
	}
	panic(unsupported(p.span, "the use as another type of padding, of a _Bool, or of several fields at once", ""))
}

// pieces cuts a view that is wider than an element into views that are not. It is nil for any other.
func (l *lowerer) pieces(p place) (list []place) {
	if p.typ.scalar == ir.Bool {
		panic(unsupported(p.span, "the use of other memory as a _Bool", ""))
	}
	width := min(p.typ.scalar.Bytes(), widestScalar(p.held()))
	if width == p.typ.scalar.Bytes() {
		return nil
	}
	p = p.mapExprs(l.small)
	count := p.typ.scalar.Bytes() / width
	p.typ = scalarTypes[ir.Unsigned(width)]
	for k := range count {
		list = append(list, l.offset(p, ir.Add, build.Integer(ir.Int32, k, p.span), false))
	}
	return list
}

func (l *lowerer) loadView(p place) ir.Expr {
	var values []ir.Expr
	for _, piece := range l.pieces(p) {
		values = append(values, l.load(piece).expr)
	}
	if values != nil {
		return build.Concat(values, p.typ.scalar)
	}
	var value ir.Expr
	for _, part := range slices.Backward(l.parts(p)) {
		extracted := build.Extract(l.load(part.scalar).expr, part.offset, p.typ.scalar)
		if value == nil {
			value = extracted
		} else {
			value = build.Choose(part.cond, extracted, value, p.span)
		}
	}
	return value
}

func (l *lowerer) storeView(p place, value ir.Expr, span source.Span) {
	if len(l.pieces(p)) > 0 {
		value = l.snapshot(value) // the first piece may change what it reads
		for k, piece := range l.pieces(l.pinned(p)) {
			l.store(piece, scalarValue(build.Extract(value, int64(k)*piece.typ.scalar.Bytes(), piece.typ.scalar)), span)
		}
		return
	}
	parts := l.parts(p)
	if len(parts) > 1 {
		value = l.small(value)
	}
	l.cases(span, len(parts), func(i int) ir.Expr { return parts[i].cond }, func(i int) {
		scalar := parts[i].scalar
		if scalar.typ.scalar.Bits() == value.Type().Bits() {
			l.store(scalar, scalarValue(build.Extract(value, 0, scalar.typ.scalar)), span)
			return
		}
		l.refineLocals(p)
		l.storePart(scalar, parts[i].offset, value, span)
	})
}

// storePart changes some bytes of a scalar.
func (l *lowerer) storePart(scalar place, offset int64, value ir.Expr, span source.Span) {
	start := len(l.out)
	l.store(scalar, scalarValue(build.Insert(l.load(scalar).expr, offset, value)), span)
	ir.Walk(l.out[start:], func(s ir.Stmt) {
		if a, isAssign := s.(*ir.Assign); isAssign {
			a.IsPartial = true
		}
	})
}

// refineLocals has a local that is written in parts held as those parts from the next pass on.
// To change a part of an element reads the rest, which in a local may not be set yet.
func (l *lowerer) refineLocals(p place) {
	for _, o := range p.objects {
		switch {
		case o.fault != "" || o.storage != ir.Local:
		case o.key.node == nil:
			panic(unsupported(p.span, "a write to a part of a field of a local struct", ""))
		default:
			l.facts.grains[o.key] = p.typ.scalar.Bytes()
			l.facts.startOver()
		}
	}
}

// unknownElement is what a pointer to void points at once it is cast, until it is read or written.
var unknownElement = &ctype{kind: scalarKind, scalar: ir.Uint8}

// noteElement has a pointer to void point at the narrowest type that is read or written through it.
func (l *lowerer) noteElement(p place) {
	for _, o := range p.objects {
		if o.untyped == nil || l.unevaluated {
			continue
		}
		if old := l.facts.arrays[o.untyped]; !l.facts.reshaped && (old == unknownElement || p.typ.scalar.Bits() < old.scalar.Bits()) {
			l.facts.reshape(o.untyped, scalarTypes[p.typ.scalar])
		}
	}
}
