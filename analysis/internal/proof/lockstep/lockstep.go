// Package lockstep proves pairs whose loops nest alike, whatever their subscripts and conditions are.
//
// Each side is run once, with terms in place of values. A loop is run for one iteration, from a head at which
// all that it changes is unknown but for some guesses: that a counter moves by a fixed step, and that what
// starts equal stays equal. Guesses that the iteration does not keep are dropped and both sides run again.
// Once all are kept, and each pair of loops repeats under one condition, they hold at every iteration by
// induction, and the two loops end together or not at all.
package lockstep

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/proof/symbolic"
	"loopeq/polyhedra"
)

// view is a way to read integer arithmetic. Each is sound, and each makes other terms look alike.
type view uint8

const (
	wrapping   view = iota // as in C, with counters as functions of the number of iterations
	unbounded              // the same, but signed index arithmetic does not overflow
	noCounters             // as in C, with counters as unknown as any other variable
)

var views = []view{wrapping, unbounded, noCounters}

// Prove reports whether it has shown the pair equivalent. Each view gets an equal share of the budget.
// It does not check that the original is ever defined.
func Prove(solver *polyhedra.Solver, pair *ir.Pair, budget int64) (result symbolic.Proof, proved bool) {
	if !slices.Equal(skeleton(pair.Functions[ir.Original].Body), skeleton(pair.Functions[ir.Transformed].Body)) {
		return result, false
	}
	for _, v := range views {
		err := solver.Try(budget/int64(len(views)), func() { result, proved = newProof(solver, pair, v).prove() })
		if err != nil {
			solver.Fail(err) // the other views cost as much
		}
		if proved {
			return result, true
		}
	}
	return result, false
}

// skeleton lists how many loops each loop holds, in the order of the text, which fixes how they nest.
func skeleton(body []ir.Stmt) (counts []int) {
	for _, loop := range loopsIn(body) {
		counts = append(counts, len(loopsIn([]ir.Stmt{loop})))
	}
	return counts
}

func loopsIn(body []ir.Stmt) (loops []*ir.Loop) {
	ir.Walk(body, func(s ir.Stmt) {
		if loop, isLoop := s.(*ir.Loop); isLoop {
			loops = append(loops, loop)
		}
	})
	return loops
}

// proof holds what lasts from one round to the next.
type proof struct {
	solver      *polyhedra.Solver
	pair        *ir.Pair
	view        view
	hasPartials bool          // what a loop leaves may be no real
	loops       [2][]*ir.Loop // by side; those at one position are partners

	iterationBits []int            // by loop: the number of iterations is guessed to fit in so many
	irregular     map[carrier]bool // found not to move by a fixed step
	colours       map[carrier]int  // carriers of different colours were found not to stay equal
	lastColour    int
}

func newProof(solver *polyhedra.Solver, pair *ir.Pair, v view) *proof {
	p := &proof{solver: solver, pair: pair, view: v, irregular: map[carrier]bool{}, colours: map[carrier]int{}}
	for side, f := range pair.Functions {
		p.loops[side] = loopsIn(f.Body)
	}
	p.hasPartials = len(pair.Partials()) > 0
	p.iterationBits = slices.Repeat([]int{fewestBits}, len(p.loops[ir.Original]))
	return p
}

// prove accepts only a round that kept all its guesses, so nothing rests on one that was dropped.
func (p *proof) prove() (result symbolic.Proof, proved bool) {
	for {
		r := p.newRound()
		original, transformed := r.run(ir.Original), r.run(ir.Transformed)
		switch {
		case r.widenIterations():
			clear(p.irregular)
			clear(p.colours)
		case r.dropIrregularCounters():
			clear(p.colours) // a wrong step may have told equal carriers apart
		case !r.repeatTogether():
			return result, false // fewer guesses would not help
		case !r.splitClasses():
			outputs, ok := r.compareOutputs(original, transformed)
			result = symbolic.Proof{Goals: len(r.pairs) + outputs, Assumptions: transformed.Assumptions}
			return result, ok && r.isSafe(transformed.hazards, original.hazards)
		}
	}
}

// round is one run of both sides, under one set of guesses.
type round struct {
	*proof
	terms       *algebra.Builder
	never, ever *algebra.Term
	given       *algebra.Term // holds on entry: assumes, and that extents are positive
	inputs      map[*ir.Port]*unknown
	unset       map[unsetKey]*unknown
	assigned    map[*algebra.Term]*algebra.Term // see isSet
	pairs       []*loopPair
}

func (p *proof) newRound() *round {
	terms := algebra.NewBuilder(p.solver, algebra.FloatsOf(p.pair))
	r := &round{proof: p, terms: terms, never: terms.Integer(0), ever: terms.Integer(1), given: terms.Integer(1),
		inputs: map[*ir.Port]*unknown{}, unset: map[unsetKey]*unknown{}, assigned: map[*algebra.Term]*algebra.Term{}}
	for _, port := range p.pair.Ports {
		r.inputs[port] = newUnknown(port.Var().Type)
		r.inputs[port].port = port
	}
	for _, bits := range p.iterationBits {
		r.pairs = append(r.pairs, &loopPair{iteration: r.iterationSymbol(bits), history: r.ever})
	}
	return r
}

func (r *round) compareOutputs(original, transformed *machine) (goals int, ok bool) {
	for _, port := range r.pair.Ports {
		if r.pair.Compares(port) {
			if !r.sameMemory(r.knowing(original.ended, transformed.ended), original.final(port), transformed.final(port)) {
				return 0, false
			}
			goals++
		}
	}
	return goals, true
}

// equal reports whether two values of type t are shown to be the same wherever a condition holds.
func (r *round) equal(when *algebra.Term, t ir.Type, x, y *algebra.Term) bool {
	if x == y || r.terms.Refines(x, y) {
		return true
	}
	when = r.terms.Times(when, r.given)
	if when == r.ever {
		return false
	}
	if zero := r.terms.Const(t, 0); t.IsFloat() {
		return r.terms.Refines(r.terms.Select(t, when, x, zero), r.terms.Select(t, when, y, zero))
	}
	return r.terms.Refines(r.terms.Times(when, x), r.terms.Times(when, y)) // a select would wrap
}
