package addg

import (
	"fmt"
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

// promise is a value that a loop's condition took to be in range before the loop's domain was known.
type promise struct {
	value *piecewise.Value
	known *piecewise.Formula
	expr  ir.Expr
	fits  ir.Type
}

// promises are those of one loop.
type promises struct {
	list  []promise
	start *piecewise.Value // of its dimension
	entry []affine.Conj    // where it is reached
}

// startingInRange adds to a value in a loop's condition the multiple of 2^bits that brings it into range at the first
// trip, if one does throughout. So the n - 1 of an unsigned n that is 0 counts down from 2^32 - 1.
func (x *extractor) startingInRange(v *piecewise.Value, t ir.Type) *piecewise.Value {
	start, isAffine := x.promises.start.Affine()
	if !isAffine || t.Bits() == 64 {
		return v
	}
	first := v.Substitute(x.width()-1, start, x.model.Sizes)
	if first == nil || x.inRange(first, t, x.promises.entry) {
		return v
	}
	return v.Plus(x.shiftInto(first, t, x.promises.entry))
}

// shiftedIntoRange is v plus or minus 2^bits, if that is in range throughout, or else nil.
func (x *extractor) shiftedIntoRange(v *piecewise.Value, t ir.Type) *piecewise.Value {
	if shift := x.shiftInto(v, t, x.here()); shift != 0 {
		return v.Plus(shift)
	}
	return nil
}

// shiftInto finds what to add to a value that is not in range, so that it is. It is 0 if nothing will do.
func (x *extractor) shiftInto(v *piecewise.Value, t ir.Type, set []affine.Conj) int64 {
	for _, shift := range []int64{1 << t.Bits(), -1 << t.Bits()} {
		if x.inRange(v.Plus(shift), t, set) {
			return shift
		}
	}
	low, high := typeRange(t)
	x.model.noteCases(onWrap, piecewise.AtLeast(v, piecewise.Const(low)))
	x.model.noteCases(onWrap, piecewise.AtLeast(piecewise.Const(high), v))
	return 0
}

// fit brings a value into the range of e's type: it is proved to be there, or else its wrapping is modelled.
func (x *extractor) fit(v *piecewise.Value, e ir.Expr) *piecewise.Value {
	return x.fitTo(e.Type(), v, e)
}

func (x *extractor) fitTo(t ir.Type, v *piecewise.Value, e ir.Expr) *piecewise.Value {
	_, constant := v.Const()
	switch {
	case v == nil, t == ir.Bool:
		return v
	case x.trial && x.hopeful && !constant:
		return v
	case t == ir.Int64 && x.isSmall(v):
		return v
	case x.promises != nil && v.Width() == x.width():
		v = x.startingInRange(v, t)
		x.promises.list = append(x.promises.list, promise{v, x.known, e, t})
		x.plan.hopes++
		return v
	case x.inRange(v, t, x.here()):
		return v
	case t.Bits() == 64:
		return nil
	}
	if shifted := x.shiftedIntoRange(v, t); shifted != nil {
		return shifted
	}
	low, _ := typeRange(t)
	wrapped := v.Plus(-low).Mod(1 << t.Bits()).Plus(low)
	if wrapped == nil && !x.trial {
		x.wrapping = e
	}
	return wrapped
}

// isSmall is isPlainlySmall, for a rule that rests on it.
func (x *extractor) isSmall(v *piecewise.Value) bool {
	_, constant := v.Const()
	isSmall := x.model.isPlainlySmall(v)
	x.graph.restsOnLengths = x.graph.restsOnLengths || isSmall && !constant
	if isSmall && slices.ContainsFunc(v.Leaves(), func(p piecewise.Poly) bool { return !p.IsAffine() }) {
		x.graph.Assumptions.Add(ir.RealisticProduct, "")
	}
	return isSmall
}

func (x *extractor) inRange(v *piecewise.Value, t ir.Type, set []affine.Conj) bool {
	m := x.model
	low, high := typeRange(t)
	bounds := m.typeBounds(true)
	isSmall := t.Bits() == 64 && v != nil && x.isSmall(v)
	if t.Bits() == 64 && !isSmall {
		bounds = bounds.And(m.lengthBounds()...)
		x.graph.restsOnLengths = true
	}
	holds := func(piece piecewise.Piece) bool {
		return m.nonNegative(piece.Domain, piece.Poly.AddScaled(-low, one)) &&
			(isSmall || m.belowFreeSize(piece.Domain, piece.Poly, t) || m.atMost(piece.Domain, piece.Poly, high))
	}
	for _, c := range set {
		pieces, ok := v.Pieces(x.solver, c.And(bounds...))
		for _, piece := range pieces {
			ok = ok && holds(piece)
		}
		if !ok {
			return false
		}
	}
	return true
}

var one = piecewise.Poly{Expr: affine.Const(1)}

// keep checks the promises of a loop on the points at which its condition is evaluated.
func (x *extractor) keep(promises []promise, evaluated []affine.Conj) {
	for _, p := range promises {
		if !x.inRange(p.value, p.fits, p.known.Within(x.solver, evaluated...)) {
			x.wrapping = p.expr
			x.refuseWrapping()
		}
	}
}

func (x *extractor) refuseWrapping() {
	if e := x.wrapping; e != nil {
		x.model.refuse(e.Where(), fmt.Sprintf("index arithmetic that may wrap around in %s (%s)", e.Type(), e.Where().Text()),
			"use int or size_t, or rule out the sizes at which it wraps with an assume")
	}
}

// nonNegative proves p >= 0 on c. With p = stride·row + column and a stride that is not negative,
// it is enough that row - q and column + q·stride are not, for some q.
func (m *Model) nonNegative(c affine.Conj, p piecewise.Poly, strides ...affine.Expr) bool {
	p.Products = slices.DeleteFunc(slices.Clone(p.Products), func(product piecewise.Product) bool {
		return slices.ContainsFunc(product.Sizes, func(size affine.Expr) bool { return m.solver.Implies(c, affine.Equal(size, affine.Expr{})) })
	})
	if p.IsAffine() {
		return m.solver.Implies(c, affine.Constraint{Expr: p.Expr})
	}
	for _, stride := range append(strides[:len(strides):len(strides)], p.Strides(m.Sizes)...) {
		row, column, ok := p.Divide(stride, m.Sizes)
		if !ok || !m.solver.Implies(c, affine.Constraint{Expr: stride}) {
			continue
		}
		point, _ := m.solver.Sample(c, 0, 1)
		carry := -checked.FloorDiv(column.Eval(point), max(stride.Eval(point), 1))
		for _, q := range []int64{carry, carry + 1, 0} {
			if m.solver.Implies(c, affine.Constraint{Expr: column.AddScaled(q, stride)}) &&
				m.nonNegative(c, row.AddScaled(-q, one), strides...) {
				return true
			}
		}
	}
	return false
}

// atMost proves p <= limit on c, bounding each product by the largest magnitudes of its factors.
func (m *Model) atMost(c affine.Conj, p piecewise.Poly, limit int64) bool {
	leavesRoom := func(products float64, rest affine.Expr) bool {
		room := float64(limit) - products
		return room >= 0 && m.solver.Implies(c, affine.AtLeast(affine.Const(int64(room)), rest))
	}
	total := 0.0
	for _, product := range p.Products {
		size := m.largest(c, product.Factor)
		for _, factor := range product.Sizes {
			size *= m.largest(c, factor)
		}
		total += size
	}
	if leavesRoom(total, p.Expr) {
		return true
	}
	return slices.ContainsFunc(p.Strides(m.Sizes), func(stride affine.Expr) bool { // the parts of a row may cancel
		row, column, ok := p.Divide(stride, m.Sizes)
		return ok && row.IsAffine() && leavesRoom(m.largest(c, row.Expr)*m.largest(c, stride), column)
	})
}

// largest bounds |e| on c by bisection. Past every limit of 32 bits it gives up, with infinity.
func (m *Model) largest(c affine.Conj, e affine.Expr) float64 {
	const beyond = 1 << 33
	low, high := int64(0), int64(beyond)
	for low < high {
		middle := (low + high) / 2
		if m.solver.Implies(c, within(e, middle)...) {
			high = middle
		} else {
			low = middle + 1
		}
	}
	if high == beyond {
		return math.Inf(1)
	}
	return float64(high)
}
