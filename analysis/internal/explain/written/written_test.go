package written_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/testing/irtest"
)

// marked parses a text that defines a function, and gives the span between « and ».
func marked(t *testing.T, text string) (written.File, source.Span) {
	t.Helper()
	before, rest, _ := strings.Cut(text, "«")
	inside, after, _ := strings.Cut(rest, "»")
	file, err := irtest.Text("t.c", before+inside+after, nil)
	if err != nil {
		t.Fatal(err)
	}
	return file, source.Span{File: file.Unit.Functions()[0].Span.File, Start: len(before), End: len(before) + len(inside)}
}

const macros = "#define SWAP(a, b) do { t = a; a = b; b = t; } while (0)\n#define TWO(a) a = 1; b = 2\n#define EACH(i) for (i = 0; i < n; i++)\n"

func TestStatement(t *testing.T) {
	for _, statement := range []string{
		"«x» = (1);",
		"s1: «x» = ';';",
		"«for (;;)» { a; /* } */ b = '}'; }",
		"«for (;;)»\n#pragma ivdep\nwhile (a) b;",
		"«if (a)» b; // ;\nelse if (c) { d; } else e;",
		"do { a; } «while (b)»;",
		"const int «b = 2», c = 3;",
		"for («int i = 0»; i < n; i++) a;",
		"SWAP(«x», y);",
		"TWO(«x»);",
		"«EACH(i)» { a; }",
		"«x» =\n#if 0\n1; }\n#endif\n2;",
	} {
		file, span := marked(t, macros+"void f(void) { y;\n"+statement+" z; }")
		got, _ := file.Statement(span)
		if want := strings.NewReplacer("«", "", "»", "").Replace(statement); got.Span.Text() != want {
			t.Errorf("got %q, want %q", got.Span.Text(), want)
		}
	}
}

func TestHead(t *testing.T) {
	for text, want := range map[string]string{
		"«for» (;;) { a; }": "for (;;) true", "«while» (g(')')) a;": "while (g(')')) false", "«if» (a) { b; } else c;": "if (a) true", "«a»++;": "a++; false",
	} {
		file, span := marked(t, "void f(void) { "+text+" }")
		s, _ := file.Statement(span)
		if got := fmt.Sprint(s.Head.Text(), " ", s.HasBraces); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAParameterIsInNoStatement(t *testing.T) {
	file, span := marked(t, "void g(void) { a; } void f(int *«p») { p++; }")
	if s, found := file.Statement(span); found {
		t.Errorf("got %q", s.Span.Text())
	}
}

func TestKeywords(t *testing.T) {
	for text, want := range map[string]bool{
		"«for (;;)» a;": true, "do a; «while (b)»;": true, "«EACH(i)» a;": false, "«form(1)»;": false, "«return»;": false,
	} {
		if file, span := marked(t, macros+"void f(void) { "+text+" }"); file.IsControl(span) != want {
			t.Errorf("%s: want %v", text, want)
		}
	}
	if (written.File{}).StartsWith(source.Span{}, syntax.For) {
		t.Error("the zero File finds a loop")
	}
}

func TestSteps(t *testing.T) {
	for text, want := range map[string]bool{
		"i«++»;": true, "for (;; j++, i«--») a;": true, "a[i«++»] = 0;": false, "g(i«++», 1);": false,
	} {
		if file, span := marked(t, "void f(void) { "+text+" }"); file.IsStep(span) != want {
			t.Errorf("%s: want %v", text, want)
		}
	}
}

func TestAssignmentOperator(t *testing.T) {
	file, span := marked(t, "void f(void) { «a[i == 1] /* = */ <<= 2;» }")
	if operator, _ := file.AssignmentOperator(span); operator.Text() != "<<=" {
		t.Errorf("got %q", operator.Text())
	}
}

func TestCalls(t *testing.T) {
	file, span := marked(t, "#define MAX(a, b) (a > b ? a : b)\nvoid f(void) { «x = MAX(g(1, ','), (y, z)) /* h(2) */ + sizeof(x);» }")
	var got []string
	for _, call := range file.Calls(span) {
		got = append(got, call.Name.Text())
		for _, argument := range call.Arguments {
			got = append(got, argument.Text())
		}
	}
	if diff := cmp.Diff([]string{"MAX", "g(1, ',')", "(y, z)", "g", "1", "','"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestNumbersAndDeclarations(t *testing.T) {
	file, span := marked(t, `#define N (1 << 6)
		#define SCALE -0.5f
		#define NEXT (N + 1)
		/* #define OLD 3 */
		enum { rows = 0x10u };
		static const uint8_t taps = 4 * 2;
		short f(float *p) { int Count = 5; const double half = .5; return 0; }`)
	var got []string
	for _, n := range file.Numbers(span.File.Whole()) {
		got = append(got, fmt.Sprintf("%s is %s: %d %v", n.Name, n.Span.Text(), n.Value, n.IsFloat))
	}
	for _, d := range file.Declarations(span.File.Whole()) {
		got = append(got, fmt.Sprintf("%s %s: %v %v", d.Type.Text(), d.Name, d.Keywords, d.IsConst))
	}
	want := []string{
		"N is 1 << 6: 64 false", "SCALE is -0.5f: 0 true", "rows is 0x10u: 16 false", "taps is 4 * 2: 8 false", "half is .5: 0 true",
		"uint8_t taps: [unsigned char] true", "short f: [short] false", "int Count: [int] false", "double half: [double] true",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
