package syntax

import (
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/source"
)

// Extension is something that was cut from the tokens although it may bear on what the code does.
// All else that is cut is on a list of the known harmless: see attributes.go and pragmas.go.
type Extension struct {
	Before     int32 // the index of the next token that was kept
	Span       source.Span
	Text       string // the tokens that were cut
	Construct  string // a noun phrase, such as "the attribute cleanup"
	Bearing    Bearing
	IsAssembly bool
	Arguments  []preprocess.Token // of an attribute, with their brackets; all the words of a pragma
}

// Bearing is what an extension does.
type Bearing uint8

// The bearings.
const (
	Harmless   Bearing = iota // it is a hint, and is not listed
	Unmodelled                // it may change anything about the declaration that it is in
	Layout                    // it changes sizes or alignments
	NonNull                   // it lets the compiler drop a test for null
	Minimum                   // it is the static of a[static n], which stands before the extent
	Claim                     // it claims that iterations or threads are independent, which is not checked
	Directive                 // it is one of OpenMP, or ivdep
	Foreign                   // it is a pragma that gcc ignores, and another compiler may not
	Vector                    // it makes a type a vector
	Runs                      // it has the function run, though nothing calls it
)

// skipNoise drops what tree-sitter does not take, or what would only be in the lowering's way.
func (s *skeleton) skipNoise() {
	s.takePragmas()
	for s.next < len(s.in) && s.skipOne() {
		s.takePragmas()
	}
}

func (s *skeleton) skipOne() bool {
	text := s.peek(0)
	switch {
	case text == "[" && s.peek(1) == "[":
		s.noteAttributes(s.next + 1)
		s.next = int(s.closers[s.next]) + 1
		return true
	case text == "}" && s.depth == 0: // the end of extern "C"
		s.next++
		return true
	case s.in[s.next].Kind != preprocess.Identifier:
		return false
	case text == "extern" && strings.HasPrefix(s.peek(1), `"`) && s.depth == 0:
		s.next += 2
		if s.peek(0) == "{" {
			s.next++
		}
		return true
	}
	switch class := s.classes[text]; {
	case class == noise:
		s.next++
	case class == qualifier && s.previous() == "[":
		if text == "static" {
			s.note(Extension{Span: typed(&s.in[s.next]), Text: text, Bearing: Minimum})
		}
		s.next++
	case class == annotation:
		s.next++
		s.skipGroup()
	case class == alignment:
		s.cut(text, Layout)
		s.next++
		s.skipGroup()
	case class == attribute:
		s.next++
		if s.peek(0) == "(" && s.peek(1) == "(" {
			s.noteAttributes(s.next + 1)
		} else if s.peek(0) == "(" {
			s.noteAttributes(s.next)
		}
		s.skipGroup()
	case class == assembly:
		s.cut("inline assembly", Unmodelled)
		s.extensions[len(s.extensions)-1].IsAssembly = true
		for s.next++; s.classes[s.peek(0)] == qualifier || s.peek(0) == "goto"; {
			s.next++
		}
		s.skipGroup()
	default:
		return false
	}
	return true
}

func (s *skeleton) skipGroup() {
	if s.peek(0) == "(" {
		s.next = int(s.closers[s.next]) + 1
	}
}

// cut notes that the tokens from the next one to the end of the next group will be dropped.
func (s *skeleton) cut(construct string, bearing Bearing) {
	last := s.next
	for last < len(s.in)-1 && s.closers[last] == 0 && s.in[last].Text != ";" {
		last++
	}
	last = max(last, int(s.closers[last]))
	s.note(Extension{Span: typed(&s.in[s.next]), Text: spelling(s.in[s.next : last+1]), Construct: construct, Bearing: bearing})
}

// note lists an extension before the next token that is kept.
func (s *skeleton) note(e Extension) {
	if e.Bearing != Harmless {
		e.Before = int32(len(s.tokens))
		s.extensions = append(s.extensions, e)
	}
}

func spelling(tokens []preprocess.Token) string {
	texts := make([]string, len(tokens))
	for i := range tokens {
		texts[i] = tokens[i].Text
	}
	return strings.Join(texts, " ")
}
