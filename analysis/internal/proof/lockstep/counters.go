package lockstep

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
)

// step guesses from the text of the loop what an iteration adds to an integer scalar, or is nil.
// It is evaluated ahead of the loop, so it is the same at every iteration.
func (m *machine) step(s *slot) *algebra.Term {
	v := s.variable
	if m.view == noCounters || m.irregular[s.carrier] || len(v.Dims) > 0 || v.Type.IsFloat() || v.Type == ir.Bool {
		return nil
	}
	total := m.never
	for _, a := range s.changes.assigns[v] {
		increment, ok := ir.IncrementOf(a)
		if !ok {
			return nil
		}
		for _, addend := range increment.Addends {
			if s.changes.affect(addend.Expr) {
				return nil
			}
			amount := m.quietly(func() *algebra.Term { return m.Value(addend.Expr) })
			total = m.terms.AddScaled(total, addend.Sign, amount)
		}
	}
	return total
}

// counterAt is a counter's value after so many iterations. Their number modulo 2^64 decides it: one that
// wraps repeats by then, and one that does not overflow has no room for more, unless it stands still.
func (m *machine) counterAt(s *slot, iterations *algebra.Term) *algebra.Term {
	value := m.terms.AddScaled(s.first, 1, m.terms.Times(s.step, iterations))
	if m.Unbounded && s.variable.Index && s.variable.Type.Signed() && s.variable.Type.Bits() >= 32 {
		return value
	}
	return m.terms.Convert(ir.Int64, s.variable.Type, value)
}

// passedBefore says that this is the first head or that the test passed at the one before, which shows that
// i < n and i != n agree. That test is known only if it reads nothing that changes but counters.
func (m *machine) passedBefore(loop *ir.Loop, slots []*slot, iteration *algebra.Term) *algebra.Term {
	c := changesOf(loop)
	unknown := func(v *ir.Var) bool {
		return c.touch(v) && !slices.ContainsFunc(slots, func(s *slot) bool { return s.variable == v && s.step != nil })
	}
	if loop.Cond == nil || len(loop.Head) > 0 || ir.Mentions(loop.Cond, unknown) {
		return m.ever
	}
	ahead := slices.Clone(m.memories)
	for _, s := range slots {
		if s.step != nil {
			m.memories[s.variable.ID] = m.stored(s.before, m.ever, s.offset, m.counterAt(s, m.terms.AddScaled(iteration, -1, m.ever)))
		}
	}
	passed := m.quietly(func() *algebra.Term { return m.Truth(loop.Cond) })
	m.memories = ahead
	return m.Not(m.terms.Times(m.terms.Truth(ir.Uint64, iteration), m.Not(passed)))
}

// fewestBits is the first guess at the width of a number of iterations. While that fits an int or an unsigned,
// a counter of that type does not wrap, and so equals a wider one or the offset of a pointer.
const fewestBits = 31

func (r *round) iterationSymbol(bits int) *algebra.Term {
	switch bits {
	case fewestBits:
		return r.terms.Counter(32, true)
	case 32:
		return r.terms.Symbol(ir.Uint32)
	}
	return r.terms.Symbol(ir.Uint64)
}

// widenIterations reports whether it found a loop that may repeat at the last iteration that its width holds.
// The original's loop speaks for both, since they must repeat together. At 64 bits the number may wrap.
func (r *round) widenIterations() (widened bool) {
	for i, pair := range r.pairs {
		bits, repeats := r.iterationBits[i], pair.repeats[ir.Original]
		if bits == 64 || repeats == nil {
			continue
		}
		atLast := r.terms.Replace(repeats, map[*algebra.Term]*algebra.Term{pair.iteration: r.terms.Integer(1<<bits - 1)})
		if !r.equal(r.ever, ir.Bool, r.never, atLast) {
			r.iterationBits[i], widened = (bits/32+1)*32, true
		}
	}
	return widened
}
