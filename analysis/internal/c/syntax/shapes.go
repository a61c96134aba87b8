package syntax

import (
	"bytes"
	"slices"

	"loopeq/analysis/internal/c/preprocess"
)

// shapes finds the statements that differ only in their names and numbers. Generated and unrolled
// code is mostly those. Each has the skeleton of the first, so only the first is parsed.
type shapes struct {
	first  map[string]int32 // by skeleton: the first token of the first such statement
	models map[int32]int32  // by first token of a later one: that of the first
}

// position is a point in the output of a skeleton.
type position struct{ text, token int }

func (s *skeleton) here() position { return position{len(s.text), len(s.tokens)} }

// entangled is what shows that the tokens between two semicolons may not be one whole statement.
var entangled = [][]byte{[]byte("{"), []byte("else "), []byte("do "), []byte("while "), []byte("case "), []byte("default ")}

// endStatement replaces the statement that has just been written by an empty one, if its shape is known.
func (s *skeleton) endStatement(start position) {
	text := s.text[start.text:]
	s.skipNoise()
	if len(s.tokens)-start.token < 4 || s.peek(0) == "else" {
		return
	}
	if model, known := s.shapes.first[string(text)]; known {
		s.shapes.models[int32(start.token)] = model
		s.text = append(s.text[:start.text], "; "...)
		s.tokenAt = append(s.tokenAt[:start.text], int32(start.token), int32(start.token))
	} else if !slices.ContainsFunc(entangled, func(word []byte) bool { return bytes.Contains(text, word) }) {
		s.shapes.first[string(text)] = int32(start.token)
	}
}

// startsStatement reports whether the next token, in a block, comes right after a nested block.
// A name never follows the braces of an initialiser.
func (s *skeleton) startsStatement() bool {
	return s.previous() == "}" && s.next < len(s.in) && s.in[s.next].Kind == preprocess.Identifier
}
