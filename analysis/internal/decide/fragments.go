package decide

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/fragment"
	"loopeq/analysis/internal/proof/simplify"
	"loopeq/analysis/internal/proof/symbolic"
	"loopeq/analysis/internal/run/witness"
)

// fragments proves the stretches in which the sides differ, each by the whole strategy. It covers every size at once.
func (p *part) fragments() bool {
	p.triedFragments = true
	prover := &fragmentProver{whole: p.proof}
	proved, stuck := fragment.Prove(p.specialised(), prover)
	if !proved {
		p.stuck = stuck
		return false
	}
	p.coversAll = true
	p.mayOverreach = p.mayOverreach || prover.mayOverreach
	if p.pair.HasOpaque() {
		prover.Assumptions.Add(ir.HarmlessOpaque, "")
		p.ends = true // no run and no estimate can tell
	}
	p.restOn(prover.Proof)
	return true
}

func (p *part) hasFragments() bool { return !p.isFragment && !p.triedFragments }

// specialised is the pair with the sizes put in that the assumes fix.
func (p *proof) specialised() *ir.Pair {
	return simplify.Specialise(p.pair, addg.FixedSizes(p.solver, p.pair, p.assumed))
}

// fragmentProver gathers what the proofs of the fragments rest on.
type fragmentProver struct {
	symbolic.Proof
	whole        *proof
	mayOverreach bool
}

func (f *fragmentProver) Refutes(pair *ir.Pair) bool {
	f.whole.solver.Spend(quickRunsCost)
	return witness.NewSearch(pair).Quick(f.whole.solver.Context()) != nil
}

// quickRunsCost is about the time of those runs, in the solver's operations.
const quickRunsCost = 1000

func (f *fragmentProver) Proves(pair *ir.Pair) bool {
	p := &proof{pair: pair, solver: f.whole.solver, digests: (*Memo)(nil).digests(pair), isFragment: true}
	if f.whole.attempt(fragmentBudget, p.run) != nil || !p.holds {
		return false
	}
	if slices.Contains(p.assumptions, ir.Assumption{Premise: ir.ShortArrays}) {
		return false // its offsets start anywhere, and a warning would speak of sizes that the user never sees
	}
	f.Goals += p.proved
	f.mayOverreach = f.mayOverreach || p.mayOverreach || p.isBare
	for _, a := range p.assumptions {
		isOffset := func(port *ir.Port) bool { return port.Var().Synthetic && port.Var().Name == a.Subject }
		if a.Premise != ir.RealisticLength || !slices.ContainsFunc(pair.Sizes, isOffset) { // a pointer that is used lies in memory
			f.Assumptions.Add(a.Premise, a.Subject)
		}
	}
	return true
}
