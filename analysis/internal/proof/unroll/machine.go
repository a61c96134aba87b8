package unroll

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/proof/symbolic"
)

// machine runs one side. It keeps each element that is written, and runs every iteration of a loop.
type machine struct {
	*inputs
	*symbolic.Machine
	side    ir.Side
	arrays  []*array // by Var.ID
	hazards map[hazard]bool
	steps   int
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

func (in *inputs) run(side ir.Side, isUnbounded bool) *machine {
	function := in.pair.Functions[side]
	m := &machine{inputs: in, side: side, arrays: make([]*array, len(function.Vars)), hazards: map[hazard]bool{}}
	m.Machine = symbolic.New(in.terms, m)
	m.Unbounded = isUnbounded
	for _, port := range in.pair.Ports {
		if v := port.Vars[side]; v != nil {
			m.arrays[v.ID] = &array{port: port, cells: map[int64]cell{}}
		}
	}
	for _, v := range function.Interface {
		m.arrays[v.ID].extents = m.Extents(v)
	}
	if side == ir.Original {
		for _, assume := range in.pair.Assumes {
			m.Require(m.Truth(assume))
		}
		clear(m.hazards)
	}
	m.Run(function.Body)
	return m
}

func (m *machine) Require(condition *algebra.Term) {
	if condition == m.Ever {
		return
	}
	switch safe := m.Not(m.terms.Times(m.Guard(), m.Not(condition))); {
	case safe == m.Never && m.side == ir.Original:
		m.solver.Fail(ErrUndefined)
	case !m.terms.Refines(m.Ever, safe):
		m.hazards[safe] = true
	}
}

func (m *machine) Declare(v *ir.Var) {
	m.arrays[v.ID] = &array{extents: m.Extents(v), cells: map[int64]cell{}}
}

func (m *machine) Refuse(cause error) { m.solver.Fail(cause) }

func (m *machine) Count() {
	m.steps++
	if m.steps > MaxStatements {
		m.solver.Fail(ErrTooLong)
	}
	m.solver.Spend(1)
}

// maxOpenIterations bounds the iterations of a loop that data may or may not end.
const maxOpenIterations = 64

func (m *machine) Loop(s *ir.Loop) {
	ended, open := m.Never, 0
	m.Under(m.Ever, func() {
		for m.Guard() != m.Never {
			before := m.Guard()
			m.Count()
			m.Run(s.Head)
			if s.Cond != nil {
				if condition := m.Truth(s.Cond); condition != m.Ever {
					m.refuseSizes(condition, m.Ever)
					ended = m.terms.AddScaled(ended, 1, m.terms.Times(m.Guard(), m.Not(condition)))
					m.Resume(m.terms.Times(m.Guard(), condition))
				}
			}
			m.Run(s.Body)
			m.Run(s.Step)
			if m.Guard() != before {
				m.refuseSizes(m.Guard(), before)
				open++
			}
			if open > maxOpenIterations || m.Guard().Size() > 256 {
				m.solver.Fail(ErrNotFixed)
			}
		}
	})
	m.Resume(ended)
}

// refuseSizes gives up at once on a loop that a symbolic size bounds: one that is in a condition, and was not before.
func (m *machine) refuseSizes(condition, before *algebra.Term) {
	symbols, old := condition.Symbols(), before.Symbols()
	for _, port := range m.pair.Sizes {
		if size := m.symbols[element{port, 0}]; slices.Contains(symbols, size) && !slices.Contains(old, size) {
			m.solver.Fail(ErrNotFixed)
		}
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
