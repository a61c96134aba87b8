package ir_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/testing/irtest"
)

func firstAssign(f *ir.Function, name string) (found *ir.Assign) {
	ir.Walk(f.Body, func(s ir.Stmt) {
		if a, ok := s.(*ir.Assign); ok && found == nil && a.Target.Var.Name == name {
			found = a
		}
	})
	return found
}

func TestTheVerifierFindsEachBreach(t *testing.T) {
	for want, breach := range map[string]func(*ir.Function, *ir.Assign){
		"ill typed":     func(_ *ir.Function, a *ir.Assign) { a.Value.(*ir.Binary).Op = ir.Xor },
		"another type":  func(_ *ir.Function, a *ir.Assign) { a.Value = a.Target.Index[0] },
		"no signed":     func(_ *ir.Function, a *ir.Assign) { ir.NodeOf(a.Value).NoOverflow = true },
		"not declared":  func(f *ir.Function, _ *ir.Assign) { f.Body = f.Body[1:] },
		"not listed":    func(_ *ir.Function, a *ir.Assign) { a.Target.Var = new(*a.Target.Var) },
		"is not in":     func(f *ir.Function, a *ir.Assign) { f.Body = append(f.Body, &ir.Exit{At: a.At, Target: &ir.Block{}}) },
		"has no reason": func(f *ir.Function, a *ir.Assign) { f.Body = append(f.Body, &ir.Undefined{At: a.At}) },
	} {
		f := irtest.Function(t, "void f(float *a, float x) { int i = 1; a[i] = x + x; }")
		if err := ir.Verify(f); err != nil {
			t.Fatal(err)
		}
		breach(f, firstAssign(f, "a"))
		if err := ir.Verify(f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRisks(t *testing.T) {
	for expression, want := range map[string]ir.Risk{
		"x + y": ir.Safe, "x / 3": ir.Safe, "x >> 31": ir.Safe, "d / d": ir.Safe, "(_Bool)d": ir.Safe, "sqrt(d)": ir.Safe,
		"x % y": ir.ZeroDivisor, "x / 0": ir.ZeroDivisor, "x << y": ir.WideShift, "x >> 32": ir.WideShift,
		"(int)d": ir.OutOfRange, "lrint(d)": ir.OutOfRange, "a[1]": ir.OutOfBounds,
	} {
		f := irtest.Function(t, "#include <math.h>\nvoid f(int x, int y, double d, int *a) { __auto_type r = "+expression+"; }")
		if got := ir.RiskOf(firstAssign(f, "r").Value); got != want {
			t.Errorf("%s: got risk %d, want %d", expression, got, want)
		}
	}
}

func TestIncrements(t *testing.T) {
	for step, want := range map[string]string{
		"i++": "1 exact", "i -= 2": "-2 exact", "i = 3 + i - 1": "2 exact", "i += 4L": "4 wraps",
		"i *= 2": "", "i = 1 - i": "", "i += i": "", "i = (short)(i + 1)": "", "i = n + 1": "", "i += 1.0": "",
	} {
		f := irtest.Function(t, "void f(int i, int n) { for (; i < n; "+step+"); }")
		got := ""
		if increment, ok := ir.IncrementOf(firstAssign(f, "i")); ok {
			stride, _ := increment.Constant()
			got = fmt.Sprint(stride, map[bool]string{true: " exact", false: " wraps"}[increment.Exact])
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", step, got, want)
		}
	}
}

func TestADigestIgnoresOnlyNames(t *testing.T) {
	const text = "int g; void f(int n, int *a) { for (int i = 0; i < n; i++) a[i] = g + 1; }"
	digest := irtest.Function(t, text).Digest()
	for edit, same := range map[[2]string]bool{
		{"*a) { for (int i = 0; i < n; i++) a", "*b) { for (int i = 0; i < n; i++) b"}: true,
		{"g", "h"}: false, {"+ 1", "+ 2"}: false, {"+ 1", "- 1"}: false, {"int i", "long i"}: false, {"<", "<="}: false,
	} {
		if other := irtest.Function(t, strings.ReplaceAll(text, edit[0], edit[1])).Digest(); (other == digest) != same {
			t.Errorf("%q: the digest is the same is %v", edit, !same)
		}
	}
}

func TestAPairListsItsAssumptions(t *testing.T) {
	const text = "int g(int); void f(int n, int a[n], int *b) { for (int i = 0; i < n; i++) a[i] = g(b[i]); }"
	got := irtest.Pair(t, text, text, "n > 2").Assumptions().Sentences()
	want := []string{"a and b do not overlap", "the extent n is positive", "n > 2", "signed index arithmetic does not overflow", "g is a pure function"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAStaticCountsUnlessItIsApart(t *testing.T) {
	const text = "void f(int *a) { static int s; a[0] = s++; }"
	pair := irtest.Pair(t, text, text)
	pair.Outputs = []string{"a"}
	compared := func(p *ir.Pair) (names []string) {
		for _, port := range p.Ports {
			if p.Compares(port) {
				names = append(names, port.Var().Name)
			}
		}
		return names
	}
	if got := compared(pair); !slices.Equal(got, []string{"a", "s"}) {
		t.Errorf("as state: %v", got)
	}
	if got := compared(pair.Apart(func(*ir.Port) bool { return true })); !slices.Equal(got, []string{"a"}) {
		t.Errorf("as scratch: %v", got)
	}
}
