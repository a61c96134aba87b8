package server

import (
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"go.lsp.dev/protocol"

	"loopeq/analysis"
)

// This is the only file that converts positions.

var encodings = []protocol.PositionEncodingKind{
	protocol.PositionEncodingKindUTF8, protocol.PositionEncodingKindUTF16, protocol.PositionEncodingKindUTF32,
}

// byteOrderMark takes up a position for a client that sends it, and no column in a report.
const byteOrderMark = "\uFEFF"

// text is the immutable content of a file, and the encoding in which the client counts its characters.
type text struct {
	content    string
	encoding   protocol.PositionEncodingKind
	lineStarts []int
}

func newText(content string, encoding protocol.PositionEncodingKind) *text {
	starts := make([]int, 1, strings.Count(content, "\n")+1)
	for i := range len(content) {
		if content[i] == '\n' || content[i] == '\r' && !strings.HasPrefix(content[i+1:], "\n") {
			starts = append(starts, i+1)
		}
	}
	return &text{content, encoding, starts}
}

// line gives a line's offset and its content without the line end. A line past the last is empty.
func (t *text) line(index int) (start int, content string) {
	if index >= len(t.lineStarts) {
		return len(t.content), ""
	}
	start = t.lineStarts[index]
	content = t.content[start:]
	if end := strings.IndexAny(content, "\r\n"); end >= 0 {
		content = content[:end]
	}
	return start, content
}

// width is the number of the client's units in a character of size bytes.
func (t *text) width(character rune, size int) uint32 {
	switch t.encoding {
	case protocol.PositionEncodingKindUTF8:
		return uint32(size)
	case protocol.PositionEncodingKindUTF16:
		return uint32(utf16.RuneLen(character))
	case protocol.PositionEncodingKindUTF32:
	}
	return 1
}

// offset converts a position to bytes. One past the end of its line stands for that end, as LSP says.
func (t *text) offset(position protocol.Position) int {
	offset, rest := t.line(int(position.Line))
	for units := uint32(0); rest != "" && units < position.Character; {
		character, size := utf8.DecodeRuneInString(rest)
		units = units + t.width(character, size)
		offset = offset + size
		rest = rest[size:]
	}
	return offset
}

// position converts a report's line and column, which count from 1 and in code points.
func (t *text) position(line, column int) protocol.Position {
	position := protocol.Position{Line: uint32(max(line-1, 0))}
	start, rest := t.line(int(position.Line))
	if start == 0 && line > 0 && strings.HasPrefix(rest, byteOrderMark) {
		column++
	}
	for ; rest != "" && column > 1; column-- {
		character, size := utf8.DecodeRuneInString(rest)
		position.Character = position.Character + t.width(character, size)
		rest = rest[size:]
	}
	return position
}

func (t *text) rangeOf(at analysis.Location) protocol.Range {
	return protocol.Range{Start: t.position(at.Line, at.Column), End: t.position(at.EndLine, at.EndColumn)}
}

// edited is the text after one change from the client.
func (t *text) edited(change protocol.TextDocumentContentChangeEvent) *text {
	switch change := change.(type) {
	case *protocol.TextDocumentContentChangeWholeDocument:
		return newText(change.Text, t.encoding)
	case *protocol.TextDocumentContentChangePartial:
		start := t.offset(change.Range.Start)
		end := t.offset(change.Range.End)
		return newText(t.content[:min(start, end)]+change.Text+t.content[max(start, end):], t.encoding)
	}
	return t
}

// lineIn finds where a line of t has moved to in a later text: the nearest line that reads the same.
func (t *text) lineIn(later *text, index uint32) (uint32, bool) {
	_, wanted := t.line(int(index))
	for distance := range max(len(later.lineStarts), int(index)+1) {
		candidates := []int{int(index) + distance, int(index) - distance}
		found := slices.IndexFunc(candidates, func(candidate int) bool {
			_, content := later.line(max(candidate, 0))
			return candidate >= 0 && content == wanted
		})
		if found >= 0 {
			return uint32(candidates[found]), true
		}
	}
	return 0, false
}

func before(a, b protocol.Position) bool {
	return a.Line < b.Line || a.Line == b.Line && a.Character < b.Character
}

// touches reports whether two ranges overlap or meet.
func touches(a, b protocol.Range) bool {
	return !before(a.End, b.Start) && !before(b.End, a.Start)
}

// within reports whether no part of inner lies outside outer.
func within(inner, outer protocol.Range) bool {
	return !before(inner.Start, outer.Start) && !before(outer.End, inner.End)
}
