package analysis_test

import (
	"maps"
	"regexp"
	"strings"
	"testing"

	"loopeq/analysis"
)

var twoForms = regexp.MustCompile(`(?s)«(.*?)‖(.*?)»`)

// checkForms checks a text in which «a‖b» is a in the original and b in the transformed file.
func checkForms(t *testing.T, text string) (*analysis.Report, memory) {
	files := memory{"a.c": twoForms.ReplaceAllString(text, "$1"), "b.c": twoForms.ReplaceAllString(text, "$2")}
	return checkOnce(t.Context(), analysis.Request{Original: "a.c", Transformed: "b.c", Files: files}), files
}

func TestACauseFarFromTheWrongValueGetsItsFix(t *testing.T) {
	for want, text := range map[string]string{
		"and likewise on lines 4 and 5": `void f(int n, const int *a, int *b) {
			«for (int i = 0; i < 3 * n; i++) b[i] += a[i + 1];‖for (int i = 0; i < 3 * n; i += 3) {
			b[i] += a[i];
			b[i + 1] += a[i + 1];
			b[i + 2] += a[i + 2]; }» }`,
		"write (x) in the definition of TWICE": `#define TWICE(x) (2 * x)
			int f(int a, int b) { return «2 * a + 2 * b‖TWICE(a + b)»; }`,
		"write (4 + 1) in the definition of SIDE": `#define SIDE 4 + 1
			int f(int a) { return a * «5‖SIDE»; }`,
		"use long for int in mac": `«‖static int mac(int sum, short x) { return sum + x * x; }»
			long f(int n, const short *x) { long s = 0; for (int i = 0; i < n; i++) «s += x[i] * x[i]‖s = mac(s, x[i])»; return s; }`,
		"add a = p; before the loop": `int f(int n, const int *a) { int s = 0, i = 0;
			«for (; i < n; i++) s += a[i];‖const int *p = a;
			for (; i + 2 <= n; i += 2, p += 2) s += p[0] + p[1];
			for (; i < n; i++) s += *a++;»
			return s; }`,
		"a + from": `int f(int n, int from, const int *a) { int s = 0;
			«for (int i = from; i < n; i++) s += a[i];‖const int *p = a + n / 2;
			for (int i = from; i < n; i++) s += *p++;» return s; }`,
		"assume stride >= w": `void f(int h, int w, int stride, int *m) {
			«for (int y = 0; y < h; y++) for (int x = 0; x < w; x++)‖for (int x = 0; x < w; x++) for (int y = 0; y < h; y++)» m[y * stride + x] = y; }`,
		"c + b, and treat floats as reals": `void f(int n, const float *x, float *y) { for (int i = 0; i < n; i++) { float a = x[i], b = x[i + 1], c = x[i + 2];
			«y[i] = a + b + c;‖if (i < 5) y[i] = a + (b + c); else
			y[i] = c - b + a;» } }`,
	} {
		report, files := checkForms(t, text)
		if len(report.Diagnostics) == 0 || len(report.Diagnostics[0].Fixes) == 0 {
			t.Errorf("%s: got %s with %+v", want, report.Verdict, report.Diagnostics)
			continue
		}
		fix := report.Diagnostics[0].Fixes[0]
		after := checkOnce(t.Context(), analysis.Request{Original: "a.c", Transformed: "b.c", Files: applied(files, fix)})
		if !strings.Contains(fix.Title, want) || !fix.Proved || after.Verdict != analysis.Equivalent {
			t.Errorf("%s: got %+v, which gives %s", want, fix, after.Verdict)
		}
	}
}

func TestNoFixSwitchesAFastPathOff(t *testing.T) {
	report, _ := checkForms(t, `int f(int n, int inc, const int *a) { int s = 0;
		«‖if (inc == 1) { for (int i = 0; i < n; i++) s += i < 3 ? a[i] : a[i] * a[i] + 7 * i; return s; }»
		for (int i = 0; i < n; i++) s += a[i * inc]; return s; }`)
	if d := report.Diagnostics[0]; report.Verdict != analysis.Different || strings.Contains(d.Message, "inc == 1 should") {
		t.Errorf("got %s with %+v", report.Verdict, d)
	}
}

func TestAWitnessHasFewAndPlainInputs(t *testing.T) {
	for _, test := range []struct {
		text, code, says string
		inputs           map[string]string
	}{
		{"short f(const short *x) { return «x[1] == -32768 ? 32767 : ‖»-x[1]; }", "", "special data", map[string]string{"x[1]": "-32768"}},
		{"void f(float *x) { x[0] = «x[0] * 0‖0»; }", "special-floats", "sign of a zero", map[string]string{"x[0]": "-1"}},
		{"int f(const int *x) { return x[0] + x[«1‖2»]; }", "index-mismatch", "x[1] = 1", map[string]string{"x[0]": "0", "x[1]": "1", "x[2]": "0"}},
	} {
		report, _ := checkForms(t, test.text)
		d := report.Diagnostics[0]
		if !maps.Equal(report.Witness.Inputs, test.inputs) || report.Witness.OtherInputs != "0" || !strings.HasPrefix(d.Code, test.code) || !strings.Contains(d.Message, test.says) {
			t.Errorf("%s: got %+v with %+v", test.text, report.Witness, d)
		}
	}
}

func TestTheFieldsOfAStructAreNotAllNamed(t *testing.T) {
	report, _ := checkForms(t, "struct s { int *a, *b, *c, *d; }; int f(struct s *p) { return «*p->a + *p->b‖*p->b + *p->a» + *p->c + *p->d; }")
	if want := "the fields of p and any arrays that p points at do not overlap"; report.Assumptions[0] != want {
		t.Errorf("got %q", report.Assumptions)
	}
}
