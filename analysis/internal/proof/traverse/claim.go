package traverse

import (
	"slices"

	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/proof/hull"
	"loopeq/polyhedra/affine"
)

// claim says that two origins have equal values at all the instances that relation pairs, less those in lost.
// Its variables are the sizes, the original's index, and the transformed side's.
//
// While it is being proved, it may be used. That is induction on the time of the transformed instance and
// then of the original one: a proof first reduces the transformed end, after which all its leaves are
// earlier, or else reduces the original end and keeps to leaves below the two.
type claim struct {
	ends     [2]origin
	relation affine.Conj
	lost     []affine.Conj
	hopeless bool // all of it is lost
	open     bool
	assumed  bool // it was used while open
}

// Limits on the proof of one claim.
const (
	maxOpen     = 10 // nested claims on the same two origins
	maxLost     = 6
	maxAttempts = 3
)

func (c *claim) holdsAt(point []int64) bool {
	return !c.hopeless && c.relation.Holds(point) && !slices.ContainsFunc(c.lost, func(l affine.Conj) bool { return l.Holds(point) })
}

func (r *region) claimAt(a, b *leaf) *claim {
	claims := r.claims[[2]origin{a.origin, b.origin}]
	if len(claims) == 0 {
		return nil
	}
	point := r.pointAt(slices.Concat(a.at, b.at))
	for _, c := range slices.Backward(claims) {
		if c.holdsAt(point) {
			return c
		}
	}
	return nil
}

// establish proves two leaves equal, on as much of the region as a claim covers. A new claim is as
// general as it can be, so that the table answers the next question too.
func (r *region) establish(a, b *leaf) bool {
	ends, at := [2]origin{a.origin, b.origin}, slices.Concat(a.at, b.at)
	c := r.claimAt(a, b)
	if c == nil {
		sizes := r.model.Sizes
		image := r.domain.Substitute(sizes, affine.Vars(sizes+len(at), r.width-sizes))
		image = image.And(affine.EqualAll(affine.Vars(sizes, len(at)), affine.SubstituteAll(at, sizes, affine.Vars(sizes+len(at), r.width-sizes)))...)
		c = r.newClaim(ends, image, r.pointAt(at))
		if c == nil {
			return false
		}
	}
	c.assumed = c.assumed || c.open
	r.recording.need(c)
	r.assume(c.relation.Substitute(r.model.Sizes, at))
	for _, lost := range c.lost {
		r.avoid(lost.Substitute(r.model.Sizes, at))
	}
	return true
}

// newClaim tries the affine hull of what is asked, widened by the open claim if a cycle has led back to
// it, and last exactly what is asked.
func (p *prover) newClaim(ends [2]origin, asked affine.Conj, point []int64) *claim {
	sizes, open := p.model.Sizes, 0
	widenings := [][]affine.Conj{{asked}}
	for _, c := range p.claims[ends] {
		if c.open {
			widenings, open = [][]affine.Conj{{asked, c.relation}, {asked}}, open+1
		}
	}
	if open > maxOpen {
		return nil
	}
	for _, set := range widenings {
		if c := p.claim(ends, hull.Widen(p.solver, set, sizes, len(point))); c.holdsAt(point) {
			return c
		}
	}
	if open > 1 {
		return nil
	}
	for _, exact := range p.solver.Project(asked, len(point)) {
		if exact.Holds(point) {
			if c := p.claim(ends, exact); c.holdsAt(point) {
				return c
			}
		}
	}
	return nil
}

// claim finds the claim with this relation in the table, or makes and proves it.
func (p *prover) claim(ends [2]origin, relation affine.Conj) *claim {
	for _, c := range p.claims[ends] {
		if sameConj(c.relation, relation) {
			return c
		}
	}
	c := &claim{ends: ends, relation: relation, open: true}
	p.claims[ends] = append(p.claims[ends], c)
	p.trail = append(p.trail, c)
	outer, summing := p.recording, p.summing
	p.summing = 0
	if p.replay(c) {
		p.outcome.Reused++
	} else {
		p.outcome.Proved++
		p.recording = &recording{}
		p.proveClaim(c)
		p.remember(c)
	}
	c.open = false
	p.recording = outer
	p.summing = summing
	return c
}

// proveClaim shrinks a claim until what is left follows from itself.
func (p *prover) proveClaim(c *claim) {
	domain, mark := p.claimDomain(c), len(p.trail)
	for attempt := 1; ; attempt++ {
		first := true
		c.assumed = false
		lost := p.cover(p.solver.Subtract([]affine.Conj{domain}, c.lost...), p.model.Sizes+c.ends[0].rank()+c.ends[1].rank(), maxLost,
			func(r *region) bool {
				refuted, proved := r.stepOf(c)
				c.hopeless, first = c.hopeless || refuted && first, false
				return proved
			})
		c.lost = append(c.lost, lost...)
		c.hopeless = c.hopeless || len(lost) >= maxLost
		if len(lost) == 0 || !c.assumed {
			return
		}
		p.forget(mark)
		c.hopeless = c.hopeless || attempt == maxAttempts
		if c.hopeless {
			return
		}
	}
}

func (p *prover) claimDomain(c *claim) affine.Conj {
	domain, first := p.context.And(c.relation...), p.model.Sizes
	for _, end := range c.ends {
		if end.statement != nil {
			domain = domain.And(end.statement.Domain.Substitute(p.model.Sizes, affine.Vars(first, end.rank()))...)
			p.recording.touch(end.statement)
		}
		first += end.rank()
	}
	return domain
}

// stepOf proves a claim on one region. A copy is reduced alone, so that the other end waits for it.
func (r *region) stepOf(c *claim) (refuted, proved bool) {
	if c.hopeless {
		return false, false
	}
	s, t := c.ends[0], c.ends[1]
	i := affine.Vars(r.model.Sizes, s.rank())
	j := affine.Vars(r.model.Sizes+s.rank(), t.rank())
	if r.oracle.differ(r.oracle.value(s, r.pointAt(i)), r.oracle.value(t, r.pointAt(j))) {
		r.copies(s, i) // narrows what is lost
		r.copies(t, j)
		return true, false
	}
	if r.sameTotals(s, t, i, j) {
		return false, true
	}
	left, right := r.define, r.define
	sCopies, tCopies := r.copies(s, i), r.copies(t, j)
	if s.statement == nil || tCopies && !sCopies {
		left = r.value
	}
	if t.statement == nil || sCopies && !tCopies {
		right, r.mode = r.value, ownInstance
	}
	return false, r.equal(func() (*algebra.Term, *algebra.Term) { return left(s, i), right(t, j) })
}

// copies reports whether a node only hands on a value, within the region.
func (r *region) copies(o origin, at []affine.Expr) bool {
	return o.statement != nil && (r.leaves[r.define(o, at)] != nil || o.isCopy())
}

// forget drops the claims made since a mark, as they may rest on one that failed. Failures stay.
func (p *prover) forget(mark int) {
	kept := p.trail[:mark]
	for _, c := range p.trail[mark:] {
		if c.hopeless {
			kept = append(kept, c)
		} else {
			p.claims[c.ends] = slices.DeleteFunc(p.claims[c.ends], func(other *claim) bool { return other == c })
		}
	}
	p.trail = kept
}

// sameConj reports whether two sets are written alike.
func sameConj(x, y affine.Conj) bool {
	return slices.EqualFunc(x, y, func(a, b affine.Constraint) bool { return a.Equal == b.Equal && affine.Same(a.Expr, b.Expr) })
}
