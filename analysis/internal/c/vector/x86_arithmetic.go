package vector

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

func x86Integers() map[string]x86Rule {
	return map[string]x86Rule{
		"add":           wrapping(ir.Add),
		"sub":           wrapping(ir.Sub),
		"mullo mullox":  wrapping(ir.Mul),
		"min":           onLanes(integers, 2, operator(ir.Min)),
		"max":           onLanes(integers, 2, operator(ir.Max)),
		"adds":          onLanes(integers, 2, saturating(ir.Add)),
		"subs":          onLanes(integers, 2, saturating(ir.Sub)),
		"avg":           onLanes(integers, 2, halving(ir.Add, 1)),
		"abs":           onLanes(integers, 1, unary((*Builder).magnitude)),
		"popcnt":        onLanes(integers, 1, unary((*Builder).bitCount)),
		"lzcnt":         onLanes(integers, 1, unary((*Builder).leadingZeros)),
		"mulhi":         onLanes(integers, 2, binary((*Builder).highHalf)),
		"mulhrs":        onLanes(integers, 2, doubledHighHalf(true)),
		"sign":          onLanes(integers, 2, withSignOf),
		"mul":           {"ep[iu]32", merging, multiplyEvenLanes},
		"madd":          {"epi16", merging, multiplyAndAddPairs},
		"maddubs":       {"epi16", merging, multiplyBytesAndAddPairs},
		"dpbusd":        {"epi32", updating, accumulateProducts(ir.Uint8, ir.Int8)},
		"dpwssd":        {"epi32", updating, accumulateProducts(ir.Int16, ir.Int16)},
		"sad":           {"epu8", unmasked, sumOfDistances},
		"minpos":        {"epu16", unmasked, leastAndItsPlace},
		"hadd":          {packed, unmasked, horizontally(operator(ir.Add))},
		"hsub":          {packed, unmasked, horizontally(operator(ir.Sub))},
		"hadds":         {"epi16", unmasked, horizontally(saturating(ir.Add))},
		"hsubs":         {"epi16", unmasked, horizontally(saturating(ir.Sub))},
		"packs":         {integers, merging, pack(halved)},
		"packus":        {integers, merging, pack(halvedUnsigned)},
		"and":           {anyLanes, merging, x86Bitwise(ir.And)},
		"or":            {anyLanes, merging, x86Bitwise(ir.Or)},
		"xor":           {anyLanes, merging, x86Bitwise(ir.Xor)},
		"andnot":        {anyLanes, merging, func(x *x86) Result { return x.same(x.andNot(x.full(0), x.full(1))) }},
		"ternarylogic":  {integers, updating, byTruthTable},
		"slli sll sllv": {integers, merging, shift(ir.Shl, unsigned)},
		"srli srl srlv": {integers, merging, shift(ir.Shr, unsigned)},
		"srai sra srav": {integers, merging, shift(ir.Shr, signed)},
		"rol":           {integers, merging, rotate(1)},
		"ror":           {integers, merging, rotate(-1)},
		"reduce_add":    {packed, unmasked, reduce(operator(ir.Add))},
		"reduce_mul":    {packed, unmasked, reduce(operator(ir.Mul))},
		"reduce_and":    {integers, unmasked, reduce(operator(ir.And))},
		"reduce_or":     {integers, unmasked, reduce(operator(ir.Or))},
		"reduce_min":    {packed, unmasked, reduce(x86Extremum(ir.Min))},
		"reduce_max":    {packed, unmasked, reduce(x86Extremum(ir.Max))},
	}
}

func withSignOf(b *Builder, x ...ir.Expr) ir.Expr {
	zero := b.int(0)
	return b.choose(b.op(ir.Less, x[1], zero), b.negate(x[0]), b.choose(b.op(ir.Equal, x[1], zero), zero, x[0]))
}

func multiplyEvenLanes(x *x86) Result {
	a, b := x.lanes(0), x.lanes(1)
	return x.gives(ir.Int64, table(len(a)/2, func(k int) ir.Expr { return x.product(a[2*k], b[2*k]) }))
}

func multiplyAndAddPairs(x *x86) Result {
	return x.gives(ir.Int32, pairs(x.laneByLane(binary((*Builder).product), ir.Int32, x.lanes(0), x.lanes(1)), x.sum))
}

func multiplyBytesAndAddPairs(x *x86) Result {
	products := x.laneByLane(binary((*Builder).product), ir.Int32, x.As(x.full(0), ir.Uint8), x.As(x.full(1), ir.Int8))
	return x.same(pairs(products, func(p, q ir.Expr) ir.Expr { return x.saturate(x.sum(p, q), ir.Int16) }))
}

func accumulateProducts(left, right ir.Type) func(*x86) Result {
	return func(x *x86) Result { return x.same(x.dot(x.lanes(0), x.As(x.full(1), left), x.As(x.full(2), right))) }
}

// sumOfDistances puts each sum in the lowest 16 bits of its 64. It gives them 32, which is how code goes on with them.
func sumOfDistances(x *x86) Result {
	var sums Vector
	for eight := range slices.Chunk(x.laneByLane(binary((*Builder).distance), ir.Int32, x.lanes(0), x.lanes(1)), 8) {
		sums = append(sums, x.total(eight, x.sum), x.int(0))
	}
	return x.gives(ir.Int64, sums)
}

func leastAndItsPlace(x *x86) Result {
	lanes := x.lanes(0)
	least := x.shared(x.total(lanes, x.combining(operator(ir.Min))))
	place := x.int(0)
	for k, lane := range slices.Backward(lanes) {
		place = x.choose(x.op(ir.Equal, lane, least), x.int(k), place)
	}
	return x.same(converted(Vector{least, place}, x.lane))
}

// horizontally combines neighbours: in each block, first those of one operand and then those of the other.
func horizontally(rule laneRule) func(*x86) Result {
	return func(x *x86) Result {
		return x.same(x.byBlocks(func(_ int, v ...Vector) Vector {
			return pairs(slices.Concat(x.As(v[0], x.lane), x.As(v[1], x.lane)), x.combining(rule))
		}, x.full(0), x.full(1)))
	}
}

func pack(narrower func(ir.Type) ir.Type) func(*x86) Result {
	return func(x *x86) Result {
		to := narrower(x.lane)
		return x.gives(to, x.byBlocks(func(_ int, v ...Vector) Vector {
			return each(slices.Concat(x.As(v[0], x.lane), x.As(v[1], x.lane)), func(e ir.Expr) ir.Expr {
				if cond := x.conditionOf(e); cond != nil && to.Signed() {
					return x.mask(cond, to)
				}
				return x.saturate(e, to)
			})
		}, x.full(0), x.full(1)))
	}
}

func x86Bitwise(op ir.Op) func(*x86) Result {
	return func(x *x86) Result { return x.same(x.Bitwise(op, x.full(0), x.full(1))) }
}

// byTruthTable takes an immediate with a bit for each choice of the three operands' bits.
func byTruthTable(x *x86) Result {
	var evaluate func(operand, truths int) Vector
	evaluate = func(operand, truths int) Vector {
		rows := 8 >> operand
		if truths == 0 || truths == 1<<rows-1 {
			return repeat(x.int(-min(truths, 1)), x.bytes/size(ir.Int32))
		}
		return x.blend(x.full(operand), evaluate(operand+1, truths>>(rows/2)), evaluate(operand+1, truths%(1<<(rows/2))))
	}
	table(3, x.full) // each is used, even where the table does not depend on it
	return x.same(evaluate(0, x.byte(3)))
}

// shift takes its count from a number, from the lowest 64 bits of a vector, or from each lane of one.
func shift(op ir.Op, as func(ir.Type) ir.Type) func(*x86) Result {
	return func(x *x86) Result {
		t := as(x.lane)
		var counts Vector
		switch x.operation[len("sll"):] {
		case "i":
			counts = repeat(x.scalar(1, ir.Uint32), x.count())
		case "v":
			counts = x.As(x.full(1), unsigned(t))
		default:
			counts = repeat(x.shared(x.As(x.sized(1, 16), ir.Uint64)[0]), x.count())
		}
		if count, isConst := ir.IntegerOf(counts[0]); isConst && 0 <= count && count < 1<<8 && counts[0] == counts[1] && x.operation[3:] != "v" {
			return x.same(x.shiftLanes(op, x.full(0), t, int(count)))
		}
		rule := either(op == ir.Shl, (*Builder).shiftLeft, (*Builder).shiftRight)
		return x.same(x.laneByLane(binary(rule), t, x.As(x.full(0), t), counts))
	}
}

func rotate(direction int) func(*x86) Result {
	return func(x *x86) Result {
		t, v := unsigned(x.lane), x.full(0)
		left := direction * x.byte(1) & (t.Bits() - 1)
		return x.same(x.Bitwise(ir.Or, x.shiftLanes(ir.Shl, v, t, left), x.shiftLanes(ir.Shr, v, t, t.Bits()-left)))
	}
}

// reduce is no instruction. Compilers group its floats in different ways, so those are taken only as reals.
func reduce(rule laneRule) func(*x86) Result {
	return func(x *x86) Result {
		if x.lane.IsFloat() && !x.Real {
			panic(errGrouping)
		}
		return Result{Number: x.total(x.lanes(0), x.combining(rule))}
	}
}

// x86Extremum of floats gives its second operand unless the first is strictly beyond that.
func x86Extremum(op ir.Op) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr {
		return b.choose(b.op(either(op == ir.Max, ir.Greater, ir.Less), x[0], x[1]), x[0], x[1])
	}
}

func x86Floats() map[string]x86Rule {
	return map[string]x86Rule{
		"add":      onLanes(singles, 2, operator(ir.Add)),
		"sub":      onLanes(singles, 2, operator(ir.Sub)),
		"mul":      onLanes(singles, 2, operator(ir.Mul)),
		"div":      onLanes(singles, 2, operator(ir.Div)),
		"min":      onLanes(singles, 2, x86Extremum(ir.Min)),
		"max":      onLanes(singles, 2, x86Extremum(ir.Max)),
		"abs":      onLanes(floats, 1, function("fabs")),
		"fmadd":    onLanes(singles, 3, fused(false, false)),
		"fmsub":    onLanes(singles, 3, fused(false, true)),
		"fnmadd":   onLanes(singles, 3, fused(true, false)),
		"fnmsub":   onLanes(singles, 3, fused(true, true)),
		"addsub":   {floats, unmasked, alternating(2, operator(ir.Sub), operator(ir.Add))},
		"fmaddsub": {floats, updating, alternating(3, fused(false, true), fused(false, false))},
		"fmsubadd": {floats, updating, alternating(3, fused(false, false), fused(false, true))},
		"dp":       {floats, unmasked, dotOfFloats},

		"sqrt floor ceil":  {singles, merging, func(x *x86) Result { return x.ofLastOperand(x.operation, len(x.order)-1) }},
		"round roundscale": {singles, merging, roundByImmediate},
	}
}

func fused(negatesProduct, subtracts bool) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr {
		factor, addend := x[0], x[2]
		if negatesProduct {
			factor = b.negate(factor)
		}
		if subtracts {
			addend = b.negate(addend)
		}
		return b.math("fma", factor, x[1], addend)
	}
}

func alternating(arity int, even, odd laneRule) func(*x86) Result {
	return func(x *x86) Result {
		operands := table(arity, x.lanes)
		results := [2]Vector{x.laneByLane(even, x.lane, operands...), x.laneByLane(odd, x.lane, operands...)}
		return x.same(table(x.count(), func(k int) ir.Expr { return results[k%2][k] }))
	}
}

// ofLastOperand applies a function of math.h to the last vector. For a single float, one before it gives the other lanes.
func (x *x86) ofLastOperand(name string, operand int) Result {
	if operand < 0 || operand > 0 && !x.isSingle() {
		panic(errArguments)
	}
	return x.same(x.laneByLaneOrFirst(function(name), x.lane, x.lanes(operand)))
}

func roundByImmediate(x *x86) Result {
	last := max(len(x.order)-1, 0)
	mode := x.immediate(last, 0, 15)
	if mode&4 != 0 { // the current mode, which is to nearest
		mode = 0
	}
	return x.ofLastOperand([]string{"rint", "floor", "ceil", "trunc"}[mode&3], last-1)
}

// dotOfFloats sums the products that the upper half of an immediate picks, into the lanes that the lower half does.
func dotOfFloats(x *x86) Result {
	picks, zero := x.byte(2), x.number(x.lane, 0)
	return x.same(x.byBlocks(func(_ int, v ...Vector) Vector {
		products := x.laneByLane(operator(ir.Mul), x.lane, x.As(v[0], x.lane), x.As(v[1], x.lane))
		sum := x.shared(x.total(table(len(products), func(k int) ir.Expr { return either(picks>>(4+k)&1 == 1, products[k], zero) }), x.sum))
		return table(len(products), func(k int) ir.Expr { return either(picks>>k&1 == 1, sum, zero) })
	}, x.full(0), x.full(1)))
}
