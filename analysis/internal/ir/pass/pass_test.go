package pass_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/pass"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/testing/irtest"
)

const prelude = `
#define floord(n, d) (((n) < 0) ? -((-(n) + (d) - 1) / (d)) : (n) / (d))
#define ceild(n, d) (((n) < 0) ? -((-(n)) / (d)) : ((n) + (d) - 1) / (d))
void f(int n, int m, const int *A, int *B, long *L) {`

// cases are bodies, with text that the ir must have after all passes and text that it must not.
// Marked arithmetic is listed after the dump, each node as "exact ...".
var cases = []struct{ body, has, lacks string }{
	{"for (int i = 0; i < n - 1; i++) B[2*i] = A[i] + m;", "exact (2 * i)", "exact (A[i] + m)"},
	{"int k = n + 1; B[k] = m + 1;", "exact (n + 1)", "exact (m + 1)"},
	{"for (int i = 0; i < n; i++) if (i < m * 2) B[i] = 0;", "exact (m * 2)", ""},
	{"if (m * 3 == 6) B[0] = 1;", "", "exact"},
	{"for (int i = 0; i < n; i++) B[i] = (i * 3000) >> 4;", "exact (i + 1)", "exact (i * 3000)"},
	{"int h = 0; for (int i = 0; i < n; i++) { h = h * 31 + i; B[h & 255] = i; }", "", "exact (h * 31)"},
	{"B[A[0] + 1] = 0;", "", "exact"},
	{"static const int step[2] = {-1, 1}; B[n + step[m & 1]] = 0;", "exact (n + step", ""},
	{"for (int i = ceild(n - 3, 4); i <= floord(m + 1, 2); i++) B[i] = i;", "floord((m + 1), 2)", "?"},
	{"B[ceild(n, 4)] = 1;", "ceild(n, 4)", "?"},
	{"B[0] = ceild(n, 16); L[0] = floord(A[0], 4);", "", "ceild"},
	{"B[n < 0 ? -((-n + 2) / 4) : n / 4] = 1;", "", "floord"},
	{"B[n < 0 ? -((-n + 3) / 4) : n / 2] = 1;", "", "floord"},
	{"B[n < 1 ? -(-n / 4) : (m + 3) / 4] = 1;", "", "ceild"},
}

func lowerPlainly(t *testing.T, body string) *ir.Function {
	t.Helper()
	unit, err := irtest.Unit("f.c", prelude+body+"}", nil)
	if err != nil {
		t.Fatal(err)
	}
	f, err := unit.LowerPlainly("f")
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// behaviour runs f on many inputs, and writes down what each run leaves. It is empty for a run that shows nothing.
func behaviour(t *testing.T, f *ir.Function) (runs []string) {
	inputs := []execute.Input{{Low: -9, Count: 30}, {Pool: []ir.Word{math.MaxInt32, math.MaxInt32 - 9}, Share: 8, Count: 9}}
	program := execute.Compile(f)
	for seed := range uint64(80) {
		result := program.Run(t.Context(), execute.Options{Steps: 1000, Variable: func(v *ir.Var) execute.Input {
			input := inputs[seed%2]
			input.Key = execute.Mix(seed, uint64(v.ID))
			return input
		}})
		text := fmt.Sprint(result.Outcome)
		for _, v := range f.Interface {
			for offset := range result.Of(v).Written() {
				text += fmt.Sprintf(" %s=%d", result.Of(v).Element(offset), result.Of(v).At(offset).Word)
			}
		}
		if result.Overflowed || result.Outcome == execute.Exhausted {
			text = ""
		}
		runs = append(runs, text)
	}
	return runs
}

func TestEveryPassKeepsWhatAFunctionDoes(t *testing.T) {
	for _, c := range cases {
		f := lowerPlainly(t, c.body)
		for _, p := range pass.All {
			before := behaviour(t, f)
			p.Run(f)
			if err := ir.Verify(f); err != nil {
				t.Fatalf("after %q: %v", p.Name, err)
			}
			compared := 0
			for seed, after := range behaviour(t, f) {
				if before[seed] == "" || after == "" {
					continue
				}
				compared++
				if after != before[seed] {
					t.Errorf("%q changes %s: with seed %d, from %s to %s", p.Name, c.body, seed, before[seed], after)
				}
			}
			if compared < 30 {
				t.Errorf("only %d runs of %s could be compared", compared, c.body)
			}
		}
	}
}

func TestWhatThePassesFind(t *testing.T) {
	for _, c := range cases {
		f := lowerPlainly(t, c.body)
		pass.RunAll(f)
		text := ir.Dump(f)
		ir.WalkExprs(f.Body, func(e ir.Expr) bool {
			if ir.NodeOf(e).NoOverflow {
				text += "exact " + ir.DumpExpr(e) + "\n"
			}
			return true
		})
		if !strings.Contains(text, c.has) || c.lacks != "" && strings.Contains(text, c.lacks) {
			t.Errorf("%s must have %q and lack %q:\n%s", c.body, c.has, c.lacks, text)
		}
	}
}
