package symbolic

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
)

// Truth is the condition that e is not zero.
func (m *Machine) Truth(e ir.Expr) *algebra.Term { return m.Terms.Truth(e.Type(), m.Value(e)) }

// valueWhere evaluates e only where a condition holds.
func (m *Machine) valueWhere(condition *algebra.Term, e ir.Expr) *algebra.Term {
	result := m.Terms.Const(e.Type(), 0)
	m.Under(condition, func() { result = m.Value(e) })
	return result
}

// Value is what e gives wherever the guard holds.
func (m *Machine) Value(e ir.Expr) *algebra.Term {
	if ir.RiskOf(e).Poisons() { // the algebra gives it some value, and nothing requires it to be in range
		m.Assumptions.Add(ir.HarmlessPoison, "")
	}
	switch e := e.(type) {
	case *ir.Const:
		return m.Terms.Literal(e)
	case *ir.Access:
		return m.host.Load(e)
	case *ir.Unary:
		return m.Terms.Unary(e.Op, e.X.Type(), m.Value(e.X))
	case *ir.Convert:
		if m.Unbounded && e.X.Type() == ir.Int32 && e.T == ir.Int64 { // it fits, although its term may not show that
			return m.Value(e.X)
		}
		return m.Terms.Convert(e.X.Type(), e.T, m.Value(e.X))
	case *ir.Select:
		condition := m.Truth(e.Cond)
		return m.Terms.Select(e.T, condition, m.valueWhere(condition, e.Then), m.valueWhere(m.Not(condition), e.Else))
	case *ir.Call:
		args := make([]*algebra.Term, len(e.Args))
		for i, arg := range e.Args {
			args[i] = m.Value(arg)
		}
		return m.Terms.Call(e.Name, e.Library, e.T, args)
	case *ir.Binary:
		return m.binary(e)
	}
	panic(ir.Unknown(e))
}

func (m *Machine) binary(e *ir.Binary) *algebra.Term {
	if e.Op.ShortCircuits() {
		return m.logical(e)
	}
	x, y := m.Value(e.X), m.Value(e.Y)
	switch exact := m.Unbounded && e.NoOverflow; {
	case exact && e.Op == ir.Add:
		return m.Terms.AddScaled(x, 1, y)
	case exact && e.Op == ir.Sub:
		return m.Terms.AddScaled(x, -1, y)
	case exact && e.Op == ir.Mul:
		return m.Terms.Times(x, y)
	case exact && e.Op == ir.Shl:
		return m.Terms.Times(x, m.Terms.Binary(ir.Shl, e.T, m.Ever, y))
	case ir.RiskOf(e) == ir.ZeroDivisor:
		m.host.Require(m.Terms.Truth(e.T, y))
	}
	return m.Terms.Binary(e.Op, e.X.Type(), x, y)
}

func (m *Machine) logical(e *ir.Binary) *algebra.Term {
	second := func(when *algebra.Term) *algebra.Term {
		result := m.Never
		m.Under(when, func() { result = m.Truth(e.Y) })
		return m.Terms.Times(when, result)
	}
	first := m.Truth(e.X)
	if e.Op == ir.LogicalAnd {
		return second(first)
	}
	return m.Terms.AddScaled(first, 1, second(m.Not(first)))
}

func (m *Machine) long(e ir.Expr) *algebra.Term {
	if e.Type() != ir.Uint64 { // a long holds every other integer type
		return m.Value(e)
	}
	return m.Terms.Convert(ir.Uint64, ir.Int64, m.Value(e))
}

// Extents evaluates the dimensions of v. They are nil where there is none.
func (m *Machine) Extents(v *ir.Var) []*algebra.Term {
	extents := make([]*algebra.Term, len(v.Dims))
	for i, extent := range v.Dims {
		if extent != nil {
			extents[i] = m.long(extent)
		}
	}
	return extents
}

// Offset is the row-major position of an element, which it requires to be within the extents.
func (m *Machine) Offset(e *ir.Access, extents []*algebra.Term) *algebra.Term {
	within := func(at, extent *algebra.Term) {
		m.host.Require(m.Terms.Binary(ir.GreaterEqual, ir.Int64, at, m.Never))
		m.host.Require(m.Terms.Binary(ir.Less, ir.Int64, at, extent))
	}
	offset, size := m.Never, m.Ever
	for i, subscript := range e.Index {
		at := m.long(subscript)
		if extents[i] == nil {
			offset = at
			continue
		}
		if !e.Flat {
			within(at, extents[i])
		}
		offset = m.Terms.AddScaled(m.Terms.Times(offset, extents[i]), 1, at)
		size = m.Terms.Times(size, extents[i])
	}
	if e.Flat && len(extents) > 0 && extents[0] != nil {
		within(offset, size)
	}
	return offset
}
