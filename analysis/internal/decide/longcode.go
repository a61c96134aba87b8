package decide

import (
	"loopeq/analysis/internal/ir"
	"loopeq/polyhedra/affine"
)

// Long straight-line code has few instances and very many statements, which is the worst case for the graphs and the best for unrolling.

const (
	longCode          = 256 // statements
	perStatementOfRun = 100 // of the solver's operations; enough for short loops around the code too
)

func countStatements(f *ir.Function) (count int) {
	ir.Walk(f.Body, func(s ir.Stmt) {
		if _, isAssign := s.(*ir.Assign); isAssign {
			count++
		}
	})
	return count
}

// unrollLongCode reports whether it has proved a pair of fixed size with no graphs at all.
func (p *proof) unrollLongCode(assumed []affine.Conj) bool {
	if len(p.pair.Sizes) > 0 || len(assumed) > 1 {
		return false
	}
	statements := max(countStatements(p.pair.Functions[ir.Original]), countStatements(p.pair.Functions[ir.Transformed]))
	whole := &part{proof: p, sizes: assumed[0], isWhole: true}
	if statements < longCode || !p.mayUnroll(stepsPerStatement*perStatementOfRun*int64(statements)/4) || p.attempt(perStatementOfRun*int64(statements), func() { whole.unroll() }) != nil {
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
