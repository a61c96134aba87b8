package execute

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// Skip says which loops run only at their ends.
type Skip uint8

// The ways to run loops.
const (
	SkipNothing Skip = iota
	SkipMiddles      // a loop of more than longLoop trips runs only keptTrips at either end
	SkipMost         // a loop whose trips store to elements of their own runs only its first and its last
)

const (
	longLoop  = 1 << 10
	keptTrips = 64
)

// kept gives how many trips of a loop run at either end, or 0 if all of them do.
func (s Skip) kept(c count, trips int64) int64 {
	switch {
	case c.mayLeave:
	case s == SkipMiddles && trips > longLoop:
		return keptTrips
	case s == SkipMost && trips > 3 && c.movesStores():
		return 1
	}
	return 0
}

// movesStores reports whether the counter leads to the subscripts of every store in a loop's body, as far as the text shows.
func movesStores(counter *ir.Var, body []ir.Stmt) bool {
	moved, movesAll := ir.VarSet{counter: true}, true
	isMoved := func(e ir.Expr) bool { return ir.Mentions(e, func(v *ir.Var) bool { return moved[v] }) }
	stores := 0
	ir.Walk(body, func(s ir.Stmt) {
		if a, isAssign := s.(*ir.Assign); isAssign && len(a.Target.Index) == 0 {
			moved[a.Target.Var] = moved[a.Target.Var] || isMoved(a.Value)
		} else if isAssign {
			stores++
			movesAll = movesAll && slices.ContainsFunc(a.Target.Index, isMoved)
		}
	})
	return movesAll && stores > 0
}

// skipped is the poison of all that a skipped trip may have written.
var skipped = &Fault{Kind: Skipped}

// IsOpen reports whether the run skipped something that the value may depend on.
func (v Value) IsOpen() bool { return v.Poison == skipped }

// skip moves a loop's counter past some trips, and leaves open whatever those may write.
// So every value that stays is the one that the whole run would give.
func (m *machine) skip(s *ir.Loop, c count, trips int64) {
	known := ranges{}
	for _, v := range m.function.Vars {
		if scalar := m.scalars[v.ID]; m.arrays[v.ID] == nil && scalar.poison == 0 {
			known[v] = interval{int64(scalar.value), int64(scalar.value)}.within(v.Type)
		}
	}
	forget(s, known)
	counter := &m.scalars[c.counter.ID]
	first := int64(counter.value)
	last := int64(counter.value) + (trips-1)*c.stride
	known[c.counter] = interval{min(first, last), max(first, last)}
	counter.value = ir.Word(last + c.stride)

	e := estimate{machine: m}
	e.statements(s.Body, known)
	m.poisons = append(m.poisons, skipped)
	for _, r := range e.writes {
		if a := m.arrays[r.variable.ID]; a != nil {
			a.leaveOpen(r, poison(len(m.poisons)))
			m.fuel -= int64(len(a.pages)) * pageSize
		} else {
			m.scalars[r.variable.ID].poison = poison(len(m.poisons))
		}
	}
}

// gap is a region that skipped trips may have written.
type gap struct {
	region
	poison poison
}

func (a *array) leaveOpen(r region, p poison) {
	a.gaps = append(a.gaps, gap{r, p})
	for _, page := range a.pages {
		for i, s := range &page.state {
			if s != untouched && a.covers(r, page.number<<pageBits+int64(i)) {
				page.value[i] = ir.Word(p)
				page.state[i] = s | written | poisoned
			}
		}
	}
}

func (a *array) covers(r region, offset int64) bool {
	index := Subscripts(a.extents, offset)
	for d, i := range r.subscripts {
		if index[d] < i.low || index[d] > i.high {
			return false
		}
	}
	return true
}

// openAt gives the poison of an untouched element that lies in a gap, or else 0.
func (a *array) openAt(offset int64) poison {
	if i := slices.IndexFunc(a.gaps, func(g gap) bool { return a.covers(g.region, offset) }); i >= 0 {
		return a.gaps[i].poison
	}
	return 0
}
