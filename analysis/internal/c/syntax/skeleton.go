package syntax

import (
	"fmt"
	"maps"
	"slices"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/source"
)

// The stand-ins. tree-sitter does not know which names are types, and would have to guess at (a)-b
// and a*b. So a type is always spelt as a keyword, and a variable as a word that cannot be a type.
// The lowering looks each name up again, so a name put in the wrong class is refused, not misread.
const (
	asType      = "int"
	asQualifier = "const"
	asTypeof    = "alignas" // a qualifier that takes an expression or a type
	asSizeof    = "alignof" // takes only a type
	asVariable  = "NULL"    // an expression where one may stand, and an identifier elsewhere
	asName      = "x"       // before = or :, where the grammar wants an identifier and a type cannot be
	asLiteral   = "0"
	asRepeat    = "(0)"
)

// skeleton rewrites tokens into the text that tree-sitter parses.
type skeleton struct {
	in      []preprocess.Token
	closers []int32 // by token of in: where the bracket that opens there closes
	next    int

	tokens     []preprocess.Token
	text       []byte
	tokenAt    []int32 // by byte of text
	extensions []Extension
	itemStart  int // the first token of the current declaration at file scope

	classes   map[string]class
	shadowed  []binding // what to restore at the end of the open scopes
	depth     int       // of brackets
	typedefAt int       // the token of in that the latest typedef names
	repeats   repeats
	shapes    shapes
	tables    map[int32][]entry // by the token of the opening brace
	pragmas   pragmas
}

type binding struct {
	name  string
	class class
}

func newSkeleton(tokens []preprocess.Token, pragmas []preprocess.Pragma) (*skeleton, error) {
	closers, err := matchBrackets(tokens)
	if err != nil {
		return nil, err
	}
	if err := refuseUniversalNames(tokens); err != nil {
		return nil, err
	}
	room := min(len(tokens)+8, 1<<16) // repeats shrink the largest inputs
	s := &skeleton{in: tokens, closers: closers, classes: maps.Clone(reserved), typedefAt: -1, pragmas: newPragmas(pragmas),
		shapes: shapes{map[string]int32{}, map[int32]int32{}}, tables: map[int32][]entry{},
		tokens: make([]preprocess.Token, 0, room), text: make([]byte, 0, 3*room), tokenAt: make([]int32, 0, 3*room)}
	for name := range standardTypes {
		s.classes[name] = typedefName
	}
	for _, token := range tokens {
		if _, isVector := vector.TypeNamed(token.Text); isVector {
			s.classes[token.Text] = typedefName
		}
	}
	s.sequence(len(tokens), false)
	return s, nil
}

func syntaxError(span source.Span, format string, args ...any) error {
	return &source.Error{Span: span, Code: source.CodeSyntax, Message: fmt.Sprintf(format, args...)}
}

// peek is the text of a token near the next one, or "" beyond the ends.
func (s *skeleton) peek(distance int) string {
	if i := s.next + distance; 0 <= i && i < len(s.in) {
		return s.in[i].Text
	}
	return ""
}

// previous is the text of the last token kept; ";" at the start.
func (s *skeleton) previous() string {
	if len(s.tokens) == 0 {
		return ";"
	}
	return s.tokens[len(s.tokens)-1].Text
}

func (s *skeleton) write(token preprocess.Token, spelling string) {
	s.text = append(append(s.text, spelling...), ' ')
	for len(s.tokenAt) < len(s.text) {
		s.tokenAt = append(s.tokenAt, int32(len(s.tokens)))
	}
	if len(s.tokens) == cap(s.tokens) { // append's slow growth would copy a large file many times
		s.tokens = slices.Grow(s.tokens, min(3*len(s.tokens), len(s.in)-s.next+len(s.tokens)/16))
	}
	s.tokens = append(s.tokens, token)
}

// take keeps the next token, under a stand-in.
func (s *skeleton) take(spelling string) {
	s.notePragma(s.pragmas.renamed[s.in[s.next].Text], Unmodelled)
	s.write(s.in[s.next], spelling)
	s.next++
}

// insert adds a token with no text, at the place of one that was read.
func (s *skeleton) insert(near int, spelling string) {
	token := s.in[near]
	token.Text = ""
	s.write(token, spelling)
}

// sequence rewrites the tokens up to end, which lie at one depth of brackets.
func (s *skeleton) sequence(end int, isBlock bool) {
	inTypedef := false
	naming := false
	statement := s.here()
	typeEnd := -1
	for s.skipNoise(); s.next < end; s.skipNoise() {
		switch token := &s.in[s.next]; {
		case naming:
			s.declareTypedef(end)
			naming = false
		case s.startsType(0):
			naming = s.specifiers()
			inTypedef = inTypedef || naming
			if !s.isName(-1) || s.classes[s.peek(-1)] == typedefName {
				typeEnd = s.next
			}
		case token.Kind == preprocess.Identifier:
			s.identifier()
		case token.Kind != preprocess.Punctuator:
			s.literal()
		case s.closers[s.next] != 0:
			s.brackets()
			if s.startsStatement() {
				statement = s.here()
			}
		case token.Text == ";":
			s.take(";")
			if isBlock {
				s.endStatement(statement)
			}
			s.endItem()
			inTypedef = false
			statement = s.here()
		case s.replacePunctuator(s.next == typeEnd):
		default:
			s.take(token.Text)
			naming = inTypedef && token.Text == ","
		}
	}
	if isBlock && s.previous() == ":" {
		s.insert(end, ";") // a label may end a block
	}
}

func (s *skeleton) literal() {
	s.take(asLiteral)
	for s.next < len(s.in) && s.in[s.next].Kind == preprocess.String && s.in[s.next-1].Kind == preprocess.String {
		joined := &s.tokens[len(s.tokens)-1]
		joined.Text += s.in[s.next].Text
		if s.in[s.next].IsFileName() {
			joined.Expansion = s.in[s.next].Expansion
		}
		s.next++
	}
}

func (s *skeleton) identifier() {
	name := s.peek(0)
	switch class := s.classes[name]; {
	case class == keyword:
		s.take(s.keywordStandIn())
	case class == sizeofKeyword && s.peek(1) == "(" && s.startsType(2):
		s.take(asSizeof)
	case class == sizeofKeyword:
		s.take("sizeof")
	case class == builtinForm && s.peek(1) == "(":
		s.cut(name, Unmodelled)
		s.take(asLiteral)
		s.skipGroup()
	default:
		s.variable()
	}
}

func (s *skeleton) variable() {
	name, previous := s.peek(0), s.previous()
	if s.depth == 0 && len(s.tokens) == s.itemStart {
		s.insert(s.next, asType) // implicit int
	}
	if s.classes[name] == unseen {
		s.classes[name] = ordinary
	} else if s.classes[name] == typedefName && previous == "*" && !s.isBeingNamed(0) {
		s.bind(name, ordinary)
	}
	switch s.peek(1) {
	case ":", "=", "+=", "-=", "*=", "/=", "%=", "<<=", ">>=", "&=", "|=", "^=":
		s.take(asName)
	default:
		s.take(asVariable)
	}
}

func (s *skeleton) brackets() {
	opener, scope := s.peek(0), len(s.shadowed)
	if opener == "(" && s.opensExpression() {
		s.expressionGroup()
		return
	}
	isBody := opener == "{" && s.previous() != "="
	if isBody {
		s.notePragmasInForce(false)
	}
	lacksEquals := s.lacksEquals()
	start := s.here()
	s.group(opener == "{")
	if opener == "{" && !isBody {
		s.endTable(start)
	}
	if lacksEquals {
		s.insert(s.next-1, "=")
	}
	if opener == "{" {
		s.restore(scope)
	}
	if isBody {
		s.endItem()
	}
}

// group rewrites a pair of brackets and what is between them.
func (s *skeleton) group(isBlock bool) {
	end := int(s.closers[s.next])
	needsParentheses := s.peek(0) == "[" && s.hasComma(end) // the grammar lacks a[i, j]
	s.take(s.peek(0))
	if needsParentheses {
		s.insert(s.next, "(")
	}
	s.depth++
	s.sequence(end, isBlock)
	s.depth--
	if needsParentheses {
		s.insert(end-1, ")")
	}
	s.take(s.peek(0))
}

// endItem forgets the parameters and the groups of a declaration or function at file scope.
func (s *skeleton) endItem() {
	if s.depth == 0 {
		s.itemStart = len(s.tokens)
		s.restore(0)
		clear(s.repeats.seen)
	}
}
