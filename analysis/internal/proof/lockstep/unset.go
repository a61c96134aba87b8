package lockstep

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
)

// unsetKey pairs a local of one side with at most one of the other, declared in the same loop.
type unsetKey struct {
	inside  *loopPair
	element ir.Type
	name    string // empty if the other side has no such name
	array   bool
	rank    int
}

// Declare leaves a local with unknown contents, which it shares with its partner on the other side. A defined
// original gives the same outputs whatever its locals start with, so they may as well start as the transformed
// side's do; those stay independent of each other, so no output that depends on one can be proved.
func (m *machine) Declare(v *ir.Var) {
	key := unsetKey{inside: m.inside, element: v.Type, array: len(v.Dims) > 0}
	if slices.ContainsFunc(m.pair.Functions[1-m.side].Vars, func(other *ir.Var) bool { return other.Name == v.Name }) {
		key.name = v.Name
	}
	for m.claimed[key] {
		key.rank++
	}
	m.claimed[key] = true
	if m.unset[key] == nil {
		m.unset[key] = newUnknown(v.Type)
	}
	m.memories[v.ID], m.extents[v.ID] = &memory{base: m.unset[key], unset: true}, m.Extents(v)
}

// isSet is the condition that an element has been assigned, wherever the guard holds. To read one that
// may not have been is a hazard, so the transformed side may do it only where the original does, even
// if the value cancels out. Where a loop hides the answer it is a symbol, one for each unknown value.
func (m *machine) isSet(contents *memory, offset *algebra.Term) *algebra.Term {
	return m.choose(m.Guard(), contents, offset, ir.Int32, func(link *memory) *algebra.Term {
		if !link.unset {
			return m.ever
		}
		value := m.valueOf(link, offset)
		if m.assigned[value] == nil {
			m.assigned[value] = m.terms.Symbol(ir.Bool)
		}
		return m.assigned[value]
	})
}

// mayBeUnset reports whether any element may never have been assigned.
func (m *memory) mayBeUnset() bool { return m != nil && (m.unset || m.earlier.mayBeUnset()) }
