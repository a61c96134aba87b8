package soundness

import (
	"fmt"
	"testing"

	"loopeq/analysis/internal/project"
	"loopeq/analysis/internal/project/settings"
)

// TestWhatTheJudgeSees takes each pair for proved. A long run with no fault means something only if
// the trials reach the places where these differ, and count nothing that the settings leave out.
func TestWhatTheJudgeSees(t *testing.T) {
	const (
		sized  = "void kernel(int n, const int *A, const int *B, const int *D, int *C) { if (n > 0) { %s; } }"
		wide   = "void kernel(unsigned long n, int *C) { if (%s) C[0] = 1; }"
		floats = "void kernel(double x, double *C) { C[0] = %s; }"
		counts = "int kernel(const int *p) { static int calls; calls++; return %s; }"
		calls  = "void scenario(const long I[64], long O[1024]) { int v = I[0]; for (int i = 0; i < 300; i++) O[i] = kernel(i == 7 ? 0 : &v); }"
	)
	overReals := []setting{{settings.Float, "real"}}
	onlyA := []setting{{settings.Input, "A"}}
	cases := []struct {
		name, frame, original, transformed string
		settings                           []setting
		differs                            bool
	}{
		{"one size", sized, "C[0] = 0", "C[0] = n == 123456789", nil, true},
		{"the greatest int", sized, "C[0] = n + 1L > 0", "C[0] = (int)(n + 1L) > 0", nil, true},
		{"one value", sized, "C[0] = A[0]", "C[0] = A[0] + (A[0] == 40503)", nil, true},
		{"a size of 2^32", wide, "n != 0", "(unsigned)n != 0", nil, true},
		{"a product that wraps", wide, "n > 6", "n * 16 > 96", nil, true},
		{"a late call", counts, "0", "calls == 290", nil, true},
		{"a null pointer", counts, "p ? *p : 0", "*p * (p != 0)", nil, true},
		{"rounding", floats, "x", "x / 3 * 3 + 1e9 - 1e9", overReals, false},
		{"the sign of zero", floats, "0 * x", "0", overReals, false},
		{"a near constant", floats, "(x + 1024.625 - 1024) * 3", "3 * x + 2", overReals, true},
		{"a masked logarithm", floats, "x > 0 ? log(x) : 0", "(x > 0) * log(x)", overReals, true},
		{"an input that is left out", sized, "C[0] = A[0] + B[0]", "C[0] = A[0] + B[1]", onlyA, false},
		{"inputs that would cancel", sized, "if (B[0] < D[0]) C[0] = A[0]", "if (B[0] < D[0]) C[0] = A[1]", onlyA, true},
	}
	var caches project.Caches
	defer caches.Translations.Close()
	var pairs []*pair
	for _, c := range cases {
		p := &pair{question: question{kind: rewritten, family: "far", settings: c.settings}}
		p.texts = [2]string{fmt.Sprintf(c.frame, c.original), fmt.Sprintf(c.frame, c.transformed)}
		if c.frame == counts {
			p.scenario = calls
		}
		p.analyse(t.Context(), &caches, *patience)
		if p.refusal != "" {
			t.Fatalf("%s: %s", c.name, p.refusal)
		}
		p.proved = true
		p.drawTrials(t.Context())
		pairs = append(pairs, p)
	}
	if err := runNatively(t.Context(), t.TempDir(), pairs); err != nil {
		t.Fatal(err)
	}
	for i, p := range pairs {
		p.compareWithGCC()
		if differs := p.difference != ""; differs != cases[i].differs || len(p.trials) == 0 {
			t.Errorf("%s: %d trials find the difference %q", cases[i].name, len(p.trials), p.difference)
		}
	}
}
