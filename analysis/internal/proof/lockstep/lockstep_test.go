package lockstep

import (
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/testing/irtest"
	"loopeq/polyhedra"
)

func TestRules(t *testing.T) {
	irtest.Rules(t, "testdata/pairs.txt", func(solver *polyhedra.Solver, pair *ir.Pair) bool {
		_, proved := Prove(solver, pair, 240_000)
		return proved
	})
}
