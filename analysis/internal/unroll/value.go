package unroll

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/algebra"
	"loopeq/analysis/internal/ir"
)

func (m *machine) truth(e ir.Expr) *algebra.Term { return m.terms.Truth(e.Type(), m.value(e)) }

// valueWhere evaluates e only where a condition holds.
func (m *machine) valueWhere(condition *algebra.Term, e ir.Expr, value func(ir.Expr) *algebra.Term) *algebra.Term {
	result := m.terms.Const(e.Type(), 0)
	m.under(condition, func() { result = value(e) })
	return result
}

func (m *machine) value(e ir.Expr) *algebra.Term {
	switch e := e.(type) {
	case *ir.Const:
		return m.terms.Const(e.T, e.Value)
	case *ir.Access:
		return m.load(e)
	case *ir.Unary:
		return m.terms.Unary(e.Op, e.X.Type(), m.value(e.X))
	case *ir.Convert:
		return m.terms.Convert(e.X.Type(), e.T, m.value(e.X))
	case *ir.Select:
		condition := m.truth(e.Cond)
		return m.terms.Select(e.T, condition, m.valueWhere(condition, e.Then, m.value), m.valueWhere(m.not(condition), e.Else, m.value))
	case *ir.Call:
		args := make([]*algebra.Term, len(e.Args))
		for i, arg := range e.Args {
			args[i] = m.value(arg)
		}
		return m.terms.Call(e.Name, e.Library, e.T, args)
	}
	return m.binary(e.(*ir.Binary))
}

func (m *machine) binary(e *ir.Binary) *algebra.Term {
	if e.Op == ir.LogicalAnd || e.Op == ir.LogicalOr {
		second := func(when *algebra.Term) *algebra.Term {
			result := m.never
			m.under(when, func() { result = m.truth(e.Y) })
			return m.terms.Times(when, result)
		}
		first := m.truth(e.X)
		if e.Op == ir.LogicalAnd {
			return second(first)
		}
		return m.terms.AddScaled(first, 1, second(m.not(first)))
	}
	x, y := m.value(e.X), m.value(e.Y)
	if (e.Op == ir.Div || e.Op == ir.Rem) && !e.T.IsFloat() {
		m.require(m.terms.Truth(e.T, y))
	}
	return m.terms.Binary(e.Op, e.X.Type(), x, y)
}

func (m *machine) long(e ir.Expr) *algebra.Term {
	return m.terms.Convert(e.Type(), ir.Int64, m.value(e))
}

func (m *machine) extents(v *ir.Var) []*algebra.Term {
	extents := make([]*algebra.Term, len(v.Dims))
	for i, extent := range v.Dims {
		if extent != nil {
			extents[i] = m.long(extent)
		}
	}
	return extents
}

func (m *machine) array(v *ir.Var) *array {
	if m.arrays[v.ID] == nil {
		m.arrays[v.ID] = &array{extents: m.extents(v), cells: map[int64]cell{}}
	}
	return m.arrays[v.ID]
}

// offset is the row-major position of an element, which must be within the bounds.
func (m *machine) offset(e *ir.Access) *algebra.Term {
	within := func(at, extent *algebra.Term) {
		m.require(m.terms.Binary(ir.GreaterEqual, ir.Int64, at, m.never))
		m.require(m.terms.Binary(ir.Less, ir.Int64, at, extent))
	}
	offset, size, extents := m.never, m.ever, m.array(e.Var).extents
	for i, subscript := range e.Index {
		at := m.long(subscript)
		if extents[i] == nil {
			offset = at
			continue
		}
		if !e.Flat {
			within(at, extents[i])
		}
		offset, size = m.terms.AddScaled(m.terms.Times(offset, extents[i]), 1, at), m.terms.Times(size, extents[i])
	}
	if e.Flat && len(extents) > 0 && extents[0] != nil {
		within(offset, size)
	}
	return offset
}

func (m *machine) content(v *ir.Var, offset int64) cell {
	a := m.array(v)
	if c, written := a.cells[offset]; written {
		return c
	}
	switch {
	case v.Storage == ir.Table && uint64(offset) < uint64(len(v.Init)):
		return cell{value: m.terms.Const(v.Type, v.Init[offset].Value)}
	case a.port == nil || v.Storage == ir.Result:
		return cell{value: m.terms.Unset(v.Type, m.side)}
	}
	return cell{value: m.initial(a.port, offset)}
}

func (m *machine) read(v *ir.Var, offset int64) *algebra.Term {
	c := m.content(v, offset)
	if c.guard != nil && (c.guard == m.ever || slices.Contains(m.guards, c.guard)) {
		return c.stored
	}
	m.inputs.read[m.array(v).port] = true
	return c.value
}

// maxScattered bounds an array that is written, and is indexed by data.
const maxScattered = 64

func (m *machine) load(e *ir.Access) *algebra.Term {
	offset, a := m.offset(e), m.array(e.Var)
	if at, known := offset.Word(); known {
		return m.read(e.Var, int64(at))
	}
	if e.Var.Storage == ir.Table && len(e.Var.Init) > 0 {
		if a.contents == "" {
			a.contents = e.Var.Contents()
		}
		return m.terms.Entry(a.contents, e.Var.Init, offset)
	}
	if len(a.cells) == 0 && a.port != nil {
		m.inputs.read[a.port] = true
		return m.terms.Call(fmt.Sprint("[port ", slices.Index(m.pair.Ports, a.port)), false, e.T, []*algebra.Term{offset})
	}
	value := m.read(e.Var, 0)
	for at := range m.scatteredSize(a) {
		value = m.terms.Select(e.T, m.terms.Binary(ir.Equal, ir.Int64, offset, m.terms.Integer(at)), m.read(e.Var, at), value)
	}
	return value
}

func (m *machine) scatteredSize(a *array) int64 {
	if !slices.Contains(a.extents, nil) {
		if size, known := m.terms.Times(a.extents...).Word(); known && size <= maxScattered {
			return int64(size)
		}
	}
	m.solver.Fail(ErrNotFixed)
	return 0
}

func (m *machine) store(e *ir.Access, value *algebra.Term) {
	offset, a := m.offset(e), m.array(e.Var)
	write := func(at int64, guard *algebra.Term) {
		if guard == m.ever {
			a.cells[at] = cell{value, guard, value}
		} else {
			a.cells[at] = cell{value, guard, m.terms.Select(e.T, guard, value, m.content(e.Var, at).value)}
		}
	}
	if at, known := offset.Word(); known {
		write(int64(at), m.guard())
		return
	}
	for at := range m.scatteredSize(a) {
		write(at, m.terms.Times(m.guard(), m.terms.Binary(ir.Equal, ir.Int64, offset, m.terms.Integer(at))))
	}
}
