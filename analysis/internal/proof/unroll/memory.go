package unroll

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
)

func (m *machine) array(v *ir.Var) *array {
	if m.arrays[v.ID] == nil {
		m.arrays[v.ID] = &array{extents: m.Extents(v), cells: map[int64]cell{}}
	}
	return m.arrays[v.ID]
}

func (m *machine) content(v *ir.Var, offset int64) cell {
	a := m.array(v)
	if c, written := a.cells[offset]; written {
		return c
	}
	switch {
	case v.Storage == ir.Table && uint64(offset) < uint64(len(v.Init)):
		return cell{value: m.terms.Literal(v.Init[offset])}
	case a.port == nil || v.Storage == ir.Result:
		return cell{value: m.terms.Unset(v.Type, m.side)}
	}
	return cell{value: m.initial(a.port, offset)}
}

func (m *machine) read(v *ir.Var, offset int64) *algebra.Term {
	c := m.content(v, offset)
	if c.guard != nil && m.IsUnder(c.guard) {
		return c.stored
	}
	return c.value
}

// maxScattered bounds an array that is written, and is indexed by data.
const maxScattered = 64

func (m *machine) Load(e *ir.Access) *algebra.Term {
	offset, a := m.Offset(e, m.array(e.Var).extents), m.array(e.Var)
	if at, known := offset.Word(); known {
		return m.read(e.Var, int64(at))
	}
	if e.Var.Storage == ir.Table && len(e.Var.Init) > 0 {
		if a.contents == "" {
			a.contents = e.Var.Contents(m.pair.Real)
		}
		return m.terms.Entry(a.contents, e.Var.Init, offset)
	}
	if len(a.cells) == 0 && a.port != nil {
		return m.terms.InputAt(m.pair, a.port, m.terms.Convert(ir.Int64, ir.Int64, offset))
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

func (m *machine) Store(e *ir.Access, value *algebra.Term) {
	offset, a := m.Offset(e, m.array(e.Var).extents), m.array(e.Var)
	write := func(at int64, guard *algebra.Term) {
		if guard == m.Ever {
			a.cells[at] = cell{value, guard, value}
		} else {
			a.cells[at] = cell{value, guard, m.terms.Select(e.T, guard, value, m.content(e.Var, at).value)}
		}
	}
	if at, known := offset.Word(); known {
		write(int64(at), m.Guard())
		return
	}
	for at := range m.scatteredSize(a) {
		write(at, m.terms.Times(m.Guard(), m.terms.Binary(ir.Equal, ir.Int64, offset, m.terms.Integer(at))))
	}
}
