package irtest

import (
	"errors"
	"os"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra"
)

const prelude = `#include <math.h>
#include <stdlib.h>
#include <string.h>
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define FOR(i, from, to) for (int i = (from); i < (to); i++)
int g, h, pure(int, int);
int f(int n, int m, int x, unsigned u, unsigned w, const int *A, int *B, int *C, float *F, int S[8]) {
`

// Method tries to prove a pair. It gives false, or fails the solver's scope, if it cannot.
type Method func(*polyhedra.Solver, *ir.Pair) bool

// Rules holds a method of proof to a file of cases. Each group of lines has a title, the body of an original,
// and other bodies, each after a sign. A title may end in "| real" or "| assume X".
//
//	=  the method must prove it equal to the original
//	!  a near miss: the method must come to its end and reject it
//	?  a near miss that the method must refuse by name, as C that it does not take
//
// So an error or a spent budget fails the test: it would hide whether the rule is sound.
func Rules(t *testing.T, path string, method Method) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	function := func(line string) string { return prelude + line[1:] + "\nreturn 0; }" }
	for group := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n\n") {
		lines := strings.Split(group, "\n")
		title, setting, _ := strings.Cut(lines[0], " | ")
		var assumes []string
		if condition, ok := strings.CutPrefix(setting, "assume "); ok {
			assumes = []string{condition}
		}
		t.Run(title, func(t *testing.T) {
			t.Parallel()
			for _, line := range lines[2:] {
				pair := Pair(t, function(lines[1]), function(line), assumes...)
				pair.Real = setting == "real"
				if sign, err := answer(t, pair, method); sign != line[0] {
					t.Errorf("got %c (error %v) for %s", sign, err, line)
				}
			}
		})
	}
}

// answer gives the sign that a method earns on a pair.
func answer(t *testing.T, pair *ir.Pair, method Method) (sign byte, err error) {
	if pair.StateStartingApart() != nil { // no method is ever given such a pair
		return '?', nil
	}
	proved := false
	err = polyhedra.Scope(t.Context(), ruleBudget, func(s *polyhedra.Solver) { proved = method(s, pair) })
	var refusal *source.Unsupported
	switch {
	case errors.As(err, &refusal):
		return '?', err
	case err != nil:
		return 'x', err
	case proved:
		return '=', nil
	}
	return '!', nil
}

// ruleBudget only keeps a search that has lost its way from hanging the test.
const ruleBudget = 6_000_000
