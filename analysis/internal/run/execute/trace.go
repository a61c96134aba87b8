package execute

import "loopeq/analysis/internal/ir"

// Event is one executed assignment.
type Event struct {
	Assign *ir.Assign
	Offset int64 // of the target, row-major; 0 for a scalar
	Value  Value
	Reads  []Read // in the order made, without those in subscripts

	machine *machine
}

// Read is one executed read of a scalar or an element.
type Read struct {
	Access *ir.Access
	Offset int64
	Value  Value
}

// Extents are the current extents of a variable. They are valid during the callback.
func (e *Event) Extents(v *ir.Var) []int64 {
	if a := e.machine.arrays[v.ID]; a != nil {
		return a.extents
	}
	return nil
}

// observedRead is a read that also feeds the trace and the error bound.
func (m *machine) observedRead(e *ir.Access) eval {
	a := m.arrays[e.Var.ID]
	s := &m.scalars[e.Var.ID]
	at := m.address(e, false)
	listed := m.listing
	return func() ir.Word {
		siblings := m.poison
		offset := int64(0)
		got := *s
		m.poison = 0
		if a != nil {
			offset = at.offset()
			got.value = m.load(a, offset, e)
			got.radius = a.radii.at(offset)
		} else if s.poison != 0 {
			m.taint(s.poison, e)
		}
		got.poison, m.radius = m.poison, got.radius
		if listed {
			m.event.Reads = append(m.event.Reads, Read{Access: e, Offset: offset, Value: m.value(got)})
		}
		if siblings != 0 {
			m.poison = siblings
		}
		return got.value
	}
}

// observedAssign is an assignment that also feeds the trace and keeps the error bound.
func (m *machine) observedAssign(s *ir.Assign, value eval) action {
	a, at := m.arrays[s.Target.Var.ID], m.address(s.Target, true)
	bounded := m.real && s.Target.T.IsFloat()
	return func() bool {
		m.statement, m.event.Reads = s, m.event.Reads[:0]
		got := scalar{value: value()}
		got.poison = m.poison
		if bounded {
			got.radius = m.radius
		}
		var offset int64
		if a == nil {
			m.scalars[s.Target.Var.ID], m.poison = got, 0
		} else {
			offset = at.offset()
			m.store(a, offset, got.value)
			if bounded {
				a.radii.set(offset, got.radius)
			}
		}
		if m.tracing {
			m.event.Assign, m.event.Offset, m.event.Value = s, offset, m.value(got)
			m.options.Trace(&m.event)
		}
		return false
	}
}
