package unroll

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/algebra"
	"loopeq/analysis/internal/ir"
)

// machine runs one side. A branch on data runs both ways, each under a guard.
type machine struct {
	*inputs
	side    ir.Side
	arrays  []*array // by Var.ID
	hazards map[hazard]bool
	steps   int

	// guards are conditions that hold now. The last implies the others, and is zero while nothing runs.
	guards      []*algebra.Term
	never, ever *algebra.Term
	exits       map[*ir.Block]*algebra.Term // the condition under which each block has been left
}

type array struct {
	port     *ir.Port
	extents  []*algebra.Term // nil where there is none
	cells    map[int64]cell
	contents string // of a table, once asked for
}

// cell has the value that was last stored, the guard that it was stored under, and the value whatever holds.
type cell struct{ stored, guard, value *algebra.Term }

// hazard is a term that must not be zero for the run to be defined.
type hazard *algebra.Term

func (in *inputs) run(side ir.Side) *machine {
	function := in.pair.Functions[side]
	m := &machine{inputs: in, side: side, arrays: make([]*array, len(function.Vars)), hazards: map[hazard]bool{},
		never: in.terms.Integer(0), ever: in.terms.Integer(1), exits: map[*ir.Block]*algebra.Term{}}
	m.guards = []*algebra.Term{m.ever}
	for _, port := range in.pair.Ports {
		if v := port.Vars[side]; v != nil {
			m.arrays[v.ID] = &array{port: port, cells: map[int64]cell{}}
		}
	}
	for _, v := range function.Interface {
		m.arrays[v.ID].extents = m.extents(v)
	}
	if side == ir.Original {
		for _, assume := range in.pair.Assumes {
			m.require(m.truth(assume))
		}
		clear(m.hazards)
	}
	m.statements(function.Body)
	return m
}

func (m *machine) guard() *algebra.Term { return m.guards[len(m.guards)-1] }

func (m *machine) not(condition *algebra.Term) *algebra.Term {
	return m.terms.AddScaled(m.ever, -1, condition)
}

// under runs body where the condition holds too, and gives the condition under which it runs to its end.
func (m *machine) under(condition *algebra.Term, body func()) *algebra.Term {
	depth := len(m.guards)
	if m.guards = append(m.guards, m.terms.Times(m.guard(), condition)); m.guard() != m.never {
		body()
	}
	end := m.guard()
	m.guards = m.guards[:depth]
	return end
}

// resume goes on under a guard that implies the current one.
func (m *machine) resume(guard *algebra.Term) {
	if guard != m.guard() {
		m.guards = append(m.guards, guard)
	}
}

// require notes that the run is undefined where it gets here and the condition fails.
func (m *machine) require(condition *algebra.Term) {
	if condition == m.ever {
		return
	}
	switch safe := m.not(m.terms.Times(m.guard(), m.not(condition))); {
	case safe == m.never && m.side == ir.Original:
		m.solver.Fail(ErrUndefined)
	case !m.terms.Refines(m.ever, safe):
		m.hazards[safe] = true
	}
}

func (m *machine) statements(list []ir.Stmt) {
	for _, s := range list {
		if m.guard() == m.never {
			return
		}
		m.count()
		switch s := s.(type) {
		case *ir.Assign:
			m.store(s.Target, m.value(s.Value))
		case *ir.Declare:
			m.arrays[s.Var.ID] = &array{extents: m.extents(s.Var), cells: map[int64]cell{}}
		case *ir.If:
			m.branch(s)
		case *ir.Loop:
			m.loop(s)
		case *ir.Block:
			m.exits[s] = m.never
			end := m.under(m.ever, func() { m.statements(s.Body) })
			m.resume(m.terms.AddScaled(end, 1, m.exits[s]))
		case *ir.Exit:
			m.exits[s.Target] = m.terms.AddScaled(m.exits[s.Target], 1, m.guard())
			m.resume(m.never)
		}
	}
}

func (m *machine) count() {
	if m.steps++; m.steps > MaxStatements {
		m.solver.Fail(ErrTooLong)
	}
	m.solver.Spend(1)
}

func (m *machine) branch(s *ir.If) {
	switch condition := m.truth(s.Cond); condition {
	case m.ever:
		m.statements(s.Then)
	case m.never:
		m.statements(s.Else)
	default:
		then := m.under(condition, func() { m.statements(s.Then) })
		m.resume(m.terms.AddScaled(then, 1, m.under(m.not(condition), func() { m.statements(s.Else) })))
	}
}

// maxOpenIterations bounds the iterations of a loop that data may or may not end.
const maxOpenIterations = 64

func (m *machine) loop(s *ir.Loop) {
	ended, open := m.never, 0
	m.under(m.ever, func() {
		for m.guard() != m.never {
			before := m.guard()
			m.count()
			m.statements(s.Head)
			if s.Cond != nil {
				if condition := m.truth(s.Cond); condition != m.ever {
					m.refuseSizes(condition)
					ended = m.terms.AddScaled(ended, 1, m.terms.Times(m.guard(), m.not(condition)))
					m.resume(m.terms.Times(m.guard(), condition))
				}
			}
			m.statements(s.Body)
			m.statements(s.Step)
			if m.guard() != before {
				open++
			}
			if open > maxOpenIterations || m.guard().Size() > 256 {
				m.solver.Fail(ErrNotFixed)
			}
		}
	})
	m.resume(ended)
}

// refuseSizes gives up at once on a loop that a symbolic size bounds.
func (m *machine) refuseSizes(condition *algebra.Term) {
	symbols := condition.Symbols()
	if slices.ContainsFunc(m.pair.Sizes, func(port *ir.Port) bool { return slices.Contains(symbols, m.symbols[element{port, 0}]) }) {
		m.solver.Fail(ErrNotFixed)
	}
}

func (m *machine) written(port *ir.Port) []int64 {
	if v := port.Vars[m.side]; v != nil {
		return slices.Collect(maps.Keys(m.arrays[v.ID].cells))
	}
	return nil
}

func (m *machine) final(port *ir.Port, offset int64) *algebra.Term {
	if v := port.Vars[m.side]; v != nil {
		return m.content(v, offset).value
	}
	return m.initial(port, offset)
}
