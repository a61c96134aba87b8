package irtest

import (
	"os"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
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

// Rules holds a method of proof to a file of cases. Each group of lines has a title, the body of an original,
// and bodies that must be proved equal to it (=) or must not (!). A title may end in "| real" or "| assume X".
func Rules(t *testing.T, path string, proves func(*polyhedra.Solver, *ir.Pair) bool) {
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
				proved := false
				pair.Real = setting == "real"
				err := polyhedra.Scope(t.Context(), ruleBudget, func(s *polyhedra.Solver) { proved = proves(s, pair) })
				if (proved && err == nil) != (line[0] == '=') {
					t.Errorf("proved is %v (error %v) for %s", proved, err, line)
				}
			}
		})
	}
}

// ruleBudget is over ten times what any case that must be proved takes.
const ruleBudget = 1_000_000
