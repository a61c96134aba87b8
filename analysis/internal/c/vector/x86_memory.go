package vector

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

func x86Memory() map[string]x86Rule {
	const partial = "|s[sd]|si(16|32|64)"
	return map[string]x86Rule{
		"load loadu lddqu stream_load": {anyLanes + partial, ownMask, loadVector},
		"store storeu stream":          {anyLanes + "|s[sd]", ownMask, storeVector},
		"storeu":                       {"si(16|32|64)", unmasked, storeVector},
		"load1 loaddup load broadcast": {"ps1|pd1", unmasked, loadOne},
		"load1 loaddup":                {floats, unmasked, loadOne},
		"broadcast":                    {singles, unmasked, loadOne},
		"store1 store":                 {"ps1|pd1", unmasked, storeOne},
		"store1":                       {floats, unmasked, storeOne},
		"loadr":                        {floats, unmasked, loadReversed},
		"storer":                       {floats, unmasked, storeReversed},
		"loadl loadh":                  {"epi64|pi|pd", unmasked, loadHalf},
		"storel storeh":                {"epi64|pi|pd", unmasked, storeHalf},
		"loadu2":                       {"m128[di]?", unmasked, loadTwo},
		"storeu2":                      {"m128[di]?", unmasked, storeTwo},
		"i32gather i64gather":          {floats + "|epi(32|64)", unmasked, gather},
		"maskload": {packed, unmasked, func(x *x86) Result {
			return x.same(x.load(0, Access{Type: typeOf(x.lane, x.bytes), Guards: x.signs(1)}))
		}},
		"maskstore": {packed, unmasked, func(x *x86) Result {
			return x.store(0, Access{Type: typeOf(x.lane, x.bytes), Guards: x.signs(1)}, x.full(2))
		}},
		"maskmoveu": {"si128", unmasked, func(x *x86) Result {
			return x.store(2, Access{Type: typeOf(x.lane, x.bytes), Guards: x.signs(1)}, x.full(0))
		}},

		"zeroupper sfence lfence mfence pause empty": {"", unmasked, func(*x86) Result { return Result{} }},
	}
}

// access is what a plain load or store touches.
func (x *x86) access() Access {
	if x.isSingle() || slices.Contains([]string{"si16", "si32", "si64"}, x.suffix) {
		if x.masking != "" {
			panic(errNoRule)
		}
		return Access{Type: Type{x.lane, 1}}
	}
	return Access{Type: typeOf(x.lane, x.bytes), IsAligned: !strings.HasSuffix(x.operation, "u")}
}

func loadVector(x *x86) Result {
	access := x.access()
	switch x.masking {
	case "mask":
		access.Guards = x.bits(x.takeMask(1), x.count())
		return x.same(x.Where(access.Guards, x.load(1, access), x.full(0)))
	case "maskz":
		access.Guards = x.bits(x.takeMask(0), x.count())
	}
	return x.same(x.load(0, access))
}

func storeVector(x *x86) Result {
	access := x.access()
	if x.masking != "" {
		access.Guards = x.bits(x.takeMask(1), x.count())
	}
	return x.store(0, access, x.slice(0, access.Bytes(), x.full(1)))
}

// loadOne repeats one float, or one block of them.
func loadOne(x *x86) Result {
	x.lane = x86Lanes[x.suffix[:2]]
	access := Access{Type: Type{x.lane, 1}}
	if x.operation == "broadcast" && !x.isSingle() {
		access.Type = typeOf(x.lane, blockBytes)
	}
	return x.same(broadcast(x.load(0, access), x.bytes))
}

func storeOne(x *x86) Result {
	x.lane = x86Lanes[x.suffix[:2]]
	return x.store(0, x.access(), repeat(x.lanes(1)[0], x.count()))
}

func (x *x86) reversed(v Vector) Vector {
	return x.Arrange(size(x.lane), table(x.count(), func(k int) int { return x.count() - 1 - k }), v)
}

func loadReversed(x *x86) Result { return x.same(x.reversed(x.load(0, x.access()))) }

func storeReversed(x *x86) Result { return x.store(0, x.access(), x.reversed(x.full(1))) }

const halfBytes = 8

func (x *x86) half() (Access, int) {
	return Access{Type: typeOf(either(x.lane.IsFloat(), x.lane, ir.Uint8), halfBytes)}, either(strings.HasSuffix(x.operation, "h"), 1, 0)
}

func loadHalf(x *x86) Result {
	access, half := x.half()
	if !x.lane.IsFloat() {
		return x.same(x.load(0, access))
	}
	return x.same(x.withLane(x.full(0), half, x.load(1, access)))
}

func storeHalf(x *x86) Result {
	access, half := x.half()
	return x.store(0, access, x.slice(half*halfBytes, halfBytes, x.full(1)))
}

// loadTwo and storeTwo take the address of the upper block first.
func loadTwo(x *x86) Result {
	block := Access{Type: typeOf(x.lane, blockBytes)}
	return x.same(x.concat(x.load(1, block), x.load(0, block)))
}

func storeTwo(x *x86) Result {
	block := Access{Type: typeOf(x.lane, blockBytes)}
	x.store(1, block, x.slice(0, blockBytes, x.full(2)))
	return x.store(0, block, x.slice(blockBytes, blockBytes, x.full(2)))
}

func gather(x *x86) Result {
	base, list := 0, 1
	if x.bytes == 64 {
		base, list = list, base
	}
	scale := x.number(ir.Int64, int64(x.immediate(2, 1, 8)))
	index := x86Lanes[x.operation[:len("i32")]]
	indices := x.As(x.vector(list), index)[:x.bytes/max(size(index), size(x.lane))]
	return x.same(x.concat(table(len(indices), func(k int) Vector {
		return x.load(base, Access{Type: Type{x.lane, 1}, Offset: x.op(ir.Mul, build.Convert(indices[k], ir.Int64), scale)})
	})...))
}
