package soundness

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// code is C as tokens. Generated code brackets every operation and braces every body,
// so that brackets alone give its structure.
type code []string

var operators = strings.Fields("<<= >>= -> ++ -- << >> && || += -= *= /= %= &= |= ^= <= >= != == ::")

var section = regexp.MustCompile(`^<[a-z]+(\.\d)?>`)

// lex splits C, or a line of the grammar, into tokens.
func lex(text string) (c code) {
	for text = strings.TrimSpace(text); text != ""; {
		length := tokenLength(text)
		c = append(c, text[:length])
		text = strings.TrimLeft(text[length:], " \t\n")
	}
	return c
}

func tokenLength(text string) int {
	switch first := text[0]; {
	case first == '"':
		return strings.IndexByte(text[1:], '"') + 2
	case first == '$' || first == '@' || isWord(text):
		length := 1
		for length < len(text) && (isWord(text[length:]) || isNumber(text) && text[length] == '.') {
			length++
		}
		return length
	case first == '<' && section.MatchString(text):
		return strings.IndexByte(text, '>') + 1
	}
	for _, operator := range operators {
		if strings.HasPrefix(text, operator) {
			return len(operator)
		}
	}
	_, length := utf8.DecodeRuneInString(text)
	return length
}

// String lays the code out with one statement a line.
func (c code) String() string {
	var text strings.Builder
	indent, parentheses, previous := 0, 0, "\n"
	for _, t := range c {
		switch t {
		case "}":
			indent--
		case "(":
			parentheses++
		case ")":
			parentheses--
		}
		if previous == "\n" {
			text.WriteString(strings.Repeat("  ", max(indent, 0)))
		} else if previous != "(" && previous != "[" && !strings.Contains(")[];,", t) {
			text.WriteByte(' ')
		}
		text.WriteString(t)
		if previous = t; t == "{" {
			indent++
		}
		if t == "{" || t == "}" || t == ";" && parentheses == 0 {
			text.WriteByte('\n')
			previous = "\n"
		}
	}
	return text.String()
}

func opens(t string) bool  { return t == "(" || t == "[" || t == "{" }
func closes(t string) bool { return t == ")" || t == "]" || t == "}" }

func isNumber(t string) bool { return '0' <= t[0] && t[0] <= '9' }

func isWord(t string) bool {
	return t[0] == '_' || isNumber(t) || 'a' <= t[0]|0x20 && t[0]|0x20 <= 'z'
}

// skip gives the position after the token at i, or after the whole group that it opens.
func (c code) skip(i int) int {
	for depth := 0; i < len(c); i++ {
		if opens(c[i]) {
			depth++
		} else if closes(c[i]) {
			depth--
		}
		if depth <= 0 {
			return i + 1
		}
	}
	return i
}

// operand gives the end of the block, or of the name or group with its calls, subscripts and fields, that starts at i.
// It gives i if none does.
func (c code) operand(i int) int {
	if i >= len(c) || !isWord(c[i]) && c[i] != "(" && c[i] != "{" {
		return i
	}
	end := c.skip(i)
	for c[i] != "{" && end < len(c) {
		switch {
		case c[end] == "." || c[end] == "->":
			end += 2
		case c[end] == "[" || c[end] == "(" && end == i+1 && !slices.Contains(keywords, c[i]):
			end = c.skip(end)
		default:
			return end
		}
	}
	return end
}

var keywords = []string{"if", "for", "while", "switch", "return"}

// statement gives the end of the statement that starts at i, or i if none does.
func (c code) statement(i int) int {
	if i == 0 || i >= len(c) || !slices.Contains([]string{";", "{", "}"}, c[i-1]) || c[i] == "else" {
		return i
	}
	for end := i; end < len(c) && !closes(c[end]); {
		last := c[end]
		end = c.skip(end)
		if last == ";" || last == "{" && c[i] != "do" && (end == len(c) || c[end] != "else" && c[end] != ";") {
			return end
		}
	}
	return i
}

// bodies lists the positions just inside each function, with those of their closing braces.
func (c code) bodies() (list [][2]int) {
	for i := 0; i < len(c); i = c.skip(i) {
		if c[i] == "{" && c[i-1] == ")" {
			list = append(list, [2]int{i + 1, c.skip(i) - 1})
		}
	}
	return list
}

// firstBody is the position just inside the first function.
func (c code) firstBody() int { return c.bodies()[0][0] }

func (c code) splice(from, to int, with code) code { return slices.Concat(c[:from], with, c[to:]) }

func (c code) substitute(name string, with code) (result code) {
	for _, t := range c {
		if t == name {
			result = append(result, with...)
		} else {
			result = append(result, t)
		}
	}
	return result
}
