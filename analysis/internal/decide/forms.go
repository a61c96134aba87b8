package decide

import (
	"cmp"
	"context"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/simplify"
)

// maxShortcuts bounds how many shortcuts a proof splits on. Each at least doubles it.
const maxShortcuts = 2

// proveSomeForm tries to reorder the condensed pair. Next it tries the simplified pair, then the pair as it was
// written, and then each case of a shortcut. It gives the first proof that holds, or else the failure that speaks
// of the code as it was written.
func (c *comparison) proveSomeForm(ctx context.Context, pair *ir.Pair, runs runs, budget int64) *proof {
	var wasted int64
	attempt := func(form *ir.Pair) *proof {
		allowed := budget
		if wasted > traverseBudget { // what has been stuck for so long is seldom freed by another form
			allowed = min(budget, secondFormBudget)
		}
		p := attemptProof(ctx, form, c.Memo, runs, allowed)
		if !p.holds {
			wasted += p.spent
		}
		return p
	}
	isSettled := func(p *proof) bool { return p.holds || ctx.Err() != nil || c.isRefuted() }
	pair = simplify.Scalarised(pair)
	if condensed := simplify.Condensed(pair); condensed != nil {
		if p := attemptReordering(ctx, condensed, c.Memo, runs, budget); isSettled(p) {
			return p
		}
	}
	pair = simplify.FoldLoads(pair)
	simplified := simplify.Simplified(pair)
	p := attempt(simplified)
	if !isSettled(p) && simplified != pair {
		p = attempt(pair)
	}
	if isSettled(p) {
		return p
	}
	return cmp.Or(byShortcuts(simplified, attempt, maxShortcuts), p)
}

// byShortcuts gives a proof made of those of all cases, or nil.
func byShortcuts(pair *ir.Pair, attempt func(*ir.Pair) *proof, depth int) (all *proof) {
	if depth == 0 {
		return nil
	}
	for _, form := range simplify.Shortcuts(pair) {
		p := attempt(form)
		if !p.holds {
			p = byShortcuts(form, attempt, depth-1)
		}
		if p == nil {
			return nil
		}
		if all != nil {
			p.absorb(all.outcome)
		}
		all = p
	}
	return all
}

// absorb adds what the proof of another case has found.
func (o *outcome) absorb(other outcome) {
	o.proved += other.proved
	o.reused += other.reused
	o.assumptions.AddAll(other.assumptions)
	o.mayBeVacuous = true // an assume may rule out the case in which the original was seen to be defined
	o.mayLeaveArrays = o.mayLeaveArrays || other.mayLeaveArrays
	o.limit = cmp.Or(o.limit, other.limit)
	o.overreaches = slices.Concat(o.overreaches, other.overreaches)
	o.mayOverreach = o.mayOverreach || other.mayOverreach
}
