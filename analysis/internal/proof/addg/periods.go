package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/internal/checked"
)

// Limits on the periods that are looked for.
const (
	maxRing  = 1 << 16
	maxCycle = 8
)

// orbit is the states that the scalars of a loop go through by their own recurrence, as far as anyone has asked.
// It only suggests closed forms, which induction then checks.
type orbit struct {
	next   []*piecewise.Value // by scalar; may be nil
	first  int                // the variable of the first scalar
	states [][]int64
}

func newOrbit(scalars []*ir.Var, initial map[*ir.Var]*piecewise.Value, next []*piecewise.Value, first int) *orbit {
	state := make([]int64, first+len(scalars))
	for i, v := range scalars {
		state[first+i], _ = initial[v].Const()
	}
	return &orbit{next: next, first: first, states: [][]int64{state}}
}

func (o *orbit) after(trips int) []int64 {
	for len(o.states) <= trips {
		before := o.states[len(o.states)-1]
		state := slices.Clone(before)
		for i, value := range o.next {
			if value != nil {
				state[o.first+i] = min(max(value.Eval(before), -1<<30), 1<<30)
			}
		}
		o.states = append(o.states, state)
	}
	return o.states[trips]
}

// period lists the values of a variable until the first comes again, or gives nil if it seems not to.
func (o *orbit) period(v int) (seen []int64) {
	for trips := 0; trips == 0 || o.after(trips)[v] != seen[0]; trips++ {
		state := o.after(trips)
		isCaught := trips > 0 && slices.Equal(state, o.after(trips/2)) // in a cycle that leaves the start out
		if isCaught || trips == maxRing || checked.Abs(state[v]) > maxRing {
			return nil
		}
		seen = append(seen, state[v])
	}
	return seen
}

// periodic gives the form of a scalar from one period of its values. It finds ring positions, which add a
// step modulo a length, and short cycles such as the selectors of swapped buffers.
func (in *induction) periodic(start *piecewise.Value, seen []int64) closedForm {
	period := int64(len(seen))
	if period <= 1 {
		return nil
	}
	low := slices.Min(seen)
	step := seen[1] - seen[0]
	length := slices.Max(seen) - low + slices.Sorted(slices.Values(seen))[1] - low
	ring := true
	for k, value := range seen {
		ring = ring && (seen[0]+int64(k)*step-value)%length == 0
	}
	return func(at *piecewise.Value) *piecewise.Value {
		count := at.Sub(in.start)
		if ring || period > maxCycle {
			return start.Plus(-low).Add(count.Scale(step)).Mod(length).Plus(low)
		}
		value := start
		for k := int64(1); k < period; k++ {
			value = piecewise.Either(piecewise.AtLeast(count.Mod(period), piecewise.Const(k)), piecewise.Const(seen[k]), value)
		}
		return value
	}
}
