package fragment_test

import (
	"context"
	"testing"

	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/fragment"
	"loopeq/analysis/internal/testing/irtest"
	"loopeq/polyhedra"
)

// provers has no runs, which could hide a fragment that is cut out wrongly.
type provers struct{ ctx context.Context }

func (provers) Refutes(*ir.Pair) bool { return false }

func (p provers) Proves(pair *ir.Pair) bool { return decide.Prove(p.ctx, pair).Proved }

func TestRules(t *testing.T) {
	irtest.Rules(t, "testdata/pairs.txt", func(solver *polyhedra.Solver, pair *ir.Pair) bool {
		proved, _ := fragment.Prove(pair, provers{solver.Context()})
		return proved
	})
}
