package traverse

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// match proposes which leaves of the two sides are equal: by the claims so far, by their order,
// and by their values at the point.
func (s *search) match() bool {
	return s.pairUp(func(a, b *leaf) bool { return s.claimAt(a, b) != nil }) || s.guess() ||
		s.pairUp(func(a, b *leaf) bool {
			return s.oracle.agree(s.fingerprint(a), s.fingerprint(b)) && (s.sums > 0 || s.alone() || !s.isExtremum(a) && !s.isExtremum(b))
		})
}

// isExtremum reports whether a leaf is a running minimum, maximum or the like. Two of those often agree by chance.
func (s *search) isExtremum(l *leaf) bool {
	if !l.isRoot() {
		return false
	}
	c := s.reductionOperator(l.statement)
	return c != nil && c.op != ir.Add && c.op != ir.Xor && c.isPlain()
}

// alone reports whether each side has just one leaf in want of a partner.
func (s *search) alone() bool { return len(s.lonely) == 2 }

// pairUp lets a transformed leaf stand down for an original leaf or an input, and further original
// leaves for the same one.
func (s *search) pairUp(likely func(original, transformed *leaf) bool) (found bool) {
	s.solver.Spend(len(s.frontier) * len(s.frontier) / 8)
	for _, a := range s.frontier {
		for _, b := range s.frontier {
			original := a.on(ir.Original) || a.memory != nil && b.statement != nil
			transformed := b.on(ir.Transformed) || b.memory != nil && a.statement != nil
			if !original || !transformed || a.same != nil || b.same == a || slices.Contains(b.banned, a) ||
				a.typ().IsFloat() != b.typ().IsFloat() || b.same != nil && a.memory != nil || !likely(a, b) {
				continue
			}
			found = s.propose(a, b) || found
		}
	}
	return found
}

// propose lets one of two leaves give way to the other: the transformed one, if it can.
func (s *search) propose(original, transformed *leaf) bool {
	from, to := transformed, original
	if transformed.same != nil || transformed.statement == nil || s.mayBeUnset(original) {
		from, to = original, transformed
	}
	if to.represents(from) {
		return false
	}
	from.same = to
	from.reason = [2]*leaf{original, transformed}
	return true
}

// represents reports whether l already gives way to other.
func (l *leaf) represents(other *leaf) bool {
	return l == other || l.same != nil && l.same.represents(other)
}

// guess pairs the lonely leaves of the two sides in order, and keeps that only if it makes the terms the same.
// It serves where values cost too much to compute, and where they are too often alike to tell partners apart.
func (s *search) guess() bool {
	originals := filter(s.lonely, func(l *leaf) bool { return l.on(ir.Original) })
	others := filter(s.lonely, func(l *leaf) bool { return l.on(ir.Transformed) })
	if len(originals) != len(others) || len(originals) == 0 {
		return false
	}
	for _, order := range s.orders(originals[0]) {
		slices.SortStableFunc(originals, order)
		slices.SortStableFunc(others, order)
		replaced := map[*algebra.Term]*algebra.Term{}
		for i, l := range others {
			if !slices.Contains(l.banned, originals[i]) && l.typ().IsFloat() == originals[i].typ().IsFloat() &&
				!s.oracle.differ(s.fingerprint(l), s.fingerprint(originals[i])) {
				replaced[l.symbol] = originals[i].symbol
			}
		}
		if len(replaced) == len(others) && s.terms.Replace(s.x, replaced) == s.terms.Replace(s.y, replaced) {
			for i, l := range others {
				s.propose(originals[i], l)
			}
			return true
		}
	}
	return false
}

// orders lists ways to sort the leaves of one side, the likeliest to pair them well first.
func (s *search) orders(sample *leaf) []func(a, b *leaf) int {
	byElement := func(a, b *leaf) int { return slices.Compare(s.element(a), s.element(b)) }
	byName := func(a, b *leaf) int {
		return cmp.Or(cmp.Compare(a.statement.Target.Array.Var.Name, b.statement.Target.Array.Var.Name), byElement(a, b))
	}
	byHeight := func(a, b *leaf) int {
		return cmp.Or(cmp.Compare(a.statement.Height, b.statement.Height), byElement(a, b))
	}
	if sample.recurs() && s.fingerprint(sample).known { // its storage may be a ring, but its order is kept
		return []func(a, b *leaf) int{s.compareTimes, byName}
	}
	return []func(a, b *leaf) int{byName, byHeight, s.compareTimes}
}

// element is the one that a leaf's statement writes, at the point.
func (r *region) element(l *leaf) []int64 {
	target := l.statement.Target
	return affine.EvalAll(target.Array.Element(target.Index), r.pointAt(l.at))
}

// translate uses a claim to put a value of the original in place of a lonely transformed one, although
// the original's term does not mention it. That is how a running sum meets the sum that it stands for.
func (s *search) translate() (found bool) {
	if s.mode == ownInstance {
		return false
	}
	for _, l := range filter(s.lonely, func(l *leaf) bool { return l.on(ir.Transformed) }) {
		for _, c := range slices.Backward(s.trail) {
			if c.ends[1] != l.origin || c.hopeless || c.ends[0].statement == nil {
				continue
			}
			partner := s.partner(c, l)
			if partner != nil && !slices.Contains(l.banned, partner) && !partner.represents(l) && !s.mayBeUnset(partner) {
				l.same = partner
				l.reason = [2]*leaf{partner, l}
				found = true
				break
			}
		}
	}
	return found
}

// partner solves a claim's relation for the original's instance.
func (r *region) partner(c *claim, l *leaf) *leaf {
	sizes, s := r.model.Sizes, c.ends[0].statement
	unknown := affine.Vars(r.width, s.Depth())
	_, solution := linear.SolveDividing(c.relation.Substitute(sizes, slices.Concat(unknown, l.at)), r.width)
	at := solution.ApplyAll(unknown)
	exists := s.Domain.Substitute(sizes, at)
	if slices.ContainsFunc(at, func(e affine.Expr) bool { return e.Width() > r.width }) || !exists.Holds(r.point) {
		return nil
	}
	r.assume(exists)
	r.recording.touch(s)
	return r.leaf(c.ends[0], at)
}
