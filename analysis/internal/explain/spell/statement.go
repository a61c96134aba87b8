package spell

import (
	"strings"

	"loopeq/analysis/internal/source"
)

var (
	blank   = Lazily(`^(?:\s+|//.*|#.*|/\*(?s:.*?)\*/)*`)
	keyword = Lazily(`^(?:for|while|if|else|switch|do)\b`)
)

// Statement is the whole C statement that starts where span does, with all that is nested in it.
func Statement(span source.Span) source.Span {
	span.End = endOfStatement(span.File.Text, span.Start)
	return span
}

// Body is the statement that a for, while or if controls, given where its header starts.
func Body(header source.Span) source.Span {
	text := header.File.Text
	header.Start = skipBlank(text, endOfGroup(text, header.Start))
	return Statement(header)
}

// Header is a for, while or if with its parentheses, given where it starts.
func Header(span source.Span) source.Span {
	span.End = endOfGroup(span.File.Text, span.Start)
	return span
}

// Keyword is the keyword of control with which a span starts, if any.
func Keyword(span source.Span) string { return keyword().FindString(span.Text()) }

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

func skipBlank(text string, at int) int { return at + len(blank().FindString(text[at:])) }

func endOfStatement(text string, at int) int {
	at = skipBlank(text, at)
	word := keyword().FindString(text[at:])
	switch {
	case strings.HasPrefix(text[at:], "{"):
		return endOfGroup(text, at)
	case word == "do":
		return endOfStatement(text, endOfStatement(text, at+len(word)))
	case word == "else":
		return endOfStatement(text, at+len(word))
	case word == "":
		return scan(text, at, ";")
	}
	end := endOfStatement(text, endOfGroup(text, at))
	if word == "if" && keyword().FindString(text[skipBlank(text, end):]) == "else" {
		return endOfStatement(text, end)
	}
	return end
}

func endOfGroup(text string, at int) int { return scan(text, at, ")}") }

// Arguments takes the start of a call, up to its parenthesis. It gives the arguments, and where the call ends.
func Arguments(opening source.Span) (arguments []source.Span, end int) {
	end = endOfGroup(opening.File.Text, opening.End-1)
	text := opening.File.Text[:end]
	for at := skipBlank(text, opening.End); at < end-1; {
		next := scan(text, at, ",")
		length := len(strings.TrimSpace(text[at : next-1]))
		arguments = append(arguments, source.Span{File: opening.File, Start: at, End: at + length})
		at = skipBlank(text, next)
	}
	return arguments, end
}

// scan finds the end of the first of some characters that is left outside all brackets.
func scan(text string, at int, stops string) int {
	for depth := 0; at < len(text); at++ {
		switch c := text[at]; {
		case c == '/' && skipBlank(text, at) > at:
			at = skipBlank(text, at) - 1
			continue
		case c == '(' || c == '{':
			depth++
		case c == ')' || c == '}':
			depth--
		}
		if depth <= 0 && strings.IndexByte(stops, text[at]) >= 0 {
			return at + 1
		}
	}
	return len(text)
}

// FromStatementStart widens a span to the left, over a type or the start of a for, to where its statement starts.
func FromStatementStart(span source.Span) source.Span {
	if Keyword(span) == "" {
		line := span.File.Line(span.Line())
		before := span.File.Text[line.Start:span.Start]
		span.Start = skipBlank(span.File.Text, line.Start+strings.LastIndexAny(before, ";{})")+1)
	}
	return span
}
