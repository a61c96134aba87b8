package decide

import (
	"context"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra"
)

// readings lists the ways to take the pair's statics that are worth a proof, the likeliest first.
//
// The pair as it is takes each static that both sides have for state. But one that is only scratch need not
// end alike. Runs guess which those are, and each side then gets its own: see ir.Pair.Apart.
func (c *comparison) readings() []*ir.Pair {
	if !slices.ContainsFunc(c.pair.Ports, (*ir.Port).IsState) || c.isRefuted() {
		return []*ir.Pair{c.pair}
	}
	if c.quickWitness == nil {
		c.search.Quick(c.ctx)
	}
	unread := func(port *ir.Port) bool { return !c.search.Static(port).Read }
	leftUnlike := func(port *ir.Port) bool {
		return unread(port) && (c.search.Static(port).Differs || !port.StartsAlike())
	}
	loosest, strictest := c.pair.Apart(unread), c.pair.Apart(leftUnlike)
	if len(loosest.Ports) == len(strictest.Ports) {
		return []*ir.Pair{loosest}
	}
	return []*ir.Pair{loosest, strictest} // each static that is state is one more output to prove
}

// proveSomeReading gives the first proof that holds, or else the last that failed.
func (c *comparison) proveSomeReading(ctx context.Context, runs runs, budget int64) (p *proof) {
	for _, pair := range c.readings() {
		c.reading = pair
		p = c.proveSomeForm(ctx, pair, runs, budget)
		if p.holds || ctx.Err() != nil || c.isRefuted() {
			return p
		}
	}
	if port := c.pair.StateStartingApart(); port != nil { // it was not scratch after all
		p.obstacle = startsApart(port)
	}
	return p
}

// MayReadOnEntry is false only if f is shown to set each element of one of its ports before it reads that.
func MayReadOnEntry(ctx context.Context, f *ir.Function, v *ir.Var) bool {
	if len(ir.Opaques(f.Body)) > 0 {
		return true
	}
	isRead := false
	ir.Walk(f.Body, func(s ir.Stmt) {
		isRead = isRead || slices.ContainsFunc(ir.Evaluated(s), func(e ir.Expr) bool { return ir.Reads(e, v) })
	})
	isExtent := slices.ContainsFunc(f.Interface, func(other *ir.Var) bool {
		return slices.ContainsFunc(other.Dims, func(extent ir.Expr) bool { return ir.Reads(extent, v) })
	})
	pair, err := ir.NewPair(f, f, nil)
	if !isRead || isExtent || err != nil {
		return isRead || isExtent
	}
	reads := false
	err = polyhedra.Scope(ctx, recheckBudget, func(solver *polyhedra.Solver) {
		for _, sizes := range addg.Assumed(solver, pair) {
			reads = reads || addg.Build(solver, pair, sizes).ReadsOnEntry(v)
		}
	})
	return reads || err != nil
}
