package lower

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// specifiers is what a declaration says before its declarators.
type specifiers struct {
	typ      *ctype // nil for __auto_type
	storage  string // "typedef", "static", "extern" or empty
	implicit bool   // no type was given
	span     source.Span
	node     *syntax.Node // the declaration
}

var refusedWords = map[string]string{
	"volatile": "a volatile variable", "__volatile": "a volatile variable", "__volatile__": "a volatile variable",
	"_Atomic":  "an atomic variable",
	"__int128": "the type __int128", "_Float16": "the type _Float16", "__fp16": "the type __fp16",
	"__float128": "the type __float128",
}

func (l *lowerer) specifiers(n *syntax.Node) specifiers {
	spec := specifiers{node: n}
	var keywords []string
	isConst := false
	refusal := ""
	first := n.Last
	last := n.First
	for _, child := range n.Children {
		word := l.text(child)
		switch {
		case child.Kind == syntax.Typeof:
			spec.typ = l.typeOf(child.Children[0])
		case isTagged(child):
			spec.typ = l.taggedType(child)
		case child.Kind != syntax.Word && child.Role != syntax.Type, word == "":
			continue
		case word == "typedef", word == "static", word == "extern":
			spec.storage = word
			continue
		case !syntax.IsKeyword(word):
			spec.typ = l.namedType(child)
		case strings.Trim(word, "_") == "const":
			isConst = true
			continue
		case refusedWords[word] != "":
			refusal = refusedWords[word]
		case syntax.IsTypeKeyword(word):
			keywords = append(keywords, word)
		default:
			continue
		}
		first = min(first, child.First)
		last = child.Last
	}
	spec.span = l.tree.Range(min(first, last), last)
	spec.implicit = spec.typ == nil && keywords == nil
	switch {
	case refusal != "":
		spec.typ = refusedType(refusal)
	case slices.Contains(keywords, "__auto_type"):
		return spec
	case spec.typ == nil:
		spec.typ = keywordType(l.Dialect.signed(keywords))
	case keywords != nil:
		panic(invalid(spec.span, "this names two types at once"))
	}
	if l.options.Tolerant && spec.typ.kind == refusedKind {
		spec.typ = new(*spec.typ)
		spec.typ.spelling += l.spellingOf(n)
	}
	spec.typ = spec.typ.withConst(isConst || spec.typ.isConst)
	return spec
}

func keywordType(words []string) *ctype {
	has := func(word string) bool { return slices.Contains(words, word) }
	t := ir.Int32
	switch {
	case has("void"):
		return voidType
	case has("double") && has("long"):
		return refusedType("long double")
	case has("_Complex"), has("__complex__"):
		return complexType(words)
	case has("double"):
		return scalarTypes[ir.Float64]
	case has("float"):
		return scalarTypes[ir.Float32]
	case has("_Bool"):
		return scalarTypes[ir.Bool]
	case has("char"):
		t = ir.Int8
	case has("short"):
		t = ir.Int16
	case has("long"):
		t = ir.Int64
	}
	if has("unsigned") {
		t++ // each unsigned type follows its signed one
	}
	return scalarTypes[t]
}

func (l *lowerer) namedType(n *syntax.Node) *ctype {
	name := l.text(n)
	switch found := l.lookup(name); {
	case found != nil && found.isTypedef:
		return found.typ
	case found != nil:
		panic(unsupported(l.span(n), "the use of "+name+" both as a type and as a variable", "rename one of them"))
	case syntax.StandardType(name) != "":
		return keywordType(l.Dialect.standardType(name))
	}
	if named, isVector := vector.TypeNamed(name); isVector {
		return l.namedVector(named)
	}
	return refusedType("the unknown type " + name)
}

// typeOf is the type that a TypeName names, or that of an expression, which is not evaluated.
func (l *lowerer) typeOf(n *syntax.Node) (t *ctype) {
	if n.Kind == syntax.TypeName {
		return l.declarator(l.specifiers(n).typ, n.Child(syntax.Declarator))
	}
	before, unevaluated := l.flow, l.unevaluated
	l.unevaluated = true
	effects := l.collect(func() {
		if l.isPlace(n) {
			t = l.place(n).typ
		} else {
			t = l.value(n).typ
		}
	})
	if len(effects) > 0 && t.isVariablyModified() { // C does evaluate such an operand
		panic(unsupported(l.span(n), "an operand of sizeof or typeof that has a side effect and a variable length", ""))
	}
	l.flow, l.unevaluated = before, unevaluated
	l.epoch++
	return t
}

// taggedType is the type of a struct, union or enum specifier, which it defines if it has a body.
func (l *lowerer) taggedType(n *syntax.Node) *ctype {
	tag, body := n.Child(syntax.Tag), n.Child(syntax.Body)
	if body == nil {
		if found := l.lookup(tagKey(l.text(tag))); found != nil {
			return found.typ
		}
		return refusedType(fmt.Sprintf("the undefined type %s %s", l.text(n), l.text(tag)))
	}
	if t := l.tagged[n]; t != nil && l.scope == l.file {
		return t
	}
	t := &ctype{kind: structKind, record: &record{position: n.First, span: l.span(n)}, relaid: withBearing(l.extensionsIn(n), syntax.Layout)}
	l.tagged[n] = t
	if tag != nil {
		l.bind(tagKey(l.text(tag)), &symbol{typ: t, isTypedef: true})
	}
	switch n.Kind {
	case syntax.Enum:
		relaid := t.relaid
		*t = *scalarTypes[l.enumerators(body)]
		if relaid != nil {
			*t = *refusedType("an enum under " + relaid.Construct)
		}
	default:
		refusal := l.fields(t.record, body)
		if refusal == "" && n.Kind == syntax.Union {
			refusal = l.overlay(t, l.span(n))
		}
		if refusal != "" {
			*t = *refusedType(refusal)
		}
	}
	return t
}

// enumerators declares the constants of an enum. Its type is gcc's: unsigned unless one is negative.
func (l *lowerer) enumerators(body *syntax.Node) ir.Type {
	t, next := ir.Uint32, int64(0)
	for _, enumerator := range body.Children {
		if given := enumerator.Child(syntax.Value); given != nil {
			next = l.integerConstant(given)
		}
		if next < math.MinInt32 || next > math.MaxInt32 {
			panic(unsupported(l.span(enumerator), "an enumerator that does not fit in an int", ""))
		}
		if next < 0 {
			t = ir.Int32
		}
		l.bind(l.text(enumerator), &symbol{typ: scalarTypes[ir.Int32], constant: build.Integer(ir.Int32, next, l.span(enumerator))})
		next++
	}
	return t
}

// fields completes a record, or says why the struct is not taken.
func (l *lowerer) fields(r *record, body *syntax.Node) (refusal string) {
	fields := []field{}
	for _, declaration := range body.Children {
		base := l.specifiers(declaration).typ
		for i, child := range declaration.Children {
			switch {
			case child.Kind == syntax.BitField && i > 0 && declaration.Children[i-1].Role == syntax.Declarator:
				fields[len(fields)-1].typ = refusedType("a bit-field")
			case child.Kind == syntax.BitField:
				fields = append(fields, field{"padding bits", refusedType("a bit-field")})
			case child.Role == syntax.Declarator:
				fields = append(fields, field{l.text(declaredName(child)), l.declarator(base, child)})
			case isTagged(child) && child.Kind != syntax.Enum && child.Child(syntax.Tag) == nil &&
				declaration.Child(syntax.Declarator) == nil:
				fields = append(fields, field{"", base})
			}
		}
	}
	for i, f := range fields {
		extents, element := f.typ.split()
		if i > 0 && i == len(fields)-1 && len(extents) > 0 && extents[0] == nil { // a flexible array
			extents = extents[1:]
		}
		if _, fixed := product(extents); !fixed {
			return "a struct with an array of no fixed size"
		}
		r.weight++
		if element.kind == structKind {
			if element.record.fields == nil {
				panic(invalid(l.span(body), "a struct cannot hold itself"))
			}
			r.weight += element.record.weight
		}
	}
	if r.weight > maxFields {
		return fmt.Sprintf("a struct of over %d fields", maxFields)
	}
	r.fields = fields
	return ""
}
