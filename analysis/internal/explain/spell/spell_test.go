package spell

import (
	"strings"
	"testing"

	"loopeq/analysis/internal/source"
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
		term Term
		want string
	}{
		{"a[«i + 1»]", Term{-1, ""}, "i"},
		{"a[«i»] + b", Term{1, "base"}, "base + i"},
		{"a[«i - 1»]", Term{1, "j"}, "i + j - 1"},
		{"a[«k»+0]+b[2*k]", Term{1, "k"}, "2*k"},
		{"t<«32*u+30»", Term{1, ""}, "32*u+31"},
		{"«-c + d» - 1", Term{-1, "c"}, "-2 * c + d"},
		{"«k» + 1", Term{-2, "k"}, "-k"},
		{"«n >> 1» + m", Term{1, ""}, "(n >> 1) + 1"},
		{"«f(a, b - 1)» + m", Term{1, ""}, "f(a, b - 1) + 1"},
		{"«n * -2» + m", Term{2, ""}, "n * -2 + 2"},
		{"«p->n» + m", Term{-1, ""}, "p->n - 1"},
		{"«1»", Term{-1, ""}, "0"},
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

func TestStatement(t *testing.T) {
	for _, statement := range []string{
		"«x» = (1); ",
		"«for (;;)» { a; /* } */ b; } ",
		"«for (;;)»\n#pragma ivdep\nwhile (a) b; ",
		"«if (a)» b; // ;\nelse if (c) { d; } else e; ",
		"«do» { a; } while (b); ",
		"const int «b = 2»; ",
		"for («int i = 0»; i < n; i++) a; ",
	} {
		want := strings.TrimSpace(marked(statement).File.Text)
		if got := Statement(FromStatementStart(marked("y;\n" + statement + "z;"))).Text(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
