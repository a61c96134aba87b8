package addg

import (
	"math"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/polyhedra/affine"
)

// A loop that runs h*w times is not affine. There are two ways to take it all the same. Where both sides
// only ever use the product, it is one more size, and a proof for all its values covers the real one.
// Where the other side walks rows and columns, the loop is taken as such a nest too.

// reading is how a model takes products of sizes.
type reading struct {
	named    []piecewise.Product // each is a further size
	nested   bool
	reversed bool // a nest has the first size innermost
}

// withSizes is the pair with a further size for each product.
func withSizes(pair *ir.Pair, products []piecewise.Product, names []string) *ir.Pair {
	wider := *pair
	for _, product := range products {
		var factors []string
		for _, size := range product.Sizes {
			factors = append(factors, size.Format(names))
		}
		v := &ir.Var{ID: -1, Name: strings.Join(factors, "*"), Type: ir.Int64, Storage: ir.Value, Synthetic: true}
		wider.Sizes = append(slices.Clip(wider.Sizes), &ir.Port{Vars: [2]*ir.Var{v}})
	}
	return &wider
}

// productBounds says of the further sizes what their factors show: that one is not negative, and how large it may be.
func (m *Model) productBounds(products []piecewise.Product) (bounds affine.Conj) {
	sizes := m.Assumed.And(m.typeBounds(true)...)
	for i, product := range products {
		named := affine.Var(m.Sizes + i)
		limit, isNatural := 1.0, true
		for _, factor := range product.Sizes {
			limit *= m.largest(sizes, factor)
			isNatural = isNatural && m.solver.Implies(sizes, affine.Constraint{Expr: factor})
		}
		if isNatural {
			bounds = bounds.And(affine.Constraint{Expr: named})
		}
		if limit <= math.MaxUint32 {
			bounds = bounds.And(within(named, int64(limit))...)
		}
	}
	return bounds
}

// noteFactors remembers which sizes a product has in it.
func (m *Model) noteFactors(v *piecewise.Value) {
	for size := range m.Sizes {
		isFactor := func(p piecewise.Poly) bool { return mentions(piecewise.Of(piecewise.Poly{Products: p.Products}), size) }
		if v != nil && slices.ContainsFunc(v.Leaves(), isFactor) {
			m.multiplied[size] = true
		}
	}
}

func sameSizes(a, b piecewise.Product) bool { return slices.EqualFunc(a.Sizes, b.Sizes, affine.Same) }

// name puts in the sizes that stand for products.
func (m *Model) name(v *piecewise.Value) *piecewise.Value {
	if len(m.reading.named) == 0 {
		return v
	}
	return v.Map(func(p piecewise.Poly) *piecewise.Value {
		for i, named := range m.reading.named {
			if at := slices.IndexFunc(p.Products, func(q piecewise.Product) bool { return sameSizes(q, named) && q.Factor.IsConst() }); at >= 0 {
				p.Expr = p.Expr.AddScaled(p.Products[at].Factor.Const, affine.Var(m.Sizes-len(m.reading.named)+i))
				p.Products = slices.Delete(slices.Clone(p.Products), at, at+1)
			}
		}
		return piecewise.Of(p)
	})
}

// noteProducts remembers the products of sizes in a value, for another reading.
func (m *Model) noteProducts(v *piecewise.Value) {
	if v == nil {
		return
	}
	for _, p := range v.Leaves() {
		for _, product := range p.Products {
			if product.Factor.IsConst() && !slices.ContainsFunc(m.loopProducts, func(q piecewise.Product) bool { return sameSizes(q, product) }) {
				m.loopProducts = append(m.loopProducts, product)
			}
		}
	}
}

// remaining is how many more times a loop with the condition a < b runs, if that goes down by one.
func (x *extractor) remaining(loop *ir.Loop, in *induction) *piecewise.Value {
	test, ok := loop.Cond.(*ir.Binary)
	if !ok || !test.Op.IsComparison() {
		return nil
	}
	operands := func(at *piecewise.Value) (a, b *piecewise.Value) {
		x.advanceTo(in, at)
		return x.congruent(test.X), x.congruent(test.Y)
	}
	a, b := operands(in.start)
	laterA, laterB := operands(in.current())
	first := b.Sub(a)
	x.model.noteProducts(first)
	sign := map[ir.Op]int64{ir.Less: 1, ir.LessEqual: 1, ir.Greater: -1, ir.GreaterEqual: -1}[test.Op]
	if sign == 0 || !first.Sub(laterB.Sub(laterA)).Scale(sign).Sub(in.current().Sub(in.start)).IsZero() {
		return nil
	}
	// An unsigned counter must rise toward a fixed bound, and both must be in range.
	if t := test.X.Type(); wraps(t) && (test.Op != ir.Less || !b.Sub(laterB).IsZero() || !x.inRange(a, t, x.domain) || !x.inRange(b, t, x.domain)) {
		return nil
	}
	if test.Op == ir.LessEqual || test.Op == ir.GreaterEqual {
		return first.Scale(sign).Plus(1)
	}
	return first.Scale(sign)
}

// factors writes a product of sizes as a list in which all but the first are positive, or is nil.
func (m *Model) factors(p piecewise.Poly) []affine.Expr {
	if p.IsAffine() {
		return []affine.Expr{p.Expr}
	}
	strides := p.Strides(m.Sizes)
	if !m.reading.reversed {
		slices.Reverse(strides)
	}
	for _, stride := range strides {
		rows, rest, ok := p.Divide(stride, m.Sizes)
		for _, carry := range []int64{0, 1, -1, 2, -2} { // as in (h - 2)*w
			if !ok || !rest.AddScaled(-carry, stride).IsZero() {
				continue
			}
			sign := int64(1)
			if !m.decides(affine.Constraint{Expr: stride.Plus(-1)}) {
				sign = -1
				if m.decides(affine.Constraint{Expr: stride}) {
					return []affine.Expr{{}}
				}
			}
			if outer := m.factors(piecewise.Poly{}.AddScaled(sign, rows.AddScaled(carry, one))); outer != nil {
				return append(outer, stride.Scale(sign))
			}
		}
	}
	return nil
}

// nestedLoop walks a loop that runs a product of sizes times as one loop for each factor.
func (x *extractor) nestedLoop(loop *ir.Loop, in *induction, u *usage) bool {
	entry := x.domain
	x.domain = in.started().Within(x.solver, entry...)
	x.loops = append(x.loops, nil)
	count := x.remaining(loop, in)
	x.domain = entry
	x.loops = x.loops[:len(x.loops)-1]
	if !x.model.reading.nested || count == nil || len(in.guessed) > 0 || len(count.Leaves()) > 1 ||
		count.Leaves()[0].IsAffine() || count.Width() > x.model.Sizes {
		return false
	}
	factors := x.model.factors(count.Leaves()[0])
	if factors == nil {
		return false
	}
	depth, done := len(x.loops), piecewise.Const(0)
	var box affine.Conj
	for _, factor := range factors {
		at := affine.Var(x.width())
		box = box.And(affine.Constraint{Expr: at}, affine.Less(at, factor))
		done = done.Times(piecewise.Affine(factor), x.model.Sizes).Add(piecewise.Affine(at))
		x.loops = append(x.loops, &Loop{Span: loop.Span, Value: at})
		x.path = append(x.path, 0)
	}
	x.domain = piecewise.Union(box).Within(x.solver, entry...)
	x.noteTrips()
	x.advanceTo(in, in.start.Add(done))
	x.statements(loop.Body)
	x.statements(loop.Step)
	x.loops = x.loops[:depth]
	x.path = x.path[:depth+1]
	x.domain = entry
	x.advance()
	x.forget(u)
	x.advanceTo(in, in.start.Add(piecewise.Either(piecewise.Atom(affine.Constraint{Expr: factors[0]}), count, piecewise.Const(0))))
	return true
}
