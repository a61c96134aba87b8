package decide

import (
	"errors"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/lockstep"
	"loopeq/analysis/internal/proof/reorder"
	"loopeq/analysis/internal/proof/symbolic"
	"loopeq/analysis/internal/proof/traverse"
	"loopeq/analysis/internal/proof/unroll"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// part is one conjunction of the assumed sizes, and what the methods have learnt of it.
type part struct {
	*proof
	sizes            affine.Conj
	model            *addg.Model // nil if the graphs cannot hold the pair
	misordered       affine.Conj // where a reordering failed
	isReordered      bool
	isLeftOut        bool // no array of fewer than 2^31 elements has room for its sizes
	maySplit         bool
	hadLongTraversal bool
	isWhole          bool               // there is no other
	splitOn          *affine.Constraint // set by a method that gives the part up for its two halves
	traversal        error              // why the last traversal ended; nil before the first
}

var errUnproved = errors.New("a goal is not proved")

// extract builds the graphs. If that takes long, a witness is sought meanwhile.
func (p *part) extract() error {
	budget := int64(modelBudget)
	if p.onlyReorders { // the whole strategy is still to come
		budget = briefModelBudget
	}
	return p.attempt(budget, func() {
		p.solver.Pausing(briefModelBudget, p.searchAnywhere, func() { p.model = p.build(p.sizes) })
	})
}

func (p *part) hasGraphs() bool { return p.model != nil }

// manyStatements is where reuse between checks matters more than the speed of one.
const manyStatements = 64

// putsOffReordering holds of a long pipeline that was neither tiled nor unrolled. Only the traversal leaves its goals in the memo.
func (p *part) putsOffReordering() bool {
	if !p.hasGraphs() {
		return false
	}
	original, transformed := p.model.Graphs[ir.Original], p.model.Graphs[ir.Transformed]
	isUnrolled := func(a *addg.Array) bool { return a != nil && len(a.Writers) > manyStatements }
	return len(original.Statements) > manyStatements && !slices.ContainsFunc(original.Arrays, isUnrolled) && reorder.Depth(transformed) <= reorder.Depth(original)
}

func (p *part) favoursReordering() bool { return p.hasGraphs() && !p.putsOffReordering() }

func (p *part) mayTraverse() bool { return p.hasGraphs() && p.traversal == nil }

func (p *part) traversalRanOut() bool { return errors.Is(p.traversal, polyhedra.ErrBudget) }

func (p *part) wantsLongTraversal() bool { return p.traversalRanOut() && !p.hadLongTraversal }

// Vector code has little in common with plain code, so fragments are unlikely to help it.
func (p *part) lanesRanOut() bool { return p.traversalRanOut() && p.pair.HasLanes() }

func (p *part) traversalFailed() bool {
	return p.traversalRanOut() || errors.Is(p.traversal, errUnproved)
}

func (p *part) recurrenceFailed() bool {
	recurs := func(s *addg.Statement) bool { return s.Cycle != nil }
	return errors.Is(p.traversal, errUnproved) && slices.ContainsFunc(p.model.Graphs[ir.Transformed].Statements, recurs)
}

func (p *part) reorder() bool {
	goals := 0
	for _, sizes := range p.model.Defined {
		outcome := reorder.Prove(p.model, sizes)
		p.misordered = outcome.Failing
		if !outcome.Proved {
			if p.misordered != nil && p.isQuickToRun(p.smallest(p.misordered)) {
				p.suspect(p.misordered)
			}
			return false
		}
		goals += len(outcome.Copies)
	}
	p.proved += goals
	p.isReordered = true
	p.restOnGraphs()
	return true
}

func (p *part) restOnGraphs() {
	for _, g := range p.model.Graphs {
		p.assumptions.AddAll(g.Assumptions)
	}
}

// addBoundHazards proves nothing. It gives the traversal the duty to keep each subscript in bounds.
func (p *part) addBoundHazards() bool {
	p.model.AddBoundHazards()
	return false
}

// dropTraversal keeps any traversal from running without its hazards.
func (p *part) dropTraversal(err error) {
	p.traversal = errors.New("the subscripts could not be bounded")
	p.obstacle = stopped(p.pair, err)
}

func (p *part) traverse() bool { return p.traverseWith(traverse.Options{}) }

func (p *part) traverseAtLength() bool {
	p.hadLongTraversal = true
	return p.traverse()
}

func (p *part) traverseFinely() bool { return p.traverseWith(traverse.Options{Fine: true}) }

func (p *part) traverseWith(options traverse.Options) bool {
	options.Memo = p.memo.goals()
	options.Suspect = p.suspect
	outcome := traverse.Traverse(p.model, options)
	p.proved += outcome.Proved
	p.reused += outcome.Reused
	if outcome.Failure != nil {
		p.traversal = errUnproved
		p.obstacle = unproved(outcome.Failure)
		return false
	}
	p.restOnGraphs()
	return true
}

func (p *part) noteTraversal(err error) {
	p.traversal = err
	p.obstacle = stopped(p.pair, err)
}

// Lock step covers every size at once, so each budget is tried for one part only.
func (p *part) lacksLockStep() bool { return !p.triedLockStep }

func (p *part) lockStepRanOut() bool { return p.lockStepWantsMore }

func (p *part) noteLockStep(err error) { p.lockStepWantsMore = errors.Is(err, polyhedra.ErrBudget) }

func (p *part) lockStepBriefly() bool { return p.lockStep(lockStepBudget) }

func (p *part) lockStepAtLength() bool { return p.lockStep(longLockStepBudget) }

func (p *part) lockStep(budget int64) bool {
	p.triedLockStep, p.lockStepWantsMore = true, false
	result, proved := lockstep.Prove(p.solver, p.specialised(), budget)
	if proved {
		p.coversAll = true
		p.restOn(result)
	}
	return proved
}

// followsSpecialCase spares the methods what is left of a family of cases, which they have failed on before.
func (p *part) followsSpecialCase() bool { return p.hasGraphs() && p.hasSpecialCases }

// splitSpecialCase proves nothing. It has a case that the code itself tells apart proved by itself.
func (p *part) splitSpecialCase() bool {
	if condition, found := p.model.SpecialCase(); found && p.maySplit {
		p.splitOn = &condition
		p.hasSpecialCases = true
	}
	return false
}

// inspect notes what a part that is proved shows besides.
func (p *part) inspect() {
	if p.hasGraphs() {
		p.noteDoubts(p.model)
	}
	p.inspectExtents()
	if p.coversAll && !p.isWhole { // the other parts will not be looked at
		p.mayLeaveArrays = true
	}
}

// briefRun is about the steps of a run that brief unrolling gets through.
const briefRun = 400_000

func (p *part) isShortToUnroll() bool { return p.hasGraphs() && p.mayUnroll(briefRun) }

func (p *part) unrollAtLength() bool {
	if !p.mayUnroll(2 * stepsPerStatement * unroll.MaxStatements) {
		p.solver.Fail(unroll.ErrTooLong)
	}
	return p.unroll()
}

func (p *part) unroll() bool {
	p.restOn(unroll.Prove(p.solver, p.pair, p.sizes))
	return true
}

// restOn takes a proof by running on terms, which does not show that the original is ever defined.
func (p *part) restOn(result symbolic.Proof) {
	p.mayBeVacuous = true
	p.proved += result.Goals
	p.assumptions.AddAll(result.Assumptions)
}

func (p *part) noteUnrolling(err error) {
	if errors.Is(err, unroll.ErrUndefined) {
		p.obstacle = undefinedEverywhere(p.pair, p.doubt)
	} else if !errors.Is(err, unroll.ErrNotFixed) {
		p.obstacle.Details = append(p.obstacle.Details, unrollingNote(err))
	}
}

// maxSearches keeps a proof in many parts from searching anew for each.
const maxSearches = 2

// seekWitness proves nothing. A witness ends the whole proof, before the dear methods start.
func (p *part) seekWitness() bool {
	if p.misordered != nil {
		p.suspect(p.misordered)
	}
	p.searchAnywhere()
	return false
}

func (p *proof) searchAnywhere() {
	p.searches++
	p.stopIf(p.runs != nil && p.searches <= maxSearches && p.runs.differAnywhere(1))
}

// inspectGraphs drops the graphs if the transformed side may never end: they show only what a run that ends leaves.
func (p *part) inspectGraphs() {
	p.depth = reorder.Depth(p.model.Graphs[ir.Original])
	if loop, sizes, found := p.model.Endless(); found {
		p.obstacle = endless(p.model, loop, sizes)
		p.model = nil
	}
}
