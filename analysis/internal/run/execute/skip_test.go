package execute_test

import (
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/testing/irtest"
)

func skippable(t *testing.T, body string) *ir.Function {
	return irtest.Function(t, "#define N 3000\nvoid f(int A[N], int B[N + 1], int C[4][N]) {"+body+"}")
}

func TestSkippingChangesNoValueThatItKeeps(t *testing.T) {
	const each = "for (int i = 0; i < N; i++) "
	for _, body := range []string{
		each + "A[i] = B[i] + B[i + 1];",
		each + "B[i + 1] += B[i];",
		each + "B[i] = i; for (int i = N - 1; i >= 0; i--) A[i] = B[N - i];",
		"int s = 0;" + each + "{ s += B[i]; A[i] = s; }",
		"static int s;" + each + "s += B[i]; A[0] = s; A[1] = 1;",
		"int t[N];" + each + "t[i] = B[i];" + each + "A[i] = t[i / 2];",
		"A[7] = 1;" + each + "if (i == 1500) A[7] = 2; B[0] = 0;",
		each + "for (int j = 0; j < 4; j++) C[j][i] = B[i] + j; A[0] = C[2][1500];",
		each + "{ int k = N - 1 - i; A[k] = i; } B[0] = A[100];",
		"int *p = &C[0][0]; for (int i = 0; i < 3 * N; i++) p[i] = i; A[0] = C[1][0]; B[0] = 1;",
		each + "A[(unsigned char)i] = i; B[0] = A[100]; B[1] = 1;",
		"for (int i = 0; i < N - 1; i += 2) A[i + 1] = A[i];",
		"int i; for (i = 0; i + 7 <= N; i += 7) for (int j = 0; j < 7; j++) A[i + j] = i; for (; i < N; i++) A[N - 1 - i] += i;",
		"for (int i = N - 2; i >= 0; i--) A[i] += A[i + 1]; B[0] = 1;",
	} {
		checkSkipping(t, body, execute.SkipMiddles)
		checkSkipping(t, body, execute.SkipMost)
		checkSkipping(t, body, execute.SkipUnrelated)
	}
}

func checkSkipping(t *testing.T, body string, skip execute.Skip) {
	t.Helper()
	f := skippable(t, body)
	options := sized(0, digits)
	whole := execute.Compile(f).Run(t.Context(), options)
	options.Skip = skip
	options.Focus = &execute.Window{Var: f.Interface[0], First: []int64{0}, Last: []int64{7}}
	part, kept := execute.Compile(f).Run(t.Context(), options), 0
	if whole.Outcome != execute.Finished || part.Outcome != execute.Finished {
		t.Fatalf("%s: the outcomes are %v and %v", body, whole.Outcome, part.Outcome)
	}
	for _, v := range f.Interface {
		for offset := range whole.Of(v).Written() {
			if got, want := part.Of(v).At(offset), whole.Of(v).At(offset); got == want {
				kept++
			} else if !got.IsOpen() {
				t.Fatalf("%s: %s is %v, want %v", body, whole.Of(v).Element(offset), got, want)
			}
		}
	}
	if kept == 0 {
		t.Errorf("%s: no value is kept", body)
	}
}

func TestIsTotal(t *testing.T) {
	for body, want := range map[string]bool{
		"for (int i = N - 1; i >= 0; i--) { int x = B[i + 1] / 3; A[i] = x >> 2; }":                        true,
		"for (int j = 0; j < 4; j++) for (int i = j; i < N; i++) C[j][i] = 0;":                             true,
		"for (int i = 0; i <= N; i++) A[i] = 0;":                                                           false,
		"for (int i = 0; i < N; i++) A[i] = 1 / B[i];":                                                     false,
		"for (int i = 0; i < N; i++) A[i] = 1 << B[i];":                                                    false,
		"for (int i = 0; i < N; i++) A[B[i]] = 0;":                                                         false,
		"for (int i = 0; i < N; i++) { int x; if (i != 1500) x = 1; A[i] = x; }":                           false,
		"int k = 0; for (int i = 0; i < N; i++) { A[k] = 0; k += 2; }":                                     false,
		"int t[2]; t[0] = 1; A[0] = t[1];":                                                                 false,
		"for (int i = 0; i < N; i++) if (i > 0 && i != N - 1) A[i] = A[i - 1] + A[i + 1];":                 true,
		"for (int i = 0; i < N; i++) if (i == 0 || i >= N - 1) A[i] = 0; else A[i] = A[i - 1] + A[i + 1];": true,
		"for (int i = 0; i < N; i++) if (i >= 0) A[i] = A[i - 1];":                                         false,
		"for (int i = 0; i < N; i++) if (i != 1) A[i] = A[i - 1];":                                         false,
		"for (int i = 0; i < N; i++) if (i <= N - 1) A[i] = A[i + 1];":                                     false,
		"for (int i = 0; i < N; i++) if (i > 0 || B[i]) A[i] = A[i - 1];":                                  false,
		"for (int i = 0; i < N; i++) if (i == 0 && B[i]) A[i] = 0; else A[i] = A[i - 1];":                  false,
		"for (int i = -1; i < N; i++) if (i > 0u) A[i] = 0;":                                               false,
		"int i; for (i = 0; i + 7 <= N; i += 7) A[i + 6] = 0; for (; i < N; i++) A[i] = 0;":                true,
		"for (int i = 0; i + 7 <= N; i++) A[i + 7] = 0;":                                                   false,
		"int i; for (i = 0; i < N; i++) A[i] = 0; A[i] = 0;":                                               false,
		"for (int i = 0; i + 7 <= 2147483647; i += 8) A[0] = 0;":                                           false,
		"for (unsigned i = 5; i >= 0; i--) A[0] = 0;":                                                      false,
	} {
		if got := execute.IsTotal(skippable(t, body)); got != want {
			t.Errorf("%s: got %v", body, got)
		}
	}
}
