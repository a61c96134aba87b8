package decide

import (
	"context"
	"sync"

	"loopeq/analysis/internal/background"
	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/explain/blame"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/run/reproduce"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
)

// comparison is one call of Run.
type comparison struct {
	Options
	ctx       context.Context
	pair      *ir.Pair
	reading   *ir.Pair // the pair with its statics as the last proof took them; nil before any
	search    *witness.Search
	witness   *witness.Witness
	result    Result
	schedules schedules

	quickWitness func() *witness.Witness // makes the first small runs, once; nil in a recheck
}

// Run decides a pair. When ctx ends it returns soon, with Unknown unless it has a witness.
func Run(ctx context.Context, pair *ir.Pair, options Options) Result {
	c := &comparison{Options: options, ctx: ctx, pair: pair, search: witness.NewSearch(pair)}
	c.result.Assumptions = pair.Assumptions()
	cannotOverflow := background.Start(func() bool {
		return len(pair.Sizes) == 0 && execute.CannotOverflow(pair.Functions[ir.Original]) && execute.CannotOverflow(pair.Functions[ir.Transformed])
	})
	c.decide()
	if cannotOverflow() {
		c.result.Assumptions.Discharge(ir.NoIndexOverflow)
	}
	c.checkPins()
	c.describe()
	return c.result
}

func (c *comparison) progress(phase string) {
	if c.Progress != nil {
		c.Progress(phase)
	}
}

// decide goes from cheap to dear: a few small runs, the proof, and then runs that look harder.
func (c *comparison) decide() {
	p := c.prove()
	if c.result.Verdict == Different {
		return
	}
	if p != nil {
		c.result.GoalsProved, c.result.GoalsReused = p.proved, p.reused
		if p.holds && c.witness == nil && c.isMeaningful(p) && !c.differsBeyond(p) {
			c.result.Verdict = Equivalent
			c.result.Assumptions.AddAll(p.assumptions)
			c.result.StaysInBounds = !p.mayLeaveArrays
			c.result.Findings = c.warningsBeside(p)
			c.result.MayOverreach = p.mayOverreach || len(c.search.Overreaches()) > 0
			return
		}
	}
	if p == nil && c.excusePoison() {
		return
	}
	c.progress("looking for a counterexample")
	if p != nil && p.obstacle.Code == codeUnsatisfiable {
		c.result.Findings = []source.Finding{p.obstacle}
	} else if c.differAnywhere(1) || c.differAnywhere(2) {
		c.explainDifference()
	} else if c.ctx.Err() == nil {
		c.result.Findings = c.explainUnknown(p)
	}
}

// prove gives nil if the first small runs find a witness, or a race has been found. They come first, but for a further
// version of an original that has been here before, where they go beside the proof.
func (c *comparison) prove() *proof {
	ctx, cancel := context.WithCancel(c.ctx)
	defer cancel()
	c.quickWitness = sync.OnceValue(func() *witness.Witness {
		w := c.search.Quick(c.ctx)
		c.witness = w
		if w != nil {
			cancel()
		}
		return w
	})
	hasThreads := c.pair.Functions[ir.Transformed].Threads != nil
	if c.Memo.hasSeen(c.pair.Functions[ir.Original]) && !hasThreads {
		background.Start(c.quickWitness)
	} else if c.quickWitness() != nil {
		return nil
	}
	schedules := c.startSchedules(cancel)
	c.progress("proving")
	p := c.proveSomeReading(ctx, c, unlimited)
	if c.schedules = schedules(); c.schedules.obstacle != nil {
		return c.afterDoubtfulSchedules()
	}
	if c.quickWitness() != nil {
		return nil
	}
	return p.with(c.schedules)
}

// isRefuted waits for the first small runs, which may be using the search.
func (c *comparison) isRefuted() bool {
	if c.quickWitness != nil {
		c.quickWitness()
	}
	return c.witness != nil
}

func (c *comparison) differAt(sizes []int64) bool {
	if !c.isRefuted() {
		c.witness = c.search.At(c.ctx, sizes)
	}
	return c.witness != nil
}

func (c *comparison) differAnywhere(effort int) bool {
	if !c.isRefuted() {
		c.witness = c.search.Deep(c.ctx, effort)
	}
	return c.witness != nil
}

func (c *comparison) endsWithin(steps int64) bool {
	return !c.isRefuted() && c.search.EndsWithin(c.ctx, steps)
}

func (c *comparison) haveSeenDefined() bool { return !c.isRefuted() && c.search.Defined() }

// isMeaningful rules out a proof that holds only because there is no output, or because the original is never
// defined. The graphs show most such originals; for the rest it takes one run without a fault.
func (c *comparison) isMeaningful(p *proof) bool {
	if !c.pair.HasOutput() {
		p.obstacle = noOutput(c.pair)
		return false
	}
	if !p.mayBeVacuous || c.search.Defined() {
		return true
	}
	if c.differAt(p.someSizes) || !c.search.Defined() && c.differAnywhere(1) {
		return false
	}
	wereTooLong := c.search.Undefined() == nil && p.takesAssumes
	seemsDefined := p.doubt.File == nil && (p.ends || execute.Ends(c.pair.Functions[ir.Original]))
	if c.search.Defined() || wereTooLong && seemsDefined {
		return true
	}
	p.obstacle = undefinedEverywhere(c.pair, p.doubt)
	return false
}

func (c *comparison) explainDifference() {
	c.progress("locating the difference")
	c.lookBeyondRounding()
	w := c.search.Shrink(c.ctx, c.witness)
	if c.restsOnSchedule(w) {
		return
	}
	c.result.Verdict = Different
	if c.comesOfClauses(w) {
		c.result.Findings = []source.Finding{blame.ExplainClause(c.subject(), w, c.rechecker())}
		c.show(blame.Example{Witness: w})
		return
	}
	finding, example := blame.Explain(c.ctx, c.subject(), c.search, w, c.rechecker())
	c.result.Findings = []source.Finding{finding}
	c.show(example)
	c.offerAsserts()
}

// lookBeyondRounding takes another witness for one of rounding, if the sides differ over the reals too.
func (c *comparison) lookBeyondRounding() {
	if !c.witness.RoundingOnly {
		return
	}
	search := c.search.OverReals()
	w := search.Quick(c.ctx)
	if w == nil && (c.Rebuild == nil || !c.provesWith("float real")) {
		w = search.Deep(c.ctx, 1)
	}
	if w != nil {
		c.search, c.witness = search, w
	}
}

// show makes an example the result's witness.
func (c *comparison) show(example blame.Example) {
	w := example.Witness
	c.result.Witness = &Witness{
		Parameters: c.parameters(w.Sizes), Inputs: example.Inputs, Rest: example.Rest,
		Element: w.Element, Original: w.Original, Transformed: w.Transformed, Fault: w.Fault != nil && w.Port == nil,
		IsInternal: w.Port != nil && (w.Port.Var().Internal || w.Port.Var().Storage == ir.Static),
	}
	if c.Reproducer {
		c.result.Witness.Reproducer = reproduce.Program(c.ctx, c.pair, [2]*lower.Unit{c.Texts[ir.Original].Unit, c.Texts[ir.Transformed].Unit}, w)
	}
}

func (c *comparison) parameters(sizes []int64) (list []Parameter) {
	for i, port := range c.pair.Sizes {
		list = append(list, Parameter{port.Var().Name, sizes[i]})
	}
	return list
}

func (c *comparison) subject() blame.Subject { return blame.Subject{Pair: c.pair, Texts: c.Texts} }

// rechecker is nil if no fix is to be offered.
func (c *comparison) rechecker() *blame.Recheck {
	if c.Rebuild == nil {
		return nil
	}
	return &blame.Recheck{Rebuild: c.Rebuild, Proves: c.provesFixed}
}

// provesWith rechecks the pair with one more setting.
func (c *comparison) provesWith(setting string) bool {
	return c.rechecker().ProvesWith(nil, setting)
}

// provesFixed rechecks the pair with a fix applied.
func (c *comparison) provesFixed(pair *ir.Pair) bool { return c.recheck(pair) != nil }

// recheck gives a proof that was found on a small budget, or nil.
func (c *comparison) recheck(pair *ir.Pair) *proof {
	fixed := &comparison{Options: Options{Memo: c.Memo}, ctx: c.ctx, pair: pair, search: witness.NewSearch(pair)}
	if pair == c.pair { // whose runs know that the original is defined somewhere
		fixed.search = c.search
	}
	budget := recheckBudget + recheckPerVariable*int64(len(pair.Functions[ir.Original].Vars))
	schedules := proveSchedules(c.ctx, pair, budget)
	if schedules.obstacle != nil {
		return nil
	}
	p := fixed.proveSomeReading(c.ctx, nil, budget)
	if !p.holds || !fixed.isMeaningful(p) {
		return nil
	}
	return p.with(schedules)
}
