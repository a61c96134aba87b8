package vector

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"loopeq/analysis/internal/ir"
)

// An x86 name is _mm, a width, a kind of mask, an operation, and the type of the lanes: _mm256_maskz_add_epi32.

var x86Name = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^_mm(256|512)?_(?:(mask|maskz|mask3)_)?([a-z0-9_]+?)(?:_([a-z]+[0-9x]*))?(_mask)?$`)
})

// x86Lanes gives the lanes of each suffix. Those of whole registers and of single numbers are among them.
var x86Lanes = map[string]ir.Type{
	"epi8": ir.Int8, "epi16": ir.Int16, "epi32": ir.Int32, "epi64": ir.Int64, "epi64x": ir.Int64,
	"epu8": ir.Uint8, "epu16": ir.Uint16, "epu32": ir.Uint32, "epu64": ir.Uint64,
	"ps": ir.Float32, "ss": ir.Float32, "pd": ir.Float64, "sd": ir.Float64, "pi": ir.Float32,
	"si128": ir.Uint8, "si256": ir.Uint8, "si512": ir.Uint8, "si16": ir.Int16, "si32": ir.Int32, "si64": ir.Int64,
	"f32": ir.Float32, "f64": ir.Float64, "i32": ir.Int32, "i64": ir.Int64,
	"ps128": ir.Float32, "ps256": ir.Float32, "ps512": ir.Float32, "pd128": ir.Float64, "pd256": ir.Float64, "pd512": ir.Float64,
	"m128": ir.Float32, "m128d": ir.Float64, "m128i": ir.Uint8,
	"f32x4": ir.Float32, "f32x8": ir.Float32, "f64x2": ir.Float64, "f64x4": ir.Float64,
	"i32x4": ir.Int32, "i32x8": ir.Int32, "i64x2": ir.Int64, "i64x4": ir.Int64,
}

// MMX has half a register, and suffixes of its own. Some SSE code still makes its floats from those.
var (
	mmxLanes      = map[string]string{"pi8": "epi8", "pi16": "epi16", "pi32": "epi32", "pu8": "epu8", "pu16": "epu16"}
	mmxOperations = strings.Fields("set setr set1 add sub adds subs mullo mulhi madd avg min max abs cmpeq cmpgt")
)

// x86 is a call of an x86 intrinsic, with its name taken apart.
type x86 struct {
	*call
	bytes     int
	masking   string // "mask", "maskz", "mask3" or empty
	operation string
	suffix    string
	lane      ir.Type
	filled    int // the lanes of the result that the operation has computed; any others are zero
}

// x86Rule is the meaning of an operation.
type x86Rule struct {
	// suffixes is a pattern for those that it takes. Another would be another instruction.
	suffixes string
	masks    maskStyle
	apply    func(*x86) Result
}

// maskStyle says where the mask stands among the arguments, and what it does.
type maskStyle uint8

const (
	unmasked maskStyle = iota // there is no rule for it with a mask
	merging                   // (kept, mask, operands...), or (mask, operands...) to keep zeros
	updating                  // (first operand, mask, others...), or the same with zeros
	ownMask                   // the rule takes it
)

// Patterns for suffixes.
const (
	floats   = "p[sd]"
	singles  = "[ps][sd]"
	integers = "ep[iu][0-9]+"
	packed   = floats + "|" + integers
	whole    = "si(128|256|512)"
	anyLanes = packed + "|" + whole
)

var x86Rules = sync.OnceValue(func() map[string][]x86Rule {
	rules := map[string][]x86Rule{}
	for _, family := range []map[string]x86Rule{x86Integers(), x86Floats(), x86Comparisons(), x86Conversions(), x86Shuffles(), x86Parts(), x86Memory()} {
		for _, names := range slices.Sorted(maps.Keys(family)) {
			for name := range strings.FieldsSeq(names) {
				rules[name] = append(rules[name], family[names])
			}
		}
	}
	return rules
})

// suffixPatterns has each pattern compiled, once it has been needed.
var suffixPatterns sync.Map

func (r x86Rule) takes(suffix string) bool {
	pattern, found := suffixPatterns.Load(r.suffixes)
	if !found {
		pattern, _ = suffixPatterns.LoadOrStore(r.suffixes, regexp.MustCompile("^("+r.suffixes+")$"))
	}
	return pattern.(*regexp.Regexp).MatchString(suffix)
}

func applyX86(c *call, name string) Result {
	parts := x86Name().FindStringSubmatch(name)
	x := &x86{call: c, bytes: 16, masking: parts[2], operation: parts[3], suffix: parts[4], lane: x86Lanes[parts[4]]}
	if bits, err := strconv.Atoi(parts[1]); err == nil {
		x.bytes = bits / 8
	}
	if strings.HasPrefix(x.operation, "rcp") || strings.HasPrefix(x.operation, "rsqrt") {
		panic(errApproximates)
	}
	if mmxLanes[x.suffix] != "" {
		x.suffix, x.bytes = mmxLanes[x.suffix], 8
		x.lane = x86Lanes[x.suffix]
	}
	key := x.operation + parts[5]
	if x.bytes == 8 && !slices.Contains(mmxOperations, key) {
		panic(errNoRule)
	}
	for _, rule := range x86Rules()[key] {
		if rule.takes(x.suffix) {
			return x.withMask(rule)
		}
	}
	panic(errNoRule)
}

func (x *x86) withMask(rule x86Rule) Result {
	if x.masking == "" || rule.masks == ownMask {
		return rule.apply(x)
	}
	if rule.masks == unmasked || x.isSingle() || x.masking == "mask3" && rule.masks != updating {
		panic(errNoRule)
	}
	var kept Vector
	var mask ir.Expr
	switch x.masking {
	case "maskz":
		mask = x.takeMask(0)
	case "mask3":
		mask, kept = x.takeMask(3), x.vector(2)
	default:
		mask, kept = x.takeMask(1), x.vector(0)
	}
	if x.masking == "mask" && rule.masks == merging {
		x.drop(0)
	}
	result := rule.apply(x)
	v, unit := result.Vectors[0], size(x.lane)
	if kept == nil {
		kept = x.zeros(v.Lane(), len(v))
	}
	if kept.Bytes() != v.Bytes() {
		panic(errArguments)
	}
	masked := x.Where(x.bits(mask, x.filled), x.slice(0, x.filled*unit, v), x.slice(0, x.filled*unit, kept))
	result.Vectors[0] = x.padded(masked, v.Bytes())
	return result
}

// takeMask takes an operand that is a mask out of the list.
func (x *x86) takeMask(operand int) ir.Expr {
	mask := x.site.Number(x.argument(operand))
	x.drop(operand)
	return mask
}

// bits is a condition for each of the first bits of a mask.
func (x *x86) bits(mask ir.Expr, count int) []ir.Expr {
	mask = x.shared(converted(Vector{mask}, maskType(count))[0])
	return table(count, func(k int) ir.Expr { return x.bit(mask, k) })
}

// maskType is the __mmask for so many lanes.
func maskType(lanes int) ir.Type { return integer(max(lanes/8, 1), false) }

func (x *x86) isSingle() bool { return x.suffix == "ss" || x.suffix == "sd" }

func (x *x86) count() int { return x.bytes / size(x.lane) }

// full is an operand of the name's size.
func (x *x86) full(operand int) Vector { return x.sized(operand, x.bytes) }

// lanes is such an operand with the name's lanes.
func (x *x86) lanes(operand int) Vector { return x.As(x.full(operand), x.lane) }

// byte is an immediate of eight bits.
func (x *x86) byte(operand int) int { return x.immediate(operand, 0, 255) }

// gives is a result in a register that holds lanes of type t, which a mask then goes by.
func (x *x86) gives(t ir.Type, v Vector) Result {
	x.lane, x.filled = t, v.Bytes()/size(t)
	if x.bytes == 8 {
		return gives(ir.Int32, v)
	}
	v = x.padded(v, 16)
	return gives(either(t.IsFloat(), t, ir.Int64), v)
}

// same is a result with the name's lanes.
func (x *x86) same(v Vector) Result { return x.gives(x.lane, v) }

// blockBytes is the size of the blocks that most instructions on wider registers treat apart.
const blockBytes = 16

// byBlocks applies a function to the first block of each vector, then to the second, and so on.
func (x *x86) byBlocks(f func(block int, v ...Vector) Vector, vectors ...Vector) Vector {
	return x.concat(table(x.bytes/blockBytes, func(block int) Vector {
		return f(block, table(len(vectors), func(i int) Vector { return x.slice(block*blockBytes, blockBytes, vectors[i]) })...)
	})...)
}

// onLanes makes a rule for lanes that correspond. A single float leaves the others as its first operand has them.
func onLanes(suffixes string, arity int, rule laneRule) x86Rule {
	return x86Rule{suffixes, either(arity == 3, updating, merging), func(x *x86) Result {
		return x.same(x.laneByLaneOrFirst(rule, x.lane, table(arity, x.lanes)...))
	}}
}

// wrapping makes a rule for an operator that gives the same bits for either sign. The lanes keep the sign
// that they have, so that what a loop carries in them is the very value that plain code has.
func wrapping(op ir.Op) x86Rule {
	return x86Rule{integers, merging, func(x *x86) Result {
		operands := table(2, func(i int) Vector { return x.inWidth(x.full(i), size(x.lane)) })
		t := x.lane
		for _, v := range operands {
			if !v.IsConstant() && !v.Lane().IsFloat() {
				t = v.Lane()
			}
		}
		return x.same(x.laneByLane(operator(op), t, x.As(operands[0], t), x.As(operands[1], t)))
	}}
}

func (x *x86) laneByLaneOrFirst(rule laneRule, t ir.Type, operands ...Vector) Vector {
	if !x.isSingle() {
		return x.laneByLane(rule, t, operands...)
	}
	firsts := table(len(operands), func(i int) Vector { return operands[i][:1] })
	return x.withLane(x.full(0), 0, x.laneByLane(rule, t, firsts...))
}

// ConstantNamed gives the value of an enumerator of the intrinsics' headers.
func ConstantNamed(name string) (value int64, found bool) {
	if letters, isPermutation := strings.CutPrefix(name, "_MM_PERM_"); isPermutation && len(letters) == 4 && strings.Trim(letters, "ABCD") == "" {
		for _, letter := range letters {
			value = 4*value + int64(letter-'A')
		}
		return value, true
	}
	hint, isHint := strings.CutPrefix(name, "_MM_HINT_")
	at := slices.Index([]string{"NTA", "T2", "T1", "T0", "", "", "ET1", "ET0"}, hint)
	return int64(at), isHint && hint != "" && at >= 0
}
