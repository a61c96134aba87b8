package decide

import (
	"slices"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/testing/irtest"
)

func TestShortArraysLeaveOutOnlyWhatNoneHasRoomFor(t *testing.T) {
	const plain = "void f(unsigned n, int *B) { for (unsigned k = n - 1; k > 0; k--) *B++ = 1; }"
	for other, want := range map[string]bool{
		"void f(unsigned n, int *B) { for (long i = 1; i < n; i++) *B++ = 1; }":                true,
		"void f(unsigned n, int *B) { for (long i = 1; i < n; i++) *B++ = n != 0x80000001u; }": false,
	} {
		attempt := Prove(t.Context(), irtest.Pair(t, plain, other))
		if attempt.Proved != want || want && !slices.Contains(attempt.Assumptions, ir.Assumption{Premise: ir.ShortArrays}) {
			t.Errorf("%s gives %+v", other, attempt)
		}
	}
	const still = "void f(unsigned n, int *B) { for (unsigned k = n - 1; k > 0; k--) *B = 1; }"
	if Prove(t.Context(), irtest.Pair(t, still, "void f(unsigned n, int *B) { if (n > 1) *B = 1; }")).Proved {
		t.Error("a count that wraps is left out, although it touches one element")
	}
}
