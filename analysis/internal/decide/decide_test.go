package decide

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/testing/irtest"
)

func function(body string) string {
	return "int f(int n, int x, const int *A, int *B, int S[16]) {" + body + " return 0; }"
}

// spy runs the strategy, and gives the name of the method that proved the pair.
func spy(t *testing.T, pair *ir.Pair) (winner string) {
	plain := slices.Clone(methods)
	defer copy(methods, plain)
	for i, m := range plain {
		methods[i].prove = func(p *part) bool {
			proved := m.prove(p)
			if proved {
				winner = m.name
			}
			return proved
		}
	}
	if result := Run(t.Context(), pair, Options{}); result.Verdict != Equivalent {
		return fmt.Sprint(result.Findings)
	}
	return winner
}

func TestEachMethodTakesWhatThoseBeforeItLeave(t *testing.T) {
	for want, bodies := range map[string][2]string{
		"":                {"int t = x; B[0] = t;", "int u = x; B[0] = u;"}, // a renaming needs none
		"reordering":      {"for (int i = 0; i < n; i++) B[i] = A[i];", "for (int i = n - 1; i >= 0; i--) B[i] = A[i];"},
		"brief traversal": {"for (int i = 0; i < n; i++) B[i] = 2 * A[i];", "for (int i = 0; i < n; i++) B[i] = A[i] + A[i];"},
		"brief lock step": {"for (int i = 1; i < n; i *= 2) B[i] = 2 * x;", "for (int i = 1; i < n; i += i) B[i] = x + x;"},
		"unrolling":       {"for (int i = 1; i < 9; i *= 2) S[i] = x; return 1;", "S[8] = S[4] = S[2] = S[1] = x; return x * 0 + 1;"},
		"fragments":       {"for (int i = 1; i < n; i *= 2) S[i & 7] = x; B[0] = x; B[1] = x;", "for (int i = 1; i < n; i *= 2) S[i & 7] = x; for (int i = 0; i < 2; i++) B[i] = x;"},
		"tiles of variable size": {"if (x > 0) for (int i = 0; i < n; i++) B[i] = A[i];",
			"if (x > 0) for (int t = 0; t < n; t += x) for (int i = t; i < t + x && i < n; i++) B[i] = A[i];"},
	} {
		if got := spy(t, irtest.Pair(t, function(bodies[0]), function(bodies[1]))); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestStaticsAreStateUnlessNothingReadsThem(t *testing.T) {
	const scratch = "static int t[4]; for (int i = 0; i < 4; i++) t[i] = A[i]; B[0] = t[1] * 2;"
	const late = "static int t; if (n == 100003) B[0] = t; t = x;"
	for _, c := range []struct {
		original, old, replacement string
		proved                     bool
	}{
		{scratch, "A[i]; B[0] = t[1] * 2", "A[i] * 2; B[0] = t[1]", true},
		{scratch, "t[4];", "t[4] = {1};", true},
		{scratch, "i = 0; i < 4", "i = 2; i < 4", false},
		{late, "t = x", "t = x + 0", true},
		{late, "t = x", "t = -x", false}, // no quick run reads it, so it is taken for scratch
	} {
		pair := irtest.Pair(t, function(c.original), function(strings.Replace(c.original, c.old, c.replacement, 1)))
		attempt := Prove(t.Context(), pair)
		if proved, obstacle := attempt.Proved, attempt.Obstacle; proved != c.proved {
			t.Errorf("%q for %q: proved is %v: %s", c.replacement, c.old, proved, obstacle)
		}
	}
}

func TestAReportListsOnlyTheAssumptionsThatWereNeeded(t *testing.T) {
	const overflow, poison = ir.NoIndexOverflow, ir.HarmlessPoison
	for body, want := range map[string][]ir.Premise{
		"B[0] = x + 1;": {ir.NoOverlap},
		"for (int i = 0; i < 16; i++) S[15 - i] = x + 1;": {ir.NoOverlap},
		"for (int i = 0; i < n; i++) B[i] = x + 1;":       {ir.NoOverlap, overflow},
		"B[0] = (x + 1) << A[0];":                         {ir.NoOverlap, poison},
	} {
		result := Run(t.Context(), irtest.Pair(t, function(body), function(strings.Replace(body, "x + 1", "1 + x", 1))), Options{})
		var got []ir.Premise
		for _, assumption := range result.Assumptions {
			got = append(got, assumption.Premise)
		}
		if got = slices.Compact(got); result.Verdict != Equivalent || !slices.Equal(got, want) {
			t.Errorf("%s: verdict %d under %q", body, result.Verdict, result.Assumptions.Sentences())
		}
	}
}
