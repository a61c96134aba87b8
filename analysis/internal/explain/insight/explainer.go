// Package insight puts the graphs of a pair into words and pictures: hovers, pins to offer, the ADDGs
// as DOT, and the mappings behind a failed proof.
//
// A hover on C[k] = tmp[k] + B[2*k] says for which k it runs (dependencies.go), which statement
// wrote each value that it reads, and which inputs it takes in the end (paths.go, mappings.go).
// Those are sets and maps over a graph's own dimensions, so counters.go, notation.go and condition.go
// turn them back into the user's counters and into C. faults.go finds the paths that have no match
// on the other side, states.go the answer for each statement, and links.go, candidates.go and pins.go the statements that do.
//
// No verdict rests on it. Each step has a budget of its own, and what does not fit is left out.
package insight

import (
	"context"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/traverse"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// Budgets, in the solver's operations. A phase is one pass over a graph, and a step is its work on one item.
// They are round numbers that bound the wait for a hover. A step has well under a phase, so several hard items fit.
const (
	modelBudget  = 5_000_000
	phaseBudget  = 400_000
	perStatement = 4_000
	stepBudget   = 60_000
	unlimited    = 1 << 60
)

// Explainer describes one pair. It is valid until the call of With that made it returns.
type Explainer struct {
	pair       *ir.Pair
	equivalent bool
	culprit    culprit
	solver     *polyhedra.Solver

	cases   []affine.Conj // of the assumptions, the one that is described first
	model   *addg.Model   // of the first case; nil if there is none
	outputs []traverse.Output
	sides   [2]*side

	layouts    map[*addg.Array][][]affine.Expr
	conditions map[string]string
	links      *links
}

// With calls use with an explainer of the pair. Unless the pair is equivalent, the first finding names the culprit.
func With(ctx context.Context, pair *ir.Pair, equivalent bool, findings []source.Finding, use func(*Explainer)) {
	e := &Explainer{pair: pair, equivalent: equivalent, layouts: map[*addg.Array][][]affine.Expr{}, conditions: map[string]string{}}
	if !equivalent {
		e.culprit = newCulprit(pair.Functions[ir.Transformed], findings)
	}
	_ = polyhedra.Scope(ctx, unlimited, func(solver *polyhedra.Solver) { // a failure only leaves things unsaid
		e.solver = solver
		if solver.Try(modelBudget, e.build) != nil {
			e.model = nil
		}
		if e.model != nil {
			for i, g := range e.model.Graphs {
				e.sides[i] = e.newSide(g)
			}
			e.findFaults()
		}
		use(e)
	})
}

// build makes the model of one case of the assumptions: the usual one, with positive sizes, if there is a choice.
func (e *Explainer) build() {
	e.cases = addg.Assumed(e.solver, e.pair)
	if len(e.cases) == 0 {
		return
	}
	var positive affine.Conj
	for v := range e.pair.Sizes {
		positive = positive.And(affine.AtLeast(affine.Var(v), affine.Const(1)))
	}
	usual := max(0, slices.IndexFunc(e.cases, func(c affine.Conj) bool { return !e.solver.IsEmpty(c.And(positive...)) }))
	e.cases[0], e.cases[usual] = e.cases[usual], e.cases[0]
	e.model = e.newModel(e.cases[0])
	e.outputs = traverse.Outputs(e.model)
}

// newModel builds on a copy of the pair, whose pins can then be changed.
func (e *Explainer) newModel(assumed affine.Conj) *addg.Model {
	pair := *e.pair
	pair.Pins = nil
	return addg.Build(e.solver, &pair, assumed)
}

// phase runs body on a budget in proportion to the graphs, and reports whether it ran to its end.
func (e *Explainer) phase(body func()) bool {
	statements := len(e.model.Graphs[ir.Original].Statements)
	return e.solver.Try(int64(phaseBudget+perStatement*statements), body) == nil
}

// step runs body on a small part of the phase's budget, so that one hard item does not starve the rest.
func (e *Explainer) step(body func()) bool {
	return e.solver.Try(stepBudget, func() { e.solver.Spend(1); body() }) == nil
}

func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
