package reproduce

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
)

// item is a declaration or a function's definition at file scope.
type item struct {
	tokens  []preprocess.Token
	names   []string // what it declares
	hasBody bool
	// isPrototype is set if it has a parameter list and is no typedef.
	isPrototype bool
}

// unit is the part of a file that one function needs. The rest may use headers that were never read.
type unit struct {
	items    []*item
	declared map[string]bool
}

var notNames = strings.Fields(`void char short int long float double signed unsigned _Bool const volatile restrict __restrict
	__restrict__ __attribute__ __attribute __typeof__ typeof _Alignas alignas _Static_assert asm __asm__ __declspec`)

// newUnit picks out what the named function reaches. It gives nil for a form that it cannot split.
func newUnit(tokens []preprocess.Token, function string) *unit {
	items, ok := splitItems(tokens)
	if !ok {
		return nil
	}
	declaring, defined := map[string][]*item{}, map[string]bool{}
	for _, it := range items {
		for _, name := range it.names {
			declaring[name] = append(declaring[name], it)
			defined[name] = defined[name] || it.hasBody || !it.isPrototype
		}
	}
	u, needed := &unit{declared: map[string]bool{}}, map[*item]bool{}
	for pending := []string{function}; len(pending) > 0; pending = pending[1:] {
		name := pending[0]
		if !defined[name] || u.declared[name] { // a mere prototype is of a library or an uninterpreted function
			continue
		}
		u.declared[name] = true
		for _, it := range declaring[name] {
			needed[it] = true
			for _, token := range it.tokens {
				if defined[token.Text] && !u.declared[token.Text] {
					pending = append(pending, token.Text)
				}
			}
		}
	}
	if !u.declared[function] {
		return nil
	}
	u.items = slices.DeleteFunc(items, func(it *item) bool { return !needed[it] })
	return u
}

func splitItems(tokens []preprocess.Token) (items []*item, ok bool) {
	start := 0
	depth := 0
	hasBody := false
	for i, token := range tokens {
		if depth == 0 && token.Text == "{" {
			if i == start || tokens[i-1].Kind == preprocess.String { // an old-style definition, or extern "C"
				return nil, false
			}
			hasBody = tokens[i-1].Text == ")"
		}
		depth += nesting(token.Text)
		if depth == 0 && (token.Text == ";" || token.Text == "}" && hasBody) {
			it := &item{tokens: tokens[start : i+1], hasBody: hasBody}
			it.findNames()
			items = append(items, it)
			start = i + 1
			hasBody = false
		}
	}
	return items, true
}

func nesting(text string) int {
	switch text {
	case "(", "[", "{":
		return 1
	case ")", "]", "}":
		return -1
	}
	return 0
}

// findNames takes the declarators, the tags that are defined and the enumerators.
func (it *item) findNames() {
	depth := 0
	inInitialiser := false
	inEnum := false
	text := func(i int) string {
		if 0 <= i && i < len(it.tokens) {
			return it.tokens[i].Text
		}
		return ""
	}
	for i, token := range it.tokens {
		before, after := text(i-1), text(i+1)
		switch {
		case token.Text == "{" && depth == 0 && it.hasBody:
			return
		case token.Text == "{" || token.Text == "}":
			inEnum = token.Text == "{" && (before == "enum" || text(i-2) == "enum")
		case depth == 0 && (token.Text == "=" || token.Text == ","):
			inInitialiser = token.Text == "="
		case token.Kind != preprocess.Identifier || inInitialiser || slices.Contains(notNames, token.Text):
		case inEnum && (before == "{" || before == ","),
			after == "{" && (before == "struct" || before == "union" || before == "enum"),
			depth == 1 && before == "*" && text(i-2) == "(" && after == ")":
			it.names = append(it.names, token.Text)
		case depth == 0 && (slices.Contains([]string{";", ",", "=", "[", "__attribute__"}, after) || after == "(" && text(i+2) != "*"):
			it.names = append(it.names, token.Text)
			it.isPrototype = it.isPrototype || after == "(" && text(0) != "typedef"
		}
		depth += nesting(token.Text)
	}
}

func (it *item) has(text string) bool {
	return slices.ContainsFunc(it.tokens, func(t preprocess.Token) bool { return t.Text == text })
}

// drops reports whether a word would leave something undefined at link time, or an input read-only.
func (it *item) drops(word string) bool {
	switch word {
	case "extern", "inline", "__inline", "__inline__":
		return true
	case "const":
		return !it.isPrototype && !it.has("=") && !it.has("typedef")
	}
	return false
}

// write prints the item with its identifiers passed through rename, a statement a line.
func (it *item) write(out *strings.Builder, rename func(string) string) {
	indent := 0
	parentheses := 0
	newLine := true
	for i, token := range it.tokens {
		if it.drops(token.Text) {
			continue
		}
		switch token.Text {
		case "(", ")":
			parentheses += nesting(token.Text)
		case "}":
			indent--
		}
		if newLine {
			out.WriteString(strings.Repeat("    ", indent))
		} else if !touch(it.tokens[i-1], token) {
			out.WriteByte(' ')
		}
		if token.Kind == preprocess.Identifier {
			out.WriteString(rename(token.Text))
		} else {
			out.WriteString(token.Text)
		}
		if token.Text == "{" {
			indent++
		}
		newLine = parentheses == 0 && (token.Text == ";" || token.Text == "{" || token.Text == "}")
		if newLine {
			out.WriteByte('\n')
		}
	}
	out.WriteByte('\n')
}

// touch reports whether two tokens were typed with nothing between them, and so need no space.
func touch(a, b preprocess.Token) bool {
	return a.Expansion == b.Expansion && a.Span.File == b.Span.File && a.Span.End == b.Span.Start &&
		a.Span.Text() == a.Text && b.Span.Text() == b.Text
}
