package lockstep

import (
	"loopeq/analysis/internal/algebra"
	"loopeq/analysis/internal/ir"
)

// step guesses from the text of the loop what an iteration adds to an integer scalar, or is nil.
// It is evaluated ahead of the loop, so it is the same at every iteration.
func (m *machine) step(s *slot) *algebra.Term {
	v := s.variable
	if m.view == noCounters || m.irregular[s.place] || len(v.Dims) > 0 || v.Type.IsFloat() || v.Type == ir.Bool {
		return nil
	}
	total := m.never
	for _, a := range s.changes.assigns[v] {
		amount, times := m.linear(a.Value, s)
		if amount == nil || times != 1 {
			return nil
		}
		total = m.terms.AddScaled(total, 1, amount)
	}
	return total
}

// linear reads e as an amount plus so many times the slot's variable. The amount is nil if it cannot.
func (m *machine) linear(e ir.Expr, s *slot) (amount *algebra.Term, times int64) {
	if e.Type().IsFloat() {
		return nil, 0
	}
	if !s.changes.affect(e) {
		return m.quietly(func() *algebra.Term { return m.Value(e) }), 0
	}
	switch e := e.(type) {
	case *ir.Access:
		if e.Var == s.variable {
			return m.never, 1
		}
	case *ir.Convert:
		return m.linear(e.X, s)
	case *ir.Binary:
		sign := map[ir.Op]int64{ir.Add: 1, ir.Sub: -1}[e.Op]
		x, xTimes := m.linear(e.X, s)
		y, yTimes := m.linear(e.Y, s)
		if sign != 0 && x != nil && y != nil {
			return m.terms.AddScaled(x, sign, y), xTimes + sign*yTimes
		}
	}
	return nil, 0
}

// counterAt is a counter's value after so many iterations. Their number modulo 2^64 decides it: one that
// wraps repeats by then, and one that does not overflow has no room for more, unless it stands still.
func (m *machine) counterAt(s *slot, step, iterations *algebra.Term) *algebra.Term {
	value := m.terms.AddScaled(s.first, 1, m.terms.Times(step, iterations))
	if m.indices[m.side].scalars[s.variable] {
		return value
	}
	return m.terms.Convert(ir.Int64, s.variable.Type, value)
}
