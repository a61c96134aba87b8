package unroll

import (
	"errors"
	"math"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/testing/irtest"
	"loopeq/polyhedra"
)

func TestRules(t *testing.T) {
	irtest.Rules(t, "testdata/pairs.txt", func(solver *polyhedra.Solver, pair *ir.Pair) bool {
		for _, assumed := range addg.Assumed(solver, pair) {
			err := solver.Try(math.MaxInt64, func() { Prove(solver, pair, assumed) })
			if errors.Is(err, ErrMismatch) {
				return false
			}
			if errors.Is(err, ErrNotFixed) {
				solver.Fail(&source.Unsupported{Construct: err.Error()})
			}
			if err != nil {
				solver.Fail(err)
			}
		}
		return true
	})
}
