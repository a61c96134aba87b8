package search

import (
	"errors"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/simplify"
	"loopeq/analysis/internal/proof/traverse"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/testing/irtest"
	"loopeq/polyhedra"
)

// The sign of a line says whether the traversal proves the located pair. Where a test of data is left,
// the graphs may refuse it, which rejects it too.
func TestRules(t *testing.T) {
	irtest.Rules(t, "testdata/pairs.txt", func(solver *polyhedra.Solver, pair *ir.Pair) bool {
		located := Located(solver, simplify.Scalarised(pair))
		if located == nil {
			return false
		}
		for _, sizes := range addg.Assumed(solver, located) {
			var model *addg.Model
			err := solver.Try(1<<40, func() { model = addg.Build(solver, located, sizes) })
			if errors.As(err, new(*source.Unsupported)) {
				return false
			} else if err != nil {
				solver.Fail(err)
			}
			model.AddBoundHazards()
			if _, _, endless := model.Endless(); endless || traverse.Traverse(model, traverse.Options{}).Failure != nil {
				return false
			}
		}
		return true
	})
}
