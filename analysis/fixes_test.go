package analysis_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis"
)

// applied gives ASCII files as they are after a fix.
func applied(files memory, fix analysis.Fix) memory {
	after := maps.Clone(files)
	for _, edit := range slices.Backward(fix.Edits) {
		text := after[edit.File]
		offset := func(line, column int) int {
			return len(strings.Join(strings.SplitAfter(text, "\n")[:line-1], "")) + column - 1
		}
		after[edit.File] = text[:offset(edit.Line, edit.Column)] + edit.Text + text[offset(edit.EndLine, edit.EndColumn):]
	}
	return after
}

func TestAFixIsProvedOnlyIfTheWholeCheckPasses(t *testing.T) {
	const (
		clear    = "void f(int n, int *a) { for (int i = 0; i < n; i++) a[i] = 0; }\n"
		clearOne = "void f(int n, int *a) { int i = 0; do a[i] = 0; while (++i < n); }\n"
		scales   = "int f(int x) { return x * 5; }\nint g(int x) { return x * 6; }\n"
	)
	for name, c := range map[string]struct {
		files    memory
		assumes  []string
		want     string // the title of the first fix, if any
		isProved bool
	}{
		"a macro of its own": {
			files: memory{"a.c": scales, "b.c": "#define K 6\nint f(int x) { return x * K; }\nint g(int x) { return 6 * x; }\n"},
			want:  "define K as 5", isProved: true,
		},
		"a shared macro": {
			files: memory{"a.c": scales, "b.c": "#define K 6\nint f(int x) { return x * K; }\nint g(int x) { return x * K; }\n"},
			want:  "x * 5", isProved: true,
		},
		"a macro that is wrong for both": {
			files: memory{"a.c": "int f(int x) { return x * 5; }\nint g(int x) { return x + 5; }\n",
				"b.c": "#define K 6\nint f(int x) { return x * K; }\nint g(int x) { return x + K; }\n"},
			want: "define K as 5", isProved: true,
		},
		"a shared helper": {
			files: memory{"a.c": scales, "b.c": "static int h(int x) { return x * 6; }\nint f(int x) { return h(x); }\nint g(int x) { return h(x); }\n"},
		},
		"a helper in a header": {
			files: memory{"a.c": scales, "h.h": "static int h(int x) { return x * 6; }\n",
				"b.c": "#include \"h.h\"\nint f(int x) { return h(x); }\nint g(int x) { return h(x); }\n"},
		},
		"a header that only one function needs": {
			files: memory{"a.c": scales, "h.h": "static int h(int x) { return x * 6; }\n",
				"b.c": "#include \"h.h\"\nint f(int x) { return h(x); }\nint g(int x) { return 6 * x; }\n"},
			want: "x * 5", isProved: true,
		},
		"a shared table": {
			files: memory{"a.c": "int f(int x) { return x ? 75 : 9; }\nint g(void) { return 40; }\n",
				"b.c": "static const int t[2] = {9, 40};\nint f(int x) { return t[x != 0]; }\nint g(void) { return t[1]; }\n"},
		},
		"a second function that is wrong": {
			files: memory{"a.c": scales, "b.c": "int f(int x) { return x * 4; }\nint g(int x) { return x * 7; }\n"},
			want:  "x * 5",
		},
		"a second function that is unknown": {
			files: memory{"a.c": scales, "b.c": "int f(int x) { return x * 4; }\nint g(int x) { again: if (x > 9) { x--; goto again; } return x; }\n"},
			want:  "x * 5",
		},
		"a proof that would be withdrawn": {
			files: memory{"a.c": scales, "b.c": "#include <absent.h>\nint f(int x) { return x * 4; }\nint g(int x) {\n#ifdef ABSENT\nx++;\n#endif\nreturn 6 * x; }\n"},
			want:  "x * 5",
		},
		"a change that is skipped": {
			files: memory{"a.c": scales, "b.c": "int f(int x) {\n#ifdef FAST\nx++;\n#endif\nreturn x * 4; }\nint g(int x) { return x * 6; }\n"},
			want:  "x * 5",
		},
		"a setting": {
			files: memory{"a.c": clear, "b.c": clearOne},
			want:  "assume n >= 1", isProved: true,
		},
		"a setting that leaves another function nothing": {
			files: memory{"a.c": clear + "int g(int n, int a[1 - n]) { return a[0] * 2; }\n",
				"b.c": clearOne + "int g(int n, int a[1 - n]) { return a[0] + a[0]; }\n"},
			want: "assume n >= 1",
		},
		"a flag that overrides the comment": {
			files: memory{"a.c": clear, "b.c": clearOne}, assumes: []string{"n < 1000"},
			want: "assume n >= 1",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := request(c.files)
			r.Settings.Assumes = c.assumes
			report := checkOnce(t.Context(), r)
			var fixes []analysis.Fix
			for _, d := range report.Diagnostics {
				fixes = append(fixes, d.Fixes...)
			}
			first := append(fixes, analysis.Fix{})[0]
			if report.Verdict == analysis.Equivalent || first.Title != c.want || first.Proved != c.isProved {
				t.Errorf("got %s with %q, proved %v; want %q, proved %v\n%v", report.Verdict, first.Title, first.Proved, c.want, c.isProved, report.Diagnostics)
			}
			for _, fix := range fixes {
				r.Files = applied(c.files, fix)
				if verdict := checkOnce(t.Context(), r).Verdict; fix.Proved != (verdict == analysis.Equivalent) {
					t.Errorf("%q is proved: %v, and gives %s", fix.Title, fix.Proved, verdict)
				}
			}
		})
	}
}
