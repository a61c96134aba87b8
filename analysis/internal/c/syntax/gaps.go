package syntax

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/source"
)

// This file holds the valid C that tree-sitter-c lacks.

// replacePunctuator takes the next token if the grammar would not, and reports whether it did.
func (s *skeleton) replacePunctuator(afterType bool) bool {
	switch text := s.peek(0); {
	case text == ":" && (afterType || s.previous() == ","): // a bit-field with no name
		s.insert(s.next, asName)
		s.take(text)
	case text == "..." && s.peek(1) != ")": // case 1 ... 9
		s.take("||")
	case text == "&&" && s.isName(1) && slices.Contains([]string{"=", "?", ":", ",", "(", "{", "return"}, s.previous()):
		s.take("&") // the address of a label
	case text == "*" && s.depth == 0 && s.startsOldStyleDefinition():
		s.cut("an old-style definition of a function that returns a pointer", Unmodelled)
		s.take(asQualifier)
	default:
		return false
	}
	return true
}

// startsOldStyleDefinition reports whether what comes next is like *f(a, b) int a, b;
func (s *skeleton) startsOldStyleDefinition() bool {
	const mostStars = 8
	name := 0
	for s.peek(name) == "*" && name < mostStars {
		name++
	}
	return s.isName(name) && s.peek(name+1) == "(" && s.isName(name+2) && s.startsType(int(s.closers[s.next+name+1])+1-s.next)
}

// hasComma reports whether a comma lies directly within the brackets that open at the next token.
func (s *skeleton) hasComma(end int) bool {
	for i := s.next + 1; i < end; i = max(i, int(s.closers[i])) + 1 {
		if s.in[i].Text == "," {
			return true
		}
	}
	return false
}

// keywordStandIn is the keyword that the grammar takes in the place of the next one.
func (s *skeleton) keywordStandIn() string {
	switch name := s.peek(0); {
	case name == "goto" && s.peek(1) == "*":
		s.cut("a goto to a computed label", Unmodelled)
		return "return"
	case name == "switch" && s.peek(1) == "(" && s.peek(int(s.closers[s.next+1])+1-s.next) != "{":
		s.cut("a switch with no braces", Unmodelled)
		return "while"
	case name == "__real__", name == "__imag__", name == "__real", name == "__imag":
		return "*" // the one prefix operator that may be assigned to
	default:
		return name
	}
}

// lacksEquals reports whether a designator opens at the next token, in the old form [2] 7.
func (s *skeleton) lacksEquals() bool {
	after := s.peek(int(s.closers[s.next]) + 1 - s.next)
	return s.peek(0) == "[" && (s.previous() == "{" || s.previous() == ",") && after != "=" && after != "[" && after != "."
}

// refuseUniversalNames stops at a name with \u in it, which might be the same as one that is spelt otherwise.
func refuseUniversalNames(tokens []preprocess.Token) error {
	for i := 1; i < len(tokens); i++ {
		if tokens[i-1].Text == `\` && tokens[i].Kind == preprocess.Identifier && strings.ContainsAny(tokens[i].Text[:1], "uU") {
			return &source.Unsupported{Span: typed(&tokens[i]), Construct: "a universal character in a name"}
		}
	}
	return nil
}
