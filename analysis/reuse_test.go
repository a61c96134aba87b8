package analysis_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"loopeq/analysis"
)

// The original's graph is kept between checks, but its shapes, sizes and hazards depend on the other side too.
func TestAnOriginalServesEachVersion(t *testing.T) {
	const original = `static const int weights[2] = {3, 5};
void f(int n, int m, int k, int a[n][m], int b[n][m]) {
  int last[8];
  for (int i = 0; i < n; i++) for (int j = 0; j < m; j++) b[i][j] = a[i][j] * weights[a[i][0] & 1] + k;
  for (int i = 0; i < n; i++) { last[i] = b[i][0]; a[i][0] = last[i]; }
}`
	const first = "for (int i = 0; i < n; i++) for (int j = 0; j < m; j++) b[i][j] ="
	versions := []struct {
		old, replacement string
		want             analysis.Verdict
	}{
		{"a[i][j] * weights[a[i][0] & 1] + k", "k + a[i][j] * weights[a[i][0] & 1]", analysis.Equivalent},
		{"b[i][j] =", "(&b[0][0])[i * m + j] =", analysis.Equivalent},
		{"b[i][j] =", "b[0][i * m + j] =", analysis.Different},
		{first, "for (int j = 0; j < m; j++) for (int i = n - 1; i >= 0; i--) b[i][j] =", analysis.Equivalent},
		{"{3, 5}", "{3, 6}", analysis.Different},
		{"a[i][0] = last[i];", "if (k == 4321) a[i][0] = 0; else a[i][0] = last[i];", analysis.Different},
		{"a[i][0] = last[i];", "if (k > 0) a[i][0] = b[i][0]; else a[i][0] = last[i];", analysis.Equivalent},
		{"a[i][0] = last[i];", "a[i][0] = i < 8 ? last[i] : 0;", analysis.Equivalent},
		{"a[i][0] = last[i];", "a[i][0] = i < 7 ? last[i] : 0;", analysis.Different},
	}
	for i, before := range versions {
		for _, after := range versions[max(i-2, 0):min(i+3, len(versions))] {
			warm := analysis.NewChecker()
			warm.Check(t.Context(), request(memory{"a.c": original, "b.c": strings.Replace(original, before.old, before.replacement, 1)}))
			next := request(memory{"a.c": original, "b.c": strings.Replace(original, after.old, after.replacement, 1)})
			got, want := warm.Check(t.Context(), next), checkOnce(t.Context(), next)
			warm.Close()
			if diff := cmp.Diff(want.Diagnostics, got.Diagnostics); diff != "" || got.Verdict != after.want || want.Verdict != after.want {
				t.Errorf("%q after %q: warm %s, cold %s, want %s\n%s", after.replacement, before.replacement, got.Verdict, want.Verdict, after.want, diff)
			}
		}
	}
}
