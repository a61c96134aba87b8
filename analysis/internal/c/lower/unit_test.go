package lower_test

import (
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/testing/irtest"
)

func mustUnit(t testing.TB, text string) *lower.Unit {
	t.Helper()
	unit, err := irtest.Unit("f.c", text, nil)
	if err != nil {
		t.Fatal(err)
	}
	return unit
}

func TestDigestsFollowWhatAFunctionUses(t *testing.T) {
	const text = `typedef int word; typedef word sample; struct s { sample v; }; enum { A, B };
		static int gain = 2; const int table[] = {B, 7}; int unused = 1; int opaque(int);
		void other(void) { unused = 0; }
		static int deep(void) { return 3; }
		static int helper(void) { return deep(); }
		int f(struct s *p) { return p->v * gain + table[1] + helper() + opaque(0); }`
	last := func(text string) lower.Definition { return mustUnit(t, text).Functions()[3] }
	before := last(text)
	if !slices.Equal(before.Callees, []string{"helper"}) || before.Static || before.Span.Text() != "f" {
		t.Errorf("f is %+v", before)
	}
	for _, c := range []struct {
		old, replacement string
		own, whole       bool
	}{
		{"p->v *", "p -> v /* comment */\n*", false, false},
		{"unused = 1", "unused = 2", false, false},
		{"p->v *", "p->v +", true, true},
		{"int word", "short word", true, true},
		{"A, B", "B, A", true, true},
		{"B, 7", "B, 8", true, true},
		{"opaque(int)", "opaque(char)", true, true},
		{"unused = 0", "gain = 0", true, true},
		{"int word", "int word __attribute__((mode(QI)))", true, true},
		{"return 3", "return 4", false, true},
	} {
		after := last(strings.Replace(text, c.old, c.replacement, 1))
		if own, whole := after.OwnDigest != before.OwnDigest, after.Digest != before.Digest; own != c.own || whole != c.whole {
			t.Errorf("%q for %q: OwnDigest changed: %t, Digest changed: %t", c.replacement, c.old, own, whole)
		}
	}
}

func TestDigestsCoverFunctionsThatCallEachOther(t *testing.T) {
	const text = `int leaf(void) { return 1; } int a(void) { return b(); } int b(void) { return c() + a() + 2; }
		int c(void) { return leaf() + b(); } int top(void) { return c() + 3; }`
	before := mustUnit(t, text).Functions()
	for digit, want := range map[string]string{"1": "leaf a b c top", "2": "a b c top", "3": "top"} {
		var changed []string
		for i, after := range mustUnit(t, strings.Replace(text, digit, "9", 1)).Functions() {
			if after.Digest != before[i].Digest {
				changed = append(changed, after.Name)
			}
		}
		if got := strings.Join(changed, " "); got != want {
			t.Errorf("an edit to %s changes %s, want %s", digit, got, want)
		}
	}
}

func TestSettings(t *testing.T) {
	unit := mustUnit(t, `enum { K = 4 }; const int M = 5; int used, unused; struct s { int n; float re; };
		void f(int n, struct s *p, int *a) { struct s t[9]; int buf[4][4], acc = used; }`)
	f, err := unit.Lower("f")
	if err != nil {
		t.Fatal(err)
	}
	free := map[string]*ir.Var{}
	condition := func(tokens []preprocess.Token) (ir.Expr, error) { return unit.Condition(f, tokens) }
	element := func(tokens []preprocess.Token) (ir.Expr, error) { return unit.Element(f, tokens, free) }
	for _, c := range []struct {
		lower      func([]preprocess.Token) (ir.Expr, error)
		text, want string
	}{
		{condition, "(n) - M > 0 && p->n % K == (long)used", "(((n - 5) > 0) && ((long)(p->n % 4) == (long)used))"},
		{condition, "unused > 0", "line 1: f never uses the global unused"},
		{condition, "acc > 0", "line 1: acc is not a parameter of f"},
		{condition, "a[0] > 0", "line 1: each subscript in an assume must be a free index of its own, which stands for every element"},
		{condition, "a[i] > a[j]", "line 1: an assume cannot relate two elements of a"},
		{condition, "a > 0", "line 1: a is an array; write a[i] for every element"},
		{condition, "n = 1", "line 1: a setting must be a plain expression, with no side effect"},
		{condition, "n > 0) || (1", "line 1: this ) closes nothing"},
		{element, "buf[2*k + n][K - j]", "buf[((2 * k) + n)][(4 - j)]"},
		{element, "t[k].re", "t.re[k]"},
		{element, "acc", "acc"},
		{element, "buf[k]", "line 1: buf takes 2 subscripts, not 1"},
		{element, "tmp[k]", "line 1: f has no variable tmp"},
		{element, "n + 1", "line 1: expected a variable or an element of an array"},
	} {
		tokens, err := irtest.Tokens("setting", c.text, nil)
		if err != nil {
			t.Fatal(err)
		}
		var got string
		if e, err := c.lower(tokens); err != nil {
			got = err.Error()
		} else {
			got = ir.DumpExpr(e)
		}
		if got != c.want {
			t.Errorf("%s gives %s, want %s", c.text, got, c.want)
		}
	}
	if len(free) != 2 || free["k"].ID != -1 || free["j"].Type != ir.Int32 {
		t.Errorf("the free indices are %v", free)
	}
}

func TestSpansAreWhatTheUserTyped(t *testing.T) {
	const macros = `#define N (2 * 4)
		#define ID(x) x
		#define ADD(x, y) x + y
		#define AT(i) a[(i) * N]
		#define MIN(x, y) ((x) < (y) ? (x) : (y))
		#define STEP(k) do { a[k] = a[k + 1]; } while (0)
		`
	for statement, want := range map[string]string{
		"a[0] = a[n + 1];":               "a[0] = a[n + 1]; | a[0] | 0 | a[n + 1] | n + 1 | n | 1",
		"n += N;":                        "n += N; | n | n += N | n | N",
		"n = ID(a[ID(n)]);":              "n = ID(a[ID(n)]); | n | a[ID(n)] | n",
		"n = ADD(n, 1) * n;":             "n = ADD(n, 1) * n; | n | ADD(n, 1) * n | n | ADD(n, 1) * n | 1 | n",
		"AT(n) = 1;":                     "AT(n) = 1; | AT(n) | AT(n) | n | AT(n) | 1",
		"n = MIN(MIN(a[n], N), n - 1);":  "n = MIN(MIN(a[n], N), n - 1); | n | MIN(MIN(a[n], N), n - 1) | MIN(a[n], N) | a[n] | n | N | n - 1 | n | 1",
		"STEP(n);":                       "a[k] = a[k + 1]; | a[k] | n | a[k + 1] | STEP(n) | n | 1",
		"for (; n < N;) {}":              "for (; n < N;) | n < N | n | N",
		"if (ID(n)) {} else { return; }": "if (ID(n)) | n",
	} {
		var got []string
		ir.Walk(irtest.Function(t, macros+body(statement)).Body, func(s ir.Stmt) {
			got = append(got, s.Where().Text())
			for _, e := range ir.Expressions(s) {
				ir.WalkExpr(e, func(e ir.Expr) bool { got = append(got, e.Where().Text()); return true })
			}
		})
		if text := strings.Join(got, " | "); text != want {
			t.Errorf("the spans are\n%s\nwant\n%s", text, want)
		}
	}
}

func TestLoweringIsRepeatableAndConcurrent(t *testing.T) {
	unit := mustUnit(t, readFile(t, "testdata/programs.c"))
	var dumps [3]string
	var group sync.WaitGroup
	for i := range dumps {
		group.Go(func() {
			for _, definition := range unit.Functions() {
				if f, err := unit.Lower(definition.Name); err == nil {
					dumps[i] += ir.Dump(f)
				}
			}
		})
	}
	group.Wait()
	if dumps[0] == "" || dumps[0] != dumps[1] || dumps[0] != dumps[2] {
		t.Error("lowering the same functions gave different ir")
	}
}

// FuzzLower checks that any text gives an error or well-formed ir.
func FuzzLower(f *testing.F) {
	for _, c := range slices.Concat(unsupportedCode[:len(unsupportedCode)-2], invalidCode) {
		f.Add(c.code)
	}
	for _, file := range txtar.Parse([]byte(readFile(f, goldenPath))).Files {
		f.Add(string(file.Data))
	}
	prelude, cases, _ := strings.Cut(readFile(f, "testdata/programs.c"), "\nCASE(")
	for chunk := range strings.SplitSeq("CASE("+cases, "\n\n") {
		f.Add(prelude[strings.Index(prelude, "#define"):] + chunk)
	}
	f.Fuzz(func(t *testing.T, text string) {
		unit, err := irtest.Unit("f.c", text, nil)
		if err != nil {
			return
		}
		for _, definition := range unit.Functions() {
			if function, err := unit.Lower(definition.Name); err == nil {
				if err := ir.Verify(function); err != nil {
					t.Fatal(err)
				}
			}
		}
	})
}

func BenchmarkLower(b *testing.B) {
	text := readFile(b, "testdata/programs.c")
	for b.Loop() {
		unit := mustUnit(b, text)
		for _, definition := range unit.Functions() {
			_, _ = unit.Lower(definition.Name) // some helpers cannot stand alone
		}
	}
}
