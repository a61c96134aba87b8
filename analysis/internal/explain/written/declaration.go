package written

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/source"
)

// Declaration gives a scalar, a typedef or a function's result a type that the language or its library names.
type Declaration struct {
	Name     string      // the first that it declares
	Type     source.Span // without const, static and the like
	Keywords []string    // that spell the type: unsigned and char for uint8_t
	IsConst  bool
}

// Declarations lists those that lie in a span.
func (f File) Declarations(span source.Span) []Declaration {
	return within(span, f.index().declarations, func(d Declaration) source.Span { return d.Type })
}

// Functions lists the definitions of functions that lie in a span.
func (f File) Functions(span source.Span) []source.Span {
	return within(span, f.index().functions, func(s source.Span) source.Span { return s })
}

func (x indexer) addDeclaration(n *syntax.Node, atFileScope bool) {
	var d Declaration
	var words []*syntax.Node // of the type
	for _, child := range n.Children {
		switch word := x.tree.Text(child); {
		case child.Kind != syntax.Word:
		case word == "const":
			d.IsConst = true
		case syntax.IsTypeKeyword(word) || syntax.StandardType(word) != "":
			words = append(words, child)
			d.Keywords = append(d.Keywords, strings.Fields(cmp.Or(syntax.StandardType(word), word))...)
		}
	}
	for i, name := range x.unit.DeclaredBy(n) {
		isScalar := name.Declarator == name.Name || name.Declarator.Kind == syntax.InitDeclarator && name.Declarator.Children[0] == name.Name
		isFunction := name.Declarator.Kind == syntax.FunctionDeclarator && name.Declarator.Children[0] == name.Name
		if isScalar && (d.IsConst || atFileScope) {
			x.addInitialised(name.Text, name.Declarator.Child(syntax.Value))
		}
		if i == 0 && (isScalar || isFunction) && len(words) > 0 {
			d.Name = name.Text
			d.Type = x.tree.Range(words[0].First, words[len(words)-1].Last)
		}
	}
	if d.Name != "" && strings.HasPrefix(d.Type.Text(), x.tree.Text(words[0])) { // and not a macro's name
		x.declarations = append(x.declarations, d)
	}
}

// Number is a literal, or a product or shift of two, that a #define, an enumerator or a constant names.
// The ir has folded it into its uses, so it can be changed only in the text.
type Number struct {
	Name    string
	Span    source.Span // of the value
	Value   int64       // of an integer
	IsFloat bool
}

// Numbers lists those that are defined in a span.
func (f File) Numbers(span source.Span) []Number {
	return within(span, f.index().numbers, func(n Number) source.Span { return n.Span })
}

func (x indexer) addInitialised(name string, value *syntax.Node) {
	if value != nil {
		x.addNumber(name, x.tree.Tokens[value.First:value.Last+1])
	}
}

// addNumber adds a definition if its tokens have one of the forms of a Number.
func (x indexer) addNumber(name string, tokens []preprocess.Token) {
	if last := len(tokens) - 1; last > 1 && tokens[0].Text == "(" && tokens[last].Text == ")" {
		tokens = tokens[1:last]
	}
	if len(tokens) == 0 || slices.ContainsFunc(tokens, func(t preprocess.Token) bool { return t.Expansion != nil }) {
		return
	}
	first, last := tokens[0], tokens[len(tokens)-1]
	n := Number{Name: name, Span: source.Span{File: first.Span.File, Start: first.Span.Start, End: last.Span.End}}
	left, leftIsInteger := integerOf(first)
	right, rightIsInteger := integerOf(last)
	isBinary := len(tokens) == 3 && leftIsInteger && rightIsInteger
	switch {
	case len(tokens) == 1 && leftIsInteger:
		n.Value = left
	case isBinary && tokens[1].Text == "<<":
		n.Value = left << right
	case isBinary && tokens[1].Text == "*":
		n.Value = left * right
	case (len(tokens) == 1 || len(tokens) == 2 && first.Text == "-") && last.Kind == preprocess.Number && strings.Contains(last.Text, "."):
		n.IsFloat = true
	default:
		return
	}
	x.numbers = append(x.numbers, n)
}

func integerOf(token preprocess.Token) (value int64, isInteger bool) {
	value, err := strconv.ParseInt(strings.TrimRight(token.Text, "uUlL"), 0, 64)
	return value, err == nil
}
