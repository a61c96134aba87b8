package soundness

import (
	"regexp"
	"slices"
	"strings"
)

// code is C as tokens. Generated code brackets every operation and braces every body,
// so that brackets alone give its structure.
type code []string

var token = regexp.MustCompile(`<[a-z]+(\.\d)?>|[$@]\w+|\[\[|\]\]\]?|\|\|\||` +
	`\d(\w|\.)*|\w+|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|\S`)

func lex(text string) (c code) {
	for _, t := range token.FindAllString(text, -1) {
		if t == "[[" || t[0] == ']' {
			c = append(c, strings.Split(t, "")...)
		} else {
			c = append(c, t)
		}
	}
	return c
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

func isWord(t string) bool {
	return t[0] == '_' || '0' <= t[0] && t[0] <= '9' || 'a' <= t[0]|0x20 && t[0]|0x20 <= 'z'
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

// operand gives the end of the block, or of the name or group with its calls and subscripts, that starts at i.
// It gives i if none does.
func (c code) operand(i int) int {
	if i >= len(c) || !isWord(c[i]) && c[i] != "(" && c[i] != "{" {
		return i
	}
	end := c.skip(i)
	for c[i] != "{" && end < len(c) && (c[end] == "[" || c[end] == "(" && end == i+1 && helper.MatchString(c[i])) {
		end = c.skip(end)
	}
	return end
}

var helper = regexp.MustCompile(`^(imin|imax|floord|ceild|combine|total|abs|fabsf?|sqrtf?|floor)$`)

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

// body is the position just inside the last function.
func (c code) body() (start int) {
	for i := 0; i < len(c); i = c.skip(i) {
		if c[i] == "{" {
			start = i + 1
		}
	}
	return start
}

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
