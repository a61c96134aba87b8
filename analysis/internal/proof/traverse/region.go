package traverse

import (
	"slices"

	"loopeq/analysis/internal/proof/algebra"
	"loopeq/polyhedra/affine"
)

// region is a convex part of a goal's domain, with one point of it. It only ever shrinks around that
// point, so whatever was shown for it stays true; what it sheds is covered later.
type region struct {
	*prover
	domain affine.Conj
	width  int
	point  []int64
	shed   []affine.Conj

	byInstance map[instanceKey][]*leaf
	all        []*leaf
	built      map[*leaf]*algebra.Term // in the current build
	inlining   []origin
	crossings  int // reads from another trip, on the way to what is being built
	counters   counters
	mode       mode
	// wholeCounters makes each index expression one symbol, which can then be paired like a subscript.
	wholeCounters bool
	unrolling     int // steps into a recurrence that narrowed the region
}

// mode says how far a build reduces intermediates by itself.
type mode uint8

const (
	onDemand    mode = iota // only copies and conditions
	eager                   // all that are not part of a recurrence
	unreduced               // none: a read stands for itself
	ownInstance             // as onDemand, but the transformed value is the claim's own, so no claim may rewrite it
)

// Limits on one goal: its pieces, and the steps into recurrences over all of them. Without the second,
// a goal would peel one iteration after another for ever.
const (
	maxRegions = 2000
	maxPeeled  = 120
)

// cover proves a goal on every point of a set, and returns the parts on which it could not.
// After so many failures it gives up the rest too.
func (p *prover) cover(set []affine.Conj, width, failures int, goal func(*region) bool) (lost []affine.Conj) {
	work := slices.Clone(set)
	setbacks := p.setbacks
	for count, peeled := 0, 0; len(work) > 0; count++ {
		if len(lost) >= failures || count > maxRegions || peeled > maxPeeled {
			return append(lost, work...)
		}
		r := p.newRegion(work[0], width, uint64(1+count))
		work = work[1:]
		if r == nil {
			continue
		}
		if !goal(r) {
			lost = append(lost, r.domain)
			if p.Suspect != nil {
				p.Suspect(r.domain)
			}
		}
		work = append(work, r.shed...)
		peeled += r.unrolling
	}
	if len(lost) == 0 {
		p.setbacks = setbacks
	}
	return lost
}

func (p *prover) newRegion(domain affine.Conj, width int, seed uint64) *region {
	point, found := p.solver.Sample(domain, width, seed)
	if !found {
		return nil
	}
	return &region{prover: p, domain: domain, width: width, point: point, byInstance: map[instanceKey][]*leaf{}, built: map[*leaf]*algebra.Term{}}
}

// assume narrows the region to a condition that holds at its point.
func (r *region) assume(condition affine.Conj) {
	if !condition.Holds(r.point) {
		panic("a region must keep its point")
	}
	needed, outside := r.solver.Split(r.domain, condition)
	r.domain = r.domain.And(needed...)
	r.shed = append(r.shed, outside...)
}

// avoid narrows the region to lie outside a set that does not hold its point.
func (r *region) avoid(set affine.Conj) {
	if r.solver.IsEmpty(r.domain.And(set...)) {
		return
	}
	broken := set[slices.IndexFunc(set, func(k affine.Constraint) bool { return !k.Holds(r.point) })]
	for _, negation := range broken.Negations() {
		if negation.Holds(r.point) {
			r.assume(affine.Conj{negation})
		}
	}
}

// pointAt is the region's point as an instance sees it: the sizes, then the instance's dimensions.
func (r *region) pointAt(at []affine.Expr) []int64 {
	return slices.Concat(r.point[:r.model.Sizes], affine.EvalAll(at, r.point))
}
