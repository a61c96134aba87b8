package preprocess

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestPragmasAreListedWhereTheyStand(t *testing.T) {
	const text = `#pragma once
#define N 4
#define DO(x) _Pragma(#x)
#define TWICE(x) x x
a
#pragma omp parallel num_threads(N)
b
#pragma pack(N)
#if 0
#pragma skipped
#endif
DO(GCC target("avx")) c TWICE(_Pragma("ivdep") d)
_Pragma("push_macro(\"N\")")
#undef N
_Pragma("pop_macro(\"N\")") N
#pragma last`
	output := must(runText(t.Context(), text))
	var got []string
	for _, pragma := range output.Pragmas {
		got = append(got, fmt.Sprintf("%s, line %d, before %d", pragma, pragma.Span.Line(), pragma.Before))
	}
	want := []string{
		"omp parallel num_threads(4), line 6, before 1",
		"pack(N), line 8, before 2",
		`GCC target("avx"), line 12, before 2`,
		"ivdep, line 12, before 3",
		"ivdep, line 12, before 4",
		"last, line 16, before 6",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]string{"a", "b", "c", "d", "d", "4"}, texts(output.Tokens)); diff != "" {
		t.Error(diff)
	}
}
