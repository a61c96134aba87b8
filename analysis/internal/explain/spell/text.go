// Package spell writes fragments of C in the manner of the text around them, for messages and fixes.
//
// A fix should look as if the user had typed it. So 1 added to the subscript of a[2*k] gives 2*k+1 or
// 2 * k + 1 as the nearby lines have it, i + 1 less 1 gives i, and parentheses come only where
// they are needed. The fragments are mostly new text, which has no syntax tree, so this package
// looks only at brackets and operators. Nothing rests on that: an edited file is translated again
// before its fix is offered. Package written finds the constructs that are already there.
package spell

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"loopeq/analysis/internal/source"
)

// longestQuote, in characters, leaves room on a message's line for what is said of the quote.
const longestQuote = 60

// lazily compiles a pattern on first use, so that a check that finds no bug doesn't pay for it.
func lazily(pattern string) func() *regexp.Regexp {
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

var qualifier = lazily(`\b(?:const|volatile|static|register|extern)\b`)

// Unqualified is the name of a type without const, static and the like.
func Unqualified(name string) string { return Brief(qualifier().ReplaceAllString(name, "")) }
