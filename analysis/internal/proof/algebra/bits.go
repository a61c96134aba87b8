package algebra

import (
	"errors"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"loopeq/analysis/internal/ir"
)

// Lanes that are packed into a word obey no law of a ring. So as a last resort, two integers are compared bit by bit.

const (
	// bitsBudget is ample for masks, shifts and sums of 64 bits. A product of two unknowns outgrows any budget.
	bitsBudget = 20_000
	// An image filter takes up to three packed pixels for one, and that takes some tenths of a second.
	laneBits    = 96
	maxFactor   = 1 << 9 // no order of its bits keeps the diagram of a wider product small
	laneTrials  = 16     // random values that spare a diagram which would only show a difference
	lanesBudget = 400_000
	maxBits     = 128 // of a term whose sign is needed
	maxLeaves   = 256
	maxGroups   = 256 // with the two above, this keeps the number of a variable within 31 bits
)

var errTooManyBits = errors.New("a term has too many bits")

// blaster writes integer terms as bits of two's complement. What it does not take is a leaf, with free bits
// as far as its range reaches, which only forgets facts.
type blaster struct {
	*diagram
	b      *Builder
	leaves []*Term
	known  map[*Term][]bit
	period int // bits whose positions are alike modulo this stand together in the order of the diagram
	// groups puts the bits of some leaves after all those of earlier groups. Any term in it is a leaf.
	groups map[*Term]int
}

func (b *Builder) newBlaster(period int, groups map[*Term]int) *blaster {
	return &blaster{diagram: newDiagram(b.solver), b: b, known: map[*Term][]bit{}, period: period, groups: groups}
}

func (b *Builder) sameBitByBit(x, y *Term) bool { return b.sameWithin(bitsBudget, maxBits, x, y) }

// sameAsLanes is for terms over a few narrow values, whose diagrams stay small whatever is done with them.
// It spares a proof by cases, which has a case for each way that each clamp can go.
func (b *Builder) sameAsLanes(x, y *Term) bool {
	inputs := 0.0
	for _, s := range slices.Compact(sorted(slices.Concat(x.Symbols(), y.Symbols())...)) {
		if !s.integer {
			return false
		}
		inputs += math.Log2(s.interval.limit - s.interval.low)
	}
	isWide := func(t *Term) bool { return t.interval.limit-t.interval.low > maxFactor }
	for _, side := range []*Term{x, y} {
		for t := range side.subterms() {
			if wide := slices.IndexFunc(t.args, isWide); t.kind == product && wide >= 0 && slices.ContainsFunc(t.args[wide+1:], isWide) {
				return false
			}
		}
	}
	return inputs <= laneBits && !b.differWithin(x, y, slices.Repeat([]float64{1 << 40}, laneTrials)...) && b.sameWithin(lanesBudget, 8, x, y)
}

func (b *Builder) sameWithin(budget int64, period int, x, y *Term) (same bool) {
	if !x.integer || !y.integer {
		return false
	}
	err := b.solver.Try(budget, func() {
		s := b.newBlaster(period, nil)
		width := s.widthOf(x.interval.union(y.interval))
		same = slices.Equal(s.bits(x, width), s.bits(y, width))
	})
	return same && err == nil
}

// widthOf is how many bits tell the values of a range apart.
func (s *blaster) widthOf(r interval) int {
	r = r.enclosingBits()
	width := math.Log2(r.limit - r.low)
	if !(width <= maxBits) {
		s.solver.Fail(errTooManyBits)
	}
	return int(width)
}

// extended gives so many bits of a value that is whole in the given ones.
func extended(bits []bit, isSigned bool, count int) []bit {
	fill := clearBit
	if isSigned && len(bits) > 0 {
		fill = bits[len(bits)-1]
	}
	return slices.Concat(bits, slices.Repeat([]bit{fill}, max(count-len(bits), 0)))[:count]
}

// bits gives the lowest bits of a term.
func (s *blaster) bits(t *Term, count int) []bit {
	if len(s.known[t]) < count {
		s.known[t] = s.compute(t, count)
	}
	return s.known[t][:count]
}

func (s *blaster) compute(t *Term, count int) []bit {
	_, isLeaf := s.groups[t]
	switch {
	case isLeaf:
	case t.kind == sum:
		return s.sum(t.poly, count)
	case t.kind == product:
		total := extended([]bit{setBit}, false, count)
		for _, factor := range t.args {
			total = s.multiply(total, s.bits(factor, count))
		}
		return total
	case t.kind == wrap:
		return extended(s.bits(t.args[0], min(count, int(t.value))), t.signed, count)
	case t.kind == floor && t.value&(t.value-1) == 0:
		shift := bits.TrailingZeros64(uint64(t.value))
		return s.bits(t.args[0], count+shift)[shift:]
	case t.kind == negative:
		return extended([]bit{s.sign(t.args[0])}, false, count)
	case t.kind == zero:
		isZero := setBit
		for _, b := range s.bits(t.args[0], s.widthOf(t.args[0].interval.union(booleanInterval))) {
			isZero = s.and(isZero, s.not(b))
		}
		return extended([]bit{isZero}, false, count)
	case t.kind == chain && t.op != ir.Min && t.op != ir.Max:
		return s.bitwise(t, count)
	case t.kind == chain && !slices.ContainsFunc(t.args, func(arg *Term) bool { return !arg.integer }):
		return s.extremum(t, count)
	case t.kind == entry && t.args[0].Within(0, int64(len(s.b.tables[t.name]))):
		return s.entry(t, count)
	}
	return s.leaf(t, count)
}

func (s *blaster) sign(t *Term) bit {
	width := s.widthOf(t.interval) + 1
	return s.bits(t, width)[width-1]
}

func (s *blaster) sum(p Poly, count int) []bit {
	total := make([]bit, count)
	for _, m := range p {
		magnitude := big.NewInt(m.Coef.small)
		if m.Coef.big != nil {
			magnitude.Set(m.Coef.big.Num())
		}
		magnitude.Abs(magnitude)
		factor := make([]bit, count)
		for i := range factor {
			factor[i] = bit(magnitude.Bit(i))
		}
		multiple := s.multiply(s.bits(m.Product, count), factor)
		if m.Coef.negative() {
			total = s.subtract(total, multiple)
		} else {
			total = s.add(total, multiple, clearBit)
		}
	}
	return total
}

func (s *blaster) bitwise(t *Term, count int) []bit {
	apply := map[ir.Op]func(x, y bit) bit{ir.And: s.and, ir.Or: s.or, ir.Xor: s.xor}[t.op]
	result := slices.Clone(s.bits(t.args[0], count))
	for _, arg := range t.args[1:] {
		for i, b := range s.bits(arg, count) {
			result[i] = apply(result[i], b)
		}
	}
	return result
}

func (s *blaster) extremum(t *Term, count int) []bit {
	reach := t.interval
	for _, arg := range t.args {
		reach = reach.union(arg.interval)
	}
	width := s.widthOf(reach) + 1 // so that a difference has its true sign
	best := s.bits(t.args[0], width)
	for _, arg := range t.args[1:] {
		other := s.bits(arg, width)
		isLess := s.subtract(other, best)[width-1]
		if t.op == ir.Min {
			best = s.chooseAll(isLess, other, best)
		} else {
			best = s.chooseAll(isLess, best, other)
		}
	}
	return extended(best, true, count)
}

// entry chooses among the entries of a table by the bits of the offset, the lowest first.
func (s *blaster) entry(t *Term, count int) []bit {
	var choices [][]bit
	for _, value := range s.b.tables[t.name][:int(t.args[0].interval.limit)] {
		choices = append(choices, s.bits(value, count))
	}
	for _, b := range s.bits(t.args[0], bits.Len(uint(len(choices)-1))) {
		var fewer [][]bit
		for two := range slices.Chunk(choices, 2) {
			fewer = append(fewer, s.chooseAll(b, two[len(two)-1], two[0]))
		}
		choices = fewer
	}
	return choices[0]
}

// leaf interleaves the bits of all leaves, which keeps the diagram of a sum small.
func (s *blaster) leaf(t *Term, count int) []bit {
	if !slices.Contains(s.leaves, t) {
		s.leaves = append(s.leaves, t)
	}
	if len(s.leaves) > maxLeaves {
		s.solver.Fail(errTooManyBits)
	}
	own := make([]bit, s.widthOf(t.interval))
	for i := range own {
		rank := i%s.period*maxBits + i/s.period
		place := (s.groups[t]+1)*maxBits*maxBits - 1 - rank
		own[i] = s.node(decision{int32(place*maxLeaves + slices.Index(s.leaves, t)), setBit, clearBit})
	}
	return extended(own, t.interval.low < 0, count)
}
