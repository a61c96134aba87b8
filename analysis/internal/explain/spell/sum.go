package spell

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/source"
	"loopeq/internal/sums"
)

// Style is how the user spaces operators.
type Style sums.Spacing

var (
	spacedSum     = lazily(`[\w)\]] [-+<] [\w(]`)
	tightSum      = lazily(`[\w)\]][-+<][\w(]`)
	spacedProduct = lazily(`\d \* [\w(]`)
	tightProduct  = lazily(`\d\*[\w(]`)
)

// StyleAt takes the spacing from the code around a span.
func StyleAt(span source.Span) Style {
	const reach = 200 // bytes: a few lines on each side
	text := span.File.Text[max(span.Start-reach, 0):min(span.End+reach, len(span.File.Text))]
	count := func(pattern func() *regexp.Regexp) int { return len(pattern().FindAllStringIndex(text, -1)) }
	style := Style{Sum: " ", Product: " "}
	if count(tightSum) > count(spacedSum) {
		style = Style{}
	}
	if count(tightProduct) > count(spacedProduct) {
		style.Product = ""
	}
	return style
}

// Add writes text plus terms. A term merges with one of its kind in text: i + 1 less 1 is i.
func (s Style) Add(text string, terms ...sums.Term) string {
	sum := splitSum(Summand(text))
	for _, term := range terms {
		sum = merge(sum, term)
	}
	if first := slices.IndexFunc(sum, func(t sums.Term) bool { return t.Coef > 0 }); first > 0 && !strings.HasPrefix(text, "-") {
		sum = slices.Concat(sum[first:], sum[:first]) // 7 - i, not -i + 7
	}
	return sums.Spacing(s).Write(sum)
}

func merge(sum []sums.Term, term sums.Term) []sums.Term {
	for i := range sum {
		if sum[i].Text == term.Text && sum[i].Coef != 0 {
			sum[i].Coef += term.Coef
			return sum
		}
	}
	last := len(sum) - 1
	if last == 0 && term.Text != "" && term.Coef > 0 && sum[0].Coef > 0 { // an offset reads best first
		return []sums.Term{term, sum[0]}
	}
	if last >= 0 && sum[last].Text == "" && (last > 0 || term.Coef > 0) { // the number stays last
		return append(sum[:last], term, sum[last])
	}
	return append(sum, term)
}

var simpleTerm = lazily(`^(0|[1-9]\d*)(?:\s*\*\s*([A-Za-z_]\w*))?$`)

// splitSum cuts text at its outermost + and -.
func splitSum(text string) []sums.Term {
	var terms []sums.Term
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
			terms = append(terms, sums.Term{Coef: sign * factor, Text: match[2]})
		} else if part != "" {
			terms = append(terms, sums.Term{Coef: sign, Text: part})
		}
		start, sign = i+1, 1
		if i < len(text) && text[i] == '-' {
			sign = -1
		}
	}
	return terms
}
