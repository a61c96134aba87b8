package vector

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// predicates are the comparisons of floats, by their number in an immediate. The first eight have names too.
var predicates = [16]struct {
	name      string
	op        ir.Op // LogicalAnd: neither is NaN; LogicalOr: one is the less; Xor: never
	isNegated bool
}{
	{"eq", ir.Equal, false}, {"lt", ir.Less, false}, {"le", ir.LessEqual, false}, {"unord", ir.LogicalAnd, true},
	{"neq", ir.NotEqual, false}, {"nlt", ir.Less, true}, {"nle", ir.LessEqual, true}, {"ord", ir.LogicalAnd, false},
	{"", ir.LogicalOr, true}, {"nge", ir.GreaterEqual, true}, {"ngt", ir.Greater, true}, {"", ir.Xor, false},
	{"", ir.LogicalOr, false}, {"ge", ir.GreaterEqual, false}, {"gt", ir.Greater, false}, {"", ir.Xor, true},
}

// holds is the condition that two lanes meet a predicate.
func holds(predicate int) laneRule {
	return func(b *Builder, x ...ir.Expr) (cond ir.Expr) {
		p := predicates[predicate]
		switch p.op {
		case ir.LogicalAnd:
			cond = b.op(ir.And, b.op(ir.Equal, x[0], x[0]), b.op(ir.Equal, x[1], x[1]))
		case ir.LogicalOr:
			cond = b.op(ir.Or, b.op(ir.Less, x[0], x[1]), b.op(ir.Greater, x[0], x[1]))
		case ir.Xor:
			cond = build.Boolean(false, b.Span)
		default:
			cond = b.op(p.op, x[0], x[1])
		}
		if p.isNegated {
			return b.not(cond)
		}
		return cond
	}
}

func x86Comparisons() map[string]x86Rule {
	byImmediate := func(x *x86) laneRule {
		return holds(x.immediate(2, 0, either(x.lane.IsFloat(), 31, 7)) % len(predicates))
	}
	rules := map[string]x86Rule{
		"cmp":        {singles, unmasked, compare(byImmediate)},
		"cmp_mask":   {packed, ownMask, compareIntoMask(byImmediate)},
		"test_mask":  {integers, ownMask, compareIntoMask(func(*x86) laneRule { return sharesBits(ir.NotEqual) })},
		"testn_mask": {integers, ownMask, compareIntoMask(func(*x86) laneRule { return sharesBits(ir.Equal) })},
		"movemask":   {floats + "|epi8", unmasked, func(x *x86) Result { return Result{Number: x.word(x.signs(0), ir.Int32)} }},
		"testz":      {whole, unmasked, func(x *x86) Result { return x.isAllZero(x.Bitwise(ir.And, x.full(0), x.full(1))) }},
		"testc":      {whole, unmasked, func(x *x86) Result { return x.isAllZero(x.andNot(x.full(0), x.full(1))) }},
		"test_all":   {"zeros|ones", unmasked, testAll},
		"movm":       {integers, unmasked, masksFromBits},
		"movepi8_mask movepi16_mask movepi32_mask movepi64_mask": {"", unmasked, bitsFromSigns},
	}
	for number, p := range predicates {
		named := func(*x86) laneRule { return holds(number) }
		if p.name != "" {
			rules["cmp"+p.name] = x86Rule{singles + "|" + integers, unmasked, compare(named)}
			rules["cmp"+p.name+"_mask"] = x86Rule{packed, ownMask, compareIntoMask(named)}
		}
	}
	return rules
}

func sharesBits(test ir.Op) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return b.op(test, b.op(ir.And, x[0], x[1]), b.int(0)) }
}

func compare(predicate func(*x86) laneRule) func(*x86) Result {
	return func(x *x86) Result {
		test := predicate(x)
		asMask := func(b *Builder, lanes ...ir.Expr) ir.Expr { return b.mask(test(b, lanes...), x.lane) }
		return x.same(x.laneByLaneOrFirst(asMask, signed(x.lane), x.lanes(0), x.lanes(1)))
	}
}

func compareIntoMask(predicate func(*x86) laneRule) func(*x86) Result {
	return func(x *x86) Result {
		t := maskType(x.count())
		allowed := x.number(t, -1)
		if x.masking != "" {
			allowed = build.Convert(x.takeMask(0), t)
		}
		found := x.word(x.laneByLane(predicate(x), ir.Int32, x.lanes(0), x.lanes(1)), t)
		return Result{Number: build.Convert(x.bitwise(ir.And, found, allowed), t)}
	}
}

// signs has the condition that the top bit is set, for each lane of an operand.
func (x *x86) signs(operand int) []ir.Expr {
	return each(x.inWidth(x.full(operand), size(x.lane)), x.signOf)
}

func bitsFromSigns(x *x86) Result {
	x.lane = x86Lanes[x.operation[len("mov"):]]
	return Result{Number: x.word(x.signs(0), maskType(x.count()))}
}

func masksFromBits(x *x86) Result {
	return x.same(each(x.bits(x.takeMask(0), x.count()), func(cond ir.Expr) ir.Expr { return x.mask(cond, x.lane) }))
}

func (x *x86) isAllZero(v Vector) Result {
	areZero := each(v, func(e ir.Expr) ir.Expr { return x.op(ir.Equal, build.Bits(e), x.int(0)) })
	return Result{Number: x.total(areZero, x.combining(operator(ir.And)))}
}

func testAll(x *x86) Result {
	if x.suffix == "ones" {
		return x.isAllZero(x.Complement(x.full(0)))
	}
	return x.isAllZero(x.Bitwise(ir.And, x.full(0), x.full(1)))
}
