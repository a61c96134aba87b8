package analysis_test

import (
	"context"
	"fmt"
	"io/fs"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"loopeq/analysis"
)

type memory map[string]string

func (m memory) ReadFile(path string) ([]byte, error) {
	if text, ok := m[path]; ok {
		return []byte(text), nil
	}
	return nil, fs.ErrNotExist
}

func request(files analysis.Files) analysis.Request {
	return analysis.Request{Original: "a.c", Transformed: "b.c", Files: files}
}

func checkOnce(ctx context.Context, r analysis.Request) *analysis.Report {
	checker := analysis.NewChecker()
	defer checker.Close()
	return checker.Check(ctx, r)
}

// outline gives the verdict, the compared functions, and the first diagnostic's code.
func outline(report *analysis.Report) string {
	words := []string{string(report.Verdict)}
	for _, function := range report.Functions {
		words = append(words, function.Name)
	}
	if len(report.Diagnostics) > 0 && report.Verdict != analysis.Different {
		words = append(words, "["+report.Diagnostics[0].Code+"]")
	}
	return strings.Join(words, " ")
}

func TestWhichFunctions(t *testing.T) {
	const (
		double, sum, triple = "int f(int x) { return 2 * x; }\n", "int f(int x) { return x + x; }\n", "int f(int x) { return 3 * x; }\n"
		driver              = "int main(void) { __asm__(\"nop\"); return f(1); }\n"
		other               = "int g(int x) { return x; }\n"
	)
	for name, c := range map[string]struct{ original, transformed, want string }{
		"nothing changed":            {double + driver, "/* moved */\n" + double + driver, "equivalent f main"},
		"only what changed":          {double + other, other + sum, "equivalent f"},
		"the worst counts":           {double + other, sum + "int g(int x) { return -x; }", "different f g"},
		"a driver gives way":         {"static " + double + driver, "static " + sum + driver, "equivalent f"},
		"and hides no fault":         {"static " + double + driver, "static " + triple + driver, "different f"},
		"a changed driver does not":  {"static " + double + driver, "static " + sum + strings.Replace(driver, "1", "2", 1), "unknown main [unproved]"},
		"a driver on one side":       {"static " + double + driver, "static " + triple, "different f"},
		"a static that none calls":   {"static " + double + other, "static " + triple + other, "different f"},
		"a helper is no fault":       {"static " + double + "int g(int x) { return f(x) + x; }", "static " + triple + "int g(int x) { return f(x); }", "equivalent g"},
		"a body on one side":         {double + "int g(int x) { return f(x); }", "int f(int);\nint g(int x) { return f(x); }", "unknown g [missing-body]"},
		"renamed beside a helper":    {other + double, other + "int h(int x) { return x; }", "unknown g [not-compared]"},
		"named":                      {double + other, "// loopeq: function f=h\nint h(int x) { return x << 1; }", "equivalent f=h"},
		"another initial value":      {"int k = 1; int f(void) { return k; }", "int k = 2; int f(void) { return k; }", "unknown f [initial-value]"},
		"an initial value elsewhere": {"int k = 1; int f(void) { return k; }", "extern int k; int f(void) { return k; }", "equivalent f [interface-changed]"},
		"empty files":                {"", "", "error [no-common-function]"},
	} {
		report := checkOnce(t.Context(), request(memory{"a.c": c.original, "b.c": c.transformed}))
		if got := outline(report); got != c.want {
			t.Errorf("%s: got %q, want %q: %+v", name, got, c.want, report.Diagnostics)
		}
	}
}

func TestWhatTheCallerSupplies(t *testing.T) {
	const (
		optional = "int f(int n, int *out, int *bias) { if (!out) return -1; for (int i = 0; i < n; i++) out[i] = bias ? bias[i] : 7; return 0; }"
		planes   = "void f(int n, short *p[2]) { for (int c = 0; c < 2; c++) for (int i = 0; i < n; i++) p[c][i] += c; }"
		globals  = "int *a, *b; void f(int n) { for (int i = 0; i < n; i++) a[i] = 2 * b[i]; }"
		rows     = "void f(int n, int m, int **a, int *const b[]) { for (int i = 0; i < n; i++) for (int j = 0; j < m; j++) a[i][j] += b[j][i]; }"
		padded   = "void f(int n, int **a, int *b) { for (int j = 0; j < n; j++) b[j] = a[1][j - 1] + (n == 300); }"
		implicit = "f(int a[]) { a[0] = g(a[1], 2) + a[2]; }"
		state    = "void f(int n, int *c) { static int z = 1; if (n == 257) c[0] = z++; }"
	)
	for _, c := range []struct{ original, old, replacement, want string }{
		{optional, "bias ? bias[i] : 7", "bias == 0 ? 7 : bias[i]", "equivalent f"},
		{optional, "bias[i]", "bias[0]", "different f"},
		{optional, "-1", "-2", "different f"},
		{optional, "if (!out) return -1;", "", "different f"},
		{planes, "c = 0", "c = 1", "equivalent f"},
		{planes, "c < 2", "c < 1", "different f"},
		{rows, "for (int i = 0; i < n; i++) for (int j = 0; j < m; j++)", "for (int j = 0; j < m; j++) for (int i = 0; i < n; i++)", "equivalent f"},
		{rows, "for (int j = 0; j < m; j++) a[i][j]", "for (int j = 0, *p = *(a + i); j < m; j++) *p++", "equivalent f"},
		{rows, "b[j][i]", "b[i][j]", "different f"},
		{rows, "a[i][j] += b[j][i];", "{ int unused = b[j][i - 1]; a[i][j] += b[j][i]; }", "unknown f"},
		{padded, "300", "301", "unknown f"},
		{globals, "2 * b[i]", "b[i] + b[i]", "equivalent f"},
		{globals, "b[i]", "a[i]", "different f"},
		{implicit, "g(a[1], 2) + a[2]", "a[2] + g(a[1], 2)", "equivalent f"},
		{implicit, "a[1], 2", "2, a[1]", "different f"},
		{state, "z = 1", "z = 2", "different f"},
		{strings.Replace(state, "n == 257", "c[1] * 3 == 1234567", 1), "z = 1", "z = 2", "unknown f [initial-value]"},
	} {
		report := checkOnce(t.Context(), request(memory{"a.c": c.original, "b.c": strings.Replace(c.original, c.old, c.replacement, 1)}))
		if got := outline(report); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s for %s: got %q, want %q: %+v", c.replacement, c.old, got, c.want, report.Diagnostics)
		}
	}
}

const twoOutputs = `void f(int size, int in[], int sums[], int copies[]) {
  int buffer[100];
  for (int i = 0; i < size && i < 100; i++) buffer[i] = in[i] + in[i];
  for (int i = 0; i < size && i < 100; i++) { sums[i] = buffer[i]; copies[i] = in[i]; }
}`

func TestSettings(t *testing.T) {
	right := strings.Replace(twoOutputs, "in[i] + in[i]", "2 * in[i]", 1)
	badCopies := strings.Replace(right, "copies[i] = in[i]", "copies[i] = 0", 1)
	short := "#define LIMIT 50\n" + strings.NewReplacer("i < 100", "i < LIMIT", "size", "n").Replace(right)
	for _, c := range []struct{ comment, transformed, want, at, fix string }{
		{"output sums", badCopies, "equivalent f", "", ""},
		{"output copies", badCopies, "different f", "", ""},
		{"assume n <= LIMIT", short, "equivalent f", "", ""},
		{"pin buffer[k] = buffer[k]", right, "equivalent f", "", ""},
		{"pin buffer[k] = bufer[k]", right, "equivalent f [bad-pin]", "bufer", "buffer"},
		{"output sum", right, "error [bad-setting]", "sum", "sums"},
		{"output size", twoOutputs, "error [bad-setting]", "size", ""},
		{"input inn", right, "error [bad-setting]", "inn", "in"},
		{"assume sise > 0", right, "error [bad-setting]", "sise", "size"},
		{"function f=F", right, "error [bad-setting]", "F", "f"},
		{"flaot real", right, "error [bad-setting]", "flaot", "float"},
	} {
		comment := "// loopeq: " + c.comment + "\n"
		report := checkOnce(t.Context(), request(memory{"a.c": twoOutputs, "b.c": comment + c.transformed}))
		if got := outline(report); got != c.want {
			t.Errorf("%s: got %q, want %q: %+v", c.comment, got, c.want, report.Diagnostics)
		} else if c.at != "" {
			d, fix := report.Diagnostics[0], ""
			if len(d.Fixes) > 0 {
				fix = d.Fixes[0].Edits[0].Text
			}
			if d.Line != 1 || comment[d.Column-1:d.EndColumn-1] != c.at || fix != c.fix {
				t.Errorf("%s: got %+v, want %q changed to %q", c.comment, d, c.at, c.fix)
			}
		}
	}
}

func TestActionsWriteTheirComments(t *testing.T) {
	files := memory{"a.c": twoOutputs, "b.c": strings.Replace(twoOutputs, "in[i] + in[i]", "2 * in[i]", 1)}
	r := request(files)
	r.Options.Insights = true
	comments := func() map[string]string {
		byTitle := map[string]string{}
		for _, action := range checkOnce(t.Context(), r).Actions {
			byTitle[action.Title] = action.Edits[0].Text
		}
		return byTitle
	}
	before := comments()
	if got := before["Focus on output sums"]; got != "// loopeq: output sums\n" {
		t.Errorf("got the actions %q", before)
	}
	for title, comment := range before {
		if strings.HasPrefix(title, "Pin buffer") {
			files["b.c"] = comment + files["b.c"]
			if comments()[title] != "" {
				t.Errorf("%q is offered again", title)
			}
			return
		}
	}
	t.Errorf("no pin is among %q", before)
}

func TestAFixThatIsASettingWorks(t *testing.T) {
	files := memory{
		"a.c": "float f(float a, float b, float c) { return a + b + c; }",
		"b.c": "float f(float a, float b, float c) { return a + (b + c); }",
	}
	report := checkOnce(t.Context(), request(files))
	for _, d := range report.Diagnostics {
		for _, fix := range d.Fixes {
			if len(fix.Edits) == 1 && fix.Edits[0].Text == "// loopeq: float real\n" {
				files["b.c"] = fix.Edits[0].Text + files["b.c"]
				if got := outline(checkOnce(t.Context(), request(files))); got != "equivalent f" {
					t.Errorf("after the fix: %s", got)
				}
				return
			}
		}
	}
	t.Errorf("float real is not offered: %+v", report.Diagnostics)
}

func TestWarmChecksEqualColdOnes(t *testing.T) {
	const header = "#include \"k.h\"\n"
	var versions []memory
	for _, factor := range []int{2, 3, 2} {
		for _, blank := range []string{"", "\n\n"} {
			versions = append(versions, memory{
				"a.c": twoOutputs, "k.h": fmt.Sprintf("#define K %d", factor),
				"b.c": header + blank + strings.Replace(twoOutputs, "in[i] + in[i]", "K * in[i]", 1),
			})
		}
	}
	versions = append(versions, memory{"a.c": twoOutputs, "b.c": versions[0]["b.c"]})
	warm := analysis.NewChecker()
	defer warm.Close()
	var both sync.WaitGroup
	for range 2 {
		both.Go(func() {
			for i, files := range versions {
				got, want := warm.Check(t.Context(), request(files)), checkOnce(t.Context(), request(files))
				if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(analysis.Report{}, "GoalsProved", "GoalsReused")); diff != "" {
					t.Errorf("version %d: -cold +warm:\n%s", i, diff)
				}
			}
		})
	}
	both.Wait()
}

type readFunc func(path string) ([]byte, error)

func (f readFunc) ReadFile(path string) ([]byte, error) { return f(path) }

func TestAPanicIsUnknown(t *testing.T) {
	report := checkOnce(t.Context(), request(readFunc(func(string) ([]byte, error) { panic("broken") })))
	if got := outline(report); got != "unknown [internal-error]" {
		t.Error(got)
	}
}

func TestADeadlineEndsACheckThatIsStuck(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	report := checkOnce(ctx, request(readFunc(func(string) ([]byte, error) {
		<-t.Context().Done()
		return nil, fs.ErrNotExist
	})))
	if got := outline(report); got != "unknown [timeout]" {
		t.Error(got)
	}
}
