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
	{"locals named like macros", "int f(int EOF, int original_f) { int NULL = EOF, errno = 2, INFINITY = @, loopeq_mix = 3; return NULL + errno + INFINITY + original_f * loopeq_mix; }", "1", "2", true},
	{"the library's names", "struct timeval { int exit; }; static int printf(int x) { struct timeval t = {x}; return t.exit; } int main(int x) { return printf(x) + @; }", "1", "2", true},
	{"undeclared calls", "long f(long x, double y) { int *t = malloc(8); t[0] = sqrt(y * y); x = llabs(x) + t[0] + __builtin_popcountl(x); free(t); return x + @; }", "1", "2", true},
	{"a call that gcc lacks", "int f(int x) { int *t = memalign(16, 16); t[0] = x + @; x = t[0]; free(t); return x; }", "1", "2", false},
	{"a call that is never made", "static int unused(int x) { return absent(&x); } static int same(int x) { return x; } static int k, (*const table[])(int) = {same, unused}; int f(int x) { return x + k++ + @; }", "1", "2", false},
	{"a table of functions", "static int up(int x) { return x + 1; } static int down(int x) { return x - 1; } static int k, (*const table[])(int) = {up, down}; int f(int x) { return up(x) * (k++ + @); }", "0", "1", true},
	{"old style", "f(a, b, p) float b; short *p; { return a + b * p[@]; }", "0", "1", true},
	{"attributes", `extern inline __attribute__((always_inline, gnu_inline, target("avx2"))) int h(int x) { return x; } int f(int *restrict p) { return h(p[@]); }`, "0", "1", true},
	{"a tag that comes late", "struct s; static int h(struct s *); struct s { int v; }; static int h(struct s *p) { return p->v; } int f(int x) { struct s one = {x}; return h(&one) + @; }", "1", "2", true},
	{"declared twice", "static int k; extern int k; extern const int t[2]; const int t[2] = {1, 2}; typedef const int fixed; extern fixed g; int f(void) { return k++ + t[@] + g; }", "0", "1", true},
	{"extern in a block", "int g; int f(void) { extern int g; return g + @; }", "1", "2", false},
	{"nested macros", "#define MAX(a, b) ((a) > (b) ? (a) : (b))\nuint8_t f(int *a) { return MAX(MAX(a[0] + 1, a[1] + 2), a[2] + 3) + @; }", "1", "2", true},
	{"a large local", "int f(int x) { int t[40000000]; t[39999999] = x; t[0] = @; return t[0] + t[39999999]; }", "1", "2", false},
	{"a large extent", "int f(int n) { long t[(n & 1) + 20000000]; t[0] = @; return t[0]; }", "1", "2", false},
	{"a large global", "double g[40000][40000]; void f(void) { g[0][1] = @; }", "1", "2", false},
	{"a large neighbour", "static double g[2], h[40000][40000]; double f(void) { return g[0] = @; }", "1", "2", false},
	{"a far element", "void f(char *p) { p[-100000000] = @; p[100000000] = 0; }", "1", "2", false},
	{"a struct by value", "struct p { int x[2]; }; struct p f(struct p v) { v.x[1] += @; return v; }", "1", "2", false},
	{"rounding out of range", "long f(double a) { return @; }", "0", "lround(a * a + 1e30) & 0", false},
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
