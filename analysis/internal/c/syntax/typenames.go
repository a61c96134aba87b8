package syntax

import (
	"bytes"

	"loopeq/analysis/internal/c/preprocess"
)

// bind gives a name a class until the end of the innermost scope.
func (s *skeleton) bind(name string, c class) {
	if s.depth > 0 {
		s.shadowed = append(s.shadowed, binding{name, s.classes[name]})
	}
	s.classes[name] = c
}

func (s *skeleton) restore(scope int) {
	for i := len(s.shadowed) - 1; i >= scope; i-- {
		s.classes[s.shadowed[i].name] = s.shadowed[i].class
	}
	s.shadowed = s.shadowed[:scope]
}

// isName reports whether a token near the next one is an identifier and no keyword.
func (s *skeleton) isName(distance int) bool {
	i := s.next + distance
	return 0 <= i && i < len(s.in) && s.in[i].Kind == preprocess.Identifier && s.classes[s.in[i].Text] <= typedefName
}

// startsType reports whether declaration specifiers start at a token near the next one.
func (s *skeleton) startsType(distance int) bool {
	if i := s.next + distance; i >= len(s.in) || s.in[i].Kind != preprocess.Identifier {
		return false
	}
	switch s.classes[s.peek(distance)] {
	case typeKeyword, qualifier, tagKeyword, typeofKeyword:
		return true
	case typedefName:
		before := s.peek(distance - 1)
		return before != "." && before != "->" && before != "*" && before != "goto" && !s.isBeingNamed(distance)
	case unseen:
		return s.isForeignType(distance)
	default:
	}
	return false
}

// isBeingNamed reports whether the token is the name that a typedef has just been found to declare.
func (s *skeleton) isBeingNamed(distance int) bool { return s.next+distance == s.typedefAt }

// isForeignType reports whether a name that was never declared stands where only a type can.
// It comes from a header that was not read, and matters only if a compared function uses it.
func (s *skeleton) isForeignType(distance int) bool {
	before, after := s.peek(distance-1), distance+1
	for s.peek(after) == "*" {
		after++
	}
	switch {
	case after > distance+1:
		return s.peek(after) == ")" || before == "" || before == ";" || before == "{" || before == "}" ||
			s.classes[before] == qualifier
	case before == "(" && s.peek(after) == ")":
		earlier := s.peek(distance - 2)
		return s.isName(after+1) && !s.isName(distance-2) && (s.classes[earlier] != keyword || earlier == "return")
	}
	return s.isName(after)
}

// specifiers rewrites a run of declaration specifiers into qualifiers and exactly one type.
func (s *skeleton) specifiers() (isTypedef bool) {
	start := s.next
	textStart := len(s.text)
	typed := s.previous() == "*"
	implied := false
	for ; s.next < len(s.in); s.skipNoise() {
		switch class := s.classes[s.peek(0)]; {
		case class == qualifier, class == typeKeyword && typed:
			isTypedef = isTypedef || s.peek(0) == "typedef"
			s.take(asQualifier)
		case class == tagKeyword:
			before := len(s.text) - textStart
			s.tagged()
			if s.peek(0) == ";" && !typed && !implied { // the grammar lacks static enum {A};
				copy(s.text[textStart:], bytes.Repeat([]byte(" "), before))
			}
			typed = true
		case class == typeofKeyword && s.peek(1) == "(":
			s.typeof()
			implied = true
		case class == typeofKeyword, !typed && !implied && s.startsType(0):
			if class == unseen {
				s.classes[s.peek(0)] = typedefName
			}
			s.take(asType)
			typed = true
		default:
			if !typed {
				s.insert(start, asType)
			}
			if s.isName(0) && !isTypedef && !s.isBeingNamed(0) {
				s.declareVariable()
			}
			return isTypedef
		}
	}
	return isTypedef
}

// declareVariable takes the name that follows a type, which may hide a typedef.
func (s *skeleton) declareVariable() {
	if name := s.peek(0); s.classes[name] == typedefName {
		s.bind(name, ordinary)
	} else {
		s.classes[name] = ordinary
	}
	s.take(asName)
}

// declareTypedef finds the name in the declarator that starts at the next token.
func (s *skeleton) declareTypedef(end int) {
	for distance := 0; s.next+distance < end && s.peek(distance) != ";"; distance++ {
		if s.isName(distance) {
			s.bind(s.peek(distance), typedefName)
			s.typedefAt = s.next + distance
			return
		}
	}
}

func (s *skeleton) tagged() {
	s.take(s.peek(0))
	s.skipNoise()
	if s.isName(0) {
		s.take(asName)
	}
	if s.peek(0) == "{" {
		s.notePragmasInForce(true)
		scope := len(s.shadowed)
		s.group(false)
		s.restore(scope)
	}
}

func (s *skeleton) typeof() {
	s.take(asTypeof)
	if s.startsType(1) {
		s.group(false)
		return
	}
	s.insert(s.next, "(")
	s.expressionGroup()
	s.insert(s.next-1, ")")
}
