package spell

import (
	"strings"

	"loopeq/analysis/internal/source"
)

// Indent is the white space at the start of the span's line.
func Indent(span source.Span) string {
	line := span.File.Line(span.Line()).Text()
	return line[:len(line)-len(strings.TrimLeft(line, " \t"))]
}

// WithLine widens a span to its whole line and line end, if nothing else is on that line.
func WithLine(span source.Span) source.Span {
	text := span.File.Text
	start := len(strings.TrimRight(text[:span.Start], " \t"))
	end := len(text) - len(strings.TrimLeft(text[span.End:], " \t\r"))
	if start > 0 && text[start-1] == '\n' && strings.HasPrefix(text[end:], "\n") {
		span.Start, span.End = start, end+1
	}
	return span
}

// LineEnd is the line end that the file uses.
func LineEnd(file *source.File) string {
	if strings.Contains(file.Text, "\r\n") {
		return "\r\n"
	}
	return "\n"
}
