package lower

import (
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// A vector is its lanes as a value, and an array of them in memory. Like a union, it is a view of that memory.

// maxVectorBytes is the widest register.
const maxVectorBytes = 64

func (t *ctype) isVector() bool { return t != nil && t.kind == structKind && t.record.vector != nil }

// vectorType gives the one record that a function has for each type of vector.
func (l *lowerer) vectorType(t vector.Type) *ctype {
	if l.vectorTypes[vector.Named{Type: t}] == nil {
		lanes := laneArray(t)
		whole := &record{fields: []field{{"the lanes", lanes}}, storage: lanes, vector: &t, weight: 1}
		l.vectorTypes[vector.Named{Type: t}] = &ctype{kind: structKind, record: whole}
	}
	return l.vectorTypes[vector.Named{Type: t}]
}

func laneArray(t vector.Type) *ctype {
	return arrayOf(scalarTypes[t.Lane], build.Integer(ir.Int32, int64(t.Count), source.Span{}))
}

// namedVector is a typedef of the intrinsics' headers.
func (l *lowerer) namedVector(named vector.Named) *ctype {
	if l.vectorTypes[named] != nil {
		return l.vectorTypes[named]
	}
	t := new(*l.vectorType(named.Type))
	t.isUnaligned = named.IsUnaligned
	if named.Members > 0 {
		members := arrayOf(t, build.Integer(ir.Int32, int64(named.Members), source.Span{}))
		t = &ctype{kind: structKind, record: &record{fields: []field{{"val", members}}, weight: 2, isTuple: true}}
	}
	l.vectorTypes[named] = t
	return t
}

// withVectorSize applies gcc's attribute vector_size, or clang's ext_vector_type, to the type of a typedef.
func (l *lowerer) withVectorSize(t *ctype, attribute *syntax.Extension) *ctype {
	if t.kind != scalarKind || t.scalar == ir.Bool {
		return refusedType("a vector of anything but numbers")
	}
	expression, err := syntax.ParseExpression(attribute.Arguments)
	if err != nil {
		panic(abort{err})
	}
	outer := l.Unit
	l.Unit = new(*outer)
	l.tree = outer.tree.With(expression)
	bytes := l.integerConstant(l.tree.Root)
	l.Unit = outer
	if strings.Contains(attribute.Construct, "ext_vector_type") {
		bytes *= t.scalar.Bytes()
	}
	if bytes < t.scalar.Bytes() || bytes > maxVectorBytes || bytes&(bytes-1) != 0 {
		return refusedType("a vector of " + strconv.FormatInt(bytes, 10) + " bytes")
	}
	return l.vectorType(vector.Type{Lane: t.scalar, Count: int(bytes / t.scalar.Bytes())}).withConst(t.isConst)
}

// builder gives the maker of lanes, for code at a place.
func (l *lowerer) builder(span source.Span) *vector.Builder {
	if l.lanes == nil {
		l.lanes = vector.NewBuilder(func(name string, value ir.Expr) *ir.Access {
			kept := l.temporary(name, value.Type(), l.lanes.Span)
			kept.Var.IsLane = true
			l.emitAssign(l.lanes.Span, kept, value)
			return kept
		})
		l.lanes.Real = l.options.Real
	}
	l.lanes.Span = span
	return l.lanes
}

// kept gives a vector whose lanes stay what they are, whatever is assigned later.
func (l *lowerer) kept(t *ctype, lanes vector.Vector, span source.Span) value {
	return value{typ: t.withConst(false), lanes: l.noteVector(span, l.builder(span).KeepLanes(shortened(span.Text()), lanes))}
}

// shortened is code on one line, and no longer than suits a message.
func shortened(code string) string {
	const limit = 40
	words := []rune(strings.Join(strings.Fields(code), " "))
	if len(words) > limit {
		return string(words[:limit]) + "..."
	}
	return string(words)
}

// ownLanes gives a vector the lanes of its type.
func (l *lowerer) ownLanes(v value, span source.Span) vector.Vector {
	return l.builder(span).As(v.lanes, v.typ.record.vector.Lane)
}

// castVector keeps the bytes, which must be as many.
func (l *lowerer) castVector(v value, t *ctype, span source.Span) value {
	lanes := v.lanes
	if v.typ.isInteger() {
		lanes = l.kept(t, vector.Vector{v.expr}, span).lanes
	}
	if lanes == nil || t.kind != structKind && !t.isInteger() || int64(lanes.Bytes()) != bytesOf(t, span) {
		panic(unsupported(span, "a conversion between a vector and something of another size or kind", ""))
	}
	if t.isInteger() {
		return scalarValue(l.builder(span).As(lanes, t.scalar)[0])
	}
	if !t.isVector() {
		panic(unsupported(span, "a cast to a union", ""))
	}
	return value{typ: t, lanes: lanes}
}

// vectorBinary applies an operator to each lane. A number stands for a vector of it.
func (l *lowerer) vectorBinary(op ir.Op, x, y value, span, opSpan source.Span) value {
	t := x.typ
	if !t.isVector() {
		t = y.typ
	}
	shape, b := *t.record.vector, l.builder(span)
	spread := func(v value) vector.Vector {
		if v.lanes == nil {
			return slices.Repeat(vector.Vector{b.Keep("a number for every lane", build.Convert(v.number(span), shape.Lane))}, shape.Count)
		}
		if own := *v.typ.record.vector; own.Count != shape.Count || own.Bytes() != shape.Bytes() || own.Lane.IsFloat() != shape.Lane.IsFloat() {
			panic(invalid(span, "these vectors are of different types"))
		} else if own != shape && op.Row().Typing != ir.Shift && !op.Row().Has(ir.Commutes) && op != ir.Sub {
			panic(unsupported(opSpan, "this operator between signed and unsigned vectors", "cast one of them"))
		}
		return v.lanes
	}
	if shape.Lane.IsFloat() && !op.Row().TakesFloats() {
		panic(invalid(span, "%s applies only to integers", op))
	}
	lanes, result := b.Operate(op, shape, spread(x), spread(y), opSpan, l.undefinedIf)
	return l.kept(l.vectorType(result), lanes, span)
}

func (l *lowerer) vectorUnary(operator string, v value, span source.Span) value {
	switch operator {
	case "+":
		return v
	case "~":
		return l.kept(v.typ, l.builder(span).Complement(v.lanes), span)
	case "-":
		lanes := slices.Clone(l.ownLanes(v, span))
		for k, lane := range lanes {
			lanes[k] = build.Convert(build.Unary(ir.Negate, lane, span), lane.Type())
		}
		return l.kept(v.typ, lanes, span)
	}
	panic(unsupported(span, "the operator "+operator+" on a vector", ""))
}

// vector fills one from braces. The lanes that they leave out are zero.
func (f *filler) vector(t *ctype, start int, n *syntax.Node) {
	shape, span := t.record.vector, f.span(n)
	lanes := slices.Repeat(vector.Vector{build.Integer(shape.Lane, 0, span)}, shape.Count)
	if len(n.Children) > shape.Count {
		panic(invalid(span, "there are more initialisers than lanes"))
	}
	for k, v := range f.unordered(n, len(n.Children), func(k int) value { return f.value(n.Children[k]) }) {
		lanes[k] = build.Convert(v.number(span), shape.Lane)
	}
	f.add(t, start, f.kept(t, lanes, span), n)
}

// asScalars gives the parts of an initialiser with each vector as its lanes.
func (l *lowerer) asScalars(parts []part) (list []part) {
	for _, p := range parts {
		if p.value.lanes == nil {
			list = append(list, p)
			continue
		}
		for k, lane := range l.ownLanes(p.value, p.span) {
			list = append(list, part{p.position + k, scalarValue(lane), p.span})
		}
	}
	return list
}

// lanesAsArray is what a subscript of a vector applies to.
func (l *lowerer) lanesAsArray(p place) place { return l.retype(p, p.typ.stored()) }

// vectorBuiltin lowers the shuffles and conversions that gcc and clang have for their vector types.
func (l *lowerer) vectorBuiltin(n *syntax.Node, name string) (v value, known bool) {
	span, count := l.span(n), len(n.Children[1].Children)
	if name != "shuffle" && name != "shufflevector" && name != "convertvector" {
		return value{}, false
	}
	if name == "convertvector" {
		return l.convertVector(n), true
	}
	arguments := l.arguments(n, max(count, 2))
	sources, b := arguments[:2], l.builder(span)
	if name == "shuffle" {
		sources = arguments[:len(arguments)-1]
	}
	var entries vector.Vector
	for _, from := range sources {
		if !from.typ.isVector() || from.typ.record != sources[0].typ.record {
			panic(invalid(span, "expected vectors of one type"))
		}
		entries = append(entries, l.ownLanes(from, span)...)
	}
	var indices vector.Vector
	if last := arguments[len(arguments)-1]; name == "shuffle" && last.typ.isVector() {
		for _, index := range l.ownLanes(last, span) {
			indices = append(indices, withConstant(ir.And, index, int64(len(entries)-1)))
		}
	}
	for _, argument := range arguments[len(sources):] {
		if k, isConst := ir.IntegerOf(argument.expr); isConst && 0 <= k && k < int64(len(entries)) {
			indices = append(indices, argument.expr)
		} else if name == "shufflevector" {
			panic(unsupported(span, "a shuffle with an index that is no constant within its vectors", ""))
		}
	}
	if len(indices) == 0 || len(indices)&(len(indices)-1) != 0 {
		panic(unsupported(span, "this shuffle", ""))
	}
	shape := vector.Type{Lane: entries.Lane(), Count: len(indices)}
	zeros := slices.Repeat(vector.Vector{build.Integer(shape.Lane, 0, span)}, shape.Count)
	return l.kept(l.vectorType(shape), b.LookUp(entries, indices, zeros), span), true
}

func (l *lowerer) convertVector(n *syntax.Node) value {
	arguments, span := n.Children[1].Children, l.span(n)
	if len(arguments) != 2 || arguments[1].Kind != syntax.Name {
		panic(unsupported(span, "a __builtin_convertvector to a type that is no typedef", ""))
	}
	v, t := l.value(arguments[0]), l.namedType(arguments[1])
	if !v.typ.isVector() || !t.isVector() || v.typ.record.vector.Count != t.record.vector.Count {
		panic(invalid(span, "expected vectors of as many lanes"))
	}
	lanes := slices.Clone(l.ownLanes(v, span))
	for k, lane := range lanes {
		lanes[k] = build.Convert(lane, t.record.vector.Lane)
	}
	return l.kept(t, lanes, span)
}
