package algebra

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
)

// interval is the range [low, limit) of an integer. Beyond 2^52 its arithmetic rounds outward.
type interval struct{ low, limit float64 }

var booleanInterval = interval{0, 2}

func bitsInterval(width int, signed bool) interval {
	if signed {
		return interval{-math.Ldexp(1, width-1), math.Ldexp(1, width-1)}
	}
	return interval{0, math.Ldexp(1, width)}
}

func typeInterval(t ir.Type) interval {
	if t == ir.Bool {
		return booleanInterval
	}
	return bitsInterval(t.Bits(), t.Signed())
}

// closed is the interval from low to high, both included, where each may have been rounded once.
func closed(low, high float64) interval {
	slack := func(x float64) float64 {
		if math.Abs(x) < 1<<52 {
			return 0
		}
		return math.Abs(x) / (1 << 48)
	}
	if !(math.Abs(low) < 1e300 && math.Abs(high) < 1e300) {
		return interval{math.Inf(-1), math.Inf(1)}
	}
	return interval{low - slack(low), high + 1 + slack(high)}
}

func (s interval) high() float64 { return s.limit - 1 }

func (s interval) within(outer interval) bool { return outer.low <= s.low && s.limit <= outer.limit }

func (s interval) union(t interval) interval {
	return interval{min(s.low, t.low), max(s.limit, t.limit)}
}

func (s interval) plus(t interval) interval { return closed(s.low+t.low, s.high()+t.high()) }

func (s interval) times(t interval) interval {
	a := s.low * t.low
	b := s.low * t.high()
	c := s.high() * t.low
	d := s.high() * t.high()
	return closed(min(a, b, c, d), max(a, b, c, d))
}

// enclosingBits is the least range of whole bits that holds s.
func (s interval) enclosingBits() interval {
	if s.low >= 0 {
		return interval{0, powerOfTwoAbove(s.limit)}
	}
	half := powerOfTwoAbove(max(s.limit, -s.low))
	return interval{-half, half}
}

func powerOfTwoAbove(x float64) float64 {
	if fraction, exponent := math.Frexp(x); fraction > 0.5 && !math.IsInf(x, 0) {
		return math.Ldexp(1, exponent)
	}
	return x
}

func (t *Term) isBoolean() bool { return t.integer && t.interval.within(booleanInterval) }

// describe works out whether a new term is an integer, and its range.
func (b *Builder) describe(t *Term) {
	t.integer = !t.typ.IsFloat()
	switch t.kind {
	case sum:
		t.integer = !slices.ContainsFunc(t.poly, func(m Monomial) bool { return !m.Product.integer || !m.Coef.integer() })
		if t.integer {
			t.interval = b.polyInterval(t.poly)
		}
	case product:
		t.interval = interval{1, 2}
		for _, factor := range t.args {
			t.integer = t.integer && factor.integer
			t.interval = t.interval.times(factor.interval)
		}
		if len(t.args) == 2 && t.args[0] == t.args[1] {
			t.interval.low = max(t.interval.low, 0)
		}
	case wrap:
		t.interval = bitsInterval(int(t.value), t.signed)
	case floor:
		of := t.args[0].interval
		t.interval = closed(math.Floor(of.low/float64(t.value)), math.Floor(of.high()/float64(t.value)))
		if max(-of.low, of.limit) >= 1<<52 { // the quotients were rounded, but lie between 0 and the dividend
			t.interval = interval{max(t.interval.low-1024, min(of.low, 0)), min(t.interval.limit+1024, max(of.limit, 1))}
		}
	case modulo:
		t.interval = closed(0, float64(t.value-1))
	case negative, zero, compare:
		t.interval = booleanInterval
	case chain:
		t.integer = !slices.ContainsFunc(t.args, func(arg *Term) bool { return !arg.integer })
		t.interval = chainInterval(t.op, t.args)
		if b.isMagnitude(t) {
			t.interval.low = 0
		}
	case entry: // a read beyond the table is undefined, so it may as well give one of the entries
		t.interval = b.tables[t.name][0].interval
		for _, c := range b.tables[t.name] {
			t.interval = t.interval.union(c.interval)
		}
	case symbol, unset, inverse, trace, constant, choice, apply, conversion, call:
		t.interval = typeInterval(t.typ)
	}
}

func chainInterval(op ir.Op, args []*Term) interval {
	result := args[0].interval
	for _, arg := range args[1:] {
		switch s := arg.interval; {
		case op == ir.Min:
			result = interval{min(result.low, s.low), min(result.limit, s.limit)}
		case op == ir.Max:
			result = interval{max(result.low, s.low), max(result.limit, s.limit)}
		case op == ir.And && s.low >= 0 && (result.low < 0 || s.limit < result.limit):
			result = interval{0, s.limit}
		case op == ir.And && result.low >= 0:
			result.low = 0
		default:
			result = result.union(s).enclosingBits()
		}
	}
	return result
}

// polyInterval bounds a polynomial. Taking its few conditions one way and the other keeps c·a + b - c·b
// within the ranges of a and b.
func (b *Builder) polyInterval(p Poly) interval {
	var conditions []*Term
	for _, m := range p {
		for _, factor := range m.Product.Factors() {
			if factor.isBoolean() && len(conditions) <= 4 && !slices.Contains(conditions, factor) {
				conditions = append(conditions, factor)
			}
		}
	}
	if len(conditions) > 0 && len(conditions) <= 4 {
		return b.polyInterval(b.restrict(p, conditions[0], true)).union(b.polyInterval(b.restrict(p, conditions[0], false)))
	}
	if len(p) == 1 && p[0].Coef.Is(1) {
		return p[0].Product.interval
	}
	if len(p) == 1 && p[0].Product == b.unit {
		return constantInterval(p[0].Coef)
	}
	total := interval{0, 1}
	for _, m := range p {
		total = total.plus(m.Product.interval.times(constantInterval(m.Coef)))
	}
	return total
}

// constantInterval stays within any 64-bit type that holds n, although n itself may round.
func constantInterval(n Number) interval {
	s := closed(n.Float(), n.Float())
	if n.big == nil {
		return interval{max(s.low, -1<<63), min(s.limit, 1<<63)}
	}
	if !n.negative() && n.big.Num().IsUint64() {
		s.limit = min(s.limit, 1<<64)
	}
	return s
}

// narrow notes a range that an integer has whatever its symbols are, and that its monomials alone do not show.
func (t *Term) narrow(s interval) {
	t.interval = interval{max(t.interval.low, s.low), min(t.interval.limit, s.limit)}
}

// boundedProduct multiplies out, and keeps the range that the factors give: (a - b)² is as small as a - b is.
func (b *Builder) boundedProduct(p, q Poly) Poly {
	product := b.multiply(p, q)
	if len(p) > 1 && len(q) > 1 {
		b.Sum(product).narrow(productInterval(b.Sum(p), b.Sum(q)))
	}
	return product
}

func productInterval(x, y *Term) interval {
	reach := x.interval.times(y.interval)
	if x == y {
		reach.low = max(reach.low, 0)
	}
	return reach
}

// isMagnitude reports whether a term is max(d, -d), for an integer d.
func (b *Builder) isMagnitude(t *Term) bool {
	return t.integer && len(t.Operands(ir.Max)) == 2 && len(b.polyOf(t.args[0]).plus(1, b.polyOf(t.args[1]))) == 0
}
