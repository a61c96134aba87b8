package addg

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/polyhedra/affine"
)

// withFewestProducts writes offsets anew, with the same values on the domains of their accesses.
// It puts in the factors that a domain fixes, and writes sizes alike that the case ties together.
func (m *Model) withFewestProducts(accesses []*Access, offsets []piecewise.Poly) (rewritten []piecewise.Poly) {
	var quotients []affine.Expr
	for _, offset := range offsets {
		for _, product := range offset.Products {
			quotients = append(quotients, product.Sizes...)
		}
	}
	slices.SortStableFunc(quotients, func(a, b affine.Expr) int { return cmp.Compare(divisorOf(b), divisorOf(a)) })
	quotients = slices.CompactFunc(quotients, affine.Same)
	for i, offset := range offsets {
		total := piecewise.Affine(offset.Expr)
		for _, product := range offset.Products {
			term := piecewise.Affine(m.settled(accesses[i].Domain, product.Factor))
			for _, size := range product.Sizes {
				term = term.Times(piecewise.Affine(m.byQuotient(m.settled(accesses[i].Domain, size), quotients)), m.Sizes)
			}
			total = total.Add(term)
		}
		if total == nil {
			return offsets
		}
		rewritten = append(rewritten, total.Leaves()[0])
	}
	return rewritten
}

// settled is e, or the constant that it is throughout a set.
func (m *Model) settled(c affine.Conj, e affine.Expr) affine.Expr {
	point, found := m.solver.Sample(c, max(c.Width(), e.Width()), 0)
	if found && m.solver.Implies(c, affine.Equal(e, affine.Const(e.Eval(point)))) {
		return affine.Const(e.Eval(point))
	}
	return e
}

// divisorOf is d for a size of the form ⌊n/d⌋, and 1 for any other.
func divisorOf(size affine.Expr) int64 {
	if len(size.Floors) == 0 {
		return 1
	}
	return size.Floors[0].Den
}

// byQuotient writes n as 4·⌊n/4⌋ + 3, in a case that fixes the remainder.
func (m *Model) byQuotient(size affine.Expr, quotients []affine.Expr) affine.Expr {
	for _, quotient := range quotients {
		scale := divisorOf(quotient) / divisorOf(size)
		if scale < 2 || size.IsConst() {
			break
		}
		if rest := m.settled(m.Assumed, size.AddScaled(-scale, quotient)); rest.IsConst() {
			return rest.AddScaled(scale, quotient)
		}
	}
	return size
}
