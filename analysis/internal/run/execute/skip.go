package execute

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// Skip says which trips of loops are left out.
type Skip uint8

// The ways to run loops.
const (
	SkipNothing   Skip = iota
	SkipMiddles        // a loop of more than longLoop trips runs only keptTrips at either end
	SkipMost           // a loop whose trips store to elements of their own runs only its first and its last
	SkipUnrelated      // a loop that writes to the array in focus runs only the trips that may write to the window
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

// writesOf lists all that the next trips of a loop may write.
func (m *machine) writesOf(s *ir.Loop, c count, trips int64) []region {
	known := ranges{}
	for _, v := range m.function.Vars {
		if scalar := m.scalars[v.ID]; m.arrays[v.ID] == nil && scalar.poison == 0 {
			known[v] = interval{int64(scalar.value), int64(scalar.value)}.within(v.Type)
		}
	}
	forget(s, known)
	first := int64(m.scalars[c.counter.ID].value)
	last := first + (trips-1)*c.stride
	known[c.counter] = interval{min(first, last), max(first, last)}
	e := estimate{machine: m}
	e.statements(s.Body, known)
	m.fuel -= estimateCost * int64(len(e.writes)+len(known)/8)
	return e.writes
}

// estimateCost is about the steps that it takes to estimate one assignment.
const estimateCost = 60

// skip moves a loop's counter past some trips, and leaves open whatever those may write.
// So every value that stays is the one that the whole run would give.
func (m *machine) skip(c count, trips int64, writes []region) {
	m.scalars[c.counter.ID].value += ir.Word(trips * c.stride)
	m.poisons = append(m.poisons, skipped)
	for _, r := range writes {
		if a := m.arrays[r.variable.ID]; a != nil {
			m.fuel -= a.leaveOpen(r, poison(len(m.poisons)))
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

// leaveOpen gives about the steps that it took.
func (a *array) leaveOpen(r region, p poison) (steps int64) {
	if !slices.ContainsFunc(a.gaps, func(g gap) bool { return slices.Equal(g.subscripts, r.subscripts) }) {
		a.gaps = append(a.gaps, gap{r, p})
	}
	for _, page := range a.pages {
		first := page.number << pageBits
		if !a.mayCover(r, first, first+pageMask) {
			continue
		}
		steps += pageSize / 8
		for i, s := range &page.state {
			if s != untouched && a.mayCover(r, first+int64(i), first+int64(i)) {
				page.value[i] = ir.Word(p)
				page.state[i] = s | written | poisoned
			}
		}
	}
	return steps + int64(len(a.pages)+len(a.gaps))
}

// mayCover is false only if a region has none of a range of offsets. For one offset it is exact.
func (a *array) mayCover(r region, first, last int64) bool {
	for d := len(r.subscripts) - 1; d >= 0; d-- {
		low, high := first, last
		if d > 0 {
			extent := max(a.extents[d], 1)
			low, high = (first%extent+extent)%extent, (last%extent+extent)%extent
			first, last = (first-low)/extent, (last-high)/extent
		}
		isInOneRow := d == 0 || first == last
		if isInOneRow && (high < r.subscripts[d].low || low > r.subscripts[d].high) {
			return false
		}
	}
	return true
}

// openAt gives the poison of an untouched element that lies in a gap, or else 0.
func (a *array) openAt(offset int64) poison {
	if i := slices.IndexFunc(a.gaps, func(g gap) bool { return a.mayCover(g.region, offset, offset) }); i >= 0 {
		return a.gaps[i].poison
	}
	return 0
}
