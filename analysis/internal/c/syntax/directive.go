package syntax

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
)

// Clause is a word of a directive, with what follows it in brackets.
type Clause struct {
	Name      string
	Arguments []preprocess.Token
}

// Clauses takes the words of a Directive apart. The names of the directive itself come out as clauses too.
// It reports whether the brackets match.
func (e Extension) Clauses() (clauses []Clause, isWellFormed bool) {
	depth := 0
	for _, word := range e.Arguments {
		if word.Text == ")" {
			depth--
		}
		switch last := len(clauses) - 1; {
		case depth < 0 || word.Text == "(" && last < 0:
			return nil, false
		case depth > 0:
			clauses[last].Arguments = append(clauses[last].Arguments, word)
		case !slices.Contains([]string{"(", ")", ","}, word.Text):
			clauses = append(clauses, Clause{Name: word.Text})
		}
		if word.Text == "(" {
			depth++
		}
	}
	return clauses, depth == 0
}

// Split parts some arguments at a separator that stands in no brackets.
func Split(arguments []preprocess.Token, separator string) (parts [][]preprocess.Token) {
	depth, start := 0, 0
	for i, word := range arguments {
		switch {
		case strings.Contains("([", word.Text):
			depth++
		case strings.Contains(")]", word.Text):
			depth--
		case depth == 0 && word.Text == separator:
			parts, start = append(parts, arguments[start:i]), i+1
		}
	}
	return append(parts, arguments[start:])
}

// Spelling is some tokens with a blank between each two.
func Spelling(tokens []preprocess.Token) string { return spelling(tokens) }
