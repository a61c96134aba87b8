// Package source holds the text of C files, places in it, and what is said about those places.
//
// A [File] is decoded text, and a [Span] a range of its bytes. Every token and every node of the ir has the span
// that the user typed, so a [Finding] can point at it and an [Edit] can change it. Two errors carry a span too:
// [Error] for input that a compiler would reject, and [Unsupported] for valid C that is not taken.
package source

import (
	"sort"
	"strings"
	"unicode/utf8"
)

// File is the decoded, immutable text of one file.
type File struct {
	Path       string
	Revision   string   // the git revision that it was read at, if any
	Text       string   // UTF-8 with no byte-order mark; line ends are as saved
	Encoding   Encoding // of the file as it is saved
	lineStarts []int
}

// NewFile indexes the lines of text. A line ends at LF, CRLF or a lone CR.
func NewFile(path, text string) *File {
	starts := make([]int, 1, strings.Count(text, "\n")+1)
	for i := range len(text) {
		if text[i] == '\n' || text[i] == '\r' && !strings.HasPrefix(text[i+1:], "\n") {
			starts = append(starts, i+1)
		}
	}
	return &File{Path: path, Text: text, lineStarts: starts}
}

// Name is what a report calls the file: its path, or "git:REVISION:PATH".
func (f *File) Name() string {
	if f.Revision == "" {
		return f.Path
	}
	return "git:" + f.Revision + ":" + f.Path
}

// Position converts a byte offset to a line and a column in code points, both counted from 1.
func (f *File) Position(offset int) (line, column int) {
	line = sort.SearchInts(f.lineStarts, offset+1)
	return line, utf8.RuneCountInString(f.Text[f.lineStarts[line-1]:offset]) + 1
}

// Line is the span of a line, without its line end.
func (f *File) Line(line int) Span {
	start, end := f.lineStarts[line-1], len(f.Text)
	if line < len(f.lineStarts) {
		end = f.lineStarts[line]
	}
	return Span{f, start, start + len(strings.TrimRight(f.Text[start:end], "\r\n"))}
}

// Whole is the span of all the text.
func (f *File) Whole() Span { return Span{f, 0, len(f.Text)} }

// Span is a range of bytes in a file. The zero Span is nowhere.
type Span struct {
	File       *File
	Start, End int
}

// Text is what the user typed there.
func (s Span) Text() string {
	if s.File == nil {
		return ""
	}
	return s.File.Text[s.Start:s.End]
}

// Line is the line on which the span starts, or 0 for nowhere.
func (s Span) Line() int {
	if s.File == nil {
		return 0
	}
	line, _ := s.File.Position(s.Start)
	return line
}

// Contains reports whether inner lies within s.
func (s Span) Contains(inner Span) bool {
	return s.File == inner.File && s.Start <= inner.Start && inner.End <= s.End
}
