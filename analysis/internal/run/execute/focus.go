package execute

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// Window is a box of an array's elements, between two corners.
type Window struct {
	Var         *ir.Var
	First, Last []int64 // subscripts
}

func (w *Window) meets(r region) bool {
	if r.variable != w.Var {
		return false
	}
	for d, i := range r.subscripts {
		if i.high < w.First[d] || i.low > w.Last[d] {
			return false
		}
	}
	return true
}

// runRelated makes the next trips of a loop that has no Exit. It finds those that may write to the window by halving.
func (m *machine) runRelated(s *ir.Loop, c count, body *block, trips int64) {
	focus := m.options.Focus
	if c.movesStores() {
		writes := m.writesOf(s, c, trips)
		isOfArray := slices.ContainsFunc(writes, func(r region) bool { return r.variable == focus.Var })
		if isOfArray && !slices.ContainsFunc(writes, focus.meets) {
			m.skip(c, trips, writes)
			return
		}
		if isOfArray && trips > 1 {
			m.runRelated(s, c, body, trips/2)
			m.runRelated(s, c, body, trips-trips/2)
			return
		}
	}
	for range trips {
		m.runBlock(body)
		m.scalars[c.counter.ID].value += ir.Word(c.stride)
	}
}
