package vector

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// x86Conversions have the type that they start from in the name of the operation: _mm_cvtepu8_epi16.
func x86Conversions() map[string]x86Rule {
	rules := map[string]x86Rule{}
	for from, lane := range x86Lanes {
		switch {
		case from[0] == 'e' && from != "epi64x":
			rules["cvt"+from] = x86Rule{packed, merging, convertLanes(lane, "")}
			rules["cvts"+from] = x86Rule{integers, merging, narrowLanes(lane)}
			rules["cvtus"+from] = x86Rule{integers, merging, narrowLanes(unsigned(lane))}
		case from == "ps" || from == "pd":
			rules["cvt"+from] = x86Rule{floats + "|epi(32|64)", merging, convertLanes(lane, "rint")}
			rules["cvtt"+from] = x86Rule{"epi(32|64)", merging, convertLanes(lane, "")}
		case from == "ss" || from == "sd":
			rules["cvt"+from] = x86Rule{"s?i(32|64)|f(32|64)|s[sd]", unmasked, convertFirst(lane, "rint")}
			rules["cvtt"+from] = x86Rule{"s?i(32|64)", unmasked, convertFirst(lane, "")}
		case from == "si32" || from == "si64":
			rules["cvt"+from] = x86Rule{"si128|s[sd]", unmasked, fromNumber(lane)}
		case from == "si128" || from == "si256" || from == "si512":
			rules["cvt"+from] = x86Rule{"si(32|64)", unmasked, func(x *x86) Result { return Result{Number: x.lanes(0)[0]} }}
		}
	}
	for from, lane := range mmxLanes {
		if x86Lanes[lane] != ir.Int32 {
			rules["cvt"+from] = x86Rule{"ps", unmasked, func(x *x86) Result {
				return x.same(converted(x.As(x.sized(0, 8), x86Lanes[lane])[:x.count()], x.lane))
			}}
		}
	}
	return rules
}

// convert rounds a float by a function of math.h, or toward zero.
func (x *x86) convert(e ir.Expr, to ir.Type, rounding string) ir.Expr {
	if !e.Type().IsFloat() || to.IsFloat() {
		return build.Convert(e, to)
	}
	if rounding != "" {
		e = x.math(rounding, e)
	}
	return x.toInteger(e, to, false)
}

// sources gives the lanes that a conversion starts from. The wider of the two types fills the name's width.
func (x *x86) sources(from ir.Type) Vector {
	bytes := x.bytes / max(size(from), size(x.lane)) * size(from)
	return x.As(x.slice(0, bytes, x.sized(0, max(bytes, 16))), from)
}

func convertLanes(from ir.Type, rounding string) func(*x86) Result {
	return func(x *x86) Result {
		return x.same(each(x.sources(from), func(e ir.Expr) ir.Expr { return x.convert(e, x.lane, rounding) }))
	}
}

func narrowLanes(from ir.Type) func(*x86) Result {
	return func(x *x86) Result {
		to := integer(size(x.lane), from.Signed())
		return x.same(each(x.sources(from), func(e ir.Expr) ir.Expr { return x.saturate(e, to) }))
	}
}

func convertFirst(from ir.Type, rounding string) func(*x86) Result {
	return func(x *x86) Result {
		if x.isSingle() {
			return x.same(x.withLane(x.full(0), 0, converted(x.As(x.full(1), from)[:1], x.lane)))
		}
		return Result{Number: x.convert(x.As(x.full(0), from)[0], x.lane, rounding)}
	}
}

func fromNumber(from ir.Type) func(*x86) Result {
	return func(x *x86) Result {
		if x.isSingle() {
			return x.same(x.withLane(x.full(0), 0, converted(Vector{x.scalar(1, from)}, x.lane)))
		}
		return x.same(Vector{x.scalar(0, from)})
	}
}
