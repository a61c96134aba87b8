package addg

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/polyhedra/affine"
)

// The solver cannot work with 2^64, so a value of 64 bits is never wrapped: it is shown to be in range, or it is data.
// To show that i + 4 is in range it takes a bound on the sizes. A length has one, since no machine can address or count
// through much more. Any other size of 64 bits, such as a capacity that is only compared, may be as large as its type.

// magnitude is how large a size may be.
type magnitude uint8

const (
	bounded magnitude = iota // by its type or by an assume, to less than a length may be
	length                   // the original's subscripts or trips grow with it, so it is taken to be below ir.MaxLength
	free
)

// sizeMagnitudes takes every size of 64 bits for a length, until the original's graph shows which are not.
func (m *Model) sizeMagnitudes() []magnitude {
	magnitudes := make([]magnitude, m.Sizes)
	for v, port := range m.Pair.Sizes {
		if port.Var().Type.Bits() == 64 && !m.solver.Implies(m.Assumed, within(affine.Var(v), ir.MaxLength)...) {
			magnitudes[v] = length
		}
	}
	return magnitudes
}

func within(e affine.Expr, limit int64) affine.Conj {
	return affine.Conj{affine.AtLeast(e, affine.Const(-limit)), affine.AtLeast(affine.Const(limit), e)}
}

// findFreeSizes corrects the magnitudes by the original's graph, and reports whether any changed.
func (m *Model) findFreeSizes(original *Graph) (found bool) {
	for v, was := range m.magnitudes {
		isProduct := m.Pair.Sizes[v].Var().Synthetic
		if was == length && !isProduct && !m.isLength(original, v) {
			m.magnitudes[v] = free
			found = true
		}
	}
	return found
}

func (m *Model) isLength(g *Graph, size int) bool {
	isExtent := func(a *Array) bool {
		return a != nil && slices.ContainsFunc(a.extents, func(extent *piecewise.Value) bool { return mentions(extent, size) })
	}
	return slices.ContainsFunc(g.Arrays, isExtent) ||
		slices.ContainsFunc(g.trips, func(t trips) bool { return m.lengthens(size, t) }) ||
		slices.ContainsFunc(g.accesses(), func(a *Access) bool { return m.displaces(size, a) })
}

// What tells growth from a constant: while the other sizes are modest, nothing else becomes huge.
const (
	modest = 1 << 20
	huge   = 1 << 40
)

// trips is some iterations of a loop, and of those around it.
type trips struct {
	domain affine.Conj
	depth  int
}

func (x *extractor) noteTrips() {
	for _, c := range x.domain {
		if !x.trial {
			x.graph.trips = append(x.graph.trips, trips{c, len(x.loops)})
		}
	}
}

// lengthens reports whether a size alone can give one of those loops a huge number of trips.
func (m *Model) lengthens(size int, t trips) bool {
	depth := t.depth
	twice := t.domain.And(t.domain.Substitute(m.Sizes, affine.Vars(m.Sizes+depth, depth))...)
	far := m.Assumed.And(affine.AtLeast(affine.Var(size), affine.Const(huge)))
	for other := range m.Sizes {
		isModest := within(affine.Var(other), modest)
		if other != size && (m.solver.IsEmpty(far) || !m.solver.IsEmpty(far, isModest)) { // a stride may have to grow with it
			twice = twice.And(isModest...)
		}
	}
	for d := m.Sizes; d < m.Sizes+depth; d++ {
		if !m.solver.IsEmpty(twice.And(affine.AtLeast(affine.Var(d), affine.Var(d+depth).Plus(huge)))) {
			return true
		}
	}
	return false
}

// displaces reports whether a size is a stride of an access, or cannot be huge while its subscript is modest.
func (m *Model) displaces(size int, a *Access) bool {
	far := a.Domain.And(affine.AtLeast(affine.Var(size), affine.Const(huge)))
	return slices.ContainsFunc(a.subscripts, func(p piecewise.Poly) bool {
		if !p.IsAffine() && mentions(piecewise.Of(p), size) {
			return true
		}
		return m.solver.IsEmpty(far, within(p.Expr, modest)) && !m.solver.IsEmpty(far)
	})
}

func mentions(v *piecewise.Value, variable int) bool {
	uses := func(e affine.Expr) bool { return e.Uses(variable) }
	return v != nil && slices.ContainsFunc(v.Leaves(), func(p piecewise.Poly) bool {
		return uses(p.Expr) || slices.ContainsFunc(p.Products, func(product piecewise.Product) bool {
			return uses(product.Factor) || slices.ContainsFunc(product.Sizes, uses)
		})
	})
}

func (m *Model) mentionsFreeSize(v *piecewise.Value) bool {
	for size, magnitude := range m.magnitudes {
		if magnitude == free && mentions(v, size) {
			return true
		}
	}
	return false
}

// isPlainlySmall reports whether the coefficients alone keep a value within the range that typeRange gives a long.
// A dimension counts trips, or starts from a value with no free size in it.
func (m *Model) isPlainlySmall(v *piecewise.Value) bool {
	_, limit := typeRange(ir.Int64)
	return !m.mentionsFreeSize(v) && !slices.ContainsFunc(v.Leaves(), func(p piecewise.Poly) bool {
		total := m.weight(p.Expr)
		for _, product := range p.Products { // rows times their length is a length
			total += max(m.weight(product.Factor), math.Abs(float64(product.Factor.Const))*ir.MaxLength)
		}
		return total > float64(limit)
	})
}

// weight bounds |e|, for an e with no free size.
func (m *Model) weight(e affine.Expr) float64 {
	total := math.Abs(float64(e.Const))
	for v, coefficient := range e.Coef {
		bound := float64(ir.MaxLength)
		if v < m.Sizes {
			bound = min(bound, math.Exp2(float64(m.Pair.Sizes[v].Var().Type.Bits())))
		}
		total += math.Abs(float64(coefficient)) * bound
	}
	for _, floor := range e.Floors {
		total += math.Abs(float64(floor.Coef)) * (m.weight(floor.Num)/float64(floor.Den) + 1)
	}
	return total
}

func (m *Model) lengthBounds() (bounds affine.Conj) {
	for size, magnitude := range m.magnitudes {
		if magnitude == length {
			bounds = bounds.And(within(affine.Var(size), ir.MaxLength)...)
		}
	}
	return bounds
}

// belowFreeSize proves on c that p is at most some free size, which type t can hold.
func (m *Model) belowFreeSize(c affine.Conj, p piecewise.Poly, t ir.Type) bool {
	for size, magnitude := range m.magnitudes {
		fits := t == ir.Uint64 || m.Pair.Sizes[size].Var().Type == t
		if magnitude == free && fits && p.IsAffine() && m.solver.Implies(c, affine.AtLeast(affine.Var(size), p.Expr)) {
			return true
		}
	}
	return false
}

// recordLengths adds the assumption on each length to a graph that rests on them.
func (m *Model) recordLengths(g *Graph) {
	for size, name := range m.SizeNames() {
		if g.restsOnLengths && m.magnitudes[size] == length {
			g.Assumptions.Add(ir.RealisticLength, name)
		}
	}
}
