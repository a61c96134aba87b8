package render

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"loopeq/analysis"
)

// escape spells out the characters that a terminal would obey, or that reorder text.
func escape(text string) string {
	var escaped strings.Builder
	for _, r := range text {
		if r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			fmt.Fprintf(&escaped, "<U+%04X>", r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// EscapeLines makes text of several lines safe for a terminal.
func EscapeLines(text string) string {
	lines := strings.Split(text, "\n")
	for i := range lines {
		lines[i] = escape(lines[i])
	}
	return strings.Join(lines, "\n")
}

// excerpt gives the first line of a range, and the marks to print below it.
// Of a long line, such as optimisers print, it keeps the part around the range.
func excerpt(text string, at analysis.Location) (code, marks string, ok bool) {
	const margin, longest = 80, 120
	line := []rune(lineOf(text, at.Line))
	isWholeFile := at.Line == 1 && at.EndLine == 1 && at.EndColumn == 1
	if len(line) == 0 || isWholeFile {
		return "", "", false
	}
	start, end := min(at.Column-1, len(line)), len(line)
	if at.EndLine == at.Line {
		end = min(at.EndColumn-1, end)
	}
	end = min(end, start+longest)
	before := escape(string(line[max(0, start-margin):start]))
	marked := escape(string(line[start:end]))
	after := escape(string(line[end:min(end+margin, len(line))]))
	if start > margin {
		before = "..." + before
	}
	if end+margin < len(line) {
		after += "..."
	}
	underline := strings.TrimPrefix(cover(marked, "~"), "~")
	return before + marked + after, cover(before, " ") + "^" + underline, true
}

func lineOf(text string, number int) string {
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	for line := range strings.SplitSeq(text, "\n") {
		number--
		if number == 0 {
			return line
		}
	}
	return ""
}

// cover is as wide on a terminal as text. Tabs stay, so that it does not matter how wide they are.
func cover(text, fill string) string {
	var covered strings.Builder
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case r == '\t':
			covered.WriteByte('\t')
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			covered.WriteString(fill + fill)
		case !unicode.Is(unicode.Mn, r):
			covered.WriteString(fill)
		}
	}
	return covered.String()
}
