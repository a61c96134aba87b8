package algebra

import (
	"math"
	"math/bits"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/internal/checked"
)

func (b *Builder) integerBinary(op ir.Op, t ir.Type, x, y *Term) *Term {
	left, leftKnown := x.Word()
	right, rightKnown := y.Word()
	if leftKnown && rightKnown {
		if w, defined := ir.Apply(op, t, left, right); defined {
			return b.Const(t, w)
		}
	}
	width := t.Bits()
	switch op {
	case ir.Add:
		return b.wrap(width, t.Signed(), b.PolyModulo(x, width).plus(1, b.PolyModulo(y, width)))
	case ir.Sub:
		return b.wrap(width, t.Signed(), b.PolyModulo(x, width).plus(-1, b.PolyModulo(y, width)))
	case ir.Mul:
		if x == y && b.isMagnitude(x) { // a square has no need of it
			x, y = x.args[0], x.args[0]
		}
		if p, q := b.PolyModulo(x, width), b.PolyModulo(y, width); !tooLarge(p, q) {
			return b.wrap(width, t.Signed(), b.boundedProduct(p, q))
		}
		if reach := productInterval(x, y); reach.within(typeInterval(t)) {
			product := b.opaque(op, t, x, y)
			product.narrow(reach)
			return product
		}
	case ir.Shl:
		if !x.Within(1, 2) { // shifting left is multiplying by a power of two
			return b.Binary(ir.Mul, t, x, b.Binary(ir.Shl, t, b.Integer(1), y))
		}
	case ir.Shr:
		if rightKnown && right < ir.Word(width) {
			return b.floor(b.floor(x, 1<<(right/2)), 1<<(right-right/2))
		}
	case ir.Div, ir.Rem, ir.FloorDiv, ir.CeilDiv:
		if y.Within(1, 1<<50) && rightKnown {
			return b.divide(op, t, x, int64(right))
		}
	case ir.And, ir.Or, ir.Xor, ir.Min, ir.Max:
		return b.chain(op, x, y)
	default: // no rule
	}
	return b.opaque(op, t, x, y)
}

// divide truncates by rounding down, after raising a negative dividend by d - 1.
func (b *Builder) divide(op ir.Op, t ir.Type, x *Term, d int64) *Term {
	if op == ir.FloorDiv {
		return b.floor(x, d)
	}
	if op == ir.CeilDiv {
		return b.floor(b.AddScaled(x, d-1, b.Integer(1)), d)
	}
	sign := b.negative(b.polyOf(x))
	raised := b.AddScaled(x, d-1, sign)
	if op == ir.Div {
		return b.Convert(t, t, b.floor(raised, d))
	}
	return b.AddScaled(b.modulo(raised, d), 1-d, sign)
}

// wrap is the integer of so many bits that is congruent to p.
func (b *Builder) wrap(width int, signed bool, p Poly) *Term {
	t := b.Sum(p.reduced(width))
	if n, ok := t.number(); ok && !signed {
		return b.Sum(b.constantPoly(fromUnsigned(n.word() << (64 - width) >> (64 - width))))
	}
	if t.interval.within(bitsInterval(width, signed)) {
		return t
	}
	// 255 - x may fit where -1 - x does not.
	if len(t.poly) > 0 && t.poly[0].Product == b.unit && t.poly[0].Coef.negative() && width <= 32 {
		if raised := b.AddScaled(t, 1<<width, b.Integer(1)); raised.interval.within(bitsInterval(width, signed)) {
			return raised
		}
	}
	return b.tabulated(b.node(head{kind: wrap, value: int64(width), signed: signed}, t))
}

func (b *Builder) floor(x *Term, d int64) *Term {
	if n, ok := x.number(); ok && n.big == nil {
		return b.Integer(checked.FloorDiv(n.small, d))
	}
	if d == 1 {
		return x
	}
	if x.kind == floor && bits.Len64(uint64(d))+bits.Len64(uint64(x.value)) < 63 {
		return b.floor(x.args[0], d*x.value)
	}
	if shift := bits.TrailingZeros64(uint64(d)); x.kind == wrap && x.args[0].kind != sum && d == 1<<shift && int64(shift) < x.value {
		width := int(x.value) - shift // so a field of a word has one form, whichever end was cut off first
		return b.wrap(width, x.signed, b.PolyModulo(b.floor(x.args[0], d), width))
	}
	if simpler := b.floorByParts(x, d); simpler != nil {
		return simpler
	}
	if x.interval.within(interval{-float64(d), float64(d)}) && (d < 1<<52 || d&(d-1) == 0) {
		return b.Sum(b.polyOf(b.negative(b.polyOf(x))).scaled(Int(-1))) // the sign mask
	}
	if x.kind == floor && x.args[0].interval.within(interval{-float64(d) * float64(x.value), float64(d) * float64(x.value)}) &&
		d&(d-1) == 0 && x.value&(x.value-1) == 0 {
		return b.Sum(b.polyOf(b.negative(b.polyOf(x.args[0]))).scaled(Int(-1)))
	}
	return b.node(head{kind: floor, value: d}, x)
}

// floorByParts takes out of ⌊x / d⌋ what is a multiple of d, and cancels a power of two. So a lane comes out of
// the word that it was packed into. It gives nil if there is nothing to take out.
func (b *Builder) floorByParts(x *Term, d int64) *Term {
	if d&(d-1) != 0 {
		return nil
	}
	var whole, rest Poly
	common := d
	for _, m := range b.withTwosOutside(x) {
		switch {
		case m.Coef.big != nil:
			return nil
		case m.Coef.small%d == 0:
			whole = append(whole, Monomial{Coef: Int(m.Coef.small / d), Product: m.Product})
		default:
			rest = append(rest, m)
			common = min(common, m.Coef.small&-m.Coef.small)
		}
	}
	if len(whole) == 0 && common == 1 {
		return nil
	}
	for i, m := range rest {
		rest[i].Coef = Int(m.Coef.small / common)
	}
	return b.AddScaled(b.Sum(whole), 1, b.floor(b.Sum(rest), d/common))
}

// withTwosOutside is the polynomial of x, but that the power of two that divides a wrapped factor stands before it.
func (b *Builder) withTwosOutside(x *Term) (total Poly) {
	for _, m := range b.polyOf(x) {
		product := b.constantPoly(m.Coef)
		for _, factor := range m.Product.Factors() {
			product = b.multiply(product, b.twosOutside(factor))
		}
		total = total.plus(1, product)
	}
	return total
}

func (b *Builder) twosOutside(t *Term) Poly {
	if t.kind != wrap || t.value > 32 {
		return b.polyOf(t)
	}
	inner := slices.Clone(b.polyOf(t.args[0]))
	var multiples uint64
	for _, m := range inner {
		multiples |= m.Coef.word()
	}
	twos := bits.TrailingZeros64(multiples)
	if twos == 0 || twos >= int(t.value) {
		return b.polyOf(t)
	}
	for i, m := range inner {
		inner[i].Coef = Int(int64(m.Coef.word()) >> twos)
	}
	width := int(t.value) - twos
	return b.polyOf(b.wrap(width, t.signed, b.PolyModulo(b.Sum(inner), width))).scaled(Int(1 << twos))
}

func (b *Builder) modulo(x *Term, d int64) *Term {
	n, known := x.number()
	switch {
	case d == 1:
		return b.Integer(0)
	case d&(d-1) == 0:
		width := bits.TrailingZeros64(uint64(d))
		return b.wrap(width, false, b.PolyModulo(x, width))
	case known && n.big == nil:
		return b.Integer(n.small - d*checked.FloorDiv(n.small, d))
	case x.Within(0, d):
		return x
	}
	return b.node(head{kind: modulo, value: d}, x)
}

func (b *Builder) compareIntegers(op ir.Op, x, y *Term) *Term {
	difference := b.polyOf(x).plus(-1, b.polyOf(y))
	switch op {
	case ir.Less:
		return b.negative(difference)
	case ir.LessEqual:
		return b.negative(difference.plus(-1, b.constantPoly(Int(1))))
	case ir.Equal:
		return b.zero(difference)
	default:
		panic(ir.Unknown(op))
	}
}

// negative is p < 0, in lowest terms and with a positive last coefficient.
func (b *Builder) negative(p Poly) *Term {
	t := b.Sum(p)
	if n, ok := t.number(); ok {
		return b.Integer(truth(n.negative()))
	}
	switch {
	case t.interval.limit <= 0:
		return b.Integer(1)
	case t.interval.low >= 0:
		return b.Integer(0)
	case t.interval.within(interval{-1, 1}):
		return b.Sum(p.scaled(Int(-1)))
	case p[len(p)-1].Coef.negative():
		return b.not(b.negative(b.constantPoly(Int(-1)).plus(-1, p)))
	}
	return b.tabulated(b.node(head{kind: negative}, b.Sum(b.lowestTerms(p))))
}

// lowestTerms divides p by the common factor of its variable part, rounding the constant down.
func (b *Builder) lowestTerms(p Poly) Poly {
	var g int64
	for _, m := range p {
		if m.Coef.big != nil || m.Coef.small == math.MinInt64 {
			return p
		}
		if m.Product != b.unit {
			g = checked.GCD(g, m.Coef.small)
		}
	}
	result := slices.Clone(p)
	for i, m := range p {
		result[i].Coef = Int(checked.FloorDiv(m.Coef.small, g))
	}
	return result.collected()
}

// zero is p == 0, with a positive last coefficient.
func (b *Builder) zero(p Poly) *Term {
	if len(p) > 0 && p[len(p)-1].Coef.negative() {
		p = p.scaled(Int(-1))
	}
	t := b.Sum(p)
	if n, ok := t.number(); ok {
		return b.Integer(truth(n.Is(0)))
	}
	switch {
	case t.interval.low > 0 || t.interval.limit <= 0:
		return b.Integer(0)
	case t.isBoolean():
		return b.not(t)
	case t.interval.within(interval{-1, 1}):
		return b.AddScaled(b.Integer(1), 1, t)
	}
	return b.tabulated(b.node(head{kind: zero}, t))
}

// maxTabulated bounds the conditions over which an operation is written out.
const maxTabulated = 3

// tabulated writes an operation on a few conditions as a polynomial in them, so that
// (a < 0) != (b < 0) and (a < 0) ^ (b < 0) are one term.
func (b *Builder) tabulated(t *Term) *Term {
	var conditions []*Term
	for _, arg := range t.args {
		for _, m := range b.polyOf(arg) {
			for _, factor := range m.Product.Factors() {
				if !slices.Contains(conditions, factor) {
					conditions = append(conditions, factor)
				}
				if !factor.isBoolean() || len(conditions) > maxTabulated {
					return t
				}
			}
		}
	}
	if len(conditions) == 0 {
		return t
	}
	given := func(value int64) *Term {
		replaced := map[*Term]*Term{conditions[0]: b.Integer(value)}
		for _, other := range conditions[1:] {
			replaced[other] = other
		}
		return b.Replace(t, replaced)
	}
	otherwise := given(0)
	return b.AddScaled(otherwise, 1, b.Times(conditions[0], b.AddScaled(given(1), -1, otherwise)))
}
