package settings

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis/internal/source"
)

func describe(set *Set) string {
	var parts []string
	for _, s := range set.Settings {
		parts = append(parts, fmt.Sprintf("%s(%s)", s.Name, s.Text()))
	}
	for _, p := range set.Problems {
		parts = append(parts, fmt.Sprintf("%s at %q: %s", p.Severity, p.Span.Text(), p.Message))
	}
	return strings.Join(parts, " ")
}

var comments = map[string]string{
	"// loopeq: assume n % 4 == 0 // by the caller\r\n":        "assume(n % 4 == 0)",
	"int x; /* loopeq: original ../a b.c */":                   "original(../a b.c)",
	"/**\n * loopeq: float real\n * loopeq: output A, B\n **/": "float(real) output(A) output(B)",
	"//loopeq: -DN=64\n// loopeq: -I inc\n// loopeq: define X": "define(N=64) include(inc) define(X)",
	"// loopeq: --float=real\n// loopeq: function a = b":       "float(real) function(a = b)",
	"// loopeq: pin t[k == 0] = u[k]":                          "pin(t[k == 0] = u[k])",
	"char *s = \"// loopeq: float real\"; // see loopeq: it":   "",
	"// loopeq: asume n > 0":                                   `error at "asume": "asume" is not a setting; did you mean assume?`,
	"// loopeq: float rael":                                    `error at "rael": float is exact or real, not "rael"; did you mean real?`,
	"// loopeq: float real\n// loopeq: float exact":            `float(real) error at "exact": float is already set to real`,
	"// loopeq: function a b":                                  "error at \"a b\": malformed function setting; an example is `function fir_ref=fir_fast`",
	"// loopeq: output":                                        "error at \"\": malformed output setting; an example is `output C`",
	"// loopeq: pin t[k]":                                      "warning at \"t[k]\": malformed pin setting; an example is `pin buf[2*k] = buf[k]`",
}

func TestFromComments(t *testing.T) {
	for text, want := range comments {
		if got := describe(FromComments(source.NewFile("a.c", text))); got != want {
			t.Errorf("%q\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestFlagsWin(t *testing.T) {
	text := "// loopeq: float real\n// loopeq: output A\n// loopeq: -DN=1\n// loopeq: -Ix"
	flags := &Set{}
	flags.AddFlag(Float, "exact")
	flags.AddFlag(Define, "N=2")
	flags.AddFlag(Include, "y")
	got := describe(Override(FromComments(source.NewFile("a.c", text)), flags))
	if want := "include(y) output(A) define(N=1) include(x) float(exact) define(N=2)"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestInsertion(t *testing.T) {
	for _, c := range []struct{ text, setting, want string }{
		{"int x;\r\n", "output A", "// loopeq: output A\r\nint x;\r\n"},
		{"// Title\n// loopeq: input B\nint x;", "output A", "// Title\n// loopeq: input B\n// loopeq: output A\nint x;"},
		{"/* loopeq: float exact */", "float real", "/* loopeq: float real */"},
	} {
		file := source.NewFile("a.c", c.text)
		if got, err := file.Apply([]source.Edit{Insertion(file, c.setting)}); err != nil || got.Text != c.want {
			t.Errorf("got %v, %v, want %q", got, err, c.want)
		}
	}
}

func FuzzFromComments(f *testing.F) {
	for text := range comments {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file := source.NewFile("a.c", text)
		for _, problem := range FromComments(file).Problems {
			if !file.Whole().Contains(problem.Span) || problem.Span.Start > problem.Span.End {
				t.Errorf("%q is outside the file", problem.Message)
			}
		}
		edited, err := file.Apply([]source.Edit{Insertion(file, "assume inserted")})
		if err != nil || !slices.Contains(FromComments(edited).Texts(Assume), "inserted") {
			t.Errorf("an inserted setting is not read back: %v", err)
		}
	})
}
