package reproduce_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/reproduce"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/testing/irtest"
)

// Each example is a file in which @ stands for what the sides do differently.
var examples = []struct {
	name, text, original, transformed string
	verbatim                          bool // the reproducer runs the user's code
}{
	{"clashing names", `#include <stdio.h>
		void report(void) { FILE *log = stderr; fprintf(log, "*/"); }
		#define TWICE(x) (2 * (x))
		typedef short sample; enum { GAIN = 3, index }; static const int taps[2] = {1, @};
		inline int y1(int x) { return TWICE(x) - -x; }
		void f(int n, sample *out, const sample *in) { for (int i = 0; i < n; i++) out[i] = y1(in[i - 1]) * taps[1] + GAIN + index; }
`, "2", "5", true},
	{"matrix", "void f(int n, int m, float A[n][m]) { for (int i = 1; i < n; i++) for (int j = 0; j < m; j++) A[i][j] @ A[i - 1][j] / 3; }", "+=", "-=", true},
	{"rounding", "double f(double a, double b, double c) { return @; }", "a + b + c", "a + (b + c)", true},
	{"not a number", "float f(float a) { return @; }", "a == a", "1", true},
	{"wrapping", "long f(int a) { return @; }", "a + 1 > a", "1", true},
	{"globals", "extern const int step[2]; unsigned phase; void f(int *A) { A[0] = step[1]; @ }", "phase += step[0];", "", true},
	{"uninterpreted", "float blend(float, const long long); void f(float *A) { A[0] = blend(A[@], 2); }", "1", "2", true},
	{"state", "int f(int x) { static int sum = 4; sum @ x; return sum - x; }", "+=", "= 4 +", true},
	{"struct", "struct p { int x, y; }; void f(struct p *P) { P[1].x = P[0].@; }", "x", "y", false},
	{"bounds", "void f(int n, int A[n][2]) { for (int i = 0; i < n; i++) A[i][0] = A[i][@]; }", "1", "2", false},
	{"unset element", "void f(int *A) { int t[2]; t[0] = 1; A[0] = t[@]; }", "0", "1", false},
	{"unset scalar", "int f(int n, int *A) { int s @; for (int i = 0; i < n; i++) { if (A[i] == 5) break; s += A[i]; } return s; }", "= 0", "", false},
	{"overrun", "void f(unsigned n, int *A) { for (unsigned i = 0; @; i++) A[i] = 0; }", "i + 1 < n", "i < n - 1", false},
	{"endless", "int f(int n) { int s = 0; for (int i = 0; i < n; i += @) s++; return s; }", "1", "i", false},
	{"no result", "int f(int n) { @ return 1; }", "", "if (n > 0)", false},
	{"division", "int f(int a) { return @; }", "a ? 9 / a : 0", "9 / a", false},
	{"shift", "unsigned f(unsigned a) { return 1u << (a & @); }", "31", "63", false},
	{"conversion", "int f(double a) { return @; }", "0", "(int)a * (a != a)", false},
}

func TestProgramShowsTheWitness(t *testing.T) {
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			t.Parallel()
			pair, texts, err := irtest.BuildWithTexts(strings.Replace(e.text, "@", e.original, 1), strings.Replace(e.text, "@", e.transformed, 1), nil, nil)
			if err != nil {
				t.Fatal(err)
			}
			s := witness.NewSearch(pair)
			w := s.Deep(t.Context(), 1)
			if w == nil {
				t.Fatal("no witness")
			}
			for _, f := range pair.Functions {
				f.Span.File.Path = "a*/b\n\"??/\\.c"
			}
			text := reproduce.Program(t.Context(), pair, [2]*lower.Unit{texts[ir.Original].Unit, texts[ir.Transformed].Unit}, w)
			if got := strings.Contains(text, "as written"); got != e.verbatim {
				t.Errorf("runs the user's code: %v", got)
			}
			check(t, w, text)
			if e.verbatim {
				check(t, w, reproduce.Program(t.Context(), pair, [2]*lower.Unit{}, w))
			}
		})
	}
}

// check compiles and runs a program, and compares what it prints with the witness.
func check(t *testing.T, w *witness.Witness, text string) {
	path := filepath.Join(t.TempDir(), "reproducer")
	if err := os.WriteFile(path+".c", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	if output, err := exec.Command("gcc", path+".c", "-o", path, "-lm").CombinedOutput(); err != nil || len(output) > 0 {
		t.Fatalf("gcc: %v\n%s\n%s", err, output, text)
	}
	output, err := exec.Command(path).Output()
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 1 || len(lines) != 2 {
		t.Fatalf("%v\n%s\n%s", err, output, text)
	}
	if w.Fault != nil {
		if want, _, _ := strings.Cut(w.Fault.String(), ", outside"); !strings.HasPrefix(lines[1], "transformed: "+want) {
			t.Errorf("got %q, want %q", lines[1], want)
		}
		return
	}
	for side, want := range []string{w.Original, w.Transformed} {
		_, got, _ := strings.Cut(lines[side], w.Element+" = ")
		if canonical(w, got) != canonical(w, want) {
			t.Errorf("got %q, want %s", lines[side], want)
		}
	}
}

func canonical(w *witness.Witness, number string) string {
	t := w.Port.Var().Type
	if x, err := strconv.ParseFloat(strings.Replace(number, "-nan", "nan", 1), t.Bits()); err == nil && t.IsFloat() {
		return strconv.FormatFloat(x, 'x', -1, 64)
	}
	return number
}
