package preprocess

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"loopeq/analysis/internal/source"
)

func readDisk(path string) (*source.File, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return source.Decode(path, data)
}

// runText expands text, which may include itself as "self.h".
func runText(ctx context.Context, text string) (*Output, error) {
	file := source.NewFile("self.h", text)
	return Run(ctx, file, Options{Read: func(path string) (*source.File, error) {
		if path != file.Path {
			return nil, fs.ErrNotExist
		}
		return file, nil
	}})
}

func texts(tokens []Token) []string {
	texts := make([]string, len(tokens))
	for i, token := range tokens {
		texts[i] = token.Text
	}
	return texts
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestAgreesWithGCC(t *testing.T) {
	options := Options{Defines: []string{"FROM_FLAG", "FLAG_FUNCTION(x)=x*x"}, Includes: []string{"testdata/include"}, Read: readDisk}
	for _, path := range must(filepath.Glob("testdata/*.c")) {
		t.Run(path, func(t *testing.T) {
			printed := must(exec.Command("gcc", "-E", "-P", "-DFROM_FLAG", "-DFLAG_FUNCTION(x)=x*x", "-Itestdata/include", path).Output())
			withoutPragma := strings.ReplaceAll(string(printed), "#pragma ivdep", "")
			want := must(Lex(source.NewFile("gcc", withoutPragma).Whole()))
			got := must(Run(t.Context(), must(readDisk(path)), options))
			if diff := cmp.Diff(texts(want), texts(got.Tokens)); diff != "" {
				t.Errorf("-gcc +ours:\n%s", diff)
			}
		})
	}
}

func TestOrigins(t *testing.T) {
	const macros = "#include <limits.h>\n#define N 8\n#define AT(a, i) a[i]\n#define GET AT\n#define CAT(a, b) a##b\n#define ROW(i) AT(m, i)\n"
	for _, c := range []struct{ code, token, want string }{
		{"x + y", "y", "y"},
		{"lo\\\r\nng", "long", "lo\\\r\nng"},
		{"AT(x, k)", "k", "k < AT(x, k)"},
		{"AT(x, N)", "8", "8 < N < AT(x, N)"},
		{"GET(x, k)", "[", "[ < GET(x, k)"},
		{"ROW(k)", "k", "k < AT(m, i) < ROW(k)"},
		{"CAT(p, q)", "pq", "CAT(p, q) < CAT(p, q)"},
		{"CHAR_MAX", "127", "CHAR_MAX < CHAR_MAX"},
	} {
		got := ""
		for _, token := range must(runText(t.Context(), macros+c.code)).Tokens {
			if token.Text == c.token {
				got = token.Span.Text()
				for use := token.Expansion; use != nil; use = use.Parent {
					got += " < " + use.Use.Text()
				}
			}
		}
		if got != c.want {
			t.Errorf("%s in %q comes from %q, want %q", c.token, c.code, got, c.want)
		}
	}
}

func doubling(levels int, first string) string {
	text := "#define M0 " + first + "\n"
	for i := 1; i <= levels; i++ {
		text += fmt.Sprintf("#define M%d M%d M%[2]d\n", i, i-1)
	}
	return text + fmt.Sprintf("M%d", levels)
}

var refusals = []struct {
	text string
	line int
	want string
}{
	{"\n#include \"absent.h\"", 2, "cannot find the header"},
	{"#include", 1, "#include needs"},
	{"#error no  way", 1, "#error no way"},
	{"#if 1\n", 1, "no #endif"},
	{"#endif", 1, "no #if"},
	{"#if 1\n#else\n#else\n#endif", 3, "after #else"},
	{"#if 1 +\n#endif", 1, "expected an integer"},
	{"#if 1 / 0\n#endif", 1, "divides by zero"},
	{"#if defined(\n#endif", 1, "needs the name"},
	{"#defin X", 1, "not a directive"},
	{"#define F(a, a)", 1, "malformed"},
	{"#define F(a) #b", 1, "# must be followed"},
	{"#define F ## x", 1, "## needs"},
	{"#define F(a) a\n\nF(1, 2)", 3, "takes 1 arguments, not 2"},
	{"#define F(a) a\nF(1", 2, "never closed"},
	{"#define F(a) a ## +\nF(x)", 2, "no valid token"},
	{"x\n/* y", 2, "never closed"},
	{"#include \"self.h\"", 1, "includes nest deeper"},
	{"#define F(a) a\n" + strings.Repeat("F(", 600) + strings.Repeat(")", 600), 2, "macros nest deeper"},
	{"#if " + strings.Repeat("(", 600), 1, "nests deeper"},
}

func TestRefusals(t *testing.T) {
	check := func(text string, line int, want string) {
		_, err := runText(t.Context(), text)
		var located *source.Error
		if !errors.As(err, &located) || located.Span.Line() != line || !strings.Contains(located.Message, want) {
			t.Errorf("%.40q gives %v, want line %d: %s", text, err, line, want)
		}
	}
	for _, c := range refusals {
		check(c.text, c.line, c.want)
	}
	check(doubling(30, strings.Repeat("x ", 100)), 32, "expands to more than")
	check("#define D(a) a##a\n#define E(a) D(a)\n"+strings.Repeat("E(", 40)+"x"+strings.Repeat(")", 40), 3, "takes more than")
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := runText(ctx, doubling(40, "")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestExpandUsesTheMacrosOfTheFile(t *testing.T) {
	output := must(runText(t.Context(), "#include <unknown/header.h>\n#define TILE 32"))
	got := texts(must(Expand(t.Context(), source.NewFile("flag", "n % TILE").Whole(), output.Macros)))
	if diff := cmp.Diff([]string{"n", "%", "32"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestComments(t *testing.T) {
	var got []string
	for _, comment := range Comments(source.NewFile("a.c", "// one\r\nx = \"// no\" / '\"'; /* two\n*/ //three")) {
		got = append(got, comment.Text())
	}
	if diff := cmp.Diff([]string{"// one", "/* two\n*/", "//three"}, got); diff != "" {
		t.Error(diff)
	}
}

func FuzzRun(f *testing.F) {
	for _, path := range must(filepath.Glob("testdata/*.c")) {
		f.Add(must(readDisk(path)).Text)
	}
	for _, c := range refusals {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		output, err := runText(t.Context(), text)
		var located *source.Error
		if errors.As(err, &located) && located.Span.Line() == 0 {
			t.Errorf("%v is nowhere", err)
		}
		if err != nil {
			return
		}
		for _, token := range output.Tokens {
			if token.Text == "" || token.Span.Text() == "" || token.Span.File.Path != "self.h" {
				t.Fatalf("%q has no place in the file", token.Text)
			}
		}
	})
}

func BenchmarkNestedBounds(b *testing.B) {
	text := "#define min(x, y) ((x) < (y) ? (x) : (y))\n#define floord(n, d) (((n) < 0) ? -((-(n) + (d) - 1) / (d)) : (n) / (d))\n" +
		strings.Repeat("for (i = 0; i <= min(min(min(floord(n - 1, 32), floord(t + n, 16)), 32 * t + 31), m); i++) a[i] = 0;\n", 1000)
	for b.Loop() {
		must(runText(b.Context(), text))
	}
}
