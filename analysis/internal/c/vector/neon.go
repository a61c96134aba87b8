package vector

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// A NEON name is v, an operation, q for 128 bits, modifiers, and the type of the lanes: vmlal_high_lane_s16.

var neonLanes = map[string]ir.Type{
	"s8": ir.Int8, "s16": ir.Int16, "s32": ir.Int32, "s64": ir.Int64, "f32": ir.Float32, "f64": ir.Float64,
	"u8": ir.Uint8, "u16": ir.Uint16, "u32": ir.Uint32, "u64": ir.Uint64, "p8": ir.Uint8, "p16": ir.Uint16, "p64": ir.Uint64,
}

var neonName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^v([a-z0-9]+)((?:_[a-z]+(?:90|180|270)?)*)((?:_(?:[supf]|bf)[0-9]+){1,2})(?:_x([234]))?$`)
})

// neon is a call of a NEON intrinsic, with its name taken apart.
type neon struct {
	*call
	bytes        int     // 16 with a q, and else 8
	lane, to     ir.Type // to is the first of two types, which is that of the result
	isPolynomial bool
	modifiers    []string // those that no rule has asked for yet
	members      int      // from _x2, _x3 or _x4; else 0
}

type neonRule func(*neon) Result

var neonRules = sync.OnceValue(func() map[string]neonRule {
	rules := neonMoves()
	for names, operation := range neonOperations() {
		for name := range strings.FieldsSeq(names) {
			rules[name] = operation.apply
		}
	}
	for name, rule := range neonReductions() {
		rules[name] = rule
	}
	for name := range strings.FieldsSeq("recpe rsqrte") {
		rules[name] = func(*neon) Result { panic(errApproximates) }
	}
	return rules
})

func applyNEON(c *call, name string) Result {
	parts := neonName().FindStringSubmatch(name)
	n := &neon{call: c, bytes: 8, modifiers: strings.Split(parts[2], "_")[1:]}
	rule := neonRules()[parts[1]]
	if stem, isFull := strings.CutSuffix(parts[1], "q"); rule == nil && isFull {
		rule, n.bytes = neonRules()[stem], 16
	}
	types := strings.Split(parts[3], "_")[1:]
	last := types[len(types)-1]
	var isKnown, isKnownToo bool
	n.to, isKnown = neonLanes[types[0]]
	n.lane, isKnownToo = neonLanes[last]
	n.isPolynomial = last[0] == 'p'
	if parts[4] != "" {
		n.members = int(parts[4][0] - '0')
	}
	if rule == nil || !isKnown || !isKnownToo {
		panic(errNoRule)
	}
	result := rule(n)
	if len(n.modifiers) > 0 {
		panic(errNoRule)
	}
	return result
}

// has reports whether the name has a modifier, and counts that as understood.
func (n *neon) has(modifier string) bool {
	at := slices.Index(n.modifiers, modifier)
	if at >= 0 {
		n.modifiers = slices.Delete(n.modifiers, at, at+1)
	}
	return at >= 0
}

// count is the number of lanes.
func (n *neon) count() int { return n.bytes / size(n.lane) }

// full is an operand of the name's size.
func (n *neon) full(operand int) Vector { return n.sized(operand, n.bytes) }

// lanes is such an operand with the name's lanes.
func (n *neon) lanes(operand int) Vector { return n.As(n.full(operand), n.lane) }

// picked is the unit of so many bytes that an operand and the immediate after it name.
func (n *neon) picked(operand, unit int) Vector {
	v := n.vector(operand)
	return n.slice(unit*n.immediate(operand+1, 0, v.Bytes()/unit-1), unit, v)
}

// hasLane reports whether the last vector operand is one lane of a vector, of either size.
func (n *neon) hasLane() bool { return n.has("lane") || n.has("laneq") }

// gives is a result whose C type has lanes of type t.
func gives(t ir.Type, vectors ...Vector) Result {
	return Result{Vectors: vectors, Type: typeOf(t, vectors[0].Bytes())}
}

// needs refuses the name unless its lanes are of a kind: s, u or f.
func (n *neon) needs(kinds string) {
	kind := "u"
	switch {
	case n.isPolynomial:
		kind = "p"
	case n.lane.IsFloat():
		kind = "f"
	case n.lane.Signed():
		kind = "s"
	}
	if !strings.Contains(kinds, kind) {
		panic(errNoRule)
	}
}

// operation is a NEON operation on lanes that correspond.
type operation struct {
	// shape has a letter for each operand, a space, and one for the result:
	//
	//	x  lanes of the name's type        W  twice as wide           N  half as wide
	//	s  signed, of that width           u  unsigned                U  half as wide and unsigned
	//	l  an immediate shift left         r  an immediate shift right
	shape string
	kinds string // for needs
	rule  laneRule
}

func (o operation) apply(n *neon) Result {
	n.needs(o.kinds)
	operands, result, _ := strings.Cut(o.shape, " ")
	isNarrowing, isWidening := strings.ContainsAny(result, "NU"), strings.Contains(o.shape, "W")
	isHigh := (isNarrowing || isWidening) && n.has("high")
	var low Vector
	if isNarrowing {
		n.bytes = 16
	}
	if isNarrowing && isHigh {
		low = n.sized(0, 8)
		n.drop(0)
	}
	to := n.typeFor(result[0])
	lanes := n.laneByLane(o.rule, to, table(len(operands), func(i int) Vector {
		return n.operand(i, operands, isWidening && isHigh, to)
	})...)
	if low != nil {
		lanes = n.concat(low, lanes)
	}
	return gives(to, lanes)
}

func (n *neon) typeFor(letter byte) ir.Type {
	isWidest, isNarrowest := size(n.lane) == size(ir.Int64), size(n.lane) == 1
	switch {
	case letter == 'W' && isWidest, (letter == 'N' || letter == 'U') && isNarrowest:
		panic(errNoRule)
	case letter == 'W':
		return doubled(n.lane)
	case letter == 'N':
		return halved(n.lane)
	case letter == 'U':
		return unsigned(halved(n.lane))
	case letter == 's':
		return signed(n.lane)
	case letter == 'u':
		return unsigned(n.lane)
	}
	return n.lane
}

// operand gives the lanes of one. The last may be a number or a lane that stands for all.
func (n *neon) operand(i int, letters string, takesUpperHalf bool, result ir.Type) Vector {
	letter, isLast := letters[i], i == len(letters)-1
	switch {
	case letter == 'l' && n.has("n"):
		return repeat(n.int(n.immediate(i, 0, n.lane.Bits()-either(size(result) > size(n.lane), 0, 1))), n.count())
	case letter == 'r' && n.has("n"):
		return repeat(n.int(n.immediate(i, 1, result.Bits())), n.count())
	case letter == 's' && isLast && n.has("n"):
		return repeat(build.Convert(n.int(n.immediate(i, 0, n.lane.Bits()-1)), signed(n.lane)), n.count())
	case letter == 'l', letter == 'r':
		panic(errNoRule)
	case isLast && n.has("n"):
		return repeat(n.scalar(i, n.lane), n.count())
	case isLast && n.hasLane():
		return repeat(n.As(n.picked(i, size(n.lane)), n.lane)[0], n.count())
	case letter == 'x' && takesUpperHalf:
		return n.As(n.slice(8, 8, n.sized(i, 16)), n.lane)
	}
	t := n.typeFor(letter)
	return n.As(n.sized(i, n.count()*size(t)), t)
}
