package syntax

// This file holds the valid C that tree-sitter-c lacks.

// mendPunctuator takes the next token if the grammar would not, and reports whether it did.
func (s *skeleton) mendPunctuator(afterType bool) bool {
	switch text := s.peek(0); {
	case text == ":" && (afterType || s.previous() == ","): // a bit-field with no name
		s.insert(s.next, asName)
		s.take(text)
	case text == "..." && s.peek(1) != ")": // case 1 ... 9
		s.take("||")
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
