package outline_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/testing/irtest"
)

func outlineOf(t *testing.T, text string) *outline.Outline {
	t.Helper()
	pair, texts, err := irtest.BuildWithTexts(text, text, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return outline.New(pair.Functions[ir.Transformed], texts[ir.Transformed])
}

// assignment finds the first whose text starts so.
func assignment(t *testing.T, o *outline.Outline, start string) *outline.Place {
	t.Helper()
	for _, p := range o.Places {
		if _, ok := p.Stmt.(*ir.Assign); ok && strings.HasPrefix(textOf(p), start) {
			return p
		}
	}
	t.Fatalf("no assignment starts with %q", start)
	return nil
}

func textOf(p *outline.Place) string { return strings.TrimSuffix(p.Stmt.Where().Text(), ";") }

func names(vars []*ir.Var) string {
	var all []string
	for _, v := range vars {
		all = append(all, v.Name)
	}
	return strings.Join(all, " ")
}

const sum = `int f(int n, const int *a) {
	int s = 0;
	for (int i = 0; i < n; i++) { int j = 2 * i; if (a[j] < 0) continue; s += a[j]; }
	s *= 3;
	return s;
}`

func TestAGuardThatJumpsControlsWhatFollows(t *testing.T) {
	o := outlineOf(t, sum)
	var got []string
	for _, control := range assignment(t, o, "s +=").Controls() {
		got = append(got, textOf(control))
	}
	if diff := cmp.Diff([]string{"if (a[j] < 0)", "for (int i = 0; i < n; i++)"}, got); diff != "" {
		t.Error(diff)
	}
	if control := assignment(t, o, "s *=").Control; control != nil {
		t.Errorf("%s controls the statement after the loop", textOf(control))
	}
}

func TestALoopKnowsItsCounter(t *testing.T) {
	loop := assignment(t, outlineOf(t, sum), "s +=").Loops()[0]
	if loop.Counter.Name != "i" || textOf(loop.Start) != "i = 0" || textOf(loop.Step) != "i++" || loop.Step.Header != loop {
		t.Errorf("got %s, from %s by %s", loop.Counter.Name, textOf(loop.Start), textOf(loop.Step))
	}
}

func TestUses(t *testing.T) {
	o := outlineOf(t, sum)
	for name, want := range map[string]outline.Use{"n": outline.Bound, "i": outline.Counter, "j": outline.Subscript, "s": outline.Data, "a": outline.Data} {
		v := o.Function.Vars[slices.IndexFunc(o.Function.Vars, func(v *ir.Var) bool { return v.Name == name })]
		if got := o.UseOf(v); got != want {
			t.Errorf("the use of %s is %d, want %d", name, got, want)
		}
	}
}

func TestAHelperAndItsCallerDoNotSeeEachOther(t *testing.T) {
	o := outlineOf(t, `int g;
		static void put(int *p) { int inner = p[1]; p[0] = inner + g; }
		void f(int *a) { int outer = a[2]; put(a); a[3] = outer; }`)
	for start, want := range map[string]string{"p[0]": "g inner", "a[3]": "a g outer"} {
		p := assignment(t, o, start)
		if got := names(o.Visible(p, p.Stmt.Where())); got != want {
			t.Errorf("%s sees %s, want %s", start, got, want)
		}
	}
}

func TestOnlyACaseIsALabel(t *testing.T) {
	o := outlineOf(t, `void f(int k, int *a) {
		if (k == 9) goto cases;
		a[3] = 3;
	cases:
		a[2] = 2;
		switch (k) { case 0: a[0] = 0; case 1: a[1] = 1; }
	}`)
	if label := assignment(t, o, "a[1]").Label; label == nil || label.Span.Text() != "case 1" {
		t.Errorf("the label of a[1] is %v", label)
	}
	if label := assignment(t, o, "a[2]").Label; label != nil {
		t.Errorf("the label of a[2] is %s", label.Span.Text())
	}
}

func TestDefinition(t *testing.T) {
	o := outlineOf(t, sum)
	value := assignment(t, o, "s +=").Stmt.(*ir.Assign).Value
	element := outline.Accesses(value)[1]
	if got := o.Definition(element.Index[0]); got == nil || textOf(got) != "j = 2 * i" {
		t.Errorf("j is defined by %v", got)
	}
	if got := o.Definition(outline.Accesses(value)[0]); got != nil {
		t.Errorf("s, which is set three times, is defined by %s", textOf(got))
	}
}
