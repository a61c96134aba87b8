package lower_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/testing/irtest"
)

// failure is code that must be rejected: the text that is blamed, and part of what is said.
type failure struct{ code, at, says string }

func body(statements string) string { return "void f(int n, int *a, float *x) { " + statements + " }" }

var unsupportedCode = []failure{
	{body("long double d = 1;"), "1", "long double"},
	{body("x[0] = 1.0L;"), "1.0L", "long double"},
	{body("struct { int b : 3; } s; s.b = 1;"), "s.b", "bit-field"},
	{body("struct { int a, : 3; } s; n = sizeof s;"), "sizeof s", "bit-field"},
	{body("struct { int a, b : 3; } s = {1, 9};"), "", "bit-field"},
	{body("switch (n) { case 1 ... 3: n++; }"), "1 ... 3", "range"},
	{body("int t[4] = {[0 ... 3] = 1};"), "0 ... 3", "range"},
	{"void f(volatile int *p) { *p = 1; }", "*p", "volatile"},
	{"void f(int (*g)(int)) { g(1); }", "g(1)", "function pointer"},
	{"void f(float ***planes) { planes[0][0][0] = 1; }", "planes[0]", "pointer to pointers"},
	{"void f(float **rows) { rows[0] = rows[1]; }", "rows[0] = rows[1]", "caller could see"},
	{"void f(float **rows) { if (rows[1]) **rows = 1; }", "(rows[1])", "null"},
	{"void f(vector *v) { v[1] = v[0]; }", "v[1]", "unknown type vector"},
	{"int f(int n) { return n ? f(n - 1) : 0; }", "f(n - 1)", "recursive"},
	{"int *f(int *a) { return a; }", "f", "returns a pointer"},
	{"char **g(p) char **p; { return p; }" + body("g(0);"), "*", "old-style"},
	{"int f(int n, ...) { return n; }", "...", "variable number"},
	{"int t[2], *g = t; void f(void) { *g = 1; }", "g", "initialised global pointer"},
	{"int *g; void f(void) { g++; }", "g++", "caller could see"},
	{"void f(int *p[2]) { p[0] = p[1]; }", "p[0] = p[1]", "caller could see"},
	{"struct s { int *p; }; void f(struct s *s) { s->p++; }", "s->p++", "caller could see"},
	{"typedef float v4 __attribute__((vector_size(16))); void f(v4 *a) { *a = _mm_rcp_ps(*a); }", "_mm_rcp_ps", "_mm_rcp_ps, whose result is an approximation"},
	{"typedef float v4 __attribute__((vector_size(16))); void f(v4 *a) { *a = _mm_nothing_ps(*a); }", "_mm_nothing_ps", "the intrinsic _mm_nothing_ps"},
	{"int f(int *a) { return (unsigned long)a >> 4 & 1; }", "(unsigned long)a >> 4", "an address as a number"},
	{"int f(int *a) { return (unsigned long)a & 256; }", "(unsigned long)a & 256", "an address as a number"},
	{"int f(int *a) { return (unsigned long)a % 24; }", "(unsigned long)a % 24", "an address as a number"},
	{"int f(int *a, int *b) { return ((unsigned long)a | (unsigned long)b) == 0; }", "((unsigned long)a | (unsigned long)b) == 0", "an address as a number"},
	{"int f(int *a) { long k = -(unsigned long)a; return k & 3; }", "-(unsigned long)a", "an address as a number"},
	{"int f(void) { int a[4]; return (unsigned long)a & 15; }", "(unsigned long)a & 15", "an address as a number"},
	{body("again: if (n--) goto again;"), "goto again;", "backwards"},
	{body("switch (n) { case 0: do { case 1: a[0]++; } while (0); }"), "case", "case label inside"},
	{body("a[0] = (long)x;"), "a[0] = (long)x", "pointer and an integer"},
	{body("a[0] = *(_Bool *)x;"), "*(_Bool *)x", "as a _Bool"},
	{body("(&n)[1] = 0;"), "(&n)[1]", "not an array"},
	{body(`__asm__ volatile ("nop");`), "__asm__", "assembly"},
	{body("a[0] = _Generic(n, int: 1);"), "_Generic", "_Generic"},
	{body(`printf("%d", n);`), `printf("%d", n)`, "printf"},
	{"int rand(void);" + body("a[0] = rand();"), "rand()", "rand"},
	{"void g(int);" + body("g(n);"), "g(n)", "no body"},
	{"int g(int *);" + body("n = g(a);"), "g(a)", "no body"},
	{body("x[0] = j0(n);"), "j0(n)", "undeclared"},
	{body("x[0] = sqrtl(n);"), "sqrtl(n)", "undeclared"},
	{body("n = next();"), "next()", "undeclared"},
	{"#include <arpa/inet.h>\n" + body("x[0] = htonl(n);"), "htonl(n)", "undeclared"},
	{body("int *t = malloc(8); free(t); t[0] = 1;"), "t[0]", "freed"},
	{body("int *t = malloc(8); free(t); free(t);"), "free(t)", "freed already"},
	{body("free(a);"), "free(a)", "did not allocate"},
	{body("int *old = a; while (n--) { int *t = malloc(4); *t = *old; old = t; }"), "*old", "lifetime"},
	{body("int *p; { int t = 1; p = &t; } a[0] = *p;"), "*p", "lifetime"},
	{body("a[n] = n++;"), "a[n] = n++", "no fixed order"},
	{body("n = n++;"), "n = n++", "no fixed order"},
	{"int next(int *p) { return ++*p; }" + body("a[0] = next(&n) - next(&n);"), "next(&n) - next(&n)", "no fixed order"},
	{"const int t[1] = {1};" + body("*(int *)t = 2;"), "*(int *)t", "constant"},
	{helperChain(70, "h%[2]d();"), "h6()", "nested calls"},
	{helperChain(40, "h%[2]d(); h%[2]d();"), "", "operations"},
}

// helperChain is functions that each call the one before.
func helperChain(length int, calls string) string {
	text := "void h0(void) {}\n"
	for i := 1; i <= length; i++ {
		text += fmt.Sprintf("void h%[1]d(void) { "+calls+" }\n", i, i-1)
	}
	return text
}

var invalidCode = []failure{
	{body("a[0] = m;"), "m", "not declared"},
	{body("a[x[0]] = 0;"), "x[0]", "must be an integer"},
	{body("n[0] = 0;"), "n[0]", "expected a pointer"},
	{body("x[0] %= 2;"), "x[0] %= 2", "only to integers"},
	{body("const int k = 1; k = 2;"), "k", "is constant"},
	{body("n + a[0] = 1;"), "n + a[0] = 1", "left side"},
	{body("int k; int k;"), "k", "twice"},
	{body("int t[1] = {1, 2};"), "2", "more initialisers"},
	{body("int t[]; "), "t", "not known"},
	{body("break;"), "break;", "not inside"},
	{body("n = 09;"), "09", "not a number"},
	{body("n = abs(1, 2);"), "abs(1, 2)", "takes 1"},
	{"struct s { int i; };" + body("struct s v; v.j = 0;"), "v.j", "no field j"},
	{body("") + body(""), "f", "defined twice"},
}

func TestUnsupportedCodeIsNamedAndLocated(t *testing.T) {
	for _, c := range unsupportedCode {
		_, _, err := irtest.Lower("f.c", c.code, nil)
		if e, ok := errors.AsType[*source.Unsupported](err); !ok || !c.matches(e.Span, e.Construct) {
			c.report(t, err)
		}
	}
}

func TestInvalidCodeIsALocatedError(t *testing.T) {
	for _, c := range invalidCode {
		_, _, err := irtest.Lower("f.c", c.code, nil)
		if e, ok := errors.AsType[*source.Error](err); !ok || !c.matches(e.Span, e.Message) {
			c.report(t, err)
		}
	}
}

func (c failure) matches(span source.Span, message string) bool {
	return (c.at == "" || span.Text() == c.at) && strings.Contains(message, c.says)
}

func (c failure) report(t *testing.T, err error) {
	t.Errorf("%.200s\ngives %T %v, want %q at %q", c.code, err, err, c.says, c.at)
}

func TestWhatIsNotReachedIsNoObstacle(t *testing.T) {
	f := irtest.Function(t, `#include <stdio.h>
		typedef float v4 __attribute__((vector_size(16)));
		union u { long double d; };
		int main(int argc, char **argv) { struct timeval t; pthread_t *id; FILE *o = fopen(argv[1], "w"); goto x; }
		int f(int n, union u *unused) { if (0) puts("never"); return n; }`)
	if len(f.Interface) != 2 {
		t.Errorf("the interface is\n%s", ir.Dump(f))
	}
}
