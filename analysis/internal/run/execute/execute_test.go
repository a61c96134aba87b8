package execute_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/testing/irtest"
)

var digits = execute.Input{Low: 1, Count: 9, Scale: 1}

// sized gives n its value, and all else the input.
func sized(n int64, input execute.Input) execute.Options {
	return execute.Options{Steps: 1 << 24, Original: true, Variable: func(v *ir.Var) execute.Input {
		if v.Name == "n" {
			return execute.Input{Low: n, Count: 1}
		}
		return input
	}}
}

// ending describes how a run ended, or else the poison in A[0].
func ending(f *ir.Function, result *execute.Result) string {
	switch result.Outcome {
	case execute.Faulted:
		return "stops: " + result.Fault.String()
	case execute.Exhausted:
		return "exhausted"
	case execute.Indefinite:
		return "indefinite"
	case execute.Finished:
	}
	if poison := result.Of(f.Interface[1]).At(0).Poison; poison != nil {
		return "poison: " + poison.String()
	}
	return "fine"
}

func TestEndings(t *testing.T) {
	for body, want := range map[string]string{
		"A[n] = 0;":                                        "stops: writes A[3], outside the array's bounds [3]",
		"A[0] = M[0][n];":                                  "stops: reads M[0][3], outside the array's bounds [2][3]",
		"int *p = &M[0][0]; A[0] = p[5];":                  "fine",
		"int *p = &M[0][0]; A[0] = p[6];":                  "stops: reads M[2][0], outside the array's bounds [2][3]",
		"A[0] = U[-70] + U[1000000] + U[-70];":             "fine",
		"A[0] = U[n << 28];":                               "indefinite",
		"A[0] = 1 / (n - 3);":                              "stops: divides by zero",
		"int t[n - 3]; t[0] = 1; A[0] = t[0];":             "stops: declares t[0], an extent of which is not positive",
		"int t[2]; t[0] = 1; A[0] = t[0] + t[1];":          "poison: reads t[1] before it is set",
		"int x, y = x + 1; A[0] = 2 * y;":                  "poison: reads x before it is set",
		"int x; A[0] = x; A[0] = 1;":                       "fine",
		"int x, y = x + A[1] / x; A[0] = n ? 1 : y;":       "fine",
		"int x; if (x > 0) U[1] = 1;":                      "stops: reads x before it is set",
		"int x; A[0] = U[x];":                              "stops: reads x before it is set",
		"int x; for (int i = 0; i < x; i++) U[i] = 0;":     "stops: reads x before it is set",
		"A[0] = 1 << (n + 29);":                            "poison: shifts by a count outside the width",
		"A[0] = 1e10 * n;":                                 "poison: converts a value that int cannot hold",
		"for (int i = 0; n > 0; i ^= 1) A[i] = 1;":         "exhausted",
		"for (int i = 0; i < 1 << 29; i++) U[i] = 1;":      "exhausted",
		"for (int i = 0; i < 1 << 20; i++) U[i * 64] = 1;": "exhausted",

		"for (int i = 0; i < 2; i++) { int t[1]; if (!i) t[0] = 1; A[0] = t[0]; }": "poison: reads t[0] before it is set",
	} {
		f := irtest.Function(t, "void f(int n, int A[n], int M[2][n], int *U) {"+body+"}")
		options := sized(3, digits)
		options.Steps, options.Cells = 1<<18, 1<<16
		if got := ending(f, execute.Compile(f).Run(t.Context(), options)); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", body, got, want)
		}
	}
}

func TestOnlyALoopThatCannotEndIsEndless(t *testing.T) {
	const endless = "stops: never ends"
	for body, want := range map[string]string{
		"for (int i = 0; i < n;) A[0]++;":                                      endless,
		"for (unsigned char i = 0; i < 256; i++) A[0]++;":                      endless,
		"for (int i = 0;; i = (i + 1) % 100) if (A[i % n] < 0) break;":         endless,
		"for (int i = 0; i < n;) for (int j = 0; j < n; j++) A[j] = 0;":        endless,
		"for (int i = 0, j = 0; i < n;) if (++j % 100 == 0) i++;":              "fine",
		"for (int j = 0;;) if (++j == 500) return;":                            "fine",
		"for (int j = 0;;) { if (++j < 500) continue; break; }":                "fine",
		"for (int i = 0, j = 0; !i; j++) for (int k = 500; k < j; k++) i = 1;": "fine",
		"for (int a = 0, b = 0, c = 0; !a;) { a = b; b = c / 500; c++; }":      "fine",
		"while (A[1] < 500) A[1]++;":                                           "fine",
		"for (int i = 0; !i;) i = ++A[1] > 500;":                               "fine",
		"static int s; while (s < 500) s++;":                                   "fine",
	} {
		f := irtest.Function(t, "void f(int n, int A[n]) {"+body+"}")
		options := sized(3, digits)
		options.Original = false
		if got := ending(f, execute.Compile(f).Run(t.Context(), options)); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", body, got, want)
		}
	}
}

func TestEmptyAllocationIsNoFault(t *testing.T) {
	f := irtest.Function(t, "void f(int n, int *A) { int t[n]; for (int i = 0; i < n; i++) A[i] = t[i] = 1; }")
	for _, v := range f.Vars {
		v.Allocated = v.Name == "t"
	}
	if got := ending(f, execute.Compile(f).Run(t.Context(), sized(0, digits))); got != "fine" {
		t.Error(got)
	}
}

func TestCancelledRunEnds(t *testing.T) {
	f := irtest.Function(t, "void f(int n, int *A) { while (n) A[0]++; }")
	ctx, cancel := context.WithCancel(t.Context())
	options := sized(1, digits)
	options.Steps, options.Trace = 1<<62, func(*execute.Event) { cancel() }
	if result := execute.Compile(f).Run(ctx, options); result.Outcome != execute.Exhausted {
		t.Errorf("outcome %d", result.Outcome)
	}
}

func TestScatteredElementsKeepTheirValues(t *testing.T) {
	f := irtest.Function(t, `void f(int n, long *A) {
		for (int i = 0; i < n; i++) A[(i * 7919 % n - n / 2) * 501] = i * 7919 % n;
		for (int i = 0; i < n; i++) A[(i - n / 2) * 501] += 1;
	}`)
	const n = 1000
	contents := execute.Compile(f).Run(t.Context(), sized(n, digits)).Of(f.Interface[1])
	offsets := slices.Collect(contents.Written())
	if len(offsets) != n {
		t.Fatalf("%d elements are written", len(offsets))
	}
	for i, offset := range offsets {
		if got := contents.At(offset).Word; offset != int64(i-n/2)*501 || got != ir.Word(i+1) {
			t.Fatalf("write %d: A[%d] is %d", i, offset, got)
		}
	}
}

func TestTrace(t *testing.T) {
	f := irtest.Function(t, "void f(int n, int A[2][2], int *B) { for (int i = 0; i < n; i++) A[i][1] = B[i - 1] + 1; }")
	var got []string
	options := sized(2, execute.Input{Low: 5, Count: 1})
	options.Trace = func(e *execute.Event) {
		if e.Assign.Target.Var.Name != "A" {
			return
		}
		line := fmt.Sprintf("A@%d=%d", e.Offset, e.Value.Word)
		for _, read := range e.Reads {
			line += fmt.Sprintf(" %s@%d=%d", read.Access.Var.Name, read.Offset, read.Value.Word)
		}
		got = append(got, line)
	}
	execute.Compile(f).Run(t.Context(), options)
	if want := []string{"A@1=6 B@-1=5", "A@3=6 B@0=5"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

const product = `void f(int n, double C[n][n], double A[n][n], double B[n][n]) {
	for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) for (int k = 0; k < n; k++) C[i][j] += A[i][k] * B[k][j];
}`

func BenchmarkStatement(b *testing.B) {
	const n = 64
	program := execute.Compile(irtest.Function(b, product))
	for b.Loop() {
		program.Run(b.Context(), sized(n, digits))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n*n*n), "ns/statement")
}

func BenchmarkCompileAndTwentyTinyRuns(b *testing.B) {
	f := irtest.Function(b, product)
	for b.Loop() {
		program := execute.Compile(f)
		for n := range int64(20) {
			program.Run(b.Context(), sized(n%5, digits))
		}
	}
}
