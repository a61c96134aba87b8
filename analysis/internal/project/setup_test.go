package project

import (
	"io/fs"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/analysis/internal/project/settings"
)

// checkFiles compares /b.c with /a.c, or with itself if there is none.
func checkFiles(t *testing.T, texts map[string]string) *Outcome {
	t.Helper()
	read := func(path string) ([]byte, error) {
		if text, found := texts[path]; found {
			return []byte(text), nil
		}
		return nil, fs.ErrNotExist
	}
	original := "/a.c"
	if texts[original] == "" {
		original = "/b.c"
	}
	var caches Caches
	defer caches.Translations.Close()
	return Run(t.Context(), Request{Original: original, Transformed: "/b.c", Flags: &settings.Set{}, Files: frontend.NewFiles(read),
		Caches: &caches, Options: decide.Options{Progress: func(string) {}}})
}

func TestOneFileUnderTwoMacros(t *testing.T) {
	const code = "\nvoid f(int n, int *a) {\n#if K == 1\nfor (int i = 0; i < n; i++) a[i] = 0;\n#else\nfor (int i = n - 1; i >= LOW; i--) a[i] = 0;\n#endif\n}"
	for comments, want := range map[string]Verdict{
		"define-original K=1\n// loopeq: define LOW=0":                           Equivalent,
		"define K=1\n// loopeq: define-transformed K=2\n// loopeq: define LOW=0": Equivalent,
		"define-original K=1\n// loopeq: define-transformed LOW=1":               Different,
		"define-original 1K": Invalid,
	} {
		outcome := checkFiles(t, map[string]string{"/b.c": "// loopeq: " + comments + code})
		if outcome.Verdict != want || want == Equivalent && len(codes(outcome)) > 0 {
			t.Errorf("%s: the verdict is %d, with %v", comments, outcome.Verdict, codes(outcome))
		}
	}
}

func TestALinkedFileKeepsItsOwnNames(t *testing.T) {
	const (
		header = "#include \"h.h\"\n"
		caller = header + "static int k = 1; static int own(int x) { return x + k; } int f(struct s *p) { return own(twice(p)) + table[1]; }"
	)
	for name, c := range map[string]struct {
		linked, value string
		want          Verdict
	}{
		"a body and a table":       {"const int table[] = {3, 4}; int twice(struct s *p) { return 2 * get(p); }", "2 * p->k + 5", Equivalent},
		"another value":            {"const int table[] = {3, 5}; int twice(struct s *p) { return 2 * get(p); }", "2 * p->k + 5", Different},
		"statics of the same name": {"const int table[2] = {0}; static int k = 2; static int own(int x) { return x * k; } int twice(struct s *p) { return own(p->k); }", "2 * p->k + 1", Equivalent},
		"a static that is set":     {"const int table[2] = {0}; static int k = 2; void set(int x) { k = x; } int twice(struct s *p) { return k * p->k; }", "2 * p->k + 1", Different},
		"a global of that name":    {"const int table[2] = {0}; extern int k; int twice(struct s *p) { return k * p->k; }", "p->k + 1", Different},
		"a pragma that lasts":      {"#pragma pack(1)\nconst int table[2] = {0}; int twice(struct s *p) { return 0; }", "1", Unknown},
		"a syntax error":           {"int twice(struct s *p) { return +; }", "1", Invalid},
	} {
		outcome := checkFiles(t, map[string]string{
			"/h.h":   "struct s { int k; }; extern const int table[2]; int twice(struct s *); static inline int get(struct s *p) { return p->k; }",
			"/a.c":   caller,
			"/b.c":   "// loopeq: link lib.c\n" + header + "int f(struct s *p) { return " + c.value + "; }",
			"/lib.c": header + c.linked,
		})
		if outcome.Verdict != c.want || c.want == Equivalent && len(codes(outcome)) > 0 {
			t.Errorf("%s: the verdict is %d, with %v", name, outcome.Verdict, codes(outcome))
		}
	}
}

func TestTheBuildSaysWhatToLink(t *testing.T) {
	entry := func(name, flags string) string {
		return `{"directory": "/", "file": "` + name + `", "command": "cc ` + flags + ` -c ` + name + `"}`
	}
	files := map[string]string{
		"/a.c":     "int scale(int); int f(int x) { return scale(x); }",
		"/b.c":     "int f(int x) { return 6 * x; }",
		"/lib.c":   "extern const int gain; int scale(int x) { return K * gain * x; }",
		"/table.c": "const int gain = 3;",
		"/twin.c":  "int scale(int x) { return x; }",
		"/local.c": "static int scale(int x) { return 0; }",
	}
	entries := []string{entry("b.c", ""), entry("lib.c", "-DK=2"), entry("table.c", ""), entry("local.c", "")}
	files["/compile_commands.json"] = "[" + strings.Join(entries, ",") + "]"
	outcome := checkFiles(t, files)
	const want = "the pair is linked with lib.c and table.c, which the build lists"
	if outcome.Verdict != Equivalent || !slices.Contains(outcome.Functions[0].Result.Assumptions.Sentences(), want) {
		t.Errorf("the verdict is %d, with %v", outcome.Verdict, codes(outcome))
	}
	files["/compile_commands.json"] = "[" + strings.Join(append(entries, entry("twin.c", "")), ",") + "]"
	if outcome := checkFiles(t, files); outcome.Verdict == Equivalent {
		t.Error("one of two files that define a name is linked")
	}
}

func TestAnAssumeIsOfferedOnlyIfItCures(t *testing.T) {
	const head = "#include <assert.h>\nvoid f(int n, int m, int t, int *a) { "
	plain := head + "for (int i = 0; i < n; i++) a[i] = m; }"
	for other, want := range map[string]string{
		"assert(m != 7); assert(n % 2 == 0); for (int i = 0; i < n; i += 2) a[i] = a[i + 1] = m; }":           "assume n % 2 == 0",
		"for (int s = 0; s < n; s += t) for (int i = s; i < s + t && i < n; i++) a[i] = m; }":                 "assume t >= 1",
		"assert(n % 2 == 0); for (int i = 0; i < n; i += 4) a[i] = a[i + 1] = a[i + 2] = a[i + 3] = m + 1; }": "",
	} {
		outcome := checkFiles(t, map[string]string{"/a.c": plain, "/b.c": head + other})
		got := ""
		for _, fix := range outcome.Functions[0].Result.Findings[0].Fixes {
			if fix.Proved && fix.Setting != "" && got == "" {
				got = fix.Setting
			}
		}
		if got != want {
			t.Errorf("%s: it offers %q, want %q", other, got, want)
		}
	}
}

func TestRunsKeepToRangesOfData(t *testing.T) {
	const code = "void f(int n, const short *a, const float *g, int *c) { for (int i = 0; i < n; i++) c[i] = @; }"
	for _, c := range []struct {
		assume, old, replacement string
		want                     Verdict
	}{
		{"a[i] >= 0 && a[i] < 128", "a[i]", "(char)a[i]", Equivalent},
		{"a[i] >= 0 && a[i] <= 128", "a[i]", "(char)a[i]", Different},
		{"a[i] >= 0 && a[i] < n", "a[i] < n", "1", Unknown},
		{"g[i] > 2 && g[i] < 3", "g[i] < 2.5f", "1", Different},
		{"a[i] > 0 && a[i] < 0", "0", "1", Unknown},
		{"a[i] < g[i]", "0", "1", Invalid},
	} {
		outcome := checkFiles(t, map[string]string{
			"/a.c": strings.ReplaceAll(code, "@", c.old),
			"/b.c": "// loopeq: assume " + c.assume + "\n" + strings.ReplaceAll(code, "@", c.replacement),
		})
		if outcome.Verdict != c.want {
			t.Errorf("%s: the verdict is %d, with %v", c.assume, outcome.Verdict, codes(outcome))
		}
	}
}

func TestUnmodelledCodeIsBlamedOnlyIfItChanged(t *testing.T) {
	const code = "void tick(int *); void f(int n, int *a) {\ntick(a);\nfor (int i = 0; i < n; i++) a[i] = 1;\ntick(a); }"
	for _, c := range []struct{ old, replacement, want string }{
		{"i < n", "i < n - 1", "unproved"},
		{"\ntick(a); }", "\ntick(a + 1); }", "unsupported"},
	} {
		outcome := checkFiles(t, map[string]string{"/a.c": code, "/b.c": strings.Replace(code, c.old, c.replacement, 1)})
		if got := codes(outcome); outcome.Verdict != Unknown || len(got) == 0 || got[0] != c.want {
			t.Errorf("%s: the verdict is %d, with %v", c.replacement, outcome.Verdict, got)
		}
	}
}
