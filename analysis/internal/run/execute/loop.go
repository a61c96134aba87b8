package execute

import (
	"slices"
	"sync"

	"loopeq/analysis/internal/ir"
)

func (m *machine) loop(s *ir.Loop) action {
	body := newBlock(s.Body)
	body.cost++ // so that an empty loop burns fuel too
	general := m.generalLoop(s, body)
	if c, ok := m.counting(s); ok && !m.tracing {
		return m.countedLoop(s, c, body, general)
	}
	return general
}

func (m *machine) generalLoop(s *ir.Loop, body *block) action {
	head, step := newBlock(s.Head), newBlock(s.Step)
	step.cost = 0 // as in a counted loop
	var condition eval
	var steering *loopState // made when the loop first runs long
	return func() bool {
		if condition == nil {
			m.closures = 0
			condition = m.condition(s.Cond)
			step.cost += m.compiledCost()
		}
		for trip := 1; ; trip++ {
			if trip >= watchedTrips && !m.options.Original {
				if steering == nil {
					steering = m.loopState(s)
				}
				if steering.repeats(trip) {
					m.statement = s
					m.fail(Fault{Kind: Endless, Trips: trip})
				}
			}
			if head.cost > 0 && m.runBlock(head) {
				return true
			}
			m.statement = s
			if condition() == 0 {
				return false
			}
			if m.runBlock(body) || m.runBlock(step) {
				return true
			}
		}
	}
}

// count describes a loop whose counter moves by a constant toward a bound that the loop leaves alone.
type count struct {
	counter     *ir.Var
	stride      int64
	bound       ir.Expr
	slack       int64 // the last value allowed is the bound plus this
	lead        int64 // what the test adds to the counter, as in i + 4 <= n
	mayLeave    bool  // the body has an Exit
	movesStores func() bool
}

func (m *machine) counting(s *ir.Loop) (c count, ok bool) {
	test, isBinary := s.Cond.(*ir.Binary)
	if !isBinary || len(s.Head) > 0 || len(s.Step) != 1 {
		return c, false
	}
	step := s.CounterStep()
	if step != s.Step[0] || m.scalarIn(step.Target) == nil {
		return c, false
	}
	c.counter, c.bound = step.Target.Var, test.Y
	increment, isIncrement := ir.IncrementOf(step)
	stride, isConst := increment.Constant()
	tested := m.scalarIn(test.X)
	if sum, isSum := test.X.(*ir.Binary); isSum && sum.Op == ir.Add && ir.SameExpr(sum.X, step.Target) {
		if lead, _ := ir.IntegerOf(sum.Y); 0 < min(lead, stride) && max(lead, stride) <= maxLead {
			tested, c.lead = step.Target, lead
		}
	}
	if !isIncrement || !isConst || tested == nil || tested.Var != c.counter || c.counter.Type.Bits() < 32 {
		return c, false
	}
	c.stride = stride
	c.movesStores = sync.OnceValue(func() bool { return movesStores(step.Target.Var, s.Body) })
	switch {
	case test.Op == ir.Less && c.stride > 0:
		c.slack = -1
	case test.Op == ir.Greater && c.stride < 0:
		c.slack = 1
	case test.Op == ir.LessEqual && c.stride > 0, test.Op == ir.GreaterEqual && c.stride < 0:
	default:
		return c, false
	}
	c.slack -= c.lead
	return c, c.inspect(s.Body)
}

// maxLead keeps the sum in a test as far from overflow as the counter is.
const maxLead = 1 << 16

// inspect sets mayLeave, and reports whether the body leaves the counter and the bound alone.
func (c *count) inspect(body []ir.Stmt) bool {
	steady, watched := true, []*ir.Var{c.counter}
	ir.WalkExpr(c.bound, func(e ir.Expr) bool {
		if a, ok := e.(*ir.Access); ok {
			steady = steady && a.Var != c.counter
			watched = append(watched, a.Var)
		}
		return true
	})
	ir.Walk(body, func(s ir.Stmt) {
		_, isExit := s.(*ir.Exit)
		c.mayLeave = c.mayLeave || isExit
		steady = steady && !slices.Contains(watched, ir.Changed(s))
	})
	return steady
}

// countedLoop computes the bound once, and gives up at once on a loop of the original that the budget
// cannot cover; on the other side such a loop may soon fault.
// Where the counter might wrap, it leaves the work to the general loop.
func (m *machine) countedLoop(s *ir.Loop, c count, body *block, general action) action {
	counter := &m.scalars[c.counter.ID]
	bound := m.steering(m.expr(c.bound))
	highest := int64(1)<<(c.counter.Type.Bits()-2) - 1
	lowest := -highest
	if !c.counter.Type.Signed() || !c.bound.Type().Signed() {
		lowest = 0
	}
	if c.stride > highest || c.stride < -highest {
		return general
	}
	return func() bool {
		m.statement = s
		first, last := int64(counter.value), int64(bound())+c.slack
		if counter.poison != 0 || min(first, last-1, last+c.stride) < lowest || max(first, last) > highest {
			return general()
		}
		if c.stride > 0 && first > last || c.stride < 0 && first < last {
			return false
		}
		trips := last - first + 1
		if c.stride != 1 {
			trips = (last-first)/c.stride + 1
		}
		if m.options.Skip == SkipUnrelated && !c.mayLeave {
			m.runRelated(s, c, body, trips)
			return false
		}
		kept := m.options.Skip.kept(c, trips)
		gap, skips := trips-2*kept, kept > 0
		if skips {
			trips -= gap
		}
		for trip := range trips {
			if skips && trip == kept {
				m.skip(c, gap, m.writesOf(s, c, gap))
			}
			budget := m.steps + m.fuel
			if m.runBlock(body) {
				return true
			}
			counter.value += ir.Word(c.stride)
			if trip == 1 && trips > 4 && !c.mayLeave && m.options.Original {
				m.foresee(budget, trips)
			}
		}
		return false
	}
}

// foresee ends the run if one of a loop's trips, which began with the given budget, shows that they will not
// fit. The first trip is no guide, as it makes pages. Later ones may be shorter, as in a triangle.
func (m *machine) foresee(budget, trips int64) {
	cost := float64(budget - m.steps - m.fuel)
	if max(cost/3, 1)*float64(trips) > float64(budget) {
		panic(Exhausted)
	}
}
