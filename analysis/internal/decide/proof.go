package decide

import (
	"context"
	"errors"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// proof is one attempt to prove a pair.
type proof struct {
	pair    *ir.Pair
	memo    *Memo
	digests [2]ir.Digest // of the functions
	runs    runs         // may be nil
	solver  *polyhedra.Solver
	assumed []affine.Conj
	spent   int64     // of the solver's operations, once it has ended
	depth   int       // of the original's deepest loop
	tried   [][]int64 // the sizes that have been run

	triedLockStep, triedFragments bool
	triedTiles, triedSearch       bool
	hasSpecialCases               bool // a part has been split on one
	searches                      int  // for a witness, so far
	lockStepWantsMore             bool
	coversAll                     bool // a method has proved the pair for every size at once
	isFragment                    bool
	onlyReorders                  bool
	stuck                         ir.Stmt // where a proof by fragments failed; may be nil

	outcome
}

// outcome is what a proof has found.
type outcome struct {
	holds          bool
	proved, reused int            // goals
	assumptions    ir.Assumptions // those of the methods that it rests on
	obstacle       source.Finding // why it does not hold
	// mayBeVacuous says that the original may be undefined in a way that the graphs do not rule out, at doubt.
	mayBeVacuous bool
	doubt        source.Span
	takesAssumes bool    // the sets of sizes leave none of them out
	someSizes    []int64 // at which the original seems to be defined
	ends         bool    // the graphs show that the original's loops do

	mayLeaveArrays bool            // the original is not shown to keep within the extents of its parameters
	limit          *source.Finding // says that an extent bounds the sizes; may be nil
	overreaches    [][]int64       // sizes at which the transformed side may touch more than the original
	mayOverreach   bool            // at those, or at sizes too large to run
	isBare         bool            // those two were not looked for
}

var errRefuted = errors.New("a run shows a difference")

// maxParts bounds how finely the sizes are split for the sake of a model. Each part is a proof of its own.
const maxParts = 128

func attemptProof(ctx context.Context, pair *ir.Pair, memo *Memo, runs runs, budget int64) *proof {
	return (&proof{pair: pair, memo: memo, runs: runs}).within(ctx, budget)
}

// attemptReordering uses only the first of the methods.
func attemptReordering(ctx context.Context, pair *ir.Pair, memo *Memo, runs runs, budget int64) *proof {
	return (&proof{pair: pair, memo: memo, runs: runs, onlyReorders: true}).within(ctx, budget)
}

func (p *proof) within(ctx context.Context, budget int64) *proof {
	p.digests = p.memo.digests(p.pair)
	if p.memo.recall(p) {
		return p
	}
	err := polyhedra.Scope(ctx, budget, func(solver *polyhedra.Solver) {
		p.solver = solver
		p.run()
	})
	p.spent = p.solver.Spent()
	p.solver = nil
	if err != nil {
		p.holds = false
		p.obstacle = stopped(p.pair, err)
	}
	p.memo.keep(p)
	return p
}

func (p *proof) run() {
	assumed := addg.Assumed(p.solver, p.pair)
	if len(assumed) == 0 {
		p.obstacle = unsatisfiable(p.pair)
		return
	}
	p.assumed = assumed
	p.someSizes, _ = p.solver.Sample(assumed[0], len(p.pair.Sizes), 1)
	p.takesAssumes = addg.TakesAssumes(p.solver, p.pair)
	p.mayBeVacuous = !p.takesAssumes
	if p.digests[ir.Original] == p.digests[ir.Transformed] { // a renaming
		p.holds = true
		p.mayBeVacuous = true
		p.proved = 1
		p.mayLeaveArrays = true
		return
	}
	if port := p.pair.StateStartingApart(); port != nil {
		p.obstacle = startsApart(port)
		return
	}
	p.holds = p.unrollLongCode(assumed) || p.cover(assumed)
	if !p.holds && p.stuck != nil && p.pair.HasOpaque() { // which stops every other method, and is not the cause
		p.obstacle = unprovedStretch(p.stuck.Where())
	}
}

// cover proves the pair on each part of the sizes. The original must be defined on at least one.
// A part that is split gives way to its pieces at once, so that a proof that must fail does so early.
func (p *proof) cover(parts []affine.Conj) bool {
	defined := false
	for next := 0; next < len(parts) && !p.coversAll; next++ {
		current := &part{proof: p, sizes: parts[next], maySplit: len(parts) < maxParts, isWhole: len(parts) == 1}
		err := current.extract()
		if err == nil {
			defer current.model.Release()
		}
		var split *addg.Split
		switch {
		case errors.As(err, &split) && current.maySplit:
			current.splitOn = &split.Condition
		case err != nil:
			p.obstacle = stopped(p.pair, err)
		case len(current.model.Defined) == 0:
			p.doubt = current.model.UndefinedAt()
			continue
		default:
			current.inspectGraphs()
		}
		if current.splitOn == nil && current.prove() {
			if !current.isLeftOut {
				current.inspect()
				defined = true
			}
			continue
		}
		if current.splitOn == nil {
			return false
		}
		inside, outside := p.solver.Partition([]affine.Conj{current.sizes}, affine.Conj{*current.splitOn})
		parts = slices.Insert(parts, next+1, slices.Concat(inside, outside)...)
	}
	if !defined {
		p.obstacle = undefinedEverywhere(p.pair, p.doubt)
	}
	return defined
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

// noteDoubts looks for what makes the original undefined although its subscripts are in bounds.
func (p *proof) noteDoubts(model *addg.Model) {
	g := model.Graphs[ir.Original]
	p.ends = true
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

// Attempt is what the provers alone make of a pair.
type Attempt struct {
	Proved      bool
	Obstacle    string // why not
	Assumptions ir.Assumptions
}

// Prove runs the provers with no search for a witness, so that a test can hold them to account.
func Prove(ctx context.Context, pair *ir.Pair) Attempt {
	c := &comparison{ctx: ctx, pair: pair, search: witness.NewSearch(pair)}
	schedules := proveSchedules(ctx, pair, raceBudget)
	if schedules.obstacle != nil {
		return Attempt{Obstacle: schedules.obstacle.Message}
	}
	p := c.proveSomeReading(ctx, nil, unlimited).with(schedules)
	return Attempt{p.holds, p.obstacle.Message, p.assumptions}
}
