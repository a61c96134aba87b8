package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// Limit is a reason why the original is undefined at all large sizes, so that no proof speaks of those.
type Limit struct {
	Span  source.Span // an access, or a loop that never ends
	Array *ir.Var     // whose constant extent the access leaves; nil for a loop
}

// largeSize is past any fixed extent, and within an int.
const largeSize = 1 << 30

// Limit finds one, if the assumes allow some size to be large and the original is undefined there.
func (m *Model) Limit() (Limit, bool) {
	var positive affine.Conj
	for _, size := range affine.Vars(0, m.Sizes) {
		positive = positive.And(affine.Less(affine.Const(0), size))
	}
	for _, r := range m.Graphs[ir.Original].undefined {
		for _, size := range affine.Vars(0, m.Sizes) {
			if !r.isFixed || m.solver.IsEmpty(r.domain, positive.And(affine.AtLeast(size, affine.Const(largeSize)))) {
				continue
			}
			if r.array == nil {
				return Limit{Span: r.span}, true
			}
			return Limit{r.span, r.array.Var}, true
		}
	}
	return Limit{}, false
}

// StaysInBounds reports whether the original is shown never to leave an array that the caller gives it.
func (m *Model) StaysInBounds() bool {
	g := m.Graphs[ir.Original]
	leaves := func(r region) bool { return r.array != nil && r.array.Var.Storage == ir.Reference }
	mayLeave := func(h *Hazard) bool { return h.Rule.Kind != IsNotZero }
	return !slices.ContainsFunc(g.undefined, leaves) && !slices.ContainsFunc(g.Hazards, mayLeave)
}

// Overreaches gives sets of sizes at which the transformed side seems to touch an unsized array beyond all that
// the original does. The sizes are the first variables of each. It may miss some, and a run must confirm each.
func (m *Model) Overreaches() (sets []affine.Conj) {
	for _, memory := range m.Memories {
		original, transformed := memory.Arrays[ir.Original], memory.Arrays[ir.Transformed]
		if original == nil || transformed == nil || len(original.Var.Dims) == 0 || original.Var.Dims[0] != nil {
			continue
		}
		suspects := distinct(transformed.accesses, original.accesses)
		for d := 0; d < memory.Rank && len(suspects) > 0; d++ {
			for _, sign := range []int64{1, -1} {
				if beyond := m.beyond(suspects, distinct(original.accesses, nil), d, sign); beyond != nil {
					sets = append(sets, beyond)
				}
			}
		}
	}
	return sets
}

// distinct lists the accesses that touch other elements, as they are written, than each other and the known ones.
func distinct(accesses, known []*Access) (list []*Access) {
	seen := map[string]bool{}
	for i, a := range slices.Concat(known, accesses) {
		key := string(linear.AppendExprs(linear.AppendConj(nil, a.Domain), a.Index))
		if !seen[key] && i >= len(known) {
			list = append(list, a)
		}
		seen[key] = true
	}
	return list
}

// beyond finds where a subscript of a suspect is above, or with a negative sign below, that of every other access.
func (m *Model) beyond(suspects, others []*Access, d int, sign int64) affine.Conj {
	level := affine.Var(m.Sizes)
	lifted := func(a *Access) (domain affine.Conj, subscript affine.Expr) {
		instance := affine.Vars(m.Sizes+1, a.Statement.Depth())
		return a.Domain.Substitute(m.Sizes, instance), a.Index[d].Substitute(m.Sizes, instance).Scale(sign)
	}
	var reached []affine.Conj
	for _, a := range others {
		domain, subscript := lifted(a)
		reached = append(reached, m.solver.Project(domain.And(affine.AtLeast(subscript, level)), m.Sizes+1)...)
	}
	for _, a := range suspects {
		domain, subscript := lifted(a)
		for _, sizes := range m.Defined {
			if rest := m.solver.Uncovered(domain.And(sizes...).And(affine.Equal(subscript, level)), reached); len(rest) > 0 {
				return rest[0]
			}
		}
	}
	return nil
}

// WithShortArrays is Defined less some sizes at which the original touches an unsized array at a subscript
// that only one of ir.ShortLength elements or more has. It also gives such an access, or nil if there is none.
func (m *Model) WithShortArrays() (defined []affine.Conj, far *Access) {
	defined = m.Defined
	for _, a := range m.Graphs[ir.Original].accesses() {
		dims := a.Array.Var.Dims
		if len(dims) != 1 || dims[0] != nil || len(a.conditions) > 0 || !a.subscripts[0].IsAffine() {
			continue
		}
		for _, sign := range []int64{1, -1} {
			outside := a.Domain.And(affine.AtLeast(a.subscripts[0].Scale(sign), affine.Const(ir.ShortLength)))
			if slices.ContainsFunc(defined, func(c affine.Conj) bool { return !m.solver.IsEmpty(c, outside, m.typeBounds(true)) }) {
				defined, far = m.solver.Subtract(defined, m.solver.Project(outside, m.Sizes)...), a
			}
		}
	}
	return defined, far
}
