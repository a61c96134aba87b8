package settings

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/source"
)

// Marker starts a setting in a comment.
const Marker = "loopeq:"

// FromComments reads every comment line that starts with the marker.
func FromComments(file *source.File) *Set {
	set := &Set{}
	for _, line := range markedLines(file) {
		set.parseLine(line)
	}
	set.NearMisses = nearMisses(file)
	return set
}

// markedLines gives what follows the marker in each comment line that starts with it.
func markedLines(file *source.File) (lines []source.Span) {
	if !strings.Contains(file.Text, Marker) {
		return nil
	}
	for _, comment := range preprocess.Comments(file) {
		text := comment.Text()
		if strings.HasPrefix(text, "/*") && strings.HasSuffix(text[2:], "*/") {
			text = strings.TrimRight(text[:len(text)-1], "*")
		}
		for start := 0; start < len(text); {
			end := start + indexOrEnd(text[start:], "\r\n")
			if rest, ok := strings.CutPrefix(strings.TrimLeft(text[start:end], "/*! \t\f"), Marker); ok {
				lines = append(lines, part(comment, end-len(rest), end))
			}
			start = end + 1
		}
	}
	return lines
}

var shortFlags = map[string]Name{"-D": Define, "-U": Undefine, "-I": Include, "-p": Build}

// parseLine reads "name value". A flag's spellings, "--name=value" and "-DNAME", do too.
func (s *Set) parseLine(line source.Span) {
	if remark := strings.Index(line.Text(), " //"); remark >= 0 {
		line.End = line.Start + remark
	}
	line = trim(line)
	text := line.Text()
	wordEnd := indexOrEnd(text, " \t=(")
	name := Name(strings.TrimPrefix(text[:wordEnd], "--"))
	if short, found := shortFlags[text[:min(len(text), len("-D"))]]; found {
		name = short
		wordEnd = len("-D")
	}
	if examples[name] == "" {
		s.addUnknown(part(line, 0, wordEnd))
		return
	}
	value := trim(part(line, wordEnd, len(text)))
	if strings.HasPrefix(value.Text(), "=") {
		value = trim(part(value, 1, len(value.Text())))
	}
	s.add(Setting{Name: name, Value: value})
}

func (s *Set) addUnknown(word source.Span) {
	var names []string
	for _, name := range slices.Sorted(maps.Keys(examples)) {
		names = append(names, string(name))
	}
	problem := Setting{Value: word}.Complaint(word, "%q is not a setting", word.Text())
	if meant, ok := closest(word.Text(), names); ok {
		s.attempt(Name(meant))
	}
	s.Problems = append(s.Problems, Suggest(problem, names))
}

// Insertion is the edit that gives a file one more setting, written as after the marker.
// A float setting takes the place of an earlier one.
func Insertion(file *source.File, text string) source.Edit {
	lines := markedLines(file)
	for _, line := range lines {
		if strings.HasPrefix(text, string(Float)) && strings.HasPrefix(trim(line).Text(), string(Float)) {
			return source.Edit{Span: trim(line), Text: text}
		}
	}
	at, lineEnd := 0, "\n"
	if strings.Contains(file.Text, "\r\n") {
		lineEnd = "\r\n"
	}
	// Settings stay together, below the last that has a line to itself.
	for _, line := range lines {
		whole := file.Line(line.Line())
		if strings.HasPrefix(whole.Text(), "// "+Marker) && strings.HasPrefix(file.Text[whole.End:], lineEnd) {
			at = whole.End + len(lineEnd)
		}
	}
	return source.Edit{Span: source.Span{File: file, Start: at, End: at}, Text: "// " + Marker + " " + text + lineEnd}
}

func indexOrEnd(text, stops string) int {
	if i := strings.IndexAny(text, stops); i >= 0 {
		return i
	}
	return len(text)
}

func part(span source.Span, start, end int) source.Span {
	return source.Span{File: span.File, Start: span.Start + start, End: span.Start + end}
}

func trim(span source.Span) source.Span {
	text := strings.TrimRightFunc(span.Text(), unicode.IsSpace)
	return part(span, len(text)-len(strings.TrimSpace(text)), len(text))
}

// fields splits at commas and blanks.
func fields(span source.Span) (spans []source.Span) {
	text := span.Text()
	for start := 0; start < len(text); {
		end := start + indexOrEnd(text[start:], ", \t")
		if end > start {
			spans = append(spans, part(span, start, end))
		}
		start = end + 1
	}
	return spans
}

func isIdentifier(text string) bool {
	tokens, err := preprocess.Lex(source.NewFile("", text).Whole())
	return err == nil && len(tokens) == 1 && tokens[0].Kind == preprocess.Identifier
}
