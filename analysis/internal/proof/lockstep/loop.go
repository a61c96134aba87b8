package lockstep

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
)

// loopPair is a loop of each side. Its symbols stand for the head of any one iteration while the loops are
// being run, and afterwards for the head of the last, in which they do not repeat. A loop that is not
// reached counts as one that does not repeat at its first head.
type loopPair struct {
	iteration *algebra.Term    // how many went before, modulo 2^64
	repeats   [2]*algebra.Term // by side: the condition for getting to the next head; nil for dead code
	history   *algebra.Term    // holds at every head: see passedBefore
	counters  []*slot
	classes   [][]*slot // each is guessed to hold one value
}

// Loop runs one iteration from a head at which all that the loop changes is replaced by its guess.
func (m *machine) Loop(loop *ir.Loop) {
	pair := m.pairs[slices.Index(m.loops[m.side], loop)]
	slots := m.slots(loop)
	for _, s := range slots {
		m.guess(pair, s)
	}
	pair.history = m.knowing(pair.history, m.passedBefore(loop, slots, pair.iteration))
	for _, s := range slots {
		m.enter(s)
	}
	reached := m.Guard()
	outer := m.inside
	ended := m.ended
	m.inside, m.stretch = pair, m.stretch+1
	repeats, stops, atTest := m.iterate(loop)
	pair.repeats[m.side] = repeats
	atEnd := m.knowing(repeats, m.ended)
	for _, s := range slots {
		s.atEnd, s.after = atEnd, m.memories[s.variable.ID]
	}
	m.inside = outer
	m.stretch = m.stretch + 1
	m.ended = ended
	// The last iteration does not repeat, so to add that case changes nothing, and keeps the guard small.
	m.Resume(m.terms.AddScaled(stops, 1, repeats))
	if m.Guard() == reached {
		m.memories = atTest // nothing jumps out, so the last iteration stops at the test
		return
	}
	m.forgetStores(repeats)
	m.ended = m.knowing(ended, m.Not(repeats))
}

// iterate runs from one head to the next. It gives the conditions for getting there and for stopping
// at the test, and the memories at the test.
func (m *machine) iterate(loop *ir.Loop) (repeats, stops *algebra.Term, atTest []*memory) {
	stops = m.never
	repeats = m.Under(m.ever, func() {
		m.Run(loop.Head)
		atTest = slices.Clone(m.memories)
		if loop.Cond != nil && m.Guard() != m.never {
			condition := m.Truth(loop.Cond)
			stops = m.terms.Times(m.Guard(), m.Not(condition))
			m.Resume(m.terms.Times(m.Guard(), condition))
		}
		m.Run(loop.Body)
		m.Run(loop.Step)
	})
	return repeats, stops, atTest
}

// forgetStores takes back the latest stores that were made under a guard which is known to be false.
func (m *machine) forgetStores(guard *algebra.Term) {
	for id := range m.memories {
		for m.memories[id].guard == guard {
			m.memories[id] = m.memories[id].earlier
		}
	}
}

// guess decides what a slot holds at the head. Each guess is true at the first head by construction.
func (m *machine) guess(pair *loopPair, s *slot) {
	s.step = m.step(s)
	if s.step != nil {
		s.head = m.counterAt(s, pair.iteration)
		s.expected = m.counterAt(s, m.terms.AddScaled(pair.iteration, 1, m.ever))
		pair.counters = append(pair.counters, s)
		return
	}
	for i, class := range pair.classes {
		if first := class[0]; m.colours[first.carrier] == m.colours[s.carrier] && m.startEqual(first, s) {
			s.head = first.head
			s.contents = first.contents
			pair.classes[i] = append(class, s)
			return
		}
	}
	if s.isWhole() {
		s.contents = newUnknown(s.variable.Type)
	} else {
		s.head = m.terms.Intermediate(s.variable.Type, m.hasPartials)
	}
	pair.classes = append(pair.classes, []*slot{s})
}

// enter puts the guess in place. A loop that is not reached leaves a slot with its first value, so the store
// needs no guard if that value is right whether or not the loop is reached, as a whole array's always is.
func (m *machine) enter(s *slot) {
	id, guard := s.variable.ID, m.Guard()
	if s.isWhole() {
		m.memories[id] = &memory{base: s.contents, unset: s.before.mayBeUnset()}
		return
	}
	if s.first == m.read(m.ever, s.before, s.offset) {
		guard = m.ever
	}
	m.memories[id] = m.stored(m.memories[id], guard, s.offset, s.head)
	m.memories[id].unset = m.isSet(s.before, s.offset) != m.ever
}

func (r *round) startEqual(a, b *slot) bool {
	switch {
	case a.variable.Type != b.variable.Type || a.isWhole() != b.isWhole():
		return false
	case a.isWhole():
		return r.sameMemory(r.ever, a.before, b.before)
	}
	return r.equal(r.ever, a.variable.Type, a.first, b.first)
}

// stayEqual compares two slots at the next head. Their loops are known to repeat together.
func (r *round) stayEqual(a, b *slot) bool {
	when := r.knowing(a.atEnd, b.atEnd)
	if a.isWhole() {
		return r.sameMemory(when, a.after, b.after)
	}
	return r.equal(when, a.variable.Type, r.next(a), r.next(b))
}

func (r *round) next(s *slot) *algebra.Term { return r.read(s.atEnd, s.after, s.offset) }

// repeatTogether reports whether the two loops of each pair get to their next heads under one condition.
func (r *round) repeatTogether() bool {
	return !slices.ContainsFunc(r.pairs, func(pair *loopPair) bool {
		a, b := pair.repeats[ir.Original], pair.repeats[ir.Transformed]
		return a != b && (a == nil || b == nil || !r.equal(pair.history, ir.Bool, a, b))
	})
}

// dropIrregularCounters reports whether it found a counter that does not move by its step.
func (r *round) dropIrregularCounters() (dropped bool) {
	for _, pair := range r.pairs {
		for _, s := range pair.counters {
			if !r.equal(s.atEnd, s.variable.Type, r.next(s), s.expected) {
				r.irregular[s.carrier], dropped = true, true
			}
		}
	}
	return dropped
}

// splitClasses reports whether it found a class that does not stay equal. Each part gets a new colour.
func (r *round) splitClasses() (split bool) {
	for _, pair := range r.pairs {
		for _, class := range pair.classes {
			leaders := []*slot{class[0]}
			for _, s := range class[1:] {
				if at := slices.IndexFunc(leaders, func(leader *slot) bool { return r.stayEqual(leader, s) }); at >= 0 {
					r.colours[s.carrier] = r.colours[leaders[at].carrier]
					continue
				}
				r.lastColour++
				r.colours[s.carrier] = r.lastColour
				leaders = append(leaders, s)
				split = true
			}
		}
	}
	return split
}
