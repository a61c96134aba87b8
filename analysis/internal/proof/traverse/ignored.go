package traverse

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/proof/algebra"
	"loopeq/polyhedra/affine"
)

// sameButForIgnored reports whether the terms differ only in which elements they take of the inputs that are not
// followed. The renaming is one to one: if two elements became one, B[i] - B[i+1] would cancel, and take with it
// the path to whatever it multiplies.
func (s *search) sameButForIgnored() bool {
	if len(s.model.Pair.Inputs) == 0 {
		return false
	}
	ours, theirs := s.ignoredIn(s.x), s.ignoredIn(s.y)
	onlyOurs := filter(ours, func(l *leaf) bool { return !slices.Contains(theirs, l) })
	onlyTheirs := filter(theirs, func(l *leaf) bool { return !slices.Contains(ours, l) })
	return s.sameAfterRenaming(onlyTheirs, onlyOurs) || s.sameAfterRenaming(theirs, ours)
}

// ignoredIn lists them in an order that a shift of the subscripts keeps.
func (s *search) ignoredIn(t *algebra.Term) []*leaf {
	ignored := filter(s.leavesOf(t.Symbols()), func(l *leaf) bool {
		return l.memory != nil && l.memory.Port != nil && !s.model.Pair.Follows(l.memory.Port)
	})
	slices.SortStableFunc(ignored, func(a, b *leaf) int {
		return cmp.Or(cmp.Compare(a.memory.Name, b.memory.Name), slices.Compare(affine.EvalAll(a.at, s.point), affine.EvalAll(b.at, s.point)))
	})
	return ignored
}

func (s *search) sameAfterRenaming(from, to []*leaf) bool {
	if len(from) == 0 || !slices.EqualFunc(from, to, func(a, b *leaf) bool { return a.typ() == b.typ() }) {
		return false
	}
	renamed := map[*algebra.Term]*algebra.Term{}
	for i, l := range from {
		renamed[l.symbol] = to[i].symbol
	}
	return s.terms.Refines(s.x, s.terms.Replace(s.y, renamed))
}
