package project

import (
	"slices"
	"strings"
	"testing"
)

// check compares a text with itself, but for what stands in each "@".
func check(t *testing.T, text, old, replacement string) *Outcome {
	t.Helper()
	return checkFiles(t, map[string]string{"/a.c": strings.ReplaceAll(text, "@", old), "/b.c": strings.ReplaceAll(text, "@", replacement)})
}

func codes(o *Outcome) (all []string) {
	findings := o.Findings
	for _, f := range o.Functions {
		findings = slices.Concat(findings, f.Result.Findings)
	}
	for _, finding := range findings {
		all = append(all, finding.Code)
	}
	return all
}

func TestWhatTheWholeFileDecides(t *testing.T) {
	const (
		writer  = "static int t; void f(int x, int *c) { t = @; c[0] = x; } "
		scale   = "static void h(int n, int *a, int *b) { for (int i = @) a[i] = b[i] + 1; } "
		upward  = "0; i < n; i++"
		reverse = "n - 1; i >= 0; i--"
		driver  = "int main(void) { int a[9] = {0}, b[9] = {0}; void (*volatile p)(void) = 0; p(); "
	)
	for name, c := range map[string]struct {
		text, old, replacement string
		want                   Verdict
		code                   string
	}{
		"a static that nothing reads":        {writer, "x", "0", Equivalent, ""},
		"one that another function reads":    {writer + "int g(void) { return t; }", "x", "0", Different, ""},
		"one that the other sets first":      {writer + "int g(int y) { t = y; return t; }", "x", "0", Equivalent, ""},
		"one whose address is exported":      {writer + "int *const p = &t;", "x", "0", Different, ""},
		"a driver with two arrays":           {scale + driver + "h(8, a, b); return a[7]; }", upward, reverse, Equivalent, ""},
		"a driver that passes one twice":     {scale + driver + "h(8, a + 1, a); return a[7]; }", upward, reverse, Unknown, "unsupported"},
		"a null test that only guards":       {"void f(int *p) { @ *p = 1; }", "", "if (p)", Equivalent, ""},
		"a null test that is dropped":        {"void f(int *p) { @ *p = 1; }", "if (p)", "", Different, ""},
		"no output":                          {"void f(int x) { x = @; }", "1", "2", Unknown, "no-output"},
		"a table that only other files read": {"const int k[] = {@}; int f(int x) { return x; }", "1", "2", Equivalent, "interface-changed"},
		"an extent that bounds the sizes":    {"void f(int n, int a[8]) { for (int i = @) a[i] = 0; }", upward, reverse, Equivalent, "sizes-limited"},
		"a write that changes nothing":       {"void f(int *a) { a[0] = 1; @ }", "", "a[1] = a[1];", Equivalent, "overwrite"},
	} {
		outcome := check(t, c.text, c.old, c.replacement)
		if outcome.Verdict != c.want || c.code != "" && !slices.Contains(codes(outcome), c.code) {
			t.Errorf("%s: the verdict is %d, with %v", name, outcome.Verdict, codes(outcome))
		}
	}
}
