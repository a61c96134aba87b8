package syntax_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/testing/irtest"
)

func tokensOf(t testing.TB, text string) []preprocess.Token {
	t.Helper()
	tokens, err := irtest.Tokens("f.c", text, nil)
	if err != nil {
		t.Fatal(err)
	}
	return tokens
}

func parse(ctx context.Context, tokens []preprocess.Token) (*syntax.Tree, error) {
	var parser syntax.Parser
	defer parser.Close()
	return parser.Parse(ctx, tokens)
}

func TestAmbiguitiesAreSettledByWhatNamesMean(t *testing.T) {
	for statement, want := range map[string]syntax.Kind{
		"(a) - b;": syntax.Binary, "(T) - b;": syntax.Cast, "(a) * (b);": syntax.Binary, "(T) * (b);": syntax.Cast,
		"(a) & b;": syntax.Binary, "(size_t) & b;": syntax.Cast, "(a)(b);": syntax.Call, "(T)(b);": syntax.Cast,
		"(a[1]) + b;": syntax.Binary, "(a * (b)) - b;": syntax.Binary, "(a(b)) - b;": syntax.Binary,
		"a * b;": syntax.Binary, "T * b;": syntax.Declaration, "a(b);": syntax.Call, "T(c);": syntax.Declaration,
		"sizeof(T) - 1;": syntax.Binary, "sizeof(a) * b;": syntax.Binary, "-a++;": syntax.Unary,
		"int T; (T) - b;": syntax.Binary, "int *T; T * b;": syntax.Binary, "{ int T; } (T) - b;": syntax.Cast,
		"typedef int a, *c; (c) - b;": syntax.Cast, "typedef int *const c; c * b;": syntax.Declaration,
		"a.T * b;": syntax.Binary, "foreign * p = 0;": syntax.Declaration, "(foreign *)a;": syntax.Cast,
		"TRUE = bool;": syntax.Assignment, "__typeof__(a + 1) c;": syntax.Declaration,
	} {
		tree, err := parse(t.Context(), tokensOf(t, "typedef int T; void g(int T); void f(int a, int b) {"+statement+"}"))
		if err != nil {
			t.Errorf("%s: %v", statement, err)
			continue
		}
		list := tree.Root.Children[2].Child(syntax.Body).Children
		last := list[len(list)-1]
		if last.Kind == syntax.ExpressionStatement {
			last = last.Children[0]
		}
		if last.Kind != want {
			t.Errorf("%s has kind %d, want %d", statement, last.Kind, want)
		}
	}
}

func TestDialectsAreTaken(t *testing.T) {
	for _, text := range []string{
		"f(int a[]) { register i; }", "static f() {} g() {}", "int f(a, b) int a; char *b; { return a; }",
		`extern "C" { int f(void) { return 0; } } extern "C" int g(int);`,
		"[[nodiscard]] __attribute__((hot)) int f(int *__restrict p __attribute__((unused))) { [[fallthrough]]; }",
		"struct __attribute__((aligned(8))) s { int i; } __attribute__((unused)); __extension__ typedef long long l;",
		"long static const unsigned int x; _Alignas(16) float a[4]; int f(int a[static restrict 4]);",
		`void f(void) { asm volatile("" ::: "memory"); double d = va_arg(list, double); }`,
		"void f(int *a) { done: }",
		"", ";",
	} {
		if _, err := parse(t.Context(), tokensOf(t, text)); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestErrorsAreLocated(t *testing.T) {
	for _, c := range []struct{ line, code, says string }{
		{"a[0] = 1", "syntax-error", "expected ; after 1"},
		{"a[0 = 1;", "syntax-error", "this [ is never closed"},
		{"a[0] = (1));", "syntax-error", "this ) closes nothing"},
		{"a[0] = 1 + ;", "syntax-error", ""},
		{"a[0] = 1 2;", "syntax-error", ""},
		{"for (n = 0; n < 1) a[0] = 1;", "syntax-error", ""},
		{"n = 1 @ 2;", "syntax-error", ""},
		{"n = " + strings.Repeat("(", 2000) + "1" + strings.Repeat(")", 2000) + ";", source.CodeLimit, "nests"},
		{"n = 1" + strings.Repeat(" + n", 11000) + ";", source.CodeLimit, "nests"},
	} {
		_, err := parse(t.Context(), tokensOf(t, "void f(int n, int *a) {\nn = 0;\n"+c.line+"\nif (n) n++;\n}"))
		e, ok := errors.AsType[*source.Error](err)
		if !ok || e.Code != c.code || e.Span.Line() != 3 || !strings.Contains(e.Message, c.says) {
			t.Errorf("%.40s gives %v, want %s on line 3, saying %q", c.line, err, c.code, c.says)
		}
	}
}

func TestNestedMacrosAreParsedOnce(t *testing.T) {
	tokens := tokensOf(t, "#define min(x, y) ((x) < (y) ? (x) : (y))\nint f(int n) { return "+
		strings.Repeat("min(", 12)+"n"+strings.Repeat(", n + 1)", 12)+"; }")
	tree, err := parse(t.Context(), tokens)
	if err != nil || len(tokens) < 50000 || len(tree.Tokens) > 300 {
		t.Errorf("%d tokens became %d, error %v", len(tokens), len(tree.Tokens), err)
	}
}

func TestStatementsOfOneShapeGetTheirOwnNodes(t *testing.T) {
	const statement = "if (a) b[1] = -c++;"
	tree, err := parse(t.Context(), tokensOf(t, "void f() {"+strings.Repeat(statement, 2)+"{} "+statement+statement+"else a = 2; }"))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	tree.Root.Walk(func(n *syntax.Node) bool {
		if n.Kind == syntax.If || n.Kind == syntax.Update {
			got = append(got, fmt.Sprint(tree.Span(n).Start, tree.Span(n).Text()))
		}
		return true
	})
	want := []string{"10" + statement, "25c++", "29" + statement, "44c++", "51" + statement, "66c++", "70" + statement + "else a = 2;", "85c++"}
	if !slices.Equal(got, want) {
		t.Errorf("the nodes are %q, want %q", got, want)
	}
}

const stage = `for (int i = 0; i < n; i++) { T t = (T)-a[i + 1]; if (t > 0) a[i] = t * (n - 1); else s: a[i]++; }` + "\n"

func stages(count int) string {
	return "typedef int T;\nvoid f(int n, int *a) {\n" + strings.Repeat(stage, count) + "}"
}

func TestEntriesOfOneShapeGetTheirOwnNodes(t *testing.T) {
	shapes := []string{"%d", "-%d", "(short)%d", "f(%d,1)", "2*%d"}
	kinds := []syntax.Kind{syntax.Literal, syntax.Unary, syntax.Cast, syntax.Call, syntax.Binary}
	var entries []string
	for i := range 200 {
		entries = append(entries, fmt.Sprintf(shapes[i*i%7%len(shapes)], i))
	}
	table := strings.Join(entries, ", ")
	for _, end := range []string{"", ","} {
		tree, err := parse(t.Context(), tokensOf(t, "int a[] = {"+table+end+"}, b = 1;"))
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for i, n := range tree.Root.Children[0].Child(syntax.Declarator).Child(syntax.Value).Children {
			text := ""
			for _, token := range tree.Tokens[n.First : n.Last+1] {
				text += token.Text
			}
			if got = append(got, text); n.Kind != kinds[i*i%7%len(kinds)] {
				t.Errorf("%s has kind %d", text, n.Kind)
			}
		}
		if !slices.Equal(got, entries) {
			t.Errorf("got %v", got)
		}
	}
	for _, slip := range []string{", ,", " 1,", ", -,"} {
		if _, err := parse(t.Context(), tokensOf(t, "int a[] = {"+table+slip+table+"};")); err == nil {
			t.Errorf("%q is taken", slip)
		}
	}
}

func TestReparsingGivesWhatParsingAfreshDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	valid := tokensOf(t, stages(4))
	var warm syntax.Parser
	defer warm.Close()
	accepted := 0
	for range 600 {
		at, from, length := random.IntN(len(valid)), random.IntN(len(valid)-3), random.IntN(3)
		edited := slices.Concat(valid[:at], valid[from:from+length], valid[min(len(valid), at+random.IntN(3)):])
		got, gotErr := warm.Parse(t.Context(), edited)
		want, wantErr := parse(t.Context(), edited)
		if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(gotErr, wantErr) {
			t.Fatalf("the trees differ after an edit at token %d; errors: %v and %v", at, gotErr, wantErr)
		}
		if gotErr == nil {
			valid, accepted = edited, accepted+1
		}
	}
	if accepted < 50 {
		t.Errorf("only %d edits parsed", accepted)
	}
}

func TestACancelledParseLeavesTheParserUsable(t *testing.T) {
	var parser syntax.Parser
	defer parser.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := parser.Parse(ctx, tokensOf(t, stages(2))); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
	if _, err := parser.Parse(t.Context(), tokensOf(t, stages(2))); err != nil {
		t.Error(err)
	}
}

func BenchmarkParse(b *testing.B) {
	tokens := tokensOf(b, stages(1000))
	for b.Loop() {
		if _, err := parse(b.Context(), tokens); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkReparse(b *testing.B) {
	edited := strings.Replace(stages(1000), strings.Repeat(stage, 500), strings.Repeat(stage, 500)+"n++;", 1)
	versions := [2][]preprocess.Token{tokensOf(b, stages(1000)), tokensOf(b, edited)}
	var parser syntax.Parser
	defer parser.Close()
	for i := 0; b.Loop(); i++ {
		if _, err := parser.Parse(b.Context(), versions[i%2]); err != nil {
			b.Fatal(err)
		}
	}
}
