package compare

import (
	"context"
	"errors"
	"slices"

	"loopeq/analysis/internal/addg"
	"loopeq/analysis/internal/affine"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/polyhedra"
	"loopeq/analysis/internal/prove"
	"loopeq/analysis/internal/reorder"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/unroll"
)

// Budgets, in the solver's operations of about a microsecond. They make a failing proof end the same way
// on every machine, and leave time for the runs that follow it.
const (
	modelBudget        = 20_000_000
	reorderBudget      = 60_000_000
	traverseBudget     = 3_000_000
	patience           = 40_000
	perStatement       = 20_000
	unrollBudget       = 10_000_000
	recheckBudget      = 400_000 // of all methods together, on a pair with a fix applied
	recheckPerVariable = 2_000
	unlimited          = 1 << 60
)

// proof is one attempt to prove a pair, by each method in turn.
type proof struct {
	pair   *ir.Pair
	memo   *Memo
	digest ir.Digest // of the pair, if there is a memo
	runs   runs      // may be nil
	solver *polyhedra.Solver
	tried  [][]int64 // the sizes that have been run

	holds          bool
	proved, reused int
	obstacle       source.Finding // why it does not hold
	// mayBeVacuous says that the original may be undefined in a way that the graphs do not rule out, at doubt.
	mayBeVacuous bool
	takesAssumes bool
	doubt        source.Span
	someSizes    []int64
}

// runs looks for a witness in the middle of a proof, which saves going on with a hopeless one.
type runs interface {
	differAt(sizes []int64) bool
	differAnywhere(effort int) bool
}

var errRefuted = errors.New("a run shows a difference")

// maxSuspects bounds the runs that one proof asks for.
const maxSuspects = 8

func attemptProof(ctx context.Context, pair *ir.Pair, memo *Memo, runs runs, budget int64) *proof {
	p := &proof{pair: pair, memo: memo, runs: runs}
	if memo.recall(p) {
		return p
	}
	err := polyhedra.Scope(ctx, budget, func(solver *polyhedra.Solver) {
		p.solver = solver
		p.run()
	})
	if p.solver = nil; err != nil {
		p.holds, p.obstacle = false, stopped(pair, err)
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
	if p.pair.IsRenaming() {
		p.holds, p.mayBeVacuous, p.proved = true, true, 1
		return
	}
	defined := false
	for _, sizes := range assumed {
		var model *addg.Model
		err := p.attempt(modelBudget, func() { model = addg.Build(p.solver, p.pair, sizes) })
		switch {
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
		if !p.unroll(sizes) {
			return
		}
		defined = true
	}
	if p.holds = defined; !defined {
		p.obstacle = undefinedEverywhere(p.pair, p.doubt)
	}
}

// attempt runs one method. Only a witness or the end of the context stops the others too.
func (p *proof) attempt(budget int64, method func()) error {
	err := p.solver.Try(budget, method)
	if errors.Is(err, errRefuted) || p.solver.Context().Err() != nil {
		p.solver.Fail(errors.Join(err, p.solver.Context().Err()))
	}
	return err
}

// suspect has a few sizes of a set run, where a proof has failed: the least, and some with more room.
func (p *proof) suspect(failing affine.Conj) {
	for seed := range uint64(2) {
		point, found := p.solver.Sample(failing, len(p.pair.Sizes), seed)
		if !found || p.runs == nil || len(p.tried) >= maxSuspects {
			return
		}
		sizes := point[:len(p.pair.Sizes)]
		if !slices.ContainsFunc(p.tried, func(old []int64) bool { return slices.Equal(old, sizes) }) {
			p.tried = append(p.tried, sizes)
			p.stopIf(p.runs.differAt(sizes))
		}
	}
}

func (p *proof) stopIf(refuted bool) {
	if refuted {
		p.solver.Fail(errRefuted)
	}
}

// manyStatements is where reuse between checks matters more than the speed of one.
const manyStatements = 64

func (p *proof) proveModel(model *addg.Model) bool {
	if loop, sizes, found := model.Endless(); found {
		p.obstacle = endless(model, loop, sizes)
		return false
	}
	original, transformed := model.Graphs[ir.Original], model.Graphs[ir.Transformed]
	if len(original.Statements) > manyStatements && reorder.Depth(transformed) <= reorder.Depth(original) {
		return p.traverse(model) || p.reorder(model)
	}
	return p.reorder(model) || p.traverse(model)
}

func (p *proof) reorder(model *addg.Model) bool {
	goals := 0
	for _, sizes := range model.Defined {
		var outcome reorder.Outcome
		if err := p.attempt(reorderBudget, func() { outcome = reorder.Prove(model, sizes) }); err != nil || !outcome.Proved {
			if outcome.Failing != nil {
				p.suspect(outcome.Failing)
			}
			return false
		}
		goals += len(outcome.Copies)
	}
	p.proved += goals
	return true
}

// traverse stops to look for a witness once it has taken longer than most proofs do.
func (p *proof) traverse(model *addg.Model) bool {
	statements := int64(len(model.Graphs[ir.Original].Statements))
	if err := p.attempt(modelBudget, model.AddBoundHazards); err != nil {
		p.obstacle = stopped(p.pair, err)
		return false
	}
	for _, fine := range []bool{false, true} {
		var outcome prove.Outcome
		err := p.attempt(traverseBudget+perStatement*statements, func() {
			if p.runs != nil {
				defer p.solver.After(patience+perStatement/50*statements, func() { p.stopIf(p.runs.differAnywhere(1)) })()
			}
			outcome = prove.Traverse(model, prove.Options{Memo: p.memo.goals(), Suspect: p.suspect, Fine: fine})
			if outcome.Failure != nil && !fine {
				p.obstacle = unproved(model, outcome.Failure)
			}
		})
		p.proved, p.reused = p.proved+outcome.Proved, p.reused+outcome.Reused
		if err != nil && !fine {
			p.obstacle = stopped(p.pair, err)
		}
		if err != nil || outcome.Failure == nil || !hasRecurrence(model) {
			return err == nil && outcome.Failure == nil
		}
	}
	return false
}

func hasRecurrence(model *addg.Model) bool {
	return slices.ContainsFunc(model.Graphs[ir.Transformed].Statements, func(s *addg.Statement) bool { return s.Cycle != nil })
}

func (p *proof) unroll(sizes affine.Conj) bool {
	err := p.attempt(unrollBudget, func() { p.proved += unroll.Prove(p.solver, p.pair, []affine.Conj{sizes}) })
	switch {
	case err == nil:
		p.mayBeVacuous = true
	case errors.Is(err, unroll.ErrUndefined):
		p.obstacle = undefinedEverywhere(p.pair, p.doubt)
	case !errors.Is(err, unroll.ErrNotFixed):
		p.obstacle.Details = append(p.obstacle.Details, unrollingNote(err))
	}
	return err == nil
}

// noteDoubts looks for what makes the original undefined although its subscripts are in bounds.
func (p *proof) noteDoubts(model *addg.Model) {
	g := model.Graphs[ir.Original]
	p.someSizes, _ = p.solver.Sample(model.Defined[0], model.Sizes, 1)
	if reads, _ := g.UnsetReads(); len(reads) > 0 {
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
