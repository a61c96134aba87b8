package vector

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

func neonOperations() map[string]operation {
	return map[string]operation{
		"add":   {"xx x", "suf", operator(ir.Add)},
		"sub":   {"xx x", "suf", operator(ir.Sub)},
		"mul":   {"xx x", "suf", operator(ir.Mul)},
		"div":   {"xx x", "f", operator(ir.Div)},
		"neg":   {"x x", "sf", unary((*Builder).negate)},
		"abs":   {"x x", "sf", unary((*Builder).magnitude)},
		"sqrt":  {"x x", "f", function("sqrt")},
		"abd":   {"xx x", "suf", binary((*Builder).distance)},
		"aba":   {"xxx x", "su", accumulating(ir.Add, binary((*Builder).distance))},
		"mla":   {"xxx x", "suf", accumulating(ir.Add, operator(ir.Mul))},
		"mls":   {"xxx x", "suf", accumulating(ir.Sub, operator(ir.Mul))},
		"fma":   {"xxx x", "f", func(b *Builder, x ...ir.Expr) ir.Expr { return b.math("fma", x[1], x[2], x[0]) }},
		"fms":   {"xxx x", "f", func(b *Builder, x ...ir.Expr) ir.Expr { return b.math("fma", b.negate(x[1]), x[2], x[0]) }},
		"max":   {"xx x", "suf", extremum(ir.Max, false)},
		"min":   {"xx x", "suf", extremum(ir.Min, false)},
		"maxnm": {"xx x", "f", extremum(ir.Max, true)},
		"minnm": {"xx x", "f", extremum(ir.Min, true)},
		"hadd":  {"xx x", "su", halving(ir.Add, 0)},
		"rhadd": {"xx x", "su", halving(ir.Add, 1)},
		"hsub":  {"xx x", "su", halving(ir.Sub, 0)},
		"cnt":   {"x x", "sup", unary((*Builder).bitCount)},
		"clz":   {"x x", "su", unary((*Builder).leadingZeros)},
		"rbit":  {"x x", "sup", unary(reversedBits)},

		"rnd":            {"x x", "f", function("trunc")},
		"rnda":           {"x x", "f", function("round")},
		"rndm":           {"x x", "f", function("floor")},
		"rndp":           {"x x", "f", function("ceil")},
		"rndn rndx rndi": {"x x", "f", function("rint")},

		"ceq":  {"xx u", "sufp", comparison(ir.Equal)},
		"cge":  {"xx u", "suf", comparison(ir.GreaterEqual)},
		"cgt":  {"xx u", "suf", comparison(ir.Greater)},
		"cle":  {"xx u", "suf", comparison(ir.LessEqual)},
		"clt":  {"xx u", "suf", comparison(ir.Less)},
		"ceqz": {"x u", "sufp", againstZero(ir.Equal)},
		"cgez": {"x u", "sf", againstZero(ir.GreaterEqual)},
		"cgtz": {"x u", "sf", againstZero(ir.Greater)},
		"clez": {"x u", "sf", againstZero(ir.LessEqual)},
		"cltz": {"x u", "sf", againstZero(ir.Less)},
		"cage": {"xx u", "f", ofMagnitudes(ir.GreaterEqual)},
		"cagt": {"xx u", "f", ofMagnitudes(ir.Greater)},
		"cale": {"xx u", "f", ofMagnitudes(ir.LessEqual)},
		"calt": {"xx u", "f", ofMagnitudes(ir.Less)},
		"tst":  {"xx u", "sup", func(b *Builder, x ...ir.Expr) ir.Expr { return b.mask(b.op(ir.And, x[0], x[1]), x[0].Type()) }},

		"qadd":    {"xx x", "su", saturating(ir.Add)},
		"qsub":    {"xx x", "su", saturating(ir.Sub)},
		"uqadd":   {"xu x", "s", saturating(ir.Add)},
		"sqadd":   {"xs x", "u", saturating(ir.Add)},
		"qabs":    {"x x", "s", saturated(asIs, func(b *Builder, x ...ir.Expr) ir.Expr { return b.magnitude(b.roomy(x[0])) })},
		"qneg":    {"x x", "s", saturated(asIs, func(b *Builder, x ...ir.Expr) ir.Expr { return b.negate(b.roomy(x[0])) })},
		"qdmulh":  {"xx x", "s", saturated(asIs, doubledHighHalf(false))},
		"qrdmulh": {"xx x", "s", saturated(asIs, doubledHighHalf(true))},

		"movl":    {"x W", "su", first},
		"addl":    {"xx W", "su", widened(operator(ir.Add))},
		"subl":    {"xx W", "su", widened(operator(ir.Sub))},
		"addw":    {"Wx W", "su", operator(ir.Add)},
		"subw":    {"Wx W", "su", operator(ir.Sub)},
		"mull":    {"xx W", "su", binary((*Builder).product)},
		"mlal":    {"Wxx W", "su", accumulating(ir.Add, binary((*Builder).product))},
		"mlsl":    {"Wxx W", "su", accumulating(ir.Sub, binary((*Builder).product))},
		"abdl":    {"xx W", "su", binary((*Builder).distance)},
		"abal":    {"Wxx W", "su", accumulating(ir.Add, binary((*Builder).distance))},
		"shll":    {"xl W", "su", widened(operator(ir.Shl))},
		"qdmull":  {"xx W", "s", doubledProduct},
		"qdmlal":  {"Wxx W", "s", func(b *Builder, x ...ir.Expr) ir.Expr { return b.saturating(ir.Add, x[0], doubledProduct(b, x[1:]...)) }},
		"qdmlsl":  {"Wxx W", "s", func(b *Builder, x ...ir.Expr) ir.Expr { return b.saturating(ir.Sub, x[0], doubledProduct(b, x[1:]...)) }},
		"movn":    {"x N", "su", first},
		"qmovn":   {"x N", "su", saturated(halved, first)},
		"qmovun":  {"x U", "s", saturated(halvedUnsigned, first)},
		"addhn":   {"xx N", "su", upperHalf(ir.Add, shiftedRight)},
		"subhn":   {"xx N", "su", upperHalf(ir.Sub, shiftedRight)},
		"raddhn":  {"xx N", "su", upperHalf(ir.Add, shiftedRounding)},
		"rsubhn":  {"xx N", "su", upperHalf(ir.Sub, shiftedRounding)},
		"shrn":    {"xr N", "su", shiftedRight},
		"rshrn":   {"xr N", "su", shiftedRounding},
		"qshrn":   {"xr N", "su", saturated(halved, shiftedRight)},
		"qrshrn":  {"xr N", "su", saturated(halved, shiftedRounding)},
		"qshrun":  {"xr U", "s", saturated(halvedUnsigned, shiftedRight)},
		"qrshrun": {"xr U", "s", saturated(halvedUnsigned, shiftedRounding)},

		"shr":   {"xr x", "su", shiftedRight},
		"rshr":  {"xr x", "su", shiftedRounding},
		"sra":   {"xxr x", "su", accumulating(ir.Add, shiftedRight)},
		"rsra":  {"xxr x", "su", accumulating(ir.Add, shiftedRounding)},
		"qshlu": {"xl u", "s", saturated(unsigned, shiftedLeftExactly)},
		"sli":   {"xxl x", "sup", inserting((*Builder).shiftLeft)},
		"sri":   {"xxr x", "sup", inserting((*Builder).shiftRight)},

		// The counts of these are a vector, unless the name has _n.
		"shl":   {"xs x", "su", shiftedEitherWay(false, false)},
		"rshl":  {"xs x", "su", shiftedEitherWay(true, false)},
		"qshl":  {"xs x", "su", shiftedEitherWay(false, true)},
		"qrshl": {"xs x", "su", shiftedEitherWay(true, true)},

		"recps":  {"xx x", "f", newtonStep(2, 1)},
		"rsqrts": {"xx x", "f", newtonStep(3, 2)},
	}
}

func first(_ *Builder, x ...ir.Expr) ir.Expr { return x[0] }

func asIs(t ir.Type) ir.Type { return t }

func halvedUnsigned(t ir.Type) ir.Type { return unsigned(halved(t)) }

// accumulating applies an operator to the first operand and the result of a rule on the rest.
func accumulating(op ir.Op, rule laneRule) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return b.op(op, x[0], rule(b, x[1:]...)) }
}

// saturated clamps a rule's result to a type that is derived from that of the first operand.
func saturated(to func(ir.Type) ir.Type, rule laneRule) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return b.saturate(rule(b, x...), to(x[0].Type())) }
}

func widened(rule laneRule) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return rule(b, b.roomy(x[0]), x[1]) }
}

func againstZero(op ir.Op) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return comparison(op)(b, x[0], b.number(x[0].Type(), 0)) }
}

func ofMagnitudes(op ir.Op) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return comparison(op)(b, b.magnitude(x[0]), b.magnitude(x[1])) }
}

func shiftedRight(b *Builder, x ...ir.Expr) ir.Expr { return b.shiftRight(x[0], x[1]) }

func shiftedRounding(b *Builder, x ...ir.Expr) ir.Expr {
	count, _ := ir.IntegerOf(x[1])
	return b.shiftRounding(x[0], int(count))
}

func shiftedLeftExactly(b *Builder, x ...ir.Expr) ir.Expr { return b.op(ir.Shl, b.roomy(x[0]), x[1]) }

func upperHalf(op ir.Op, shift laneRule) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr {
		t := x[0].Type()
		return shift(b, build.Convert(b.op(op, x[0], x[1]), t), b.int(t.Bits()/2))
	}
}

// doubledHighHalf is the upper half of twice a product.
func doubledHighHalf(rounds bool) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr {
		product, bits := b.product(x[0], x[1]), x[0].Type().Bits()
		if rounds {
			product = b.sum(product, b.number(product.Type(), 1<<(bits-2)))
		}
		return b.op(ir.Shr, product, b.int(bits-1))
	}
}

// doubledProduct saturates. Only the square of the least value does not fit.
func doubledProduct(b *Builder, x ...ir.Expr) ir.Expr {
	t := doubled(x[0].Type())
	_, highest := limits(t)
	product := b.shared(b.product(x[0], x[1]))
	fits := b.op(ir.LessEqual, product, b.number(t, int64(highest/2)))
	return b.choose(fits, b.op(ir.Mul, product, b.int(2)), b.number(t, int64(highest)))
}

// inserting shifts the second operand, and fills the bits that it leaves from the first.
func inserting(shift func(b *Builder, x, count ir.Expr) ir.Expr) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr {
		t := unsigned(x[0].Type())
		taken := build.Convert(shift(b, b.number(t, -1), x[2]), t)
		return b.op(ir.Or, b.op(ir.And, build.Bits(x[0]), b.complement(taken)), shift(b, build.Bits(x[1]), x[2]))
	}
}

// shiftedEitherWay shifts left by the count's lowest byte, or right if that is negative.
func shiftedEitherWay(rounds, saturates bool) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr {
		value, t := x[0], x[0].Type()
		count := b.shared(build.Convert(build.Convert(x[1], ir.Int8), ir.Int32))
		isLeft := b.op(ir.GreaterEqual, count, b.int(0))
		left := func() ir.Expr {
			if saturates {
				return b.shiftSaturating(value, b.op(ir.Max, count, b.int(0)))
			}
			return b.shiftLeft(value, b.op(ir.Max, count, b.int(0)))
		}
		right := func() ir.Expr {
			by := b.shared(b.op(ir.Max, b.negate(count), b.int(1)))
			if !rounds {
				return b.shiftRight(value, by)
			}
			return b.sum(b.shiftRight(value, by), b.op(ir.And, b.shiftRight(value, b.op(ir.Sub, by, b.int(1))), b.int(1)))
		}
		if goesLeft, isConst := ir.TruthOf(isLeft); isConst {
			return either(goesLeft, left, right)()
		}
		return b.choose(isLeft, build.Convert(left(), t), build.Convert(right(), t))
	}
}

func (b *Builder) shiftSaturating(x, count ir.Expr) ir.Expr {
	t := x.Type()
	if k, isConst := ir.IntegerOf(count); isConst && size(t) < size(ir.Int64) && k < int64(t.Bits()) {
		return b.saturate(shiftedLeftExactly(b, x, count), t)
	}
	lowest, highest := limits(t)
	shifted := b.shared(build.Convert(b.shiftLeft(x, count), t))
	fits := b.op(ir.Equal, b.shiftRight(shifted, count), x)
	return b.choose(fits, shifted, b.choose(b.op(ir.Less, x, b.number(t, 0)), b.number(t, lowest), b.number(t, int64(highest))))
}

func reversedBits(b *Builder, x ir.Expr) ir.Expr {
	x = b.shared(build.Bits(x))
	last := x.Type().Bits() - 1
	return b.total(table(last+1, func(k int) ir.Expr {
		return b.op(ir.Shl, b.op(ir.And, b.op(ir.Shr, x, b.int(k)), b.int(1)), b.int(last-k))
	}), func(x, y ir.Expr) ir.Expr { return b.op(ir.Or, x, y) })
}

// extremum of floats takes -0 for less than 0. It is NaN if either operand is, unless it prefers numbers.
func extremum(op ir.Op, prefersNumbers bool) laneRule {
	return func(b *Builder, operands ...ir.Expr) ir.Expr {
		x, y := operands[0], operands[1]
		if !x.Type().IsFloat() {
			return b.op(op, x, y)
		}
		ordered := b.choose(b.op(either(op == ir.Max, ir.Greater, ir.Less), x, y), x, y)
		if b.Real {
			return ordered
		}
		ofZeros := b.sum(x, y) // which is -0 only if both are
		if op == ir.Min {
			ofZeros = b.negate(b.sum(b.negate(x), b.negate(y)))
		}
		zero := b.number(x.Type(), 0)
		ordered = b.choose(b.op(ir.And, b.op(ir.Equal, x, zero), b.op(ir.Equal, y, zero)), ofZeros, ordered)
		if prefersNumbers {
			return b.choose(b.isNaN(y), x, ordered)
		}
		return b.choose(b.isNaN(x), x, ordered)
	}
}

// newtonStep is (start - x*y) / divisor, rounded once. It takes zero times infinity for zero.
func newtonStep(start, divisor int64) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr {
		t := x[0].Type()
		if divisor != 1 && !b.Real { // halving the sum is not halving its terms, at the ends of the range
			panic(errNoRule)
		}
		step := b.op(ir.Div, b.math("fma", b.negate(x[0]), x[1], b.number(t, start)), b.number(t, divisor))
		if b.Real {
			return step
		}
		areNumbers := b.not(b.op(ir.Or, b.isNaN(x[0]), b.isNaN(x[1])))
		return b.choose(b.op(ir.And, build.Truth(areNumbers, b.Span), b.isNaN(b.shared(b.op(ir.Mul, x[0], x[1])))), b.number(t, start), step)
	}
}

// neonReductions has the operations that combine lanes of one vector, and the conversions.
func neonReductions() map[string]neonRule {
	rules := map[string]neonRule{"paddl": addPairsLong, "padal": accumulatePairs, "addlv": addAllLong,
		"dot": dotProduct(asIs, asIs), "usdot": dotProduct(unsigned, signed), "sudot": dotProduct(signed, unsigned)}
	for name, o := range neonOperations() {
		if slices.Contains([]string{"add", "max", "min", "maxnm", "minnm"}, name) {
			rules["p"+name] = func(n *neon) Result {
				n.needs(o.kinds)
				return gives(n.lane, pairs(slices.Concat(n.lanes(0), n.lanes(1)), n.combining(o.rule)))
			}
			rules[name+"v"] = func(n *neon) Result {
				n.needs(o.kinds)
				return Result{Number: n.total(n.lanes(0), n.combining(o.rule))}
			}
		}
	}
	for letter, rounding := range map[string]string{"": "", "n": "rint", "a": "round", "m": "floor", "p": "ceil"} {
		rules["cvt"+letter] = conversion(rounding)
	}
	return rules
}

func (n *neon) longPairs(operand int) Vector {
	n.needs("su")
	return converted(pairs(converted(n.lanes(operand), n.typeFor('W')), n.sum), n.typeFor('W'))
}

func addPairsLong(n *neon) Result { return gives(n.typeFor('W'), n.longPairs(0)) }

func accumulatePairs(n *neon) Result {
	t := n.typeFor('W')
	return gives(t, n.laneByLane(operator(ir.Add), t, n.As(n.full(0), t), n.longPairs(1)))
}

func addAllLong(n *neon) Result {
	return Result{Number: build.Convert(n.total(n.longPairs(0), n.sum), n.typeFor('W'))}
}

// dotProduct is named for its sums. The signs of its bytes are derived from theirs.
func dotProduct(left, right func(ir.Type) ir.Type) neonRule {
	return func(n *neon) Result {
		n.needs("su")
		bytes := integer(1, n.lane.Signed())
		var y Vector
		if n.hasLane() {
			y = broadcast(n.picked(2, size(n.lane)), n.bytes)
		} else {
			y = n.full(2)
		}
		return gives(n.lane, n.dot(n.lanes(0), n.As(n.full(1), left(bytes)), n.As(y, right(bytes))))
	}
}

// conversion rounds by a function of math.h, or toward zero. With _n the integers have so many bits of fraction.
func conversion(rounding string) neonRule {
	return func(n *neon) Result {
		if n.lane.IsFloat() && n.to.IsFloat() {
			return n.resizeFloats()
		}
		float := either(n.to.IsFloat(), n.to, n.lane)
		scale := func(_ ir.Op, x ir.Expr) ir.Expr { return x }
		if n.has("n") {
			half := n.immediate(1, 1, n.lane.Bits()-1) // 2^64 is no integer of ours
			factor := build.Convert(n.number(ir.Uint64, 1<<half), float)
			scale = func(op ir.Op, x ir.Expr) ir.Expr { return n.op(op, x, factor) }
		}
		return gives(n.to, each(n.lanes(0), func(x ir.Expr) ir.Expr {
			if n.to.IsFloat() {
				return scale(ir.Div, build.Convert(x, n.to))
			}
			if rounding != "" {
				x = n.math(rounding, x)
			}
			return n.toInteger(scale(ir.Mul, x), n.to, true)
		}))
	}
}

func (n *neon) resizeFloats() Result {
	isHigh := n.has("high")
	switch {
	case n.to == ir.Float64 && isHigh:
		return gives(n.to, converted(n.As(n.sized(0, 16), n.lane)[2:], n.to))
	case isHigh:
		return gives(n.to, n.concat(n.sized(0, 8), converted(n.As(n.sized(1, 16), n.lane), n.to)))
	}
	return gives(n.to, converted(n.As(n.sized(0, 2*size(n.lane)), n.lane), n.to))
}
