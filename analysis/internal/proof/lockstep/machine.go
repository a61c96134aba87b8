package lockstep

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/proof/symbolic"
)

// machine runs one side in one round.
type machine struct {
	*round
	*symbolic.Machine
	side     ir.Side
	memories []*memory         // by Var.ID
	extents  [][]*algebra.Term // by Var.ID
	hazards  []hazard
	stretch  int           // how many starts and ends of loops lie behind
	inside   *loopPair     // the innermost loop, or nil
	ended    *algebra.Term // holds now: that the loops just left, in this iteration of the one around them, did not repeat
	claimed  map[unsetKey]bool
}

func (r *round) run(side ir.Side) *machine {
	f := r.pair.Functions[side]
	m := &machine{round: r, side: side, ended: r.ever, claimed: map[unsetKey]bool{},
		memories: make([]*memory, len(f.Vars)), extents: make([][]*algebra.Term, len(f.Vars))}
	m.Machine = symbolic.New(r.terms, m)
	m.Unbounded = r.view == unbounded
	for _, v := range f.Vars {
		m.memories[v.ID] = &memory{base: newUnknown(v.Type)}
	}
	for _, port := range r.pair.Ports {
		if v := port.Vars[side]; v != nil {
			m.memories[v.ID] = &memory{base: r.inputs[port]}
		}
	}
	for _, v := range f.Interface {
		m.extents[v.ID] = m.Extents(v)
	}
	if side == ir.Original {
		m.noteGiven(f)
	}
	m.Run(f.Body)
	return m
}

// maxKnown bounds the monomials of a condition that is known to hold.
const maxKnown = 32

// knowing adds a fact to what is known, if there is room. To leave it out only forgets it.
func (r *round) knowing(known, fact *algebra.Term) *algebra.Term {
	if both := r.terms.Times(known, fact); both.Size() <= maxKnown {
		return both
	}
	return known
}

func (m *machine) noteGiven(f *ir.Function) {
	give := func(condition *algebra.Term) { m.given = m.knowing(m.given, condition) }
	for _, assume := range m.pair.Assumes {
		give(m.quietly(func() *algebra.Term { return m.Truth(assume) }))
	}
	for _, v := range f.Interface {
		for _, extent := range m.extents[v.ID] {
			if extent != nil && len(extent.Symbols()) > 0 && !v.Allocated {
				give(m.terms.Binary(ir.Greater, ir.Int64, extent, m.never))
			}
		}
	}
}

// quietly evaluates something that the program does not, so its hazards are neither facts nor duties.
func (m *machine) quietly(evaluate func() *algebra.Term) *algebra.Term {
	count := len(m.hazards)
	value := evaluate()
	m.hazards = m.hazards[:count]
	return value
}

func (m *machine) final(port *ir.Port) *memory {
	if v := port.Vars[m.side]; v != nil {
		return m.memories[v.ID]
	}
	return &memory{base: m.inputs[port]}
}

func (m *machine) offset(e *ir.Access) *algebra.Term {
	if m.extents[e.Var.ID] == nil { // a table, which nothing declares
		m.extents[e.Var.ID] = m.Extents(e.Var)
	}
	return m.Offset(e, m.extents[e.Var.ID])
}

func (m *machine) Refuse(cause error) { m.solver.Fail(cause) }

func (m *machine) Count() { m.solver.Spend(1) }

func (m *machine) Load(e *ir.Access) *algebra.Term {
	offset := m.offset(e)
	if e.Var.Storage == ir.Table && len(e.Var.Init) > 0 {
		return m.terms.Entry(e.Var.Contents(m.pair.Real), e.Var.Init, offset)
	}
	if e.Var.Storage == ir.Local {
		m.Require(m.isSet(m.memories[e.Var.ID], offset))
	}
	return m.read(m.Guard(), m.memories[e.Var.ID], offset)
}

func (m *machine) Store(e *ir.Access, value *algebra.Term) {
	m.memories[e.Var.ID] = m.stored(m.memories[e.Var.ID], m.Guard(), m.offset(e), value)
}

func (m *machine) Require(condition *algebra.Term) {
	if condition != m.ever {
		m.hazards = append(m.hazards, hazard{m.Guard(), condition, m.stretch})
	}
}
