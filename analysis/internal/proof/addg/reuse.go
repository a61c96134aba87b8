package addg

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/internal/linear"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// extraction is the graph of an original, which seldom changes between saves, with all that it was
// extracted from. A model changes the graph, so it belongs to one at a time.
type extraction struct {
	graph   *Graph
	pair    *ir.Pair
	assumed affine.Conj
	// How many of each the extraction found. A model adds others, which depend on both sides.
	hazards, undefined int
	cases              [urgencies][]affine.Constraint
	multiplied         map[int]bool
}

// Build is the function Build, for a model that uses the memo. It may be called on nil.
// Release the model after its last use.
func (memo *Memo) Build(solver *polyhedra.Solver, pair *ir.Pair, assumed affine.Conj) *Model {
	m := newModel(solver, pair, assumed)
	m.Memo = memo
	return m.build()
}

// Release leaves the original's graph to the next model that the memo builds.
func (m *Model) Release() {
	if m.original != nil {
		m.Graphs[ir.Transformed] = nil // the kept graph still points at m
		for _, memory := range m.Memories {
			memory.Arrays[ir.Transformed] = nil
		}
		m.Memo.original.Store(m.original)
		m.original = nil
	}
}

func (m *Model) extractOriginal() *Graph {
	usesMemo := m.Memo != nil && !m.reading.nested && len(m.reading.named) == 0
	if usesMemo {
		if kept := m.Memo.original.Swap(nil); kept != nil && kept.serves(m) {
			m.original = kept
			return kept.attach(m)
		}
	}
	g := m.extract(ir.Original)
	if m.findFreeSizes(g) {
		return m.extract(ir.Original)
	}
	if usesMemo && len(m.loopProducts) == 0 { // only an extraction notes those
		m.original = &extraction{g, m.Pair, m.Assumed, len(g.Hazards), len(g.undefined), m.cases, maps.Clone(m.multiplied)}
	}
	return g
}

// serves reports whether m would extract the same graph.
func (e *extraction) serves(m *Model) bool {
	return e.pair.Functions[ir.Original] == m.Pair.Functions[ir.Original] &&
		slices.Equal(e.pair.Steering[ir.Original], m.Pair.Steering[ir.Original]) &&
		slices.EqualFunc(e.pair.Sizes, m.Pair.Sizes, func(a, b *ir.Port) bool {
			return a.Vars[ir.Original] == b.Vars[ir.Original] && a.Var().Type == b.Var().Type
		}) &&
		slices.Equal(linear.AppendConj(nil, e.assumed), linear.AppendConj(nil, m.Assumed))
}

// attach gives the graph to m as it was when it was extracted.
func (e *extraction) attach(m *Model) *Graph {
	g := e.graph
	e.pair, g.model = m.Pair, m
	m.cases, m.multiplied = e.cases, maps.Clone(e.multiplied)
	g.Hazards, g.undefined = g.Hazards[:e.hazards], g.undefined[:e.undefined]
	for _, s := range g.Statements {
		s.Cycle, s.Height = nil, 0
	}
	for _, a := range g.Arrays {
		if a == nil {
			continue
		}
		a.strides, a.looseStride = nil, nil
		if a.Var.Storage == ir.Table {
			a.Memory = m.table(a.Var)
		}
		for _, access := range a.accesses {
			access.Index = nil
			access.sources = nil
			access.resolved = false
		}
	}
	for _, memory := range m.Memories {
		if v := memory.Port.Vars[ir.Original]; v != nil {
			memory.Arrays[ir.Original], g.Arrays[v.ID].Memory = g.Arrays[v.ID], memory
		}
	}
	return g
}
