package preprocess

import (
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/source"
)

// Lex splits text into tokens, and expands nothing.
func Lex(span source.Span) ([]Token, error) {
	var tokens []Token
	l := newLexer(span, target.Spelling{}, nil)
	for !l.done {
		tokens = append(tokens, l.take())
	}
	return tokens, l.err
}

// Comments lists the comments of a file with their delimiters, whatever conditionals they lie in.
func Comments(file *source.File) []source.Span {
	var comments []source.Span
	l := newLexer(file.Whole(), target.Spelling{}, func(comment source.Span) { comments = append(comments, comment) })
	for !l.done {
		l.advance()
	}
	return comments
}

// lexer reads tokens one ahead of its user. A character that starts no token is a punctuator,
// since it is no fault in a skipped group.
type lexer struct {
	ahead Token
	done  bool // there is no token ahead
	err   error

	span      source.Span
	spelling  target.Spelling
	text      string // the span's text with continued lines joined
	splices   []splice
	at        int
	lineEnd   int // in the file: where the line ended that came before the token ahead
	onComment func(source.Span)
}

// splice is a place in the joined text, and the count of bytes removed up to there.
type splice struct{ at, removed int }

func newLexer(span source.Span, spelling target.Spelling, onComment func(source.Span)) *lexer {
	l := &lexer{span: span, spelling: spelling, onComment: onComment}
	l.text, l.splices = joinLines(span.Text(), spelling.Trigraphs)
	l.advance()
	l.ahead.marks |= startsLine
	return l
}

// joinLines removes each backslash that ends a line, and replaces trigraphs if they count.
// Like gcc, it allows blanks after the backslash.
func joinLines(text string, trigraphs bool) (string, []splice) {
	const thirds, meanings = `=/'()!<>-`, `#\^[]|{}~`
	stops := `\`
	if trigraphs && strings.Contains(text, "??") {
		stops = `\?`
	}
	var joined strings.Builder
	var splices []splice
	copied := 0
	replace := func(start, end int, with string) {
		joined.WriteString(text[copied:start])
		joined.WriteString(with)
		copied = end
		splices = append(splices, splice{joined.Len(), end - joined.Len()})
	}
	for at := 0; ; {
		found := strings.IndexAny(text[at:], stops)
		if found < 0 {
			break
		}
		start := at + found
		at = start + 1
		character := text[start:at]
		if strings.HasPrefix(text[start:], "??") && start+2 < len(text) {
			if i := strings.IndexByte(thirds, text[start+2]); i >= 0 {
				character = meanings[i : i+1]
				at = start + len("??=")
			}
		}
		rest := strings.TrimLeft(text[at:], " \t\f\v")
		nextLine := strings.TrimPrefix(strings.TrimPrefix(rest, "\r"), "\n")
		if character == `\` && len(nextLine) < len(rest) {
			at = len(text) - len(nextLine)
			replace(start, at, "")
		} else if at > start+1 {
			replace(start, at, character)
		}
	}
	if splices == nil {
		return text, nil
	}
	joined.WriteString(text[copied:])
	return joined.String(), splices
}

func (l *lexer) locate(start, end int) source.Span {
	if l.splices != nil {
		start = start + l.removedBefore(start)
		end = end + l.removedBefore(end-1)
	}
	return source.Span{File: l.span.File, Start: l.span.Start + start, End: l.span.Start + end}
}

func (l *lexer) removedBefore(at int) int {
	if i := sort.Search(len(l.splices), func(i int) bool { return l.splices[i].at > at }); i > 0 {
		return l.splices[i-1].removed
	}
	return 0
}

func (l *lexer) take() Token {
	token := l.ahead
	l.advance()
	return token
}

func (l *lexer) atDirective() bool {
	return !l.done && l.ahead.has(startsLine) && l.ahead.Text == "#"
}

func (l *lexer) restOfLine() (tokens []Token) {
	for !l.done && !l.ahead.has(startsLine) {
		tokens = append(tokens, l.take())
	}
	return tokens
}

func (l *lexer) advance() {
	marks := l.skipBlanks()
	if l.at == len(l.text) {
		l.ahead, l.done = Token{}, true
		return
	}
	start := l.at
	kind, length := scan(l.text[start:])
	l.at += length
	l.ahead = Token{Kind: kind, marks: marks, Text: l.text[start:l.at], Span: l.locate(start, l.at)}
	if kind == Punctuator && length > 1 {
		l.ahead.Text = resolveDigraph(l.ahead.Text)
	}
}

func (l *lexer) skipBlanks() (seen marks) {
	for ; l.at < len(l.text); seen |= afterSpace {
		switch l.text[l.at] {
		case '\n', '\r':
			if seen&startsLine == 0 {
				l.lineEnd = l.locate(l.at, l.at+1).Start
			}
			seen |= startsLine
			l.at++
		case ' ', '\t', '\f', '\v', '\x1a': // the last ends a DOS file
			l.at++
		case '/':
			if !l.skipComment() {
				return seen
			}
		default:
			return seen
		}
	}
	return seen
}

func (l *lexer) skipComment() bool {
	start, rest := l.at, l.text[l.at:]
	switch {
	case l.spelling.NoLineComments && strings.HasPrefix(rest, "//*"): // a division; any other // would not compile
		return false
	case strings.HasPrefix(rest, "//"):
		l.at = len(l.text)
		if end := strings.IndexAny(rest, "\r\n"); end >= 0 {
			l.at = start + end
		}
	case strings.HasPrefix(rest, "/*"):
		end := strings.Index(rest[2:], "*/")
		if end < 0 {
			l.at = len(l.text)
			l.err = &source.Error{Span: l.locate(start, start+2), Code: codeSyntax, Message: "this comment is never closed"}
			return true
		}
		l.at += end + len("/**/")
	default:
		return false
	}
	if l.onComment != nil {
		l.onComment(l.locate(start, l.at))
	}
	return true
}

// scan measures the token at the start of text, which is not empty.
func scan(text string) (Kind, int) {
	c := text[0]
	if isDigit(c) || c == '.' && len(text) > 1 && isDigit(text[1]) {
		return Number, numberLength(text)
	}
	name := identifierLength(text)
	if name < len(text) && (text[name] == '"' || text[name] == '\'') {
		switch text[:name] {
		case "", "L", "u", "U", "u8":
			if kind, length := scanQuoted(text[name:]); length > 0 {
				return kind, name + length
			}
		}
	}
	if name > 0 {
		return Identifier, name
	}
	return Punctuator, punctuatorLength(text)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isWordByte(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || isDigit(c) || c == '_' || c == '$'
}

func identifierLength(text string) (n int) {
	for n < len(text) {
		if isWordByte(text[n]) {
			n++
			continue
		}
		if text[n] < utf8.RuneSelf {
			break
		}
		r, size := utf8.DecodeRuneInString(text[n:])
		if !unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) {
			break
		}
		n += size
	}
	return n
}

func numberLength(text string) int {
	for n := 1; n < len(text); n++ {
		c, previous := text[n], text[n-1]|0x20
		signOfExponent := (c == '+' || c == '-') && (previous == 'e' || previous == 'p')
		if !isWordByte(c) && c != '.' && !signOfExponent {
			return n
		}
	}
	return len(text)
}

// scanQuoted measures a literal. One that is never closed is a stray token up to the end of the line.
func scanQuoted(text string) (Kind, int) {
	n := 1
	for ; n < len(text) && text[n] != '\n' && text[n] != '\r'; n++ {
		switch {
		case text[n] == '\\':
			n++
		case text[n] == text[0] && text[0] == '"':
			return String, n + 1
		case text[n] == text[0]:
			return Character, n + 1
		}
	}
	return Punctuator, min(n, len(text))
}

func punctuatorLength(text string) int {
	switch text[0] {
	case '(', ')', '[', ']', '{', '}', ',', ';', '?':
		return 1
	}
	if strings.HasPrefix(text, "%:%:") {
		return 4
	}
	switch text[:min(3, len(text))] {
	case "...", "<<=", ">>=":
		return 3
	}
	switch text[:min(2, len(text))] {
	case "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "##",
		"+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<:", ":>", "<%", "%>", "%:":
		return 2
	}
	_, size := utf8.DecodeRuneInString(text)
	return size
}

func resolveDigraph(text string) string {
	switch text {
	case "<:":
		return "["
	case ":>":
		return "]"
	case "<%":
		return "{"
	case "%>":
		return "}"
	case "%:":
		return "#"
	case "%:%:":
		return "##"
	}
	return text
}
