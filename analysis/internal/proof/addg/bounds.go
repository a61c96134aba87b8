package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra/affine"
)

// bound is one subscript, or the offset of a flat access, with the extent that it must stay below.
type bound struct {
	at     piecewise.Poly
	extent *piecewise.Value // nil if it is declared but not known
}

func (m *Model) bounds(a *Access) (list []bound) {
	dims := a.Array.Var.Dims
	if a.flat && len(dims) > 1 && !m.staysInRow(a) {
		if dims[0] != nil {
			list = append(list, bound{m.offset(a), a.Array.size(m.Sizes)})
		}
		return list
	}
	for i, subscript := range a.subscripts {
		if dims[i] != nil && (!a.flat || i == 0) {
			list = append(list, bound{subscript, a.Array.extents[i]})
		}
	}
	return list
}

// findDefined takes out the sizes at which the original certainly leaves an array, declares an empty one
// or never ends. Taking out too few is sound.
func (m *Model) findDefined() {
	g := m.Graphs[ir.Original]
	for _, a := range g.accesses() {
		for _, b := range m.bounds(a) {
			if m.within(a.Domain, b.at, b.extent, a.Array.strides) {
				continue
			}
			at := piecewise.Of(b.at)
			outside := piecewise.AtLeast(at, b.extent).Or(piecewise.AtLeast(piecewise.Const(-1), at))
			if outside == nil || len(a.conditions) > 0 {
				g.addBoundHazard(a, b)
				continue
			}
			_, isFixed := b.extent.Const()
			for _, c := range outside.Within(m.solver, a.Domain) {
				g.undefined = append(g.undefined, region{c, a.Span, a.Array, isFixed})
			}
		}
	}
	m.Defined = []affine.Conj{m.Assumed}
	for _, r := range g.undefined {
		if slices.ContainsFunc(m.Defined, func(c affine.Conj) bool { return !m.solver.IsEmpty(c.And(r.domain...)) }) {
			m.Defined = m.solver.Subtract(m.Defined, m.solver.Project(r.domain, m.Sizes)...)
		}
	}
}

func (g *Graph) accesses() (all []*Access) {
	for _, s := range g.Statements {
		all = append(append(all, s.Target), s.Reads...)
	}
	return all
}

// UndefinedAt is a place at which the original is undefined for some sizes, or nowhere.
func (m *Model) UndefinedAt() source.Span {
	if undefined := m.Graphs[ir.Original].undefined; len(undefined) > 0 {
		return undefined[0].span
	}
	return source.Span{}
}

// Endless finds a loop of the transformed side that never ends at some defined size, and the sizes.
func (m *Model) Endless() (source.Span, affine.Conj, bool) {
	for _, r := range m.Graphs[ir.Transformed].undefined {
		for _, c := range m.Defined {
			if both := c.And(r.domain...); !m.solver.IsEmpty(both) {
				return r.span, both, true
			}
		}
	}
	return source.Span{}, nil, false
}

// AddBoundHazards gives the transformed side a hazard for each subscript that is not in bounds at every defined size.
func (m *Model) AddBoundHazards() {
	g := m.Graphs[ir.Transformed]
	for _, a := range g.accesses() {
		for _, b := range m.bounds(a) {
			if slices.ContainsFunc(m.Defined, func(c affine.Conj) bool {
				c = a.Domain.And(c...)
				return !m.within(c, b.at, b.extent, a.Array.strides) && !m.solver.IsEmpty(c)
			}) {
				g.addBoundHazard(a, b)
			}
		}
	}
}

// SameBounds reports whether an index is in bounds for one access just when it is for the other.
func SameBounds(a, b *Access) bool {
	return a.flat == b.flat && len(a.Array.private) == len(b.Array.private) && SameExtents(a.Array, b.Array)
}

// SameExtents reports whether two arrays are declared, and were taken apart, with the same shape.
func SameExtents(a, b *Array) bool {
	if !sameRows(a, b) || !slices.EqualFunc(a.strides, b.strides, affine.Same) {
		return false
	}
	return len(a.extents) == 0 || a.Var.Dims[0] == nil && b.Var.Dims[0] == nil || a.extents[0].Sub(b.extents[0]).IsZero()
}

func (g *Graph) addBoundHazard(a *Access, b bound) {
	var extent *Node
	if b.extent != nil && len(b.extent.Leaves()) == 1 {
		extent = polyNode(b.extent.Leaves()[0], ir.Int64, a.Span)
	}
	h := boundHazard(a.conditions, polyNode(b.at, ir.Int64, a.Span), extent, b.extent, a.Span)
	h.Statement, h.Domain = a.Statement, a.Domain
	g.Hazards = append(g.Hazards, h)
}

// boundHazard says that 0 <= at < extent wherever the conditions hold.
func boundHazard(conditions []*Node, at, extent *Node, value *piecewise.Value, span source.Span) *Hazard {
	h := &Hazard{Operand: guarded(conditions, at, longNode(0, span)), Cause: "may be out of bounds", Span: span}
	if extent == nil {
		return h
	}
	inRange := binaryNode(ir.Mul, binaryNode(ir.GreaterEqual, at, longNode(0, span)), binaryNode(ir.Less, at, extent))
	h.Safe = guarded(conditions, inRange, &Node{Kind: Const, Type: ir.Int32, Word: 1})
	if e, ok := value.Affine(); ok && e.IsConst() && e.Const > 0 {
		h.Rule = Rule{IsBelow, e.Const}
	} else {
		h.Operand, h.Rule = h.Safe, Rule{Kind: IsTrue}
	}
	return h
}
