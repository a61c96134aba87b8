package selection

import (
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/testing/irtest"
)

// functionsOf indexes a text, and the same with each "@" replaced.
func functionsOf(t *testing.T, text, old, replacement string) *Functions {
	t.Helper()
	original, err := irtest.Unit("a.c", strings.ReplaceAll(text, "@", old), nil)
	if err != nil {
		t.Fatal(err)
	}
	transformed, err := irtest.Unit("b.c", strings.ReplaceAll(text, "@", replacement), nil)
	if err != nil {
		t.Fatal(err)
	}
	return New(original.Functions(), transformed.Functions())
}

func names(matches []Match) string {
	var words []string
	for _, m := range matches {
		words = append(words, m.Name())
	}
	return strings.Join(words, " ")
}

func TestRoots(t *testing.T) {
	const helper = "static int h(int x) { return x; } int f(int x) { return h(x); } "
	for text, want := range map[string]string{
		helper:                            "f",
		helper + "int (*p)(int) = h;":     "h f",
		helper + "static void g(void) {}": "f g",
		"static int a(void); static int b(void) { return a(); } static int a(void) { return b(); }": "b a",
	} {
		if got := names(functionsOf(t, text, "", "").Roots()); got != want {
			t.Errorf("got %q, want %q for %s", got, want, text)
		}
	}
}

func TestOnlyAnUnchangedCallerGivesWay(t *testing.T) {
	const helpers = "static int g(void) { return 0; } static int h(void) { return @; } "
	for caller, want := range map[string]string{
		"int f(void) { return g() + h(); }": "h",
		"int f(void) { return h() + @; }":   "",
		"int f(void) { return g(); }":       "",
	} {
		functions := functionsOf(t, helpers+caller, "1", "2")
		f := Match{functions.Find(ir.Original, "f"), functions.Find(ir.Transformed, "f")}
		if got := names(functions.ChangedCallees(f)); got != want {
			t.Errorf("got %q, want %q for %s", got, want, caller)
		}
	}
}
