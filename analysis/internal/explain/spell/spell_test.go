package spell

import (
	"strings"
	"testing"

	"loopeq/analysis/internal/source"
	"loopeq/internal/sums"
)

// marked gives the span between « and » in a text.
func marked(text string) source.Span {
	before, rest, _ := strings.Cut(text, "«")
	inside, after, _ := strings.Cut(rest, "»")
	return source.Span{File: source.NewFile("t.c", before+inside+after), Start: len(before), End: len(before) + len(inside)}
}

func TestAdd(t *testing.T) {
	for _, c := range []struct {
		text string
		term sums.Term
		want string
	}{
		{"a[«i + 1»]", sums.Term{Coef: -1, Text: ""}, "i"},
		{"a[«i»] + b", sums.Term{Coef: 1, Text: "base"}, "base + i"},
		{"a[«i - 1»]", sums.Term{Coef: 1, Text: "j"}, "i + j - 1"},
		{"a[«k»+0]+b[2*k]", sums.Term{Coef: 1, Text: "k"}, "2*k"},
		{"t<«32*u+30»", sums.Term{Coef: 1, Text: ""}, "32*u+31"},
		{"«-c + d» - 1", sums.Term{Coef: -1, Text: "c"}, "-2 * c + d"},
		{"«k» + 1", sums.Term{Coef: -2, Text: "k"}, "-k"},
		{"«n >> 1» + m", sums.Term{Coef: 1, Text: ""}, "(n >> 1) + 1"},
		{"«f(a, b - 1)» + m", sums.Term{Coef: 1, Text: ""}, "f(a, b - 1) + 1"},
		{"«n * -2» + m", sums.Term{Coef: 2, Text: ""}, "n * -2 + 2"},
		{"«p->n» + m", sums.Term{Coef: -1, Text: ""}, "p->n - 1"},
		{"«1»", sums.Term{Coef: -1, Text: ""}, "0"},
	} {
		span := marked(c.text)
		if got := StyleAt(span).Add(span.Text(), c.term); got != c.want {
			t.Errorf("%s plus %v is %q, want %q", c.text, c.term, got, c.want)
		}
	}
}

func TestInPlaceOf(t *testing.T) {
	for text, want := range map[string]string{
		"a[«i»]": "j + 1", "2 * «i»": "(j + 1)", "n - «i»": "(j + 1)", "«i» % 4": "(j + 1)", "n + «i»": "j + 1", "x < «i»;": "j + 1",
	} {
		if got := InPlaceOf(marked(text), "j + 1"); got != want {
			t.Errorf("in %s got %q, want %q", text, got, want)
		}
	}
}
