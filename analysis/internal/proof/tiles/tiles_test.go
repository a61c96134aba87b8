package tiles

import (
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/testing/irtest"
	"loopeq/polyhedra"
)

// The sign of a line says whether the size of its tiles is shown not to matter.
func TestRules(t *testing.T) {
	irtest.Rules(t, "testdata/pairs.txt", func(solver *polyhedra.Solver, pair *ir.Pair) bool {
		shrunk, _ := Shrink(solver, pair)
		return shrunk != nil && ir.Verify(shrunk.Functions[ir.Transformed]) == nil
	})
}
