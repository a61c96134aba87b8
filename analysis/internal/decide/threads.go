package decide

import (
	"context"
	"fmt"

	"loopeq/analysis/internal/background"
	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/explain/blame"
	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/threads"
	"loopeq/analysis/internal/proof/race"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/run/reproduce"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra"
)

// The provers compare the original with a run of the transformed side on one thread. A pair with directives is
// equivalent only if every other run gives the same as that one.

// raceBudget is for a proof that there is no race. Tiled code has hundreds of accesses, which are tested in pairs.
const raceBudget = 20_000_000

// schedules is the outcome of that proof.
type schedules struct {
	race.Proof
	obstacle  *source.Finding // nil if it holds
	suspected map[*ir.Var]int64
}

func proveSchedules(ctx context.Context, pair *ir.Pair, budget int64) (s schedules) {
	f := pair.Functions[ir.Transformed]
	if f.Threads == nil {
		return s
	}
	var failure *race.Failure
	err := polyhedra.Scope(ctx, budget, func(solver *polyhedra.Solver) { s.Proof, failure = race.Prove(solver, pair) })
	switch {
	case err != nil:
		s.obstacle = new(stopped(pair, err))
	case failure != nil && failure.Unsupported != nil:
		s.obstacle = new(stopped(pair, failure.Unsupported))
	case failure != nil:
		s.obstacle, s.suspected = new(mayClash(failure)), failure.Sizes
	case f.Threads.Doubt != nil:
		s.obstacle = new(stopped(pair, f.Threads.Doubt))
	}
	return s
}

// with gives a proof that also rests on that of the schedules. The memo may have the old one.
func (p *proof) with(s schedules) *proof {
	joined := *p
	joined.proved += s.Goals
	joined.assumptions = nil
	joined.assumptions.AddAll(p.assumptions)
	joined.assumptions.AddAll(s.Assumptions)
	return &joined
}

func mayClash(failure *race.Failure) source.Finding {
	first, second := failure.Touches[0].Access.Span, failure.Touches[1].Access.Span
	both := fmt.Sprintf("%s on line %d and %s on line %d", first.Text(), first.Line(), second.Text(), second.Line())
	if first == second {
		both = fmt.Sprintf("two runs of %s on line %d", first.Text(), first.Line())
	}
	finding := warning(failure.Team.Span, codeMayRace, "no proof that %s never touch one element at once", both)
	finding.Details = []string{"if the sizes rule that out, say so with an assume; `openmp ignore` takes the code in sequence"}
	if failure.Clash == threads.Unordered {
		finding.Message = fmt.Sprintf("no proof that it does not matter in which order threads get to %s", both)
		finding.Details = []string{"updates of integers by one operator may come in any order, and under `float real` so may those of floats"}
	}
	return finding
}

// startSchedules begins that proof beside the other, and stops the other if it fails.
func (c *comparison) startSchedules(stopOther func()) (outcome func() schedules) {
	if c.pair.Functions[ir.Transformed].Threads == nil {
		return func() schedules { return schedules{} }
	}
	c.progress("checking the threads")
	ctx, pair := c.ctx, c.pair
	return background.Start(func() schedules {
		s := proveSchedules(ctx, pair, raceBudget)
		if s.obstacle != nil {
			stopOther()
		}
		return s
	})
}

// afterDoubtfulSchedules gives nil if it finds a race. It first drops what the other proof had found
// by the time it was stopped, so that the answer does not depend on which was the quicker.
func (c *comparison) afterDoubtfulSchedules() *proof {
	c.search, c.witness, c.reading = witness.NewSearch(c.pair), nil, nil
	if c.findRace() {
		return nil
	}
	return &proof{pair: c.pair, outcome: outcome{obstacle: *c.schedules.obstacle}}
}

// findRace looks for one where the proof has failed, and makes it the verdict.
func (c *comparison) findRace() bool {
	found := c.search.Race(c.ctx, c.schedules.suspected)
	if found == nil {
		return false
	}
	c.result.Verdict = Different
	c.result.Witness = &Witness{Element: found.Element(), Original: "no fault", Transformed: "a race", Fault: true, Parameters: c.parameters(found.Sizes)}
	if c.Reproducer {
		if pair, w := c.search.AsFault(c.ctx, found, blame.DescribeRace(found)); w != nil {
			c.result.Witness.Reproducer = reproduce.Program(c.ctx, pair, [2]*lower.Unit{}, w)
		}
	}
	c.result.Findings = []source.Finding{blame.ExplainRace(c.subject(), found, c.rechecker())}
	return true
}

// restsOnSchedule reports whether a witness only shows that the one run which the ir has is not the whole story.
func (c *comparison) restsOnSchedule(w *witness.Witness) bool {
	t := c.pair.Functions[ir.Transformed].Threads
	switch {
	case t == nil || w.Fault == nil:
		return false
	case w.Fault.Kind == execute.Endless && t.Doubt != nil: // it may be waiting for another thread
		c.result.Findings = []source.Finding{stopped(c.pair, t.Doubt)}
	case w.Fault.Kind == execute.Unset && t.Unsure[w.Fault.Var]:
		c.result.Findings = []source.Finding{warning(w.Fault.Where(), source.CodeUnsupported,
			"no proof: this may read what another iteration has left in %s, of which each thread has its own", w.Fault.Var.Name)}
	default:
		return false
	}
	return true
}

// comesOfClauses reports whether the sides agree at a witness's sizes once the clauses are left out.
func (c *comparison) comesOfClauses(w *witness.Witness) bool {
	f := *c.pair.Functions[ir.Transformed]
	if f.Threads == nil || len(f.Threads.Changes) == 0 {
		return false
	}
	f.Body = f.Threads.Written
	plain := *c.pair
	plain.Functions[ir.Transformed] = &f
	return witness.NewSearch(&plain).At(c.ctx, w.Sizes) == nil
}

// Limits on the offers for one function, each of which translates the file again.
const (
	maxParallelOffers = 12
	offerBudget       = 300_000
)

// parallelOffers gives a pragma for each outermost loop that is proved to keep its results with it.
func (c *comparison) parallelOffers() (offers []Offer) {
	f := c.pair.Functions[ir.Transformed]
	if c.Rebuild == nil || c.IgnoresDirectives {
		return nil
	}
	pragmas := fix.NewPragmas(f, c.Texts[ir.Transformed])
	loops := pragmas.Loops(pragmas.Body())
	for i := 0; i < min(len(loops), maxParallelOffers) && c.ctx.Err() == nil; i++ {
		if offer := pragmas.Parallelise(loops[i]); offer.Edits != nil && c.keepsResults(offer.Edits) {
			offer.Title = "Run in parallel: " + offer.Title
			offers = append(offers, Offer{offer, loops[i].Span})
		} else {
			loops = append(loops, pragmas.Loops(loops[i].Body)...)
		}
	}
	return offers
}

func (c *comparison) keepsResults(edits []source.Edit) bool {
	edited, err := c.Rebuild(edits, "")
	if err != nil {
		return false
	}
	f := edited.Pair.Functions[ir.Transformed]
	isSame := f.Digest() == c.pair.Functions[ir.Transformed].Digest()
	return f.Threads != nil && isSame && proveSchedules(c.ctx, edited.Pair, offerBudget).obstacle == nil
}
