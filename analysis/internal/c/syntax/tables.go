package syntax

import "bytes"

// A table of constants has thousands of entries, and few shapes among them. Only the first of each shape is parsed.

// leastTableText is the length of a skeleton from which that pays.
const leastTableText = 256

// entry is one of a table's.
type entry struct {
	token int32 // its first
	shape int32 // the place of its model in the list that is parsed
}

// endTable shortens the initialiser that has just been written, from its opening brace on, if it has no list inside.
func (s *skeleton) endTable(start position) {
	first, closer := start.text+len("{ "), len(s.text)-len("} ")
	if closer-first < leastTableText || bytes.ContainsAny(s.text[first:closer], "{=;") {
		return
	}
	var entries []entry
	var text []byte
	var tokenAt []int32
	places := map[string]int32{}
	for at := first; at < closer; {
		length := entryLength(s.text[at:closer])
		shape := s.text[at : at+length]
		place, known := places[string(shape)]
		if !known {
			place = int32(len(places))
			places[string(shape)] = place
			text, tokenAt = append(text, shape...), append(tokenAt, s.tokenAt[at:at+length]...)
		}
		entries = append(entries, entry{s.tokenAt[at], place})
		at += length
	}
	s.text = append(s.text[:first], append(text, s.text[closer:]...)...)
	s.tokenAt = append(s.tokenAt[:first], append(tokenAt, s.tokenAt[closer:]...)...)
	s.tables[int32(start.token)] = entries
}

// entryLength measures the first entry of a list, with its comma.
func entryLength(text []byte) int {
	depth := 0
	for i, b := range text {
		switch {
		case b == '(' || b == '[':
			depth++
		case b == ')' || b == ']':
			depth--
		case b == ',' && depth == 0:
			return i + len(", ")
		}
	}
	return len(text)
}
