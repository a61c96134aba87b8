package algebra

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
)

// span is the range [low, limit) of an integer. Beyond 2^52 its arithmetic rounds outward.
type span struct{ low, limit float64 }

var booleanSpan = span{0, 2}

func bitsSpan(width int, signed bool) span {
	if signed {
		return span{-math.Ldexp(1, width-1), math.Ldexp(1, width-1)}
	}
	return span{0, math.Ldexp(1, width)}
}

func typeSpan(t ir.Type) span {
	if t == ir.Bool {
		return booleanSpan
	}
	return bitsSpan(t.Bits(), t.Signed())
}

// closed is the span from low to high, both included, where each may have been rounded once.
func closed(low, high float64) span {
	slack := func(x float64) float64 {
		if math.Abs(x) < 1<<52 {
			return 0
		}
		return math.Abs(x) / (1 << 48)
	}
	if !(math.Abs(low) < 1e300 && math.Abs(high) < 1e300) {
		return span{math.Inf(-1), math.Inf(1)}
	}
	return span{low - slack(low), high + 1 + slack(high)}
}

func (s span) high() float64 { return s.limit - 1 }

func (s span) within(outer span) bool { return outer.low <= s.low && s.limit <= outer.limit }

func (s span) union(t span) span { return span{min(s.low, t.low), max(s.limit, t.limit)} }

func (s span) plus(t span) span { return closed(s.low+t.low, s.high()+t.high()) }

func (s span) times(t span) span {
	a := s.low * t.low
	b := s.low * t.high()
	c := s.high() * t.low
	d := s.high() * t.high()
	return closed(min(a, b, c, d), max(a, b, c, d))
}

// enclosingBits is the least range of whole bits that holds s.
func (s span) enclosingBits() span {
	if s.low >= 0 {
		return span{0, powerOfTwoAbove(s.limit)}
	}
	half := powerOfTwoAbove(max(s.limit, -s.low))
	return span{-half, half}
}

func powerOfTwoAbove(x float64) float64 {
	if fraction, exponent := math.Frexp(x); fraction > 0.5 && !math.IsInf(x, 0) {
		return math.Ldexp(1, exponent)
	}
	return x
}

func (t *Term) isBoolean() bool { return t.integer && t.span.within(booleanSpan) }

// describe works out whether a new term is an integer, and its range.
func (b *Builder) describe(t *Term) {
	t.integer = !t.typ.IsFloat()
	switch t.kind {
	case sum:
		t.integer = !slices.ContainsFunc(t.poly, func(m Monomial) bool { return !m.Product.integer || !m.Coef.integer() })
		if t.integer {
			t.span = b.polySpan(t.poly)
		}
	case product:
		t.span = span{1, 2}
		for _, factor := range t.args {
			t.integer = t.integer && factor.integer
			t.span = t.span.times(factor.span)
		}
		if len(t.args) == 2 && t.args[0] == t.args[1] {
			t.span.low = max(t.span.low, 0)
		}
	case wrap:
		t.span = bitsSpan(int(t.value), t.signed)
	case floor:
		of := t.args[0].span
		t.span = closed(math.Floor(of.low/float64(t.value)), math.Floor(of.high()/float64(t.value)))
		if max(-of.low, of.limit) >= 1<<52 { // the quotients were rounded, but lie between 0 and the dividend
			t.span = span{max(t.span.low-1024, min(of.low, 0)), min(t.span.limit+1024, max(of.limit, 1))}
		}
	case modulo:
		t.span = closed(0, float64(t.value-1))
	case negative, zero, compare:
		t.span = booleanSpan
	case chain:
		t.integer = !slices.ContainsFunc(t.args, func(arg *Term) bool { return !arg.integer })
		t.span = chainSpan(t.op, t.args)
	case entry: // a read beyond the table is undefined, so it may as well give one of the entries
		t.span = b.tables[t.name][0].span
		for _, c := range b.tables[t.name] {
			t.span = t.span.union(c.span)
		}
	case symbol, unset, inverse, trace, constant, choice, apply, conversion, call:
		t.span = typeSpan(t.typ)
	}
}

func chainSpan(op ir.Op, args []*Term) span {
	result := args[0].span
	for _, arg := range args[1:] {
		switch s := arg.span; {
		case op == ir.Min:
			result = span{min(result.low, s.low), min(result.limit, s.limit)}
		case op == ir.Max:
			result = span{max(result.low, s.low), max(result.limit, s.limit)}
		case op == ir.And && s.low >= 0 && (result.low < 0 || s.limit < result.limit):
			result = span{0, s.limit}
		case op == ir.And && result.low >= 0:
			result.low = 0
		default:
			result = result.union(s).enclosingBits()
		}
	}
	return result
}

// polySpan bounds a polynomial. Taking its few conditions one way and the other keeps c·a + b - c·b
// within the ranges of a and b.
func (b *Builder) polySpan(p Poly) span {
	var conditions []*Term
	for _, m := range p {
		for _, factor := range m.Product.Factors() {
			if factor.isBoolean() && len(conditions) <= 4 && !slices.Contains(conditions, factor) {
				conditions = append(conditions, factor)
			}
		}
	}
	if len(conditions) > 0 && len(conditions) <= 4 {
		return b.polySpan(b.restrict(p, conditions[0], true)).union(b.polySpan(b.restrict(p, conditions[0], false)))
	}
	if len(p) == 1 && p[0].Coef.Is(1) {
		return p[0].Product.span
	}
	if len(p) == 1 && p[0].Product == b.unit {
		return constantSpan(p[0].Coef)
	}
	total := span{0, 1}
	for _, m := range p {
		total = total.plus(m.Product.span.times(constantSpan(m.Coef)))
	}
	return total
}

// constantSpan stays within any 64-bit type that holds n, although n itself may round.
func constantSpan(n Number) span {
	s := closed(n.Float(), n.Float())
	if n.big == nil {
		return span{max(s.low, -1<<63), min(s.limit, 1<<63)}
	}
	if !n.negative() && n.big.Num().IsUint64() {
		s.limit = min(s.limit, 1<<64)
	}
	return s
}
