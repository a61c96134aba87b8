package traverse

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/polyhedra/affine"
)

// Limits on the search in one region.
const (
	maxRounds    = 1500
	maxUnrolling = 10  // steps into a recurrence that narrow the region, and so may never reach its start
	maxEntries   = 256 // of a table that is gone through entry by entry
)

// search is the state of one attempt to make two terms the same.
type search struct {
	*region
	x, y     *algebra.Term
	frontier []*leaf // in the parts where x and y differ
	lonely   []*leaf // those of the frontier that can be reduced, and that only one term has
	sums     int
}

// equal proves the two terms that build gives equal on what remains of the region. Each round takes the
// first step that applies, from those that keep the terms small to those that make them grow.
func (r *region) equal(build func() (x, y *algebra.Term)) bool {
	s := search{region: r}
	for range maxRounds {
		s.rebuild(build)
		if s.x != s.y {
			s.survey()
			if s.match() || s.reduceAcyclic() {
				continue
			}
			if !s.terms.Refines(s.x, s.y) && !s.sameSums((*chain).isPlain) {
				// A proposal that is only a coincidence would spoil every step from here on.
				if !s.settle() || s.match() || s.catchUp() || s.translate() {
					continue
				}
				if !s.sameSums(func(c *chain) bool { return !c.isPlain() }) {
					if s.unroll() || s.mergeTwins() || s.reduceShared() {
						continue
					}
					return false
				}
			}
		}
		if s.settle() {
			return true
		}
	}
	return false
}

func (s *search) rebuild(build func() (x, y *algebra.Term)) {
	for again := true; again; again = s.counters.used && s.counters.basis != s.currentBasis() {
		s.solver.Spend(1 + len(s.built))
		clear(s.built)
		s.counters.used = false
		s.x, s.y = build()
	}
}

func (s *search) survey() {
	inX, inY := s.x.Symbols(), s.y.Symbols()
	s.frontier = s.leavesOf(algebra.Frontier(s.x, s.y))
	s.lonely = slices.DeleteFunc(slices.Clone(s.frontier), func(l *leaf) bool {
		return l.statement == nil || slices.Contains(inX, l.symbol) && slices.Contains(inY, l.symbol)
	})
}

// settle proves the equalities that the last build took for granted. One that fails is not proposed again.
func (s *search) settle() bool {
	for _, l := range s.all {
		if l.same == nil || l.settled || s.built[l] == nil {
			continue
		}
		l.settled = s.establish(l.reason[0], l.reason[1])
		if !l.settled {
			l.reason[1].banned = append(l.reason[1].banned, l.reason[0])
			s.withdraw()
			return false
		}
	}
	return true
}

// withdraw takes back every unproved proposal, since one may have been built on another.
func (r *region) withdraw() {
	for _, l := range r.all {
		if !l.settled {
			l.same = nil
		}
	}
}

func reduceAll(leaves []*leaf) bool {
	for _, l := range leaves {
		l.reduced = true
	}
	return len(leaves) > 0
}

func filter(leaves []*leaf, keep func(*leaf) bool) []*leaf {
	return slices.DeleteFunc(slices.Clone(leaves), func(l *leaf) bool { return !keep(l) })
}

// reduceAcyclic reduces intermediates that have no partner. It spares one that a deeper look at the
// others will find a partner for, or the two sides would pass each other's cut points by.
func (s *search) reduceAcyclic() bool {
	acyclic := filter(s.lonely, func(l *leaf) bool { return !l.recurs() || s.isTemporary(l) })
	if len(acyclic) == 0 || len(s.lonely) == 1 {
		return reduceAll(acyclic)
	}
	return reduceAll(filter(acyclic, func(l *leaf) bool { return !s.isAwaited(l) })) || s.catchUp() || reduceAll(acyclic)
}

// maxTemporaries bounds the instances of one statement that count as temporaries, in case they form a cycle.
const maxTemporaries = 3

// isTemporary reports whether a leaf within a recurrence is only a name for part of one step.
func (s *search) isTemporary(l *leaf) bool {
	target := l.statement.Target.Array
	return l.isRoot() && target.Memory == nil && len(target.Var.Dims) == 0 && !readsOwnTarget(l.statement) &&
		len(filter(s.all, func(other *leaf) bool { return other.reduced && other.origin == l.origin })) < maxTemporaries
}

// isAwaited reports whether another lonely leaf seems to be computed from the value of l.
func (s *search) isAwaited(l *leaf) bool {
	if !s.fingerprint(l).known {
		return s.hasNamesake(l) && slices.ContainsFunc(s.lonely, func(other *leaf) bool { return !s.hasNamesake(other) })
	}
	return slices.ContainsFunc(s.lonely, func(other *leaf) bool { return other != l && s.leadsTo(other, l) })
}

func (s *search) hasNamesake(l *leaf) bool {
	name := l.statement.Target.Array.Var.Name
	return slices.ContainsFunc(s.model.Graphs[1-l.statement.Graph.Side].Arrays, func(a *addg.Array) bool {
		return a != nil && a.Var.Name == name
	})
}

// catchUp steps back in a recurrence that is a few steps ahead of another leaf.
func (s *search) catchUp() bool {
	return s.step(filter(s.lonely, func(l *leaf) bool {
		return l.recurs() && !s.isAwaited(l) && slices.ContainsFunc(s.frontier, func(other *leaf) bool {
			return other != l && other.statement != nil && s.leadsTo(l, other)
		})
	}))
}

// step reduces leaves of recurrences, at a cost where that narrows the region.
func (s *search) step(leaves []*leaf) bool {
	if s.unrolling >= maxUnrolling || !reduceAll(leaves) {
		return false
	}
	shed := len(s.shed)
	for _, l := range leaves {
		s.define(l.origin, l.at)
	}
	if len(s.shed) > shed && !slices.ContainsFunc(leaves, s.isBounded) {
		s.unrolling++
	}
	return true
}

// isBounded reports whether the innermost loop of a leaf has run only a few times, whatever the sizes.
func (s *search) isBounded(l *leaf) bool {
	last := l.statement.Depth() - 1
	if last < 0 {
		return true
	}
	earlier := slices.Clone(l.at)
	earlier[last] = earlier[last].Plus(-128)
	return s.solver.IsEmpty(s.domain.And(l.statement.Domain.Substitute(s.model.Sizes, earlier)...))
}

// unroll steps back from the latest leaf of each side.
func (s *search) unroll() bool {
	var latest []*leaf
	for _, side := range []ir.Side{ir.Original, ir.Transformed} {
		if own := filter(s.lonely, func(l *leaf) bool { return l.on(side) }); len(own) > 0 {
			latest = append(latest, slices.MaxFunc(own, s.compareTimes))
		}
	}
	return s.step(latest)
}

func (r *region) compareTimes(a, b *leaf) int {
	shared := addg.Shared(a.statement, b.statement)
	return cmp.Or(slices.Compare(affine.EvalAll(a.at[:shared], r.point), affine.EvalAll(b.at[:shared], r.point)),
		cmp.Compare(a.statement.Path[shared], b.statement.Path[shared]))
}

// mergeTwins narrows the region to where two leaves are one element, as they are at its point.
func (s *search) mergeTwins() (merged bool) {
	for _, l := range s.frontier {
		if l.twin != nil && l.same == nil && l.twin.same == nil {
			s.assume(affine.EqualAll(l.at, l.twin.at))
			l.same = l.twin
			l.settled = true
			merged = true
		}
	}
	return merged
}

// reduceShared reduces what both terms have, as one of them may spell its definition out as well,
// and last goes through the entries of constant tables.
func (s *search) reduceShared() bool {
	shared := filter(s.frontier, func(l *leaf) bool { return l.statement != nil && !slices.Contains(s.lonely, l) })
	tables := filter(s.frontier, func(l *leaf) bool { return l.memory != nil && l.reducible() && len(l.memory.Table) <= maxEntries })
	if reduceAll(tables) {
		return true
	}
	if len(shared) == 0 {
		return false
	}
	s.unrolling++
	return s.step([]*leaf{slices.MaxFunc(shared, func(a, b *leaf) int {
		if a.statement.Graph != b.statement.Graph {
			return 0
		}
		return s.compareTimes(a, b)
	})})
}
