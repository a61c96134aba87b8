package vector

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

func x86Shuffles() map[string]x86Rule {
	const wide = floats + "|epi(32|64)"
	return map[string]x86Rule{
		"unpacklo":    {packed, merging, inBlocks(2, unpack(0))},
		"unpackhi":    {packed, merging, inBlocks(2, unpack(1))},
		"movelh":      {"ps", unmasked, inBlocks(2, fixed(0, 1, 4, 5))},
		"movehl":      {"ps", unmasked, inBlocks(2, fixed(6, 7, 2, 3))},
		"moveldup":    {"ps", merging, inBlocks(1, fixed(0, 0, 2, 2))},
		"movehdup":    {"ps", merging, inBlocks(1, fixed(1, 1, 3, 3))},
		"movedup":     {"pd", merging, inBlocks(1, fixed(0, 0))},
		"move":        {"s[sd]|epi64", unmasked, moveFirst},
		"shuffle":     {"epi8|epi32|[if](32x4|64x2)|" + floats, merging, shuffle},
		"permute":     {floats, merging, inBlocks(1, pickByImmediate(1))},
		"shufflelo":   {"epi16", merging, inBlocks(1, shuffleHalf(0))},
		"shufflehi":   {"epi16", merging, inBlocks(1, shuffleHalf(1))},
		"slli bslli":  {whole + "|epi128", unmasked, shiftBytes(-1)},
		"srli bsrli":  {whole + "|epi128", unmasked, shiftBytes(1)},
		"alignr":      {"epi(8|32|64)", merging, alignRight},
		"blend":       {packed, ownMask, blendByBits},
		"blendv":      {floats + "|epi8", unmasked, blendBySigns},
		"mov":         {packed, merging, func(x *x86) Result { return x.same(x.full(0)) }},
		"permutevar":  {floats, merging, permuteWithinBlocks},
		"permutexvar": {packed, merging, func(x *x86) Result { return x.permuted(0, x.full(1)) }},

		"permutex2var":              {packed, updating, func(x *x86) Result { return x.permuted(1, x.full(0), x.full(2)) }},
		"permutevar8x32":            {wide, unmasked, func(x *x86) Result { return x.permuted(1, x.full(0)) }},
		"permute4x64 permutex":      {"pd|epi64", merging, permuteQuarters},
		"permute2f128 permute2x128": {floats + "|si256", unmasked, permuteHalves},
	}
}

// picker gives where lane k of a block comes from, among the lanes of that block of each operand in a row.
type picker func(x *x86, block, k int) int

func inBlocks(operands int, pick picker) func(*x86) Result {
	return func(x *x86) Result {
		unit := size(x.lane)
		return x.same(x.byBlocks(func(block int, v ...Vector) Vector {
			return x.Arrange(unit, table(blockBytes/unit, func(k int) int { return pick(x, block, k) }), v...)
		}, table(operands, x.full)...))
	}
}

func fixed(positions ...int) picker { return func(_ *x86, _, k int) int { return positions[k] } }

func unpack(half int) picker {
	return func(x *x86, _, k int) int { return permutations["zip"](k, half, blockBytes/size(x.lane)) }
}

// field is one of the four pairs of bits of an immediate.
func field(immediate, k int) int { return immediate >> (2 * k) & 3 }

// pickByImmediate takes the lower half of each block from the first operand, and the upper from the last.
func pickByImmediate(operands int) picker {
	return func(x *x86, block, k int) int {
		if size(x.lane) == size(ir.Float64) {
			return k*2*(operands-1) + x.immediate(operands, 0, 1<<x.count()-1)>>(2*block+k)&1
		}
		return k/2*4*(operands-1) + field(x.byte(operands), k)
	}
}

func shuffleHalf(half int) picker {
	return func(x *x86, _, k int) int { return either(k/4 == half, 4*half+field(x.byte(1), k%4), k) }
}

func shuffle(x *x86) Result {
	switch {
	case x.suffix == "epi8":
		return shuffleBytes(x)
	case x.suffix == "epi32":
		return inBlocks(1, pickByImmediate(1))(x)
	case len(x.suffix) == len("ps"):
		return inBlocks(2, pickByImmediate(2))(x)
	}
	blocks := x.bytes / blockBytes
	return x.same(x.Arrange(blockBytes, table(blocks, func(k int) int {
		return 2*k/blocks*blocks + x.immediate(2, 0, either(blocks == 2, 3, 255))>>(k*blocks/2)&(blocks-1)
	}), x.full(0), x.full(1)))
}

// shuffleBytes gives zero for an index whose top bit is set.
func shuffleBytes(x *x86) Result {
	return x.same(x.byBlocks(func(_ int, v ...Vector) Vector {
		return x.LookUp(v[0], x.lowBits(x.As(v[1], ir.Uint8), 0x8f), x.zeros(ir.Uint8, blockBytes))
	}, x.full(0), x.full(1)))
}

func (x *x86) lowBits(indices Vector, mask int) Vector {
	return each(indices, func(e ir.Expr) ir.Expr { return x.op(ir.And, e, x.int(mask)) })
}

// permuted looks up the lanes of an operand among those of the sources. Only as many bits count as it takes.
func (x *x86) permuted(operand int, sources ...Vector) Result {
	indices := x.lowBits(x.As(x.full(operand), unsigned(x.lane)), len(sources)*x.count()-1)
	return x.same(x.LookUp(x.concat(sources...), indices, x.zeros(x.lane, x.count())))
}

func permuteWithinBlocks(x *x86) Result {
	count := blockBytes / size(x.lane)
	return x.same(x.byBlocks(func(_ int, v ...Vector) Vector {
		indices := x.As(v[1], unsigned(x.lane))
		if x.lane == ir.Float64 { // these look at the second bit
			indices = x.shiftLanes(ir.Shr, indices, ir.Uint64, 1)
		}
		return x.LookUp(v[0], x.lowBits(indices, count-1), x.zeros(x.lane, count))
	}, x.full(0), x.full(1)))
}

func permuteQuarters(x *x86) Result {
	return x.same(x.Arrange(size(x.lane), table(x.count(), func(k int) int { return k/4*4 + field(x.byte(1), k%4) }), x.full(0)))
}

func permuteHalves(x *x86) Result {
	return x.same(x.Arrange(blockBytes, table(2, func(k int) int {
		pick := x.byte(2) >> (4 * k)
		return either(pick&8 != 0, none, pick&3)
	}), x.full(0), x.full(1)))
}

func moveFirst(x *x86) Result {
	if x.isSingle() {
		return x.same(x.withLane(x.full(0), 0, x.slice(0, size(x.lane), x.full(1))))
	}
	return x.same(x.slice(0, size(x.lane), x.full(0)))
}

func shiftBytes(direction int) func(*x86) Result {
	return func(x *x86) Result {
		by := direction * x.byte(1)
		return x.gives(ir.Uint8, x.byBlocks(func(_ int, v ...Vector) Vector { return x.slice(by, blockBytes, v[0]) }, x.full(0)))
	}
}

// alignRight shifts its first operand in after its second: bytes block by block, and wider lanes across all.
func alignRight(x *x86) Result {
	by := x.byte(2)
	if x.lane != ir.Int8 {
		return x.same(x.slice(by%x.count()*size(x.lane), x.bytes, x.full(1), x.full(0)))
	}
	return x.same(x.byBlocks(func(_ int, v ...Vector) Vector { return x.slice(by, blockBytes, v[1], v[0]) }, x.full(0), x.full(1)))
}

func blendByBits(x *x86) Result {
	if x.masking != "" {
		conditions := x.bits(x.takeMask(0), x.count())
		return x.same(x.Where(conditions, x.full(1), x.full(0)))
	}
	picks := x.immediate(2, 0, 1<<min(x.count(), 8)-1)
	return x.same(x.Arrange(size(x.lane), table(x.count(), func(k int) int { return k + picks>>(k%8)&1*x.count() }), x.full(0), x.full(1)))
}

func blendBySigns(x *x86) Result {
	masks := x.full(2)
	if size(masks.Lane()) >= size(x.lane) && !slices.ContainsFunc(masks, func(e ir.Expr) bool { return x.conditionOf(e) == nil }) {
		return x.same(x.blend(masks, x.full(1), x.full(0))) // which keeps wide lanes whole
	}
	return x.same(x.Where(x.signs(2), x.full(1), x.full(0)))
}
