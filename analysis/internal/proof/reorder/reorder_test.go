package reorder

import (
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/testing/irtest"
	"loopeq/polyhedra"
)

func TestRules(t *testing.T) {
	irtest.Rules(t, "testdata/pairs.txt", func(solver *polyhedra.Solver, pair *ir.Pair) bool {
		for _, assumed := range addg.Assumed(solver, pair) {
			model := addg.Build(solver, pair, assumed)
			for _, sizes := range model.Defined {
				if !Prove(model, sizes).Proved {
					return false
				}
			}
		}
		return true
	})
}
