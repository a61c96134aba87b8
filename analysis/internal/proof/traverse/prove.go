// Package traverse walks the two graphs of a model in step, from the outputs to the inputs.
//
// It works a region at a time: it picks a point, follows the dependency mappings that hold there, and
// narrows the region to where they all do. Values computed at the point only propose which intermediates
// correspond. Each proposal becomes a claim, which is proved for all sizes or not used.
package traverse

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// Options steer one traversal.
type Options struct {
	Memo *Memo // may be nil
	// Suspect hears of each set on which a goal failed, whose first variables are the sizes. It may be nil.
	Suspect func(affine.Conj)
	// Fine lets every operation of a recurrence be a cut point, and not only its statements.
	Fine bool
	// Matches asks for Outcome.Matches, which a verdict does not need.
	Matches bool
}

// Outcome is what a traversal found.
type Outcome struct {
	Failure        *Failure // nil after a proof
	Proved, Reused int      // goals
	Matches        []Match
}

// Failure is a goal that was not proved.
type Failure struct {
	Span   source.Span
	Domain affine.Conj  // over the sizes, then the element's index or the hazard's loops
	Output *addg.Memory // or nil for a hazard
	Hazard *addg.Hazard
}

// Match is a proved equality of two statements' values, at the instances that Relation pairs. Its variables
// are the sizes, the original's dimensions, and then the transformed side's.
type Match struct {
	Statements [2]*addg.Statement
	Relation   affine.Conj
}

// prover holds the table of claims for one piece of the defined sizes.
type prover struct {
	Options
	model    *addg.Model
	solver   *polyhedra.Solver
	terms    *algebra.Builder
	context  affine.Conj
	oracle   *oracle
	outcome  *Outcome
	hasLanes bool

	claims      map[[2]origin][]*claim
	trail       []*claim // in the order of their making
	leaves      map[*algebra.Term]*leaf
	loose       map[looseLeaf]*algebra.Term
	chains      map[chainKey]*chain
	partialVars map[*ir.Var]bool
	unsetBehind map[*addg.Statement]bool // see mayBeUnset
	setbacks    int                      // of the goals that are under way, and of those that failed within them
	summing     int                      // comparisons of sums under way, within the current claim
	arrayNames  [2]map[string]bool       // by Side; see hasNamesake
	recording   *recording
	names       *catalogue
}

func newProver(model *addg.Model, context affine.Conj, options Options, outcome *Outcome) *prover {
	solver := model.Solver()
	return &prover{
		Options: options, model: model, solver: solver, context: context, outcome: outcome, hasLanes: model.Pair.HasLanes(),
		terms: algebra.NewBuilder(solver, algebra.FloatsOf(model.Pair)), oracle: newOracle(model),
		claims: map[[2]origin][]*claim{}, leaves: map[*algebra.Term]*leaf{}, chains: map[chainKey]*chain{},
		loose: map[looseLeaf]*algebra.Term{}, partialVars: model.Pair.Partials(), recording: &recording{},
		unsetBehind: map[*addg.Statement]bool{},
	}
}

// Traverse tries to prove that both sides leave the same values, and that the transformed side is
// defined wherever the original is.
func Traverse(model *addg.Model, options Options) Outcome {
	var outcome Outcome
	outputs := Outputs(model)
	linkGraphs(model, outputs)
	for _, context := range model.Defined {
		p := newProver(model, context, options, &outcome)
		p.names = options.Memo.catalogue(p)
		for _, pin := range model.Pair.Pins {
			p.pin(pin)
		}
		outcome.Failure = p.outputs(outputs)
		if outcome.Failure == nil {
			outcome.Failure = p.hazards()
		}
		if options.Matches {
			outcome.Matches = append(outcome.Matches, p.matches()...)
		}
		if outcome.Failure != nil {
			break
		}
	}
	return outcome
}

// Output is a port that is compared, with the reads that give its final values.
type Output struct {
	Memory *addg.Memory
	Finals [2]*addg.Access // by Side
}

// Outputs lists the ports that a side writes and the caller can see.
func Outputs(model *addg.Model) (outputs []Output) {
	for _, memory := range model.Memories {
		written := slices.ContainsFunc(memory.Arrays[:], func(a *addg.Array) bool { return a != nil && len(a.Writers) > 0 })
		if written && model.Pair.Compares(memory.Port) {
			outputs = append(outputs, Output{memory, [2]*addg.Access{model.Graphs[0].Final(memory), model.Graphs[1].Final(memory)}})
		}
	}
	return outputs
}

func linkGraphs(model *addg.Model, outputs []Output) {
	var roots []*addg.Statement
	for _, output := range outputs {
		roots = append(roots, output.Finals[0].Statement, output.Finals[1].Statement)
	}
	for _, g := range model.Graphs {
		for _, h := range g.Hazards {
			roots = append(roots, h.Statement)
		}
		if len(model.Pair.Pins) > 0 {
			roots = append(roots, g.Statements...)
		}
	}
	addg.Link(roots)
}

func (p *prover) outputs(outputs []Output) *Failure {
	for _, output := range outputs {
		p.outcome.Proved++
		if lost := p.sameReads(output.Finals, p.context); len(lost) > 0 {
			return &Failure{Span: p.lastWriter(output.Finals, lost[0]), Domain: lost[0], Output: output.Memory}
		}
	}
	return nil
}

// sameReads proves two reads with the same dimensions equal, and gives a part on which it could not.
func (p *prover) sameReads(reads [2]*addg.Access, domain affine.Conj) []affine.Conj {
	depth := reads[0].Statement.Depth()
	at := affine.Vars(p.model.Sizes, depth)
	return p.cover([]affine.Conj{domain}, p.model.Sizes+depth, 1, func(r *region) bool {
		build := func() (*algebra.Term, *algebra.Term) { return r.read(reads[0], at), r.read(reads[1], at) }
		build() // narrows the region to one writer on each side, before a run can condemn it
		return !p.oracle.differ(p.oracle.final(reads[0], r.point), p.oracle.final(reads[1], r.point)) && r.equal(build)
	})
}

// lastWriter is the statement of the transformed side that leaves the failing elements, or else the end.
func (p *prover) lastWriter(finals [2]*addg.Access, failing affine.Conj) source.Span {
	final := finals[ir.Transformed]
	for _, s := range final.Sources() {
		if s.Statement != nil && !p.solver.IsEmpty(failing.And(s.Guard...)) {
			return s.Statement.Span
		}
	}
	return final.Span
}

func (p *prover) matches() (matches []Match) {
	for _, c := range p.trail {
		if s, t := c.ends[0], c.ends[1]; !c.hopeless && s.isRoot() && t.isRoot() {
			for _, relation := range p.solver.Subtract([]affine.Conj{p.claimDomain(c)}, c.lost...) {
				matches = append(matches, Match{[2]*addg.Statement{s.statement, t.statement}, relation})
			}
		}
	}
	return matches
}
