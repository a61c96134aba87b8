package lockstep

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
)

// hazard says that a run is undefined if the guard holds and the condition does not.
type hazard struct {
	guard, condition *algebra.Term
	stretch          int // of the run, between one start or end of a loop and the next
}

// maxFacts bounds the original's hazards that are tried to rule out one of the transformed side.
const maxFacts = 16

// isSafe reports whether the transformed side is defined wherever the original is. The original's hazards are
// facts, but only up to the same stretch: it may never get to later ones, and there a loop's symbols stand
// for its last iteration alone.
func (r *round) isSafe(duties, facts []hazard) bool {
	known := map[[2]*algebra.Term]bool{}
	reached := 0
	for _, duty := range duties {
		for ; reached < len(facts) && facts[reached].stretch <= duty.stretch; reached++ {
			known[[2]*algebra.Term{facts[reached].guard, facts[reached].condition}] = true
		}
		key := [2]*algebra.Term{duty.guard, duty.condition}
		if !known[key] && !r.follows(duty, facts[:reached]) {
			return false
		}
		known[key] = true
	}
	return true
}

// follows shows that the duty cannot fail: by the facts with its very condition, or else by one more.
func (r *round) follows(duty hazard, facts []hazard) bool {
	fails := func(h hazard) *algebra.Term {
		return r.terms.Times(h.guard, r.terms.AddScaled(r.ever, -1, h.condition))
	}
	despite := func(failure *algebra.Term, fact hazard) *algebra.Term {
		return r.terms.AddScaled(failure, -1, r.terms.Times(failure, fails(fact)))
	}
	failure := fails(duty)
	for _, fact := range facts {
		if fact.condition == duty.condition {
			failure = despite(failure, fact)
		}
	}
	if r.equal(r.ever, ir.Bool, r.never, failure) {
		return true
	}
	symbols, tried := duty.condition.Symbols(), map[hazard]bool{}
	for _, fact := range slices.Backward(facts) {
		related := slices.ContainsFunc(fact.condition.Symbols(), func(s *algebra.Term) bool { return slices.Contains(symbols, s) })
		if !related || tried[fact] || len(tried) == maxFacts {
			continue
		}
		tried[fact] = true
		if r.equal(r.ever, ir.Bool, r.never, despite(failure, fact)) {
			return true
		}
	}
	return false
}
