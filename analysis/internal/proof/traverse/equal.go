package traverse

import (
	"slices"

	"loopeq/analysis/internal/proof/algebra"
)

// Limits on the search in one region.
const (
	maxRounds    = 1500
	maxUnrolling = 10 // steps into a recurrence that narrow the region, and so may never reach its start
	// maxSetbacks bounds the false proposals, and the steps into a recurrence whose start is out of reach, on the
	// way to one goal. Where a recurrence differs far from its end, those would go on until the budget is gone.
	maxSetbacks = 128
	maxEntries  = 256 // of a table that is gone through entry by entry
)

// search is the state of one attempt to make two terms the same.
type search struct {
	*region
	x, y     *algebra.Term
	frontier []*leaf // in the parts where x and y differ
	lonely   []*leaf // those of the frontier that can be reduced, and that only one term has
	sums     int
}

// progress is what one move of the search came to.
type progress uint8

const (
	stuck   progress = iota // the move does not apply
	changed                 // the terms must be built again
	same                    // the terms are equal, if the proposals that they were built on hold
)

// move is one heuristic. Only those that show the terms the same are trusted: the others merely choose
// which definitions to put in, and which equalities to propose.
type move struct {
	name string
	try  func(*search) bool
	then progress // if try gives true
}

// moves lists the heuristics, from those that keep the terms small to those that make them grow.
// Each round takes the first that applies.
func moves() []move {
	return []move{
		{"reduce the steps of a lane", (*search).reduceLanes, changed},
		{"match intermediates with the same values", (*search).match, changed},
		{"rename the inputs that are not followed", (*search).sameButForIgnored, same},
		{"reduce intermediates with no partner", (*search).reduceAcyclic, changed},
		{"prove by cases", (*search).refines, same},
		{"cancel plain sums", (*search).samePlainSums, same},
		// A proposal that is only a coincidence would spoil every move from here on.
		{"withdraw a false proposal", (*search).withdrawsOne, changed},
		{"match again, with the proposals proved", (*search).match, changed},
		{"step back in a recurrence that is ahead", (*search).catchUp, changed},
		{"match instances a fixed distance apart", (*search).translate, changed},
		{"cancel nested sums", (*search).sameOtherSums, same},
		{"step back from the latest instances", (*search).unroll, changed},
		{"narrow to where two elements are one", (*search).mergeTwins, changed},
		{"reduce what both terms have", (*search).reduceShared, changed},
	}
}

// equal proves the two terms that build gives equal on what remains of the region.
func (r *region) equal(build func() (x, y *algebra.Term)) bool {
	s := &search{region: r}
	for range maxRounds {
		s.rebuild(build)
		switch s.advance() {
		case stuck:
			return false
		case changed:
		case same:
			if s.settle() {
				return true
			}
		}
	}
	return false
}

func (s *search) advance() progress {
	if s.x == s.y {
		return same
	}
	if s.setbacks >= maxSetbacks {
		return stuck
	}
	s.survey()
	for _, m := range moves() {
		if m.try(s) {
			return m.then
		}
	}
	return stuck
}

func (s *search) refines() bool { return s.terms.Refines(s.x, s.y) }

func (s *search) samePlainSums() bool { return s.sameSums((*chain).isPlain) }

func (s *search) sameOtherSums() bool {
	return s.sameSums(func(c *chain) bool { return !c.isPlain() })
}

func (s *search) withdrawsOne() bool { return !s.settle() }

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
			s.setbacks++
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
