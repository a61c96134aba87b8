package witness_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/testing/irtest"
)

const (
	ints    = "void f(int n, int *A, int *B)"
	doubles = "void f(int n, double *A, double *B)"
	each    = "for (int i = 0; i < n; i++) "
)

type example struct {
	name, head, original, transformed string
	assume                            string
	real                              bool
	inputs, outputs                   []string
	want                              string // as summary gives it
}

var examples = []example{
	{name: "reversed loop", head: ints, original: each + "A[i] = B[i];", transformed: "for (int i = n; i-- > 0;) A[i] = B[i];", want: "none"},
	{name: "no remainder", head: ints, original: each + "A[i] = 0;", transformed: "for (int i = 0; i < n / 2 * 2; i++) A[i] = 0;", want: "[1] A[0]"},
	{name: "empty range", head: ints, original: each + "A[i] = 0;", transformed: "A[0] = 0;" + each + "A[i] = 0;", want: "[0] A[0]"},
	{name: "assumed away", head: ints, original: each + "A[i] = 0;", transformed: "A[0] = 0;" + each + "A[i] = 0;", assume: "n > 0", want: "none"},
	{name: "assumed sizes", head: ints, original: each + "A[i] = 0;", transformed: each + "A[i] = 1;", assume: "n % 4 == 0 && n >= 62", want: "[64] A[0]"},
	{name: "one size", head: ints, original: each + "A[i] = 0;", transformed: each + "A[i] = 1;", assume: "n == 1000", want: "[1000] A[0]"},
	{name: "past a chunk", head: ints, original: each + "A[i] = B[i];", transformed: each + "A[i] = B[i % 1000];", want: "[1001] A[1000]"},
	{name: "one in a million", head: ints, original: "for (int i = 0; i < 1 << 20; i++) A[i] = 0;",
		transformed: "for (int i = 0; i < 1 << 20; i++) A[i] = i == 777777;", want: "[] A[777777]"},
	{name: "narrow sum", head: "int f(int n, unsigned char *A)", original: "int s = 0;" + each + "s += A[i]; return s;",
		transformed: "unsigned short s = 0;" + each + "s += A[i]; return s;", want: "[258] return"},
	{name: "one value", head: ints, original: each + "A[i] = B[i] > 12345;", transformed: each + "A[i] = B[i] >= 12345;", want: "[1] A[0]"},
	{name: "overflow", head: ints, original: each + "A[i] = B[i];", transformed: each + "A[i] = B[i] * 2 / 2;", want: "[1] A[0]"},
	{name: "index overflow", head: ints, original: "if (n > 2000000) A[0] = B[n / 1024];",
		transformed: "if (n > 2000000) A[0] = B[n * 1024 / 1048576];", want: "none"},
	{name: "out of bounds", head: "void f(int n, int A[n])", original: each + "A[i] = 0;", transformed: each + "A[i] = A[i + 1] & 0;", want: "[1] A[1] fault"},
	{name: "original undefined", head: "void f(int n, int A[n])", original: "A[n] = 0;", transformed: "A[0] = 1;", want: "undefined"},
	{name: "unset", head: ints, original: "A[0] = 0;", transformed: "int s; A[0] = s;", want: "[] A[0] fault"},
	{name: "unset in the original", head: ints, original: "int s; A[1] = s; A[0] = 0;", transformed: "A[0] = 1;", want: "undefined"},
	{name: "no return", head: "int f(int n)", original: "if (n > 0) return 1;", transformed: "return 1;", want: "none"},
	{name: "lost return", head: "int f(int n)", original: "return 1;", transformed: "if (n > 0) return 1;", want: "[0] return fault"},
	{name: "never ends", head: ints, original: "A[0] = 0;", transformed: "while (n == 2) A[0]++; A[0] = 0;", want: "[2] the loop on line 1 fault"},
	{name: "ends late", head: ints, original: "A[0] = 0;", transformed: "for (long i = 0; i != 1L << 40; i++) A[0]++; A[0] = 0;", want: "none"},
	{name: "wrapped bound", head: "void f(unsigned long n, int *A)", original: "for (unsigned long i = 1; i < n; i++) A[i - 1] = 0;",
		transformed: "for (unsigned long i = 0; i < n - 1; i++) A[i] = 0;", want: "[0] A[0] fault"},
	{name: "too long", head: ints, original: "for (int i = 0; i < 1000000000; i++) A[i] = 0;", transformed: "", want: "no run"},
	{name: "ends of a long loop", head: "void f(int A[1000000000], int B[1000000001])", original: "for (int i = 0; i < 1000000000; i++) A[i] = B[i + 1];",
		transformed: "for (int i = 999999999; i > 0; i--) A[i] = B[i + 1];", want: "[] A[0]"},
	{name: "middle of a large product", head: "void f(int A[900][900], int B[900][900])",
		original:    "for (int i = 0; i < 900; i++) for (int j = 0; j < 900; j++) for (int k = 0; k < 900; k++) A[i][j] += B[i][k];",
		transformed: "for (int i = 0; i < 900; i++) for (int k = 0; k < 900; k++) for (int j = 0; j < 900; j++) A[i][j] += B[i - (i % 8 == 5)][k];",
		want:        "[] A[5][0]"},
	{name: "lookup", head: "void f(int n, int A[n], int B[n], int T[5])", original: each + "A[i] = T[B[i]];",
		transformed: each + "A[i] = T[i < 40 ? B[i] : 0];", want: "[41] A[40]"},
	{name: "one order of four sizes", head: "void f(int a, int b, int c, int d, int *A)", original: "A[0] = 0;",
		transformed: "A[0] = 0; if (c > a && c > b && a + b < 7) for (int i = 0; i < d && c + d < a + b; i++) A[i] = 1;", want: "[3 3 4 1] A[0]"},
	{name: "global", head: "int g; " + ints, original: "g = 0;", transformed: "", want: "[] g"},
	{name: "global restored", head: "int g; " + ints, original: "g++; g--;", transformed: "", want: "none"},
	{name: "static scratch", head: ints, original: "static int t[2]; t[0] = B[0]; A[0] = t[0] + t[1];",
		transformed: "static int t[2]; t[0] = -B[0]; A[0] = -t[0];", want: "none"},
	{name: "static state", head: ints, original: "static int s; A[0] = s; s += B[0];", transformed: "static int s; A[0] = s; s = B[0];", want: "[] A[0]"},
	{name: "static ring", head: ints, original: "static int at, r[4]; A[0] = r[at]; r[at] = B[0]; at = (at + 1) % 4;",
		transformed: "static int at, r[4]; A[0] = r[at & 3]; r[at] = B[0]; at = (at + 1) & 3;", want: "none"},
	{name: "lost state", head: ints, original: "static int s; A[0] = s++;", transformed: "int s = 0; A[0] = s++;", want: "[] A[0]"},
	{name: "uninterpreted", head: "int g(int, int); " + ints, original: "A[0] = g(B[0], B[1]);", transformed: "A[0] = g(B[1], B[0]);", want: "[] A[0]"},
	{name: "other output", head: ints, original: "A[0] = 1; B[0] = 1;", transformed: "A[0] = 1;", outputs: []string{"A"}, want: "none"},
	{name: "other input", head: ints, original: "A[0] = A[1] + B[0];", transformed: "A[0] = A[1] + B[1] + 1;", inputs: []string{"A"}, want: "none"},
	{name: "followed input", head: ints, original: "A[0] = A[1] + B[0];", transformed: "A[0] = A[1] + B[1];", inputs: []string{"B"}, want: "[] A[0]"},
	{name: "regrouped", head: doubles, original: "A[0] = B[0] + B[1] + B[2];", transformed: "A[0] = B[0] + (B[1] + B[2]);", want: "[] A[0] rounding"},
	{name: "minus zero", head: doubles, original: "A[0] = B[0];", transformed: "A[0] = B[0] + 0.0;", want: "[] A[0] rounding"},
	{name: "real cancellation", head: doubles, original: "A[0] = B[0];", transformed: "A[0] = B[0] + 1e18 - 1e18;", real: true, want: "none"},
	{name: "real constant", head: doubles, original: "A[0] = B[0] / 10;", transformed: "A[0] = (float)B[0] * 0.1f;", real: true, want: "none"},
	{name: "real branch", head: doubles, original: "A[0] = 1;", transformed: "A[0] = B[0] / 49 * 49 == B[0];", real: true, want: "none"},
	{name: "real floor", head: "double floor(double); " + doubles, original: "A[0] = floor(B[0]);", transformed: "A[0] = floor(B[0] / 49 * 49);", real: true, want: "none"},
	{name: "real and slight", head: doubles, original: "A[0] = B[0];", transformed: "A[0] = B[0] * 1.000000001;", real: true, want: "[] A[0]"},
	{name: "real negation", head: "void f(float *A, const float *B)", original: "A[0] = 1 - B[0] / 3;", transformed: "A[0] = -(B[0] / 3) + 1;", real: true, want: "none"},
}

func (e example) pair(t testing.TB) *ir.Pair {
	pair := irtest.Pair(t, e.head+"{"+e.original+"}", e.head+"{"+e.transformed+"}", slices.DeleteFunc([]string{e.assume}, isEmpty)...)
	pair.Real, pair.Inputs, pair.Outputs = e.real, e.inputs, e.outputs
	return pair
}

func isEmpty(text string) bool { return text == "" }

func named(name string) example {
	return examples[slices.IndexFunc(examples, func(e example) bool { return e.name == name })]
}

// find searches as a check does, and shrinks what it finds.
func find(ctx context.Context, s *witness.Search, effort int) *witness.Witness {
	w := s.Quick(ctx)
	for i := 1; w == nil && i <= effort; i++ {
		w = s.Deep(ctx, i)
	}
	if w == nil {
		return nil
	}
	return s.Shrink(ctx, w)
}

func summary(s *witness.Search, w *witness.Witness) string {
	switch {
	case w == nil && s.Defined():
		return "none"
	case w == nil && s.Undefined() != nil:
		return "undefined"
	case w == nil:
		return "no run"
	case w.Fault != nil:
		return fmt.Sprint(w.Sizes, " ", w.Element, " fault")
	case w.RoundingOnly:
		return fmt.Sprint(w.Sizes, " ", w.Element, " rounding")
	}
	return fmt.Sprint(w.Sizes, " ", w.Element)
}

func TestSearch(t *testing.T) {
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			effort := 1
			if strings.HasPrefix(e.want, "[") {
				effort = 2
			}
			s := witness.NewSearch(e.pair(t))
			if got := summary(s, find(t.Context(), s, effort)); got != e.want {
				t.Errorf("got %s, want %s", got, e.want)
			}
		})
	}
}

func TestAt(t *testing.T) {
	s := witness.NewSearch(named("past a chunk").pair(t))
	if w := s.At(t.Context(), []int64{1000}); w != nil {
		t.Errorf("at 1000: %s", summary(s, w))
	}
	if got, want := s.Agreed(), "both sides agreed on 24 runs, with n = 1000"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	w := s.At(t.Context(), []int64{1003})
	var elements []string
	for d := range w.Differences() {
		elements = append(elements, w.Name(d.Port, d.Offset))
	}
	if want := []string{"A[1000]", "A[1001]", "A[1002]"}; !slices.Equal(elements, want) {
		t.Errorf("got %q, want %q", elements, want)
	}
}

func TestDiffers(t *testing.T) {
	for name, want := range map[string]string{
		"no remainder":  "differs for n % 2 == 1 (tried n from 0 to 17)",
		"empty range":   "differs for n <= 0 (tried n from -2 to 16)",
		"past a chunk":  "differs for n >= 1001 (tried n from 985 to 1017)",
		"out of bounds": "differs at every size tried (n from 1 to 17)",
	} {
		s := witness.NewSearch(named(name).pair(t))
		if got := s.Differs(t.Context(), find(t.Context(), s, 1))(); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestUnsatisfiableAssumeEnds(t *testing.T) {
	e := example{head: ints, original: "A[0] = n;", transformed: "A[0] = 0;", assume: "n > 8 && n < 4"}
	s := witness.NewSearch(e.pair(t))
	if w := find(t.Context(), s, 1); w != nil || s.Defined() {
		t.Errorf("got %v, and defined is %v", w, s.Defined())
	}
}

func TestSkippedIterationsAreNoDifference(t *testing.T) {
	e := named("ends of a long loop")
	e.transformed = "for (int i = 0; i < 1000000000; i += 2) { A[i] = B[i + 1]; A[i + 1] = B[i + 2]; }"
	s := witness.NewSearch(e.pair(t))
	if got := summary(s, s.At(t.Context(), nil)); got != "none" || s.Agreed() != "" {
		t.Errorf("got %s, and %q", got, s.Agreed())
	}
}

func TestOverreads(t *testing.T) {
	e := example{head: ints, original: each + "A[i] = B[i];", transformed: "int x = B[0];" + each + "{ A[i] = x; x = B[i + 1]; }"}
	s := witness.NewSearch(e.pair(t))
	if w := s.Quick(t.Context()); w != nil {
		t.Fatal(summary(s, w))
	}
	if got := s.Overreaches(); len(got) != 1 || got[0].Port.Var().Name != "B" || got[0].Writes {
		t.Errorf("got %v", got)
	}
}

func BenchmarkQuick(b *testing.B) {
	pair := named("reversed loop").pair(b)
	for b.Loop() {
		witness.NewSearch(pair).Quick(b.Context())
	}
}
