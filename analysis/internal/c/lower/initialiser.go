package lower

import (
	"math"
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// part is one value in an initialiser. The scalars of a type are numbered in the order of memory,
// which is the order in which C fills them when braces are left out.
type part struct {
	position int // of its first scalar
	value    value
	span     source.Span
}

// scalarCount is how many scalars and pointers a type holds; very many if that is not fixed.
func scalarCount(t *ctype) int {
	extents, element := t.stored().split()
	count, fixed := product(extents)
	if !fixed {
		return math.MaxInt32
	}
	if element.kind != structKind {
		return count
	}
	each := 0
	for _, f := range element.record.fields {
		each += scalarCount(f.typ)
	}
	return min(count*min(each, math.MaxInt32), math.MaxInt32)
}

// step finds the element or field of an aggregate that holds its nth scalar, and which scalar of that it is.
func step(t *ctype, nth int) (position int, inner *ctype, rest int) {
	if t.isUnion() { // only its own braces go inside it
		panic(unsupported(t.record.span, "an initialiser of a union with no braces of its own", ""))
	}
	if t.kind == arrayKind {
		each := max(scalarCount(t.elem), 1)
		return nth / each, t.elem, nth % each
	}
	for nth >= scalarCount(t.record.fields[position].typ) {
		nth -= scalarCount(t.record.fields[position].typ)
		position++
	}
	return position, t.record.fields[position].typ, nth
}

func isAggregate(t *ctype) bool { return t.kind == arrayKind || t.kind == structKind }

// filler gathers the parts of one initialiser.
type filler struct {
	*lowerer
	parts  []part
	values []value // and marks: as for checkOperands
	marks  []mark
	end    int // one past the last scalar reached
}

// initialiser lowers the values in an initialiser. It gives the type a length if it has none.
func (l *lowerer) initialiser(t *ctype, n *syntax.Node) (*ctype, []part) {
	t.element().refuse(l.span(n))
	f := filler{lowerer: l, marks: []mark{l.mark()}}
	switch {
	case n.Kind == syntax.Braces:
		f.braces(t, 0, n)
	case l.isString(n) && isCharArray(t):
		f.characters(t, 0, n)
	case t.kind == arrayKind:
		panic(invalid(l.span(n), "an array is initialised with braces"))
	default:
		f.add(t, 0, l.value(n), n)
	}
	l.checkOperands(n, f.values, f.marks)
	if t.kind == arrayKind && t.length == nil {
		each := max(scalarCount(t.elem), 1)
		t = &ctype{kind: arrayKind, elem: t.elem, isConst: t.isConst, length: build.Integer(ir.Int32, int64((f.end+each-1)/each), l.span(n))}
	}
	return t, f.parts
}

func isCharArray(t *ctype) bool {
	return t.kind == arrayKind && t.elem.kind == scalarKind && t.elem.scalar.Bits() == 8
}

// claim makes room for a new value of type t at start, in place of any that were given before. Compilers
// differ on what is left of a struct that is overridden in part, and on side effects that are overridden.
func (f *filler) claim(t *ctype, start int, n *syntax.Node) {
	end := start + scalarCount(t)
	if start >= f.end {
		return
	}
	f.steps += len(f.parts) / 16
	f.parts = slices.DeleteFunc(f.parts, func(p part) bool {
		overridden := start < p.position+scalarCount(p.value.typ) && p.position < end
		if overridden && (p.value.typ.kind == structKind || f.mark() != f.marks[0]) {
			panic(unsupported(f.span(n), "an initialiser that overrides a struct, or follows a side effect and overrides a value", ""))
		}
		return overridden
	})
}

func (f *filler) add(t *ctype, start int, v value, n *syntax.Node) {
	span := f.span(n)
	f.claim(t, start, n)
	v = f.cast(v, t, span)
	if t.isComplex() {
		f.add(scalarTypes[t.realType()], start, scalarValue(v.real), n)
		f.add(scalarTypes[t.realType()], start+1, scalarValue(v.imaginary), n)
		return
	}
	f.parts = append(f.parts, part{start, v, span})
	f.end = max(f.end, start+scalarCount(t))
	if _, isConst := v.expr.(*ir.Const); !isConst || f.mark() != f.marks[len(f.marks)-1] {
		f.values, f.marks = append(f.values, v), append(f.marks, f.mark())
	}
}

func (f *filler) characters(t *ctype, start int, n *syntax.Node) {
	f.claim(t, start, n)
	bytes := append(unquote(f.stringText(n), f.span(n)), 0)
	for i, b := range bytes[:min(len(bytes), scalarCount(t))] {
		f.add(t.elem, start+i, scalarValue(build.Integer(ir.Int32, int64(b), f.span(n))), n)
	}
}

// braces fills the object of type t that starts at a position.
func (f *filler) braces(t *ctype, start int, n *syntax.Node) {
	f.claim(t, start, n)
	if t.isVector() {
		f.vector(t, start, n)
		return
	}
	if t.element().isVector() && t.length != nil && len(n.Children) == 1 && f.text(n.Children[0]) == "0" {
		return
	}
	if f.vectorMember(t, start, n) {
		return
	}
	if t.isUnion() {
		f.union(t, start, n)
		return
	}
	if len(n.Children) == 1 && f.isString(n.Children[0]) && isCharArray(t) {
		f.characters(t, start, n.Children[0])
		return
	}
	count, next := scalarCount(t), 0
	for _, item := range n.Children {
		var inner *ctype
		if item.Kind == syntax.Designation {
			inner, next = f.designated(t, item)
			item = item.Child(syntax.Value)
		}
		if next >= count {
			panic(invalid(f.span(item), "there are more initialisers than elements"))
		}
		if inner == nil {
			inner = largestAt(t, next)
		}
		position := start + next
		next += f.item(inner, position, item)
		f.end = max(f.end, position+1) // even if the item is {}
	}
}

// largestAt is the type of the largest thing inside t that starts at its nth scalar.
func largestAt(t *ctype, nth int) *ctype {
	for isAggregate(t) {
		_, t, nth = step(t, nth)
		if nth == 0 {
			break
		}
	}
	return t
}

// item fills as much of the start of an object as one item does, and returns how many scalars that is.
func (f *filler) item(t *ctype, start int, n *syntax.Node) int {
	if n.Kind == syntax.Braces {
		f.braces(t, start, n)
		return scalarCount(t)
	}
	v := f.value(n)
	for ; isAggregate(t) && !t.isComplex() && (!t.isVector() || v.lanes == nil) && (t.record == nil || t.record != v.typ.record); t = largestAt(t, 0) {
		if t.kind == structKind && t.record.members != nil {
			panic(unsupported(f.span(n), "an initialiser of a union with no braces of its own", ""))
		}
		if scalarCount(t) == 0 {
			panic(invalid(f.span(n), "there are more initialisers than elements"))
		}
		if f.isString(n) && isCharArray(t) {
			f.characters(t, start, n)
			return scalarCount(t)
		}
	}
	f.add(t, start, v, n)
	return scalarCount(t)
}

// designated follows [k] and .field from the start of t.
func (f *filler) designated(t *ctype, n *syntax.Node) (inner *ctype, position int) {
	for _, designator := range n.Children[:len(n.Children)-1] {
		span := f.span(designator)
		switch {
		case designator.Kind == syntax.FieldDesignator:
			for _, i := range fieldPath(t, f.text(designator.Children[0]), span) {
				if t.isUnion() {
					panic(unsupported(span, "a designator that reaches into a union", "give the union braces of its own"))
				}
				for _, before := range t.record.fields[:i] {
					position += scalarCount(before.typ)
				}
				t = t.record.fields[i].typ
			}
		case designator.Kind == syntax.IndexDesignator && t.kind == arrayKind:
			k := f.integerConstant(designator.Children[0])
			if k < 0 || k > math.MaxInt32 || int(k)*scalarCount(t.elem) >= scalarCount(t) {
				panic(invalid(span, "this is outside the array"))
			}
			position = position + int(k)*scalarCount(t.elem)
			t = t.elem
		default:
			panic(unsupported(span, "this kind of designator", ""))
		}
	}
	return t, position
}

// initialise stores the parts of an initialiser, over zeros if they leave anything out.
func (l *lowerer) initialise(p place, parts []part, span source.Span) {
	given := 0
	for _, part := range parts {
		given += scalarCount(part.value.typ)
	}
	overlaps := slices.ContainsFunc(parts, func(p part) bool { return p.value.typ.kind == structKind && p.value.lanes == nil }) && len(parts) > 1
	filled := given < scalarCount(p.typ) || overlaps
	if filled {
		l.eachScalar([]place{p}, func(at []place) { l.store(at[0], scalarValue(build.Integer(ir.Int32, 0, span)), span) })
	}
	for _, part := range parts {
		if filled && !overlaps && isZeroBits(part.value.expr) {
			continue
		}
		target, nth := p, part.position
		for isAggregate(target.typ) && (nth > 0 || target.typ.record == nil || target.typ.record != part.value.typ.record) {
			if target.typ.isUnion() {
				target = l.retype(target, target.typ.stored())
				continue
			}
			i, _, rest := step(target.typ, nth)
			nth = rest
			if target.typ.kind == arrayKind {
				target = l.element(target, build.Integer(ir.Int32, int64(i), part.span))
			} else {
				target = l.field(target, i)
			}
		}
		l.store(target, part.value, span)
	}
}
