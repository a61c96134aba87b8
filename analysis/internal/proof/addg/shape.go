package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

// unifyShapes gives every access an affine Index such that, among the accesses of both sides to one
// port or of one side to a local, equal indices mean the same element. For a written array, so does the converse.
func (m *Model) unifyShapes() {
	for _, memory := range m.Memories {
		memory.Rank = m.shape(slices.DeleteFunc(slices.Clone(memory.Arrays[:]), func(a *Array) bool { return a == nil }))
	}
	for _, g := range m.Graphs {
		for _, a := range g.Arrays {
			if a != nil && (a.Memory == nil || a.Memory.Port == nil) {
				m.shape([]*Array{a})
			}
		}
		for _, n := range g.lookups {
			if len(n.Array.Writers) > 0 || n.Array.Memory == nil {
				m.refuse(n.Span, "a subscript that is not affine, into an array that the function writes",
					"with constant sizes, loopeq unrolls the loops instead; a subscript that is data works only on arrays that are not written")
			}
		}
	}
}

func (m *Model) shape(arrays []*Array) (rank int) {
	var accesses []*Access
	for _, a := range arrays {
		accesses = append(accesses, a.accesses...)
	}
	first := arrays[0]
	if first.Var.Storage != ir.Table && sameRows(first, arrays[len(arrays)-1]) &&
		!slices.ContainsFunc(accesses, func(a *Access) bool { return !m.staysInRow(a) }) {
		for _, a := range accesses {
			a.Index = slices.Clone(a.Array.private)
			for _, subscript := range a.subscripts {
				a.Index = append(a.Index, subscript.Expr)
			}
		}
		return len(first.extents)
	}
	offsets := make([]piecewise.Poly, len(accesses))
	for i, a := range accesses {
		offsets[i] = m.offset(a)
	}
	simplest := offsets
	indices, ok := m.delinearise(arrays, accesses, offsets)
	if !ok && first.Var.Storage != ir.Table {
		indices, ok = m.delinearise(arrays, accesses, m.fromFirst(offsets))
	}
	if !ok {
		simplest = m.withFewestProducts(accesses, offsets)
		indices, ok = m.delinearise(arrays, accesses, simplest)
	}
	if !ok && (m.reading.nested || len(m.reading.named) > 0 || slices.ContainsFunc(arrays, func(a *Array) bool { return len(a.Writers) > 0 })) {
		if strides := m.candidateStrides(arrays, offsets); len(strides) > 0 { // rows of no length may be all that is in the way
			if !m.decides(affine.Constraint{Expr: strides[0].Plus(-1)}) {
				m.decides(affine.Constraint{Expr: strides[0]})
			}
		}
		at := slices.IndexFunc(offsets, func(p piecewise.Poly) bool { return !p.IsAffine() })
		m.refuse(accesses[at].Span, "a flat subscript whose rows are not shown to lie apart",
			"assume that the stride is at least the width, as in stride >= w")
	}
	if !ok {
		indices, ok = m.byOneStride(arrays, simplest)
	}
	if !ok {
		indices = coefficients(offsets)
	}
	rank = 1
	for i, a := range accesses {
		a.Index = slices.Concat(a.Array.private, indices[i])
		rank = len(indices[i])
	}
	return rank
}

// fromFirst counts offsets from the part of the first that no counter moves, such as the base in base + i*step.
// Any one shift of them all keeps equal what is equal.
func (m *Model) fromFirst(offsets []piecewise.Poly) (shifted []piecewise.Poly) {
	base := offsets[0]
	for counter := m.Sizes; counter < base.Width(); counter++ {
		base = base.Substitute(counter, affine.Expr{}, m.Sizes)
	}
	for _, p := range offsets {
		shifted = append(shifted, p.AddScaled(-1, base))
	}
	return shifted
}

func sameRows(a, b *Array) bool {
	if len(a.extents) != len(b.extents) {
		return false
	}
	for i := 1; i < len(a.extents) && a != b; i++ {
		if !a.extents[i].Sub(b.extents[i]).IsZero() {
			return false
		}
	}
	return true
}

// staysInRow is true also of an access that would be undefined if it did not.
func (m *Model) staysInRow(a *Access) bool {
	for i, subscript := range a.subscripts {
		if !subscript.IsAffine() || a.flat && i > 0 && !m.within(a.Domain, subscript, a.Array.extents[i], nil) {
			return false
		}
	}
	return true
}

// within proves 0 <= p < extent on c.
func (m *Model) within(c affine.Conj, p piecewise.Poly, extent *piecewise.Value, strides []affine.Expr) bool {
	if limit, ok := extent.Affine(); ok && p.IsAffine() {
		return m.solver.Implies(c, affine.Less(p.Expr, limit), affine.Constraint{Expr: p.Expr})
	}
	pieces, ok := extent.Pieces(m.solver, c)
	for _, piece := range pieces {
		ok = ok && m.nonNegative(piece.Domain, piece.Poly.AddScaled(-1, p).AddScaled(-1, one), strides...)
	}
	return ok && m.nonNegative(c, p, strides...)
}

// offset is the row-major position of the element.
func (m *Model) offset(a *Access) piecewise.Poly {
	total := piecewise.Const(0)
	for i, subscript := range a.subscripts {
		if i > 0 {
			total = total.Times(a.Array.extents[i], m.Sizes)
		}
		total = total.Add(piecewise.Of(subscript))
	}
	pieces, ok := total.Pieces(m.solver, a.Domain)
	if !ok || len(pieces) != 1 {
		m.refuse(a.Span, "flat access to an array whose rows have no simple length", "")
	}
	return pieces[0].Poly
}

// size is the number of elements, or nil if that is not known.
func (a *Array) size(sizes int) *piecewise.Value {
	total := piecewise.Const(1)
	for _, extent := range a.extents {
		total = total.Times(extent, sizes)
	}
	return total
}

// delinearise recovers rows and columns from offsets such as i*n + j. With 0 <= column < stride,
// they are the quotient and the remainder, and so are unique.
func (m *Model) delinearise(arrays []*Array, accesses []*Access, offsets []piecewise.Poly) ([][]affine.Expr, bool) {
	indices := make([][]affine.Expr, len(offsets))
	if !slices.ContainsFunc(offsets, func(p piecewise.Poly) bool { return !p.IsAffine() }) {
		for i, p := range offsets {
			indices[i] = []affine.Expr{p.Expr}
		}
		return indices, true
	}
	for _, stride := range m.candidateStrides(arrays, offsets) {
		rows := make([]piecewise.Poly, len(offsets))
		columns := make([]affine.Expr, len(offsets))
		ok := true
		for i := 0; ok && i < len(offsets); i++ {
			rows[i], columns[i], ok = m.rowAndColumn(accesses[i].Domain, offsets[i], stride)
		}
		if !ok {
			continue
		}
		indices, ok = m.delinearise(arrays, accesses, rows)
		if ok {
			for i := range indices {
				indices[i] = append(indices[i], columns[i])
			}
			for _, a := range arrays {
				a.strides = append(a.strides, stride)
			}
			return indices, true
		}
	}
	return nil, false
}

func (m *Model) candidateStrides(arrays []*Array, offsets []piecewise.Poly) (strides []affine.Expr) {
	add := func(e affine.Expr) {
		if !e.IsConst() && !slices.ContainsFunc(strides, func(s affine.Expr) bool { return affine.Same(s, e) }) {
			strides = append(strides, e)
		}
	}
	for _, a := range arrays {
		for _, extent := range slices.Backward(a.extents) {
			if e, ok := extent.Affine(); ok {
				add(e)
			}
		}
	}
	for _, p := range offsets {
		for _, stride := range p.Strides(m.Sizes) {
			for _, e := range []affine.Expr{stride.Div(checked.GCD(stride.Content(), stride.Const)), stride} {
				add(e)
				add(e.Scale(-1))
			}
		}
	}
	return strides
}

func (m *Model) rowAndColumn(c affine.Conj, offset piecewise.Poly, stride affine.Expr) (piecewise.Poly, affine.Expr, bool) {
	row, column, ok := offset.Divide(stride, m.Sizes)
	point, _ := m.solver.Sample(c, 0, 1)
	if !ok || stride.Eval(point) <= 0 {
		return row, column, false
	}
	carry := checked.FloorDiv(column.Eval(point), stride.Eval(point))
	row = row.AddScaled(carry, one)
	column = column.AddScaled(-carry, stride)
	return row, column, m.solver.Implies(c, affine.Constraint{Expr: column}, affine.Less(column, stride))
}

// byOneStride writes each offset as row·stride + column, for a stride of any sign and columns of any size.
// Equal indices then mean equal offsets, which is all that an array needs if nothing writes it.
func (m *Model) byOneStride(arrays []*Array, offsets []piecewise.Poly) (indices [][]affine.Expr, ok bool) {
	for _, stride := range m.candidateStrides(arrays, offsets) {
		indices = nil
		for _, offset := range offsets {
			row, column, divides := offset.Divide(stride, m.Sizes)
			if !divides || !row.IsAffine() {
				break
			}
			carry, _ := multipleOf(column, stride) // (i + 1)*n and i*n + n are one row
			indices = append(indices, []affine.Expr{row.Plus(carry), column.AddScaled(-carry, stride)})
		}
		if len(indices) == len(offsets) {
			for _, a := range arrays {
				a.looseStride = &stride
			}
			return indices, true
		}
	}
	return nil, false
}

// coefficients indexes each offset by its factors of every product of sizes. Equal indices then mean
// equal offsets, which is all that an array needs if nothing writes it.
func coefficients(offsets []piecewise.Poly) [][]affine.Expr {
	var products [][]affine.Expr
	position := func(p piecewise.Product) int {
		return slices.IndexFunc(products, func(sizes []affine.Expr) bool { return slices.EqualFunc(sizes, p.Sizes, affine.Same) })
	}
	for _, offset := range offsets {
		for _, p := range offset.Products {
			if position(p) < 0 {
				products = append(products, p.Sizes)
			}
		}
	}
	indices := make([][]affine.Expr, len(offsets))
	for i, offset := range offsets {
		indices[i] = append(make([]affine.Expr, len(products)), offset.Expr)
		for _, p := range offset.Products {
			indices[i][position(p)] = p.Factor
		}
		for j, sizes := range products { // (i + 1)*n and i*n + n are one row
			if size := sizes[0]; len(sizes) == 1 && len(size.Floors) == 0 {
				carry := indices[i][len(products)].At(len(size.Coef) - 1)
				indices[i][j], indices[i][len(products)] = indices[i][j].Plus(carry), indices[i][len(products)].AddScaled(-carry, size)
			}
		}
	}
	return indices
}
