package lockstep

import (
	"os"
	"strings"
	"testing"

	"loopeq/analysis/internal/irtest"
	"loopeq/analysis/internal/polyhedra"
)

const prelude = `#include <string.h>
int g, h;
int f(int n, int m, int x, unsigned u, unsigned w, const int *A, int *B, int *C, float *F, int S[8]) {
`

// TestPairs reads groups of lines: a title, an original, and bodies that must be proved (=) or must not (!).
func TestPairs(t *testing.T) {
	text, err := os.ReadFile("testdata/pairs.txt")
	if err != nil {
		t.Fatal(err)
	}
	function := func(line string) string { return prelude + line[1:] + "\nreturn 0; }" }
	for group := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n\n") {
		lines := strings.Split(group, "\n")
		t.Run(lines[0], func(t *testing.T) {
			for _, line := range lines[2:] {
				pair, proved := irtest.Pair(t, function(lines[1]), function(line)), false
				if err := polyhedra.Scope(t.Context(), 1<<40, func(s *polyhedra.Solver) { _, proved = Prove(s, pair) }); err != nil {
					t.Fatal(err)
				}
				if proved != (line[0] == '=') {
					t.Errorf("proved is %v for %s", proved, line)
				}
			}
		})
	}
}
