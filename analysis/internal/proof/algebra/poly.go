package algebra

import "slices"

// Poly is a sum of monomials with distinct products, in their order. It is the paper's flattening,
// taken over sums and products at once.
type Poly []Monomial

// Monomial is a non-zero coefficient times a product of terms that are not sums.
type Monomial struct {
	Coef    Number
	Product *Term
}

// Limits on one multiplication; beyond them it stays an opaque operation.
const (
	maxMonomials = 4096
	maxDegree    = 32
)

// Factors lists the factors of a product. Any other term is its own only factor.
func (t *Term) Factors() []*Term {
	if len(t.poly) == 1 && t.poly[0].Coef.Is(1) {
		t = t.poly[0].Product
	}
	if t.kind == product {
		return t.args
	}
	return []*Term{t}
}

func (t *Term) number() (Number, bool) {
	switch {
	case t.kind != sum:
	case len(t.poly) == 0:
		return Number{}, true
	case len(t.poly) == 1 && t.poly[0].Product.kind == product && len(t.poly[0].Product.args) == 0:
		return t.poly[0].Coef, true
	}
	return Number{}, false
}

func (b *Builder) polyOf(t *Term) Poly {
	if t.kind == sum {
		return t.poly
	}
	return Poly{{Int(1), t}}
}

func (b *Builder) constantPoly(n Number) Poly { return Poly{{Int(1), b.unit}}.scaled(n) }

// Integer is the constant n.
func (b *Builder) Integer(n int64) *Term { return b.Sum(b.constantPoly(Int(n))) }

// Number is the constant n.
func (b *Builder) Number(n Number) *Term { return b.Sum(b.constantPoly(n)) }

// Residue is t modulo 2^width, or t itself for width 0.
func (b *Builder) Residue(t *Term, width int) *Term {
	if width == 0 {
		return t
	}
	return b.wrap(width, true, b.PolyModulo(t, width))
}

// Sum is the exact value of a polynomial.
func (b *Builder) Sum(p Poly) *Term {
	if len(p) == 1 && p[0].Coef.Is(1) && p[0].Product.kind != product {
		return p[0].Product
	}
	return b.make(head{kind: sum}, nil, p)
}

// AddScaled is x + k·y, with no wrapping.
func (b *Builder) AddScaled(x *Term, k int64, y *Term) *Term {
	return b.Sum(b.polyOf(x).plus(k, b.polyOf(y)))
}

// Times is the product of any terms, with no wrapping.
func (b *Builder) Times(factors ...*Term) *Term {
	total := b.constantPoly(Int(1))
	for _, factor := range factors {
		total = b.multiply(total, b.polyOf(factor))
	}
	return b.Sum(total)
}

func (p Poly) scaled(k Number) Poly {
	if k.Is(0) {
		return nil
	}
	result := make(Poly, len(p))
	for i, m := range p {
		result[i] = Monomial{m.Coef.Mul(k), m.Product}
	}
	return result
}

// plus is p + k·q.
func (p Poly) plus(k int64, q Poly) Poly {
	result := make(Poly, 0, len(p)+len(q))
	for _, m := range q {
		for len(p) > 0 && p[0].Product.id < m.Product.id {
			result = append(result, p[0])
			p = p[1:]
		}
		m.Coef = m.Coef.Mul(Int(k))
		if len(p) > 0 && p[0].Product == m.Product {
			m.Coef = m.Coef.Add(p[0].Coef)
			p = p[1:]
		}
		if !m.Coef.Is(0) {
			result = append(result, m)
		}
	}
	return append(result, p...)
}

// collected sorts a list of monomials in place, and adds up the like ones.
func (p Poly) collected() Poly {
	slices.SortFunc(p, func(m, n Monomial) int { return byID(m.Product, n.Product) })
	result := p[:0]
	for _, m := range p {
		if last := len(result) - 1; last >= 0 && result[last].Product == m.Product {
			result[last].Coef = result[last].Coef.Add(m.Coef)
		} else {
			result = append(result, m)
		}
	}
	return slices.DeleteFunc(result, func(m Monomial) bool { return m.Coef.Is(0) })
}

// reduced takes the coefficients modulo 2^width.
func (p Poly) reduced(width int) Poly {
	if !slices.ContainsFunc(p, func(m Monomial) bool { return m.Coef.Reduced(width) != m.Coef }) {
		return p
	}
	result := make(Poly, 0, len(p))
	for _, m := range p {
		m.Coef = m.Coef.Reduced(width)
		if !m.Coef.Is(0) {
			result = append(result, m)
		}
	}
	return result
}

func (p Poly) degree() (degree int) {
	for _, m := range p {
		degree = max(degree, len(m.Product.Factors()))
	}
	return degree
}

func tooLarge(p, q Poly) bool {
	return len(p) > 1 && len(q) > 1 && len(p)*len(q) > maxMonomials || p.degree()+q.degree() > maxDegree
}

func (b *Builder) multiply(p, q Poly) Poly {
	b.solver.Spend(len(p) * len(q) / 2)
	result := make(Poly, 0, len(p)*len(q))
	for _, m := range p {
		for _, n := range q {
			result = append(result, Monomial{m.Coef.Mul(n.Coef), b.product(m.Product, n.Product)})
		}
	}
	return result.collected()
}

func (b *Builder) product(x, y *Term) *Term {
	if x == b.unit {
		return y
	}
	if y == b.unit {
		return x
	}
	factors := sorted(slices.Concat(x.Factors(), y.Factors())...)
	// A value that is 0 or 1 is its own square.
	return b.productOf(slices.CompactFunc(factors, func(f, g *Term) bool { return f == g && f.isBoolean() }))
}

func (b *Builder) productOf(factors []*Term) *Term {
	if len(factors) == 1 {
		return factors[0]
	}
	return b.node(head{kind: product}, factors...)
}

// restrict is p where the boolean factor has the given value.
func (b *Builder) restrict(p Poly, condition *Term, value bool) Poly {
	result := make(Poly, 0, len(p))
	for _, m := range p {
		factors := m.Product.Factors()
		if at := slices.Index(factors, condition); at < 0 {
			result = append(result, m)
		} else if value {
			result = append(result, Monomial{m.Coef, b.productOf(slices.Delete(slices.Clone(factors), at, at+1))})
		}
	}
	return result.collected()
}

// PolyModulo is a polynomial that equals t modulo 2^width, or exactly for width 0. Reducing modulo
// 2^width respects sums and products, so a wrap to at least that many bits can be looked through.
func (b *Builder) PolyModulo(t *Term, width int) Poly {
	transparent := func(f *Term) bool { return f.kind == wrap && int(f.value) >= width && width > 0 }
	if transparent(t) {
		return b.PolyModulo(t.args[0], width)
	}
	if !slices.ContainsFunc(t.poly, func(m Monomial) bool { return slices.ContainsFunc(m.Product.Factors(), transparent) }) {
		return b.polyOf(t).reduced(width)
	}
	var result Poly
	for _, m := range t.poly {
		factors := m.Product.Factors()
		if !slices.ContainsFunc(factors, transparent) {
			result = append(result, m)
			continue
		}
		expanded := b.constantPoly(m.Coef)
		for _, factor := range factors {
			next := b.polyOf(factor)
			if transparent(factor) {
				if inside := b.PolyModulo(factor.args[0], width); !tooLarge(expanded, inside) {
					next = inside
				}
			}
			expanded = b.multiply(expanded, next)
		}
		result = append(result, expanded...)
	}
	return result.collected().reduced(width)
}

// Difference is a polynomial that is zero modulo 2^width (exactly, for width 0) just when x equals y:
// two values in the same window of 2^width integers are equal if they are congruent.
func (b *Builder) Difference(x, y *Term) (p Poly, width int) {
	for _, t := range []*Term{x, y} {
		if t.kind == wrap && x.integer && y.integer && x.interval.within(t.interval) && y.interval.within(t.interval) {
			width = int(t.value)
		}
	}
	return b.PolyModulo(x, width).plus(-1, b.PolyModulo(y, width)).reduced(width), width
}

// Window is the least width of a C type such that x and y are equal if they are congruent modulo 2^width,
// or 0 if there is none.
func Window(x, y *Term) int {
	both := x.interval.union(y.interval)
	for width := 8; width <= 64 && x.integer && y.integer; width *= 2 {
		if both.within(bitsInterval(width, true)) || both.within(bitsInterval(width, false)) {
			return width
		}
	}
	return 0
}

// Size is the number of monomials in t.
func (t *Term) Size() int { return max(len(t.poly), 1) }
