package preprocess

import "loopeq/analysis/internal/source"

// Kind is the class of a token.
type Kind uint8

// The kinds of token. Keywords are identifiers.
const (
	Identifier Kind = iota
	Number
	Character
	String
	Punctuator
)

// Token is one token of the expanded text.
type Token struct {
	Kind  Kind
	marks marks
	// Index is its place in Output.Tokens.
	Index int32
	Text  string
	// Span is where the token is spelt: in the code, in a macro's argument or in a macro's body.
	// A pasted, stringified or built-in token has the span of the use that made it.
	Span source.Span
	// Expansion is the innermost macro use whose replacement the token came out of, or nil.
	Expansion *Expansion
}

// Expansion is one use of a macro.
type Expansion struct {
	Macro  string
	Use    source.Span // from the name to the closing parenthesis
	Parent *Expansion  // the expansion that this use came out of, or nil

	doubt       *Reason // why the build may replace it by something else, or nil
	isAssertion bool
	isFileName  bool
}

// marks hold what only the preprocessor needs to know about a token.
type marks uint8

const (
	afterSpace marks = 1 << iota
	startsLine
	painted // named a macro inside that macro's own replacement, so it never expands
)

func (t *Token) has(mark marks) bool { return t.marks&mark != 0 }

func (t *Token) spaceLike(other *Token) {
	t.marks = t.marks&^afterSpace | other.marks&afterSpace
}

// Outermost is the text in the code, outside all macros, that gave rise to the token.
func (t *Token) Outermost() source.Span {
	span := t.Span
	for use := t.Expansion; use != nil; use = use.Parent {
		span = use.Use
	}
	return span
}
