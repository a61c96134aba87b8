package fix_test

import (
	"slices"
	"strings"
	"testing"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/testing/irtest"
)

// slip is a file in which @ stands for what the original has, or for what is wrong.
type slip struct{ text, right, wrong string }

func (s slip) with(part string) string { return strings.Replace(s.text, "@", part, 1) }

func (s slip) outlines(t *testing.T) (original, transformed *outline.Outline) {
	t.Helper()
	pair, texts, err := irtest.BuildWithTexts(s.with(s.right), s.with(s.wrong), nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return outline.New(pair.Functions[ir.Original], texts[ir.Original]), outline.New(pair.Functions[ir.Transformed], texts[ir.Transformed])
}

// undoing finds the change whose text is the original's, but for white space.
func (s slip) undoing(t *testing.T, changes []*fix.Change) *fix.Change {
	t.Helper()
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), "") }
	for _, change := range changes {
		edited, err := change.Span.File.Apply(change.Wording().Edits)
		if err == nil && squeeze(edited.Text) == squeeze(s.with(s.right)) {
			return change
		}
	}
	t.Fatalf("none of %d changes turns %s into %s", len(changes), s.wrong, s.right)
	return nil
}

func suspectAll(o *outline.Outline) (leads fix.Leads) {
	for _, p := range o.Places {
		leads.Suspects = append(leads.Suspects, fix.Suspect{Place: p})
	}
	return leads
}

const rounding = `#define floord(n, d) (((n) < 0) ? -((-(n) + (d) - 1) / (d)) : (n) / (d))
#define ceild(n, d) (((n) < 0) ? -((-(n)) / (d)) : ((n) + (d) - 1) / (d))
`

// The text of a change must undo the slip, and so must its ir.
func TestSlipsAreUndone(t *testing.T) {
	const loop = "void f(int n, int *a, int *b) { "
	for name, s := range map[string]slip{
		"bound":          {loop + "for (int i = 0; i @ n; i++) a[i] = 1; }", "<=", "<"},
		"stride":         {loop + "for (int i = 0; i < n; @) a[i] = 1; }", "i += 2", "i++"},
		"subscript":      {loop + "for (int i = 0; i < n; i++) a[i] = b[@]; }", "i", "i + 1"},
		"operator":       {loop + "a[0] = b[0] @ b[1]; }", "-", "+"},
		"assignment":     {loop + "a[n == 1] @ b[0]; }", "+=", "="},
		"type":           {loop + "@ t = b[0]; a[0] = t; }", "int", "short"},
		"library":        {"double f(double x) { return @(x); }", "floor", "ceil"},
		"rounding down":  {rounding + loop + "for (int i = 0; i < @(n, 4); i++) a[i] = 1; }", "floord", "ceild"},
		"rounding up":    {rounding + loop + "for (int i = 0; i < @(n, 4); i++) a[i] = 1; }", "ceild", "floord"},
		"order":          {loop + "@ }", "a[0] = ';'; b[0] = a[0];", "b[0] = a[0]; a[0] = ';';"},
		"moved pointers": {loop + "a++; @ }", "*a = 1; *b = *a;", "*b = *a; *a = 1;"},
		"into a loop":    {loop + "@ }", "for (int i = 0; i < n; i++) { a[0] = 0; a[0] += b[i]; }", "a[0] = 0; for (int i = 0; i < n; i++) a[0] += b[i];"},
		"break":          {loop + "switch (n) { case 0: a[0] = 1; @ case 1: a[1] = 1; } }", "break;", ""},
		"continue":       {loop + "for (int i = 0; i < n; i++) { if (b[i] < 0) @; a[i] = 1; } }", "continue", "break"},
		"past undefined": {loop + "if (n < 0) __builtin_unreachable(); a[0] = @; }", "n", "n + 1"},
	} {
		t.Run(name, func(t *testing.T) {
			original, transformed := s.outlines(t)
			change := s.undoing(t, slices.Collect(fix.Propose(transformed, original.Function, suspectAll(transformed))))
			pair, err := ir.NewPair(original.Function, change.Apply(), nil)
			if err != nil {
				t.Fatal(err)
			}
			if w := witness.NewSearch(pair).Quick(t.Context()); w != nil {
				t.Errorf("the changed ir still differs at %s", w.Element)
			}
		})
	}
}

func TestSlipsThatLoweringFoldsAreUndoneInTheText(t *testing.T) {
	for name, s := range map[string]slip{
		"a macro":         {"#define N @\nint f(int x) { return x * N; }", "8", "9"},
		"an enumerator":   {"enum { taps = @ };\nint f(int x) { return x * taps; }", "8", "9"},
		"a size":          {"void f(int n, int *a, int *b) { memcpy(a, b, @); }", "8 * sizeof(int)", "8"},
		"a size's type":   {"void f(int n, int *a, int *b) { memset(a, 0, n * @); }", "sizeof(int)", "sizeof(long)"},
		"arguments":       {"static int h(int x, int y) { return x - y; }\nint f(int *a) { return h(@); }", "a[0], a[1]", "a[1], a[0]"},
		"a macro's":       {"#define H(x, y) (x - y)\nint f(int *a) { return H(@); }", "a[0], a[1]", "a[1], a[0]"},
		"a helper's type": {"static int h(@ x) { return x; }\nint f(int x) { return h(x); }", "int", "int16_t"},
	} {
		t.Run(name, func(t *testing.T) {
			original, o := s.outlines(t)
			s.undoing(t, slices.Concat(fix.Redefine(o, original, o.Function.End.File.Whole()), fix.ResizeCalls(o),
				fix.SwapArguments(o, original.Function), fix.RetypeFolded(o, original.Function)))
		})
	}
}

func TestLeadsSetTheOrderAndRuleKindsOut(t *testing.T) {
	original, o := slip{"void f(int n, int *a) { for (int i = 0; i < n; i++) a[i] = a[i + 1] * @; }", "2", "3"}.outlines(t)
	leads := suspectAll(o)
	leads.Possible = []fix.Kind{fix.Bound, fix.Subscript}
	for _, likely := range leads.Possible {
		leads.Likely = []fix.Kind{likely}
		changes := slices.Collect(fix.Propose(o, original.Function, leads))
		isImpossible := func(c *fix.Change) bool { return !slices.Contains(leads.Possible, c.Kind) }
		if changes[0].Kind != likely || slices.ContainsFunc(changes, isImpossible) {
			t.Errorf("with kind %d likely, the first change is of kind %d, or one is impossible", likely, changes[0].Kind)
		}
	}
}
