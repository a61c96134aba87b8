package vector

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// x86Parts has the operations that make a vector of numbers or of smaller vectors, and that take one apart.
func x86Parts() map[string]x86Rule {
	const (
		settable = packed + "|epi64x"
		blocks   = "[if](32x[48]|64x[24])"
		anyCast  = "(p[sd]|si)(128|256|512)|" + floats
	)
	rules := map[string]x86Rule{
		"setzero":   {anyLanes, unmasked, func(x *x86) Result { return x.same(x.zeros(x.lane, x.count())) }},
		"undefined": {anyLanes, unmasked, func(x *x86) Result { return x.same(x.site.Unset(typeOf(x.lane, x.bytes))) }},
		"set1":      {settable, merging, setAll},
		"set setr":  {settable + "|s[sd]|p[sd]1|m128[di]?", unmasked, set},
		"extract":   {"epi[0-9]+|ps", unmasked, extractLane},
		"insert":    {"epi[0-9]+|ps", unmasked, insertLane},
		"broadcast": {blocks, merging, func(x *x86) Result { return x.same(broadcast(x.vector(0), x.bytes)) }},

		"broadcastsi128": {"si256", unmasked, func(x *x86) Result { return x.same(broadcast(x.sized(0, 16), x.bytes)) }},
		"broadcastb broadcastw broadcastd broadcastq broadcastss broadcastsd": {packed, merging, func(x *x86) Result {
			return x.same(broadcast(x.slice(0, size(x.lane), x.sized(0, 16)), x.bytes))
		}},
	}
	for part, bytes := range map[string]int{"f128": 16, "i128": 16, "f32x4": 16, "i32x4": 16, "f64x2": 16, "i64x2": 16,
		"f32x8": 32, "i32x8": 32, "f64x4": 32, "i64x4": 32} {
		rules["extract"+part] = x86Rule{anyLanes, merging, func(x *x86) Result {
			return x.same(x.slice(bytes*x.immediate(1, 0, x.bytes/bytes-1), bytes, x.full(0)))
		}}
		rules["insert"+part] = x86Rule{anyLanes + "|", merging, func(x *x86) Result {
			if x.suffix == "" {
				x.lane = x86Lanes[part]
			}
			return x.same(x.withLane(x.full(0), x.immediate(2, 0, x.bytes/bytes-1), x.sized(1, bytes)))
		}}
	}
	for from := range strings.FieldsSeq("ps pd ps128 pd128 si128 ps256 pd256 si256 ps512 pd512 si512") {
		rules["cast"+from] = x86Rule{anyCast, unmasked, resize(false)}
		rules["zext"+from] = x86Rule{anyCast, unmasked, resize(true)}
	}
	return rules
}

func setAll(x *x86) Result {
	if x.bytes < 64 && x.suffix == "epi64" && x.masking == "" { // it takes an __m64
		panic(errNoRule)
	}
	return x.same(repeat(x.scalar(0, x.lane), x.count()))
}

// set takes its operands from the highest lane down, and setr from the lowest up.
func set(x *x86) Result {
	var parts []Vector
	switch {
	case x.suffix == "ps1" || x.suffix == "pd1":
		x.lane = x86Lanes[x.suffix[:2]]
		return setAll(x)
	case x.isSingle():
		return x.same(Vector{x.scalar(0, x.lane)})
	case x.suffix[0] == 'm':
		parts = []Vector{x.sized(0, 16), x.sized(1, 16)}
	case x.bytes < 64 && x.suffix == "epi64":
		panic(errNoRule)
	default:
		parts = table(x.count(), func(k int) Vector { return Vector{x.scalar(k, x.lane)} })
	}
	if x.operation == "set" {
		slices.Reverse(parts)
	}
	return x.same(x.concat(parts...))
}

func extractLane(x *x86) Result {
	t := either(size(x.lane) < size(ir.Int32), unsigned(x.lane), signed(x.lane))
	lane := x.As(x.slice(size(t)*x.immediate(1, 0, x.count()-1), size(t), x.full(0)), t)[0]
	return Result{Number: build.Convert(lane, t.Promoted())}
}

func insertLane(x *x86) Result {
	if !x.lane.IsFloat() {
		return x.same(x.withLane(x.full(0), x.immediate(2, 0, x.count()-1), Vector{x.scalar(1, x.lane)}))
	}
	control := x.byte(2)
	return x.same(x.Arrange(size(x.lane), table(x.count(), func(k int) int {
		return either(control>>k&1 == 1, none, either(k == field(control, 2), x.count()+field(control, 3), k))
	}), x.full(0), x.full(1)))
}

// resize is a cast. Lanes that a wider type adds are zero, or else not set.
func resize(addsZeros bool) func(*x86) Result {
	return func(x *x86) Result {
		bytes := x.bytes
		if width, found := map[string]int{"128": 16, "256": 32, "512": 64}[x.suffix[2:]]; found {
			bytes = width
		}
		v := x.vector(0)
		if bytes <= v.Bytes() || addsZeros {
			return x.same(x.slice(0, bytes, v))
		}
		return x.same(slices.Concat(v, x.site.Unset(typeOf(v.Lane(), bytes-v.Bytes()))))
	}
}
