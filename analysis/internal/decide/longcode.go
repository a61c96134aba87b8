package decide

import (
	"loopeq/analysis/internal/ir"
	"loopeq/polyhedra/affine"
)

// Long straight-line code has few instances and very many statements, which is the worst case for the graphs
// and the best for unrolling.

const (
	longCode          = 256 // statements
	leastPerLoop      = 16  // statements; a pipeline has fewer, and its graphs serve the next save
	perStatementOfRun = 100 // of the solver's operations; enough for short loops around the code too
)

// straightLength counts the assignments of a function that has few loops for its length, and is 0 for any other.
func straightLength(f *ir.Function) int {
	assignments, loops := 0, 0
	ir.Walk(f.Body, func(s ir.Stmt) {
		if _, isAssign := s.(*ir.Assign); isAssign {
			assignments++
		} else if _, isLoop := s.(*ir.Loop); isLoop {
			loops++
		}
	})
	if assignments < loops*leastPerLoop {
		return 0
	}
	return assignments
}

// unrollLongCode reports whether it has proved a pair of fixed size with no graphs at all.
func (p *proof) unrollLongCode(assumed []affine.Conj) bool {
	if len(p.pair.Sizes) > 0 || len(assumed) > 1 {
		return false
	}
	statements := max(straightLength(p.pair.Functions[ir.Original]), straightLength(p.pair.Functions[ir.Transformed]))
	budget := perStatementOfRun * int64(statements)
	if statements < longCode || !p.mayUnroll(stepsPerStatement*budget/4) {
		return false
	}
	whole := &part{proof: p, sizes: assumed[0], isWhole: true}
	if p.attempt(budget, func() { whole.unroll() }) != nil {
		return false
	}
	whole.inspect()
	p.overreaches = append(p.overreaches, nil) // the one run tells
	return true
}

// stepsPerStatement is what the executor counts for a usual one.
const stepsPerStatement = 6

// mayUnroll is false where the sizes are fixed and the original runs for more than so many steps.
func (p *proof) mayUnroll(steps int64) bool {
	return len(p.pair.Sizes) > 0 || p.runs == nil || p.runs.endsWithin(steps)
}
