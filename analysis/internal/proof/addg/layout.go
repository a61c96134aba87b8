package addg

import (
	"slices"

	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/polyhedra/affine"
)

// Layout says how to read the index of an element of the array. It is nil if the index is the subscripts
// as declared. Otherwise the row-major offset is the sum of the index, each part times the product of
// the sizes that Layout lists for it.
func (m *Model) Layout(a *Array) (factors [][]affine.Expr) {
	accesses := a.accesses
	if a.Memory != nil && a.Memory.Port != nil {
		accesses = nil
		for _, shared := range a.Memory.Arrays {
			if shared != nil {
				accesses = append(accesses, shared.accesses...)
			}
		}
	}
	if len(accesses) == 0 {
		return nil
	}
	rank := len(accesses[0].Array.Element(accesses[0].Index))
	switch {
	case a.looseStride != nil:
		factors = [][]affine.Expr{{*a.looseStride}}
	case len(a.strides) > 0:
		for i := range a.strides {
			factors = append(factors, a.strides[i:])
		}
	case rank == len(a.extents) && !slices.ContainsFunc(accesses, func(a *Access) bool {
		return slices.ContainsFunc(a.subscripts, func(p piecewise.Poly) bool { return !p.IsAffine() })
	}):
		return nil
	default:
		factors = m.products(accesses)
	}
	if rank == len(a.extents) && len(factors) > 0 && slices.EqualFunc(factors[0], a.extents[1:], isValue) {
		return nil
	}
	return append(factors, nil)
}

func isValue(e affine.Expr, v *piecewise.Value) bool {
	value, ok := v.Affine()
	return ok && affine.Same(e, value)
}

// products lists the products of sizes in the offsets, in the order that coefficients gives them.
func (m *Model) products(accesses []*Access) (list [][]affine.Expr) {
	for _, a := range accesses {
		for _, p := range m.offset(a).Products {
			if !slices.ContainsFunc(list, func(sizes []affine.Expr) bool { return slices.EqualFunc(sizes, p.Sizes, affine.Same) }) {
				list = append(list, p.Sizes)
			}
		}
	}
	return list
}
