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
	maxBits    = 128 // of a term whose sign is needed
	maxLeaves  = 256
	maxGroups  = 256 // with the two above, this keeps the number of a variable within 31 bits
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

func (b *Builder) sameBitByBit(x, y *Term) bool {
	return !b.differAsNumbers(x, y) && b.sameWithin(bitsBudget, maxBits, x, y)
}

// differAsNumbers spares a diagram that would only show a difference.
func (b *Builder) differAsNumbers(x, y *Term) bool {
	for left, right := range b.trials(x, y, 1<<62, 1<<62, 1<<32, 1<<32) {
		_, isNumber := left.number()
		_, isNumberToo := right.number()
		if isNumber && isNumberToo && left != right {
			return true
		}
	}
	return false
}

func (b *Builder) sameWithin(budget int64, period int, x, y *Term) (same bool) {
	if !x.integer || !y.integer {
		return false
	}
	err := b.solver.Try(budget, func() {
		s := b.newBlaster(period, nil)
		width := s.widthOf(x.interval.union(y.interval))
		left, right := b.polyOf(x), b.polyOf(y)
		if width <= 64 {
			left, right = b.PolyModulo(x, width), b.PolyModulo(y, width)
		}
		same = slices.Equal(s.sum(left.without(right), width), s.sum(right.without(left), width))
	})
	return same && err == nil
}

// without leaves out the monomials that q has too.
func (p Poly) without(q Poly) Poly {
	return slices.DeleteFunc(slices.Clone(p), func(m Monomial) bool { return slices.Contains(q, m) })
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
	needed := count
	if t.Within(-1<<52, 1<<52) {
		needed = min(count, s.widthOf(t.interval))
	}
	if len(s.known[t]) < needed {
		s.known[t] = s.compute(t, needed)
	}
	return extended(s.known[t][:needed], t.interval.low < 0, count)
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
	if c := selector(p); c != nil { // to choose is far cheaper than to multiply and add
		return s.chooseAll(s.bits(c, 1)[0], s.sum(s.b.restrict(p, c, true), count), s.sum(s.b.restrict(p, c, false), count))
	}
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

// maxSelectors bounds the conditions that a polynomial is taken apart by, as each doubles the work.
const maxSelectors = 3

// selector gives a condition that is a factor of a product, or nil.
func selector(p Poly) *Term {
	var found []*Term
	for _, m := range p {
		for _, factor := range m.Product.args {
			if m.Product.kind == product && factor.isBoolean() && !slices.Contains(found, factor) {
				found = append(found, factor)
			}
		}
	}
	if len(found) == 0 || len(found) > maxSelectors {
		return nil
	}
	return found[0]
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
	width := s.widthOf(reach) + 1 // so that the top bit is a sign
	best := s.bits(t.args[0], width)
	for _, arg := range t.args[1:] {
		other := s.bits(arg, width)
		isLess := s.less(other, best)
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
	return extended(s.keptInRange(own, t), t.interval.low < 0, count)
}

// keptInRange reads as the least value of a term any bits that are none of its values.
func (s *blaster) keptInRange(own []bit, t *Term) []bit {
	if !t.Within(-1<<31, 1<<32) || t.interval == t.interval.enclosingBits() {
		return own
	}
	width := len(own) + 1
	whole := extended(own, t.interval.low < 0, width)
	low := s.sum(s.b.constantPoly(Int(int64(t.interval.low))), width)
	high := s.sum(s.b.constantPoly(Int(int64(t.interval.high()))), width)
	return s.chooseAll(s.or(s.less(whole, low), s.less(high, whole)), low[:len(own)], own)
}
