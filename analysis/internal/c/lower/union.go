package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// A union of one member is a struct. Any other is held as unsigned integers as narrow as its narrowest scalar,
// and each member is a view of those. One with pointers in it is taken only if the function names a single member.

func (t *ctype) isUnion() bool { return t.kind == structKind && t.record.storage != nil }

// stored is the type that memory of type t is held as.
func (t *ctype) stored() *ctype {
	switch {
	case t.isUnion():
		return t.record.storage.withConst(t.isConst)
	case t.kind == arrayKind && t.element().isUnion():
		return &ctype{kind: arrayKind, elem: t.elem.stored(), length: t.length, isConst: t.isConst}
	}
	return t
}

// overlay makes the members of a type share their memory, or says why the union is not taken.
func (l *lowerer) overlay(t *ctype, span source.Span) (refusal string) {
	if len(t.record.fields) < 2 {
		return ""
	}
	if overlayVectors(t.record, span) {
		return ""
	}
	scalars := scalarsOf(t)
	switch {
	case slices.ContainsFunc(scalars, func(s *ctype) bool { return s.kind != scalarKind || s.scalar == ir.Bool }):
		return l.narrowToNamedMember(t.record)
	case t.relaidBy() != nil:
		return "a union under " + t.relaidBy().Construct
	}
	t.record.storage = voidType // so that sizeOf overlays the members
	narrowest := slices.MinFunc(scalars, byWidth)
	t.record.storage = inGrains(t, narrowest.scalar.Bytes(), span)
	return ""
}

// overlayVectors makes a union of one array of numbers and of vectors that fill it a struct of that array.
// The vectors are views of it. So it pairs with such a struct, and its floats stay floats.
func overlayVectors(union *record, span source.Span) bool {
	isVectors := func(f field) bool { return f.typ.element().isVector() && f.name != "" }
	others := slices.DeleteFunc(slices.Clone(union.fields), isVectors)
	if len(others) != 1 || others[0].typ.kind != arrayKind || others[0].typ.element().kind != scalarKind || others[0].typ.relaidBy() != nil {
		return false
	}
	if slices.ContainsFunc(union.fields, func(f field) bool { return fieldBytes(f, span) != fieldBytes(others[0], span) }) {
		return false
	}
	union.members, union.fields = union.fields, others
	return true
}

// viewMember finds a member of such a union that is a view, or gives nil.
func viewMember(t *ctype, name string) *ctype {
	for _, f := range t.record.members {
		if f.name == name && f.typ.element().isVector() {
			return f.typ
		}
	}
	return nil
}

// vectorMember fills such a union if its braces are for a vector, and reports whether they are.
func (f *filler) vectorMember(t *ctype, start int, n *syntax.Node) bool {
	if t.kind != structKind || t.record.members == nil || len(n.Children) == 0 {
		return false
	}
	item, name := n.Children[0], t.record.members[0].name
	if item.Kind == syntax.Designation && item.Children[0].Kind == syntax.FieldDesignator {
		name = f.text(item.Children[0].Children[0])
	}
	member := viewMember(t, name)
	if member == nil {
		return false
	}
	if item.Kind == syntax.Designation && len(item.Children) == 2 {
		item = item.Child(syntax.Value)
	}
	if len(n.Children) > 1 || !member.isVector() || item.Kind == syntax.Designation {
		panic(unsupported(f.span(n), "this initialiser of a union", "assign to the member"))
	}
	_, parts := f.initialiser(member, item)
	element := t.record.fields[0].typ.element()
	for k, lane := range f.builder(f.span(n)).As(parts[0].value.lanes, element.scalar) {
		f.add(element, start+k, scalarValue(lane), n)
	}
	return true
}

// narrowToNamedMember makes a union a struct of the one member that the function names. The others go before it
// and are refused, which also refuses all that takes the union whole: its size, a copy, or braces with no name.
func (l *lowerer) narrowToNamedMember(union *record) (refusal string) {
	refusal = "a union of anything but numbers, unless just one member is used,"
	if l.members == nil {
		l.members = l.membersNamedBy(l.root)
	}
	var named, others []field
	for _, f := range union.fields {
		if f.name == "" || l.members[f.name] {
			named = append(named, f)
		} else {
			others = append(others, field{f.name, refusedType(refusal)})
		}
	}
	if len(named) != 1 || named[0].name == "" {
		return refusal
	}
	union.fields = append(others, named[0])
	return ""
}

// membersNamedBy has each name that follows a dot or an arrow in all that a function reaches.
func (u *Unit) membersNamedBy(function string) map[string]bool {
	members := map[string]bool{}
	for _, it := range u.itemsReachedBy(function) {
		for i := it.node.First + 1; i <= it.node.Last; i++ {
			if before := u.tree.Tokens[i-1].Text; before == "." || before == "->" {
				members[u.tree.Tokens[i].Text] = true
			}
		}
	}
	return members
}

// scalarsOf lists the types that a type is made of, less its arrays and structs.
func scalarsOf(t *ctype) (list []*ctype) {
	t = t.element()
	if t.kind != structKind || len(t.record.fields) == 0 {
		return []*ctype{t}
	}
	for _, f := range t.record.fields {
		list = append(list, scalarsOf(f.typ)...)
	}
	return list
}

func byWidth(a, b *ctype) int { return a.scalar.Bits() - b.scalar.Bits() }

// widestScalar is the bytes of the widest number in a type.
func widestScalar(t *ctype) int64 { return slices.MaxFunc(scalarsOf(t), byWidth).scalar.Bytes() }

// inGrains is as many unsigned integers of some width as fill a type.
func inGrains(t *ctype, grain int64, span source.Span) *ctype {
	unit := scalarTypes[ir.Unsigned(grain)]
	if t.kind == arrayKind && t.length == nil {
		return arrayOf(unit, nil)
	}
	count := withConstant(ir.Div, build.Convert(sizeOf(t, span), ir.Int64), grain)
	refuseUnknownSize(count)
	if k, _ := ir.IntegerOf(count); k == 1 {
		return unit
	}
	return arrayOf(unit, count)
}

// union fills a union from braces, which may name one member. It is the first if they do not.
func (f *filler) union(t *ctype, start int, n *syntax.Node) {
	member := 0
	if len(n.Children) > 0 && n.Children[0].Kind == syntax.Designation && n.Children[0].Children[0].Kind == syntax.FieldDesignator {
		member = fieldPath(t, f.text(n.Children[0].Children[0].Children[0]), f.span(n))[0]
	}
	alone := &ctype{kind: structKind, record: &record{fields: t.record.fields[member : member+1]}}
	for _, item := range n.Children[min(1, len(n.Children)):] {
		if item.Kind == syntax.Designation && f.text(item.Children[0].Children[0]) != alone.record.fields[0].name {
			panic(unsupported(f.span(item), "an initialiser for several members of a union", ""))
		}
	}
	if bytesOf(alone, f.span(n)) < bytesOf(t, f.span(n)) && f.frame != nil {
		panic(unsupported(f.span(n), "an initialiser for a member that does not fill its union", "assign to the member"))
	}
	_, parts := f.initialiser(alone, n)
	grain := t.stored().element()
	for _, part := range f.asScalars(parts) {
		if part.value.expr == nil {
			panic(unsupported(part.span, "a struct in the initialiser of a union", ""))
		}
		value := f.small(part.value.expr)
		first := byteOfScalar(alone, part.position, part.span)
		for offset := int64(0); offset < value.Type().Bytes(); offset += grain.scalar.Bytes() {
			f.add(grain, start+int((first+offset)/grain.scalar.Bytes()), scalarValue(build.Extract(value, offset, grain.scalar)), n)
		}
	}
}

// byteOfScalar is where the nth scalar of a type starts.
func byteOfScalar(t *ctype, nth int, span source.Span) (offset int64) {
	for t = t.stored(); isAggregate(t); t = t.stored() {
		i, inner, rest := step(t, nth)
		if t.kind == arrayKind {
			offset += int64(i) * bytesOf(inner, span)
		} else {
			offset += offsetOf(t, i, span)
		}
		t, nth = inner, rest
	}
	return offset
}
