package traverse

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra/affine"
)

// reduceLanes reduces the scalars of vector code, but for those that a recurrence carries. Lanes reach the values of plain code by
// other ways, and a cut where the two happen to meet would hide the ranges that the next step rests on.
func (s *search) reduceLanes() bool {
	return s.hasLanes && reduceAll(filter(s.frontier, func(l *leaf) bool {
		return l.statement != nil && (!l.recurs() || !l.isCarried && l.isRoot()) && isLocalScalar(l.statement.Target.Array)
	}))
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
	return l.isRoot() && isLocalScalar(l.statement.Target.Array) && !readsOwnTarget(l.statement) &&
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
	other := 1 - l.statement.Graph.Side
	if s.arrayNames[other] == nil {
		s.arrayNames[other] = map[string]bool{}
		for _, a := range s.model.Graphs[other].Arrays {
			if a != nil {
				s.arrayNames[other][a.Var.Name] = true
			}
		}
	}
	return s.arrayNames[other][l.statement.Target.Array.Var.Name]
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
	if slices.ContainsFunc(leaves, s.isBounded) {
		return true
	}
	s.setbacks++
	if len(s.shed) > shed {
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

func reduceAll(leaves []*leaf) bool {
	for _, l := range leaves {
		l.reduced = true
	}
	return len(leaves) > 0
}

func filter(leaves []*leaf, keep func(*leaf) bool) []*leaf {
	return slices.DeleteFunc(slices.Clone(leaves), func(l *leaf) bool { return !keep(l) })
}
