// Package spell reads and writes fragments of C the way the user typed them.
package spell

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"loopeq/analysis/internal/source"
)

const longestQuote = 60

// Lazily compiles a pattern on first use, so that a check that finds no bug doesn't pay for it.
func Lazily(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// Quote is the text of a span on one line, cut short if it is long.
func Quote(span source.Span) string { return Brief(span.Text()) }

// Brief puts a fragment of C on one line and cuts it short if it is long.
func Brief(text string) string {
	runes := []rune(strings.TrimRight(strings.Join(strings.Fields(text), " "), "; {"))
	if len(runes) > longestQuote {
		return strings.TrimSpace(string(runes[:longestQuote-3])) + "..."
	}
	return string(runes)
}

// List joins words as "a, b and c".
func List(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

// Times says how often: "once", "twice", "3 times".
func Times(n int) string {
	switch n {
	case 1:
		return "once"
	case 2:
		return "twice"
	}
	return strconv.Itoa(n) + " times"
}

// Occurrences lists where some text stands within a span, other than as a part of a longer name or number.
func Occurrences(within source.Span, text string) (all []source.Span) {
	whole := within.File.Text
	isWord := func(at int) bool {
		return at >= 0 && at < len(whole) && (whole[at] == '_' || unicode.IsLetter(rune(whole[at])) || unicode.IsDigit(rune(whole[at])))
	}
	for at := within.Start; at+len(text) <= within.End; at++ {
		if strings.HasPrefix(whole[at:], text) && !isWord(at-1) && !isWord(at+len(text)) {
			all = append(all, source.Span{File: within.File, Start: at, End: at + len(text)})
		}
	}
	return all
}

// outermost blanks out what lies between brackets, and keeps every offset.
func outermost(text string) string {
	masked, depth := []byte(text), 0
	for i, c := range masked {
		if c == ')' || c == ']' {
			depth--
		}
		if depth > 0 {
			masked[i] = '_'
		}
		if c == '(' || c == '[' {
			depth++
		}
	}
	return strings.ReplaceAll(string(masked), "->", "__")
}

// Factor puts text in parentheses unless it can be an operand of any operator.
func Factor(text string) string { return enclose(text, "<>=&|^?,+-*/%") }

// Summand puts text in parentheses unless it can be an operand of +.
func Summand(text string) string { return enclose(text, "<>=&|^?,") }

func enclose(text, operators string) string {
	if strings.ContainsAny(outermost(text), operators) {
		return "(" + text + ")"
	}
	return text
}

// InPlaceOf puts text in parentheses if the operators around span would otherwise split it.
func InPlaceOf(span source.Span, text string) string {
	before := strings.TrimRight(span.File.Text[:span.Start], " \t\r\n")
	after := strings.TrimLeft(span.File.Text[span.End:], " \t\r\n")
	left := before[max(len(before)-1, 0):]
	right := after[:min(len(after), 1)]
	switch {
	case strings.ContainsAny(left, "*/%!~") || strings.ContainsAny(right, "*/%"):
		return Factor(text)
	case left == "-":
		return enclose(text, "<>=&|^?,+-")
	case left == "+" || strings.ContainsAny(left, "<>") || strings.ContainsAny(right, "+-<>"):
		return Summand(text)
	}
	return text
}

// Style is how the user spaces operators.
type Style struct{ sum, product string }

var (
	spacedSum     = Lazily(`[\w)\]] [-+<] [\w(]`)
	tightSum      = Lazily(`[\w)\]][-+<][\w(]`)
	spacedProduct = Lazily(`\d \* [\w(]`)
	tightProduct  = Lazily(`\d\*[\w(]`)
)

// StyleAt takes the spacing from the code around a span.
func StyleAt(span source.Span) Style {
	const reach = 200
	text := span.File.Text[max(span.Start-reach, 0):min(span.End+reach, len(span.File.Text))]
	count := func(pattern func() *regexp.Regexp) int { return len(pattern().FindAllStringIndex(text, -1)) }
	style := Style{" ", " "}
	if count(tightSum) > count(spacedSum) {
		style = Style{}
	}
	if count(tightProduct) > count(spacedProduct) {
		style.product = ""
	}
	return style
}

// Plain is the spacing of messages: 2*k + 1.
var Plain = Style{sum: " "}

// Term is a multiple of a name, or a number if the name is empty.
type Term struct {
	Factor int64
	Name   string
}

// Sum writes a sum of terms, with a positive one first if it can: 7 - i, not -i + 7.
func (s Style) Sum(terms ...Term) string {
	first := max(slices.IndexFunc(terms, func(t Term) bool { return t.Factor > 0 }), 0)
	return s.write(slices.Concat(terms[first:], terms[:first]))
}

// Add writes text plus terms. A term merges with one of its kind in text: i + 1 less 1 is i.
func (s Style) Add(text string, terms ...Term) string {
	sum := splitSum(Summand(text))
	for _, term := range terms {
		sum = merge(sum, term)
	}
	if strings.HasPrefix(text, "-") {
		return s.write(sum)
	}
	return s.Sum(sum...)
}

func (s Style) write(sum []Term) string {
	var out strings.Builder
	for _, term := range sum {
		switch {
		case term.Factor == 0:
			continue
		case out.Len() > 0 && term.Factor > 0:
			out.WriteString(s.sum + "+" + s.sum)
		case out.Len() > 0:
			out.WriteString(s.sum + "-" + s.sum)
		case term.Factor < 0:
			out.WriteString("-")
		}
		out.WriteString(s.magnitude(term))
	}
	if out.Len() == 0 {
		return "0"
	}
	return out.String()
}

func (s Style) magnitude(term Term) string {
	number := strconv.FormatInt(max(term.Factor, -term.Factor), 10)
	switch {
	case term.Name == "":
		return number
	case number == "1":
		return term.Name
	}
	return number + s.product + "*" + s.product + term.Name
}

func merge(sum []Term, term Term) []Term {
	for i := range sum {
		if sum[i].Name == term.Name && sum[i].Factor != 0 {
			sum[i].Factor += term.Factor
			return sum
		}
	}
	last := len(sum) - 1
	if last == 0 && term.Name != "" && term.Factor > 0 && sum[0].Factor > 0 { // an offset reads best first
		return []Term{term, sum[0]}
	}
	if last >= 0 && sum[last].Name == "" && (last > 0 || term.Factor > 0) { // the number stays last
		return append(sum[:last], term, sum[last])
	}
	return append(sum, term)
}

var simpleTerm = Lazily(`^(0|[1-9]\d*)(?:\s*\*\s*([A-Za-z_]\w*))?$`)

// splitSum cuts text at its outermost + and -.
func splitSum(text string) []Term {
	var terms []Term
	masked := outermost(text)
	start := 0
	sign := int64(1)
	for i := 0; i <= len(text); i++ {
		if i < len(text) && masked[i] != '+' && masked[i] != '-' {
			continue
		}
		part := strings.TrimSpace(text[start:i])
		if i < len(text) && part != "" && strings.ContainsAny(part[len(part)-1:], "*/%") {
			continue // the sign of a factor
		}
		if match := simpleTerm().FindStringSubmatch(part); match != nil {
			factor, _ := strconv.ParseInt(match[1], 10, 64)
			terms = append(terms, Term{sign * factor, match[2]})
		} else if part != "" {
			terms = append(terms, Term{sign, part})
		}
		start, sign = i+1, 1
		if i < len(text) && text[i] == '-' {
			sign = -1
		}
	}
	return terms
}

var qualifier = Lazily(`\b(?:const|volatile|static|register|extern)\b`)

// Unqualified is the name of a type without const, static and the like.
func Unqualified(name string) string { return Brief(qualifier().ReplaceAllString(name, "")) }
