package decide

import (
	"context"
	"errors"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/lockstep"
	"loopeq/analysis/internal/proof/reorder"
	"loopeq/analysis/internal/proof/traverse"
	"loopeq/analysis/internal/proof/unroll"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// Budgets, in the solver's operations of about a microsecond. They make a failing proof end the same way
// on every machine, and leave time for the runs that follow it.
const (
	modelBudget        = 20_000_000
	reorderBudget      = 60_000_000
	traverseBudget     = 1_500_000
	patience           = 40_000
	perStatement       = 20_000
	unrollBudget       = 10_000_000
	recheckBudget      = 150_000 // of all methods together, on a pair with a fix applied
	recheckPerVariable = 2_000
	unlimited          = 1 << 60
)

// proof is one attempt to prove a pair, by each method in turn.
type proof struct {
	pair       *ir.Pair
	memo       *Memo
	digests    [2]ir.Digest // of the functions
	runs       runs         // may be nil
	solver     *polyhedra.Solver
	misordered affine.Conj // where a reordering failed
	depth      int         // of the original's deepest loop
	lockStep   struct{ tried, holds bool }
	tried      [][]int64 // the sizes that have been run

	holds          bool
	proved, reused int
	obstacle       source.Finding // why it does not hold
	// mayBeVacuous says that the original may be undefined in a way that the graphs do not rule out, at doubt.
	mayBeVacuous bool
	takesAssumes bool
	doubt        source.Span
	someSizes    []int64
}

var (
	errRefuted  = errors.New("a run shows a difference")
	errUnproved = errors.New("a goal is not proved")
)

// maxCases bounds how finely the sizes are split for the sake of a model.
const maxCases = 64

func attemptProof(ctx context.Context, pair *ir.Pair, memo *Memo, runs runs, budget int64) *proof {
	p := &proof{pair: pair, memo: memo, runs: runs, digests: memo.digests(pair)}
	if memo.recall(p) {
		return p
	}
	err := polyhedra.Scope(ctx, budget, func(solver *polyhedra.Solver) {
		p.solver = solver
		p.run()
	})
	p.solver = nil
	if err != nil {
		p.holds = false
		p.obstacle = stopped(pair, err)
	}
	memo.keep(p)
	return p
}

func (p *proof) run() {
	assumed := addg.Assumed(p.solver, p.pair)
	if len(assumed) == 0 {
		p.obstacle = unsatisfiable(p.pair)
		return
	}
	p.someSizes, _ = p.solver.Sample(assumed[0], len(p.pair.Sizes), 1)
	p.takesAssumes = addg.TakesAssumes(p.solver, p.pair)
	p.mayBeVacuous = !p.takesAssumes
	if p.digests[ir.Original] == p.digests[ir.Transformed] { // a renaming
		p.holds = true
		p.mayBeVacuous = true
		p.proved = 1
		return
	}
	for _, port := range p.pair.Ports { // every method starts both sides from one state, which no caller can give a static
		if v := port.Vars[ir.Transformed]; !port.StartsAlike() && v.Storage == ir.Static {
			p.obstacle = warning(v.Span, codeInitialValue, "%s starts with another value than in the original", v.Name)
			return
		}
	}
	defined := false
	for next := 0; next < len(assumed); next++ {
		var model *addg.Model
		var split *addg.Split
		sizes := assumed[next]
		err := p.attempt(modelBudget, func() { model = p.build(sizes) })
		if err == nil {
			defer model.Release()
		}
		switch {
		case errors.As(err, &split) && len(assumed) < maxCases:
			inside, outside := p.solver.Partition([]affine.Conj{sizes}, affine.Conj{split.Condition})
			assumed = slices.Concat(assumed, inside, outside)
			continue
		case err != nil:
			p.obstacle = stopped(p.pair, err)
		case len(model.Defined) == 0:
			p.doubt = model.UndefinedAt()
			continue
		case p.proveModel(model):
			defined = true
			p.noteDoubts(model)
			continue
		}
		if !p.inLockStep() && !p.unrollAtLast(sizes) {
			return
		}
		defined = true
	}
	p.holds = defined
	if !defined {
		p.obstacle = undefinedEverywhere(p.pair, p.doubt)
	}
}

// build gives a model, to be released after use. A recheck, which has no runs, extracts its own graphs:
// its budget is tight, and must not go further or less far with what other checks have left.
func (p *proof) build(sizes affine.Conj) *addg.Model {
	if p.runs != nil {
		return p.memo.models().Build(p.solver, p.pair, sizes)
	}
	model := addg.Build(p.solver, p.pair, sizes)
	model.Memo = p.memo.models()
	return model
}

// attempt runs one method. Only a witness or the end of the context stops the others too.
func (p *proof) attempt(budget int64, method func()) error {
	err := p.solver.Try(budget, method)
	if errors.Is(err, errRefuted) || p.solver.Context().Err() != nil {
		p.solver.Fail(errors.Join(err, p.solver.Context().Err()))
	}
	return err
}

// manyStatements is where reuse between checks matters more than the speed of one.
const manyStatements = 64

// proveModel tries each method briefly before it lets any take long, and looks for a witness in between.
func (p *proof) proveModel(model *addg.Model) bool {
	if loop, sizes, found := model.Endless(); found {
		p.obstacle = endless(model, loop, sizes)
		return false
	}
	original, transformed := model.Graphs[ir.Original], model.Graphs[ir.Transformed]
	p.depth = reorder.Depth(original)
	statements := int64(len(original.Statements))
	reuseMatters := statements > manyStatements && reorder.Depth(transformed) <= p.depth
	if !reuseMatters && p.reorder(model) {
		return true
	}
	err := p.attempt(modelBudget, model.AddBoundHazards)
	if err == nil {
		err = p.traverse(model, patience+perStatement/20*statements, false)
	}
	if err == nil || reuseMatters && p.reorder(model) || p.unroll(model.Assumed, 4*patience) == nil || p.inLockStep() {
		return true
	}
	if p.misordered != nil {
		p.suspect(p.misordered)
	}
	p.stopIf(p.runs != nil && p.runs.differAnywhere(1))
	if errors.Is(err, polyhedra.ErrBudget) {
		err = p.traverse(model, traverseBudget+perStatement*statements, false)
	}
	if !errors.Is(err, errUnproved) && err != nil {
		p.obstacle = stopped(p.pair, err)
	}
	return err == nil || errors.Is(err, errUnproved) && hasRecurrence(model) && p.traverse(model, traverseBudget/4, true) == nil
}

func (p *proof) reorder(model *addg.Model) bool {
	goals := 0
	for _, sizes := range model.Defined {
		var outcome reorder.Outcome
		if err := p.attempt(reorderBudget, func() { outcome = reorder.Prove(model, sizes) }); err != nil || !outcome.Proved {
			p.misordered = outcome.Failing
			if p.misordered != nil && p.isQuickToRun(p.smallest(p.misordered)) {
				p.suspect(p.misordered)
			}
			return false
		}
		goals += len(outcome.Copies)
	}
	p.proved += goals
	return true
}

func (p *proof) traverse(model *addg.Model, budget int64, fine bool) error {
	return p.attempt(budget, func() {
		outcome := traverse.Traverse(model, traverse.Options{Memo: p.memo.goals(), Suspect: p.suspect, Fine: fine})
		p.proved, p.reused = p.proved+outcome.Proved, p.reused+outcome.Reused
		if outcome.Failure != nil {
			p.obstacle = unproved(outcome.Failure)
			p.solver.Fail(errUnproved)
		}
	})
}

func hasRecurrence(model *addg.Model) bool {
	return slices.ContainsFunc(model.Graphs[ir.Transformed].Statements, func(s *addg.Statement) bool { return s.Cycle != nil })
}

// inLockStep covers every size at once, so it is tried only once.
func (p *proof) inLockStep() bool {
	if !p.lockStep.tried {
		goals, holds := lockstep.Prove(p.solver, p.pair)
		p.lockStep.tried, p.lockStep.holds = true, holds
		if holds {
			p.mayBeVacuous, p.proved = true, p.proved+goals
		}
	}
	return p.lockStep.holds
}

func (p *proof) unroll(sizes affine.Conj, budget int64) error {
	err := p.attempt(budget, func() { p.proved += unroll.Prove(p.solver, p.pair, sizes) })
	p.mayBeVacuous = p.mayBeVacuous || err == nil
	return err
}

// unrollAtLast is the method for what the graphs cannot hold or prove.
func (p *proof) unrollAtLast(sizes affine.Conj) bool {
	err := p.unroll(sizes, unrollBudget)
	if errors.Is(err, unroll.ErrUndefined) {
		p.obstacle = undefinedEverywhere(p.pair, p.doubt)
	} else if err != nil && !errors.Is(err, unroll.ErrNotFixed) {
		p.obstacle.Details = append(p.obstacle.Details, unrollingNote(err))
	}
	return err == nil
}

// noteDoubts looks for what makes the original undefined although its subscripts are in bounds.
func (p *proof) noteDoubts(model *addg.Model) {
	g := model.Graphs[ir.Original]
	point, _ := p.solver.Sample(model.Defined[0], model.Sizes, 1)
	p.someSizes = point[:len(p.pair.Sizes)]
	p.mayBeVacuous = p.mayBeVacuous || model.Sizes > len(p.pair.Sizes)
	if p.runs != nil && p.runs.haveSeenDefined() {
		p.mayBeVacuous = true // settled, but a later check that recalls this proof must ask its own runs
		return
	}
	var reads []*addg.Access
	if err := p.attempt(traverseBudget, func() { reads, _ = g.UnsetReads() }); err != nil {
		p.mayBeVacuous = true
	} else if len(reads) > 0 {
		p.mayBeVacuous, p.doubt = true, reads[0].Span
	}
	for _, h := range g.Hazards {
		if h.Operand.Kind == addg.Const {
			p.mayBeVacuous, p.doubt = true, h.Span
		}
	}
}

// Proves runs the provers alone, with no search for a witness, so that a test can hold them to account.
// If they fail, it says why.
func Proves(ctx context.Context, pair *ir.Pair) (proved bool, obstacle string) {
	p := attemptProof(ctx, pair, nil, nil, unlimited)
	return p.holds, p.obstacle.Message
}
