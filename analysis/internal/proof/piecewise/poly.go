package piecewise

import (
	"slices"

	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

// Poly is an affine expression plus products with sizes, as in i*n + j. The variables below some
// count are sizes, which every function here is told; the others are loop counters.
type Poly struct {
	affine.Expr
	Products []Product // sorted by their sizes
}

// Product is Factor times every one of Sizes.
type Product struct {
	Sizes  []affine.Expr // sorted; each is one size, or one floor over sizes
	Factor affine.Expr   // has no size outside a floor with a counter in it
}

// IsAffine reports whether p has no product.
func (p Poly) IsAffine() bool { return len(p.Products) == 0 }

// Same reports whether p and q are written alike.
func (p Poly) Same(q Poly) bool {
	return affine.Same(p.Expr, q.Expr) && slices.EqualFunc(p.Products, q.Products, func(a, b Product) bool {
		return compareSizes(a, b) == 0 && affine.Same(a.Factor, b.Factor)
	})
}

func compareSizes(a, b Product) int { return slices.CompareFunc(a.Sizes, b.Sizes, affine.Compare) }

// AddScaled is p + k·q.
func (p Poly) AddScaled(k int64, q Poly) Poly {
	p.Expr = p.Expr.AddScaled(k, q.Expr)
	for _, product := range q.Products {
		p = p.plus(Product{product.Sizes, product.Factor.Scale(k)})
	}
	return p
}

func (p Poly) plus(term Product) Poly {
	if len(term.Sizes) == 0 {
		p.Expr = p.Add(term.Factor)
		return p
	}
	if len(term.Sizes) == 1 {
		p.Expr = p.Expr.AddScaled(term.Factor.Const, term.Sizes[0])
		term.Factor.Const = 0
	}
	at, found := slices.BinarySearchFunc(p.Products, term, compareSizes)
	p.Products = slices.Clone(p.Products)
	if found {
		term.Factor = term.Factor.Add(p.Products[at].Factor)
		p.Products = slices.Delete(p.Products, at, at+1)
	}
	if !term.Factor.IsZero() {
		p.Products = slices.Insert(p.Products, at, term)
	}
	return p
}

// terms writes all of p as products.
func (p Poly) terms(sizes int) []Product {
	terms, rest := slices.Clone(p.Products), p.Expr
	take := func(coef int64, size affine.Expr) {
		terms = append(terms, Product{[]affine.Expr{size}, affine.Const(coef)})
		rest = rest.AddScaled(-coef, size)
	}
	for _, f := range p.Floors { // ⌊(3 - n)/4⌋ is -⌊n/4⌋, and only what is written alike cancels
		if last := len(f.Num.Coef) - 1; f.Num.Width() <= sizes && last >= 0 && f.Num.Coef[last] < 0 {
			rest = rest.AddScaled(-f.Coef, quotientOf(f)).AddScaled(-f.Coef, f.Num.Scale(-1).Plus(f.Den-1).Div(f.Den))
		}
	}
	p.Expr = rest
	for v := range sizes {
		if p.At(v) != 0 {
			take(p.At(v), affine.Var(v))
		}
	}
	for _, f := range p.Floors {
		if f.Num.Width() <= sizes {
			take(f.Coef, quotientOf(f))
		}
	}
	return append(terms, Product{Factor: rest})
}

func quotientOf(f affine.Floor) affine.Expr {
	return affine.Expr{Floors: []affine.Floor{{Coef: 1, Num: f.Num, Den: f.Den}}}
}

// Times is p·q. It fails if that multiplies one counter by another.
func (p Poly) Times(q Poly, sizes int) (Poly, bool) {
	if p.IsAffine() && p.IsConst() {
		return Poly{}.AddScaled(p.Const, q), true
	}
	if q.IsAffine() && q.IsConst() {
		return Poly{}.AddScaled(q.Const, p), true
	}
	var result Poly
	for _, a := range p.terms(sizes) {
		for _, b := range q.terms(sizes) {
			scale, factor := a.Factor, b.Factor
			if !scale.IsConst() {
				scale, factor = factor, scale
			}
			all := slices.Concat(a.Sizes, b.Sizes)
			if !scale.IsConst() || len(all) > 8 {
				return Poly{}, false
			}
			slices.SortFunc(all, affine.Compare)
			result = result.plus(Product{all, factor.Scale(scale.Const)})
		}
	}
	return result, true
}

// Substitute replaces the counter v by an affine value.
func (p Poly) Substitute(v int, value affine.Expr, sizes int) Poly {
	result := Poly{Expr: p.Replace(v, value)}
	for _, product := range p.Products {
		for _, term := range (Poly{Expr: product.Factor.Replace(v, value)}).terms(sizes) {
			all := slices.Concat(product.Sizes, term.Sizes)
			slices.SortFunc(all, affine.Compare)
			result = result.plus(Product{all, term.Factor})
		}
	}
	return result
}

// Width is one more than the highest variable in p.
func (p Poly) Width() int {
	width := p.Expr.Width()
	for _, product := range p.Products {
		width = max(width, product.Factor.Width())
		for _, size := range product.Sizes {
			width = max(width, size.Width())
		}
	}
	return width
}

// Divide writes p as stride·row + column, with an affine column, for a stride over the sizes.
func (p Poly) Divide(stride affine.Expr, sizes int) (row Poly, column affine.Expr, ok bool) {
	terms := Poly{Expr: stride}.terms(sizes)
	if len(terms) < 2 || stride.Width() > sizes {
		return Poly{}, affine.Expr{}, false
	}
	lead, scale := terms[0].Sizes[0], terms[0].Factor.Const
	for _, product := range p.Products {
		at := slices.IndexFunc(product.Sizes, func(size affine.Expr) bool { return affine.Same(size, lead) })
		if at >= 0 {
			factor := product.Factor.Scale(scale / checked.Abs(scale)).Div(checked.Abs(scale))
			row = row.plus(Product{slices.Delete(slices.Clone(product.Sizes), at, at+1), factor})
		}
	}
	whole, ok := row.Times(Poly{Expr: stride}, sizes)
	rest := p.AddScaled(-1, whole)
	return row, rest.Expr, ok && rest.IsAffine()
}

// Strides lists how far p moves for a step of each counter, where that depends on the sizes.
func (p Poly) Strides(sizes int) (strides []affine.Expr) {
	for v := sizes; v < p.Width(); v++ {
		step := p.Substitute(v, affine.Var(v).Plus(1), sizes).AddScaled(-1, p)
		if step.IsAffine() && !step.IsConst() && step.Width() <= sizes {
			strides = append(strides, step.Expr)
		}
	}
	for _, product := range p.Products {
		strides = append(strides, product.Sizes...)
	}
	return strides
}
