package algebra

import (
	"encoding/binary"
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
)

// maxCases bounds one proof by cases.
const maxCases = 600

// fewCases are tried before a comparison bit by bit. They do for one clamp.
const fewCases = 24

// maxEntries bounds a table that is split on.
const maxEntries = 256

// fact says that a term is negative or zero, or that a comparison of floats is true or false.
type fact struct {
	term *Term
	says kind // negative, zero, or compare
	true bool // for compare
}

// branch is one side of a split: a value for the term that was split on, and what that takes.
type branch struct {
	value *Term
	facts []fact
}

// cases proves an equality by splitting on conditions, minima and maxima until only linear
// reasoning is left.
type cases struct {
	b    *Builder
	left int
}

// Refines reports whether y equals x wherever x does not depend on an unset value of the original.
// A false answer proves nothing.
func (b *Builder) Refines(x, y *Term) bool {
	if facts := b.assumedOf(x, y); len(facts) > 0 && (&cases{b, maxCases}).split(x, y, facts, false) {
		return true
	}
	key := b.shapeOf(x, y)
	refines, isKnown := b.refinements[key]
	if !isKnown {
		refines = b.refines(x, y)
		b.refinements[key] = refines
	}
	return refines
}

func (b *Builder) refines(x, y *Term) bool {
	if x.usesOriginalUnset() {
		return (&cases{b, maxCases}).split(x, y, nil, true)
	}
	if x.neededConversion() != nil && b.refinesConversion(x, y) {
		return true
	}
	byCases := func(limit int) bool {
		c := cases{b, limit}
		return b.Match(x, y, func(x, y *Term) bool { return !b.plainlyDiffer(x, y) && c.split(x, y, nil, false) })
	}
	if b.plainlyDiffer(x, y) {
		return false
	}
	suitsDiagrams := hasManyFields(x, y) && areNarrow(x, y)
	return !suitsDiagrams && byCases(fewCases) || b.sameAsLanes(x, y) || byCases(maxCases)
}

// shapeOf is the same for two questions that differ only in which symbols they have, as the lanes of a vector do.
func (b *Builder) shapeOf(x, y *Term) string {
	numbers := map[*Term]uint64{}
	var key []byte
	var write func(*Term)
	write = func(t *Term) {
		key = binary.AppendUvarint(key, numbers[t])
		if numbers[t] > 0 {
			return
		}
		numbers[t] = uint64(len(numbers) + 1)
		key = append(t.appendKey(key), byte(truth(t.partial)))
		for _, n := range []uint64{math.Float64bits(t.interval.low), math.Float64bits(t.interval.limit), uint64(len(t.args)), uint64(len(t.poly))} {
			key = binary.BigEndian.AppendUint64(key, n)
		}
		for _, arg := range t.args {
			write(arg)
		}
		for _, m := range t.poly {
			key = m.Coef.appendKey(key)
			write(m.Product)
		}
	}
	write(x)
	write(y)
	b.solver.Spend(len(numbers) / 8)
	return string(key)
}

func (t *Term) usesOriginalUnset() (found bool) {
	t.walk(map[*Term]bool{}, func(s *Term) bool {
		found = found || s.kind == unset && s.value == int64(ir.Original)
		return !found
	})
	return found
}

// needsOriginalUnset is true only if no product or choice could drop the unset value.
func (t *Term) needsOriginalUnset() bool {
	for s := range t.subterms() {
		if (s.kind == product || s.kind == choice) && s.usesOriginalUnset() {
			return false
		}
	}
	return t.usesOriginalUnset()
}

func (c *cases) split(x, y *Term, facts []fact, excusing bool) bool {
	c.left--
	if x == y || c.left < 0 {
		return x == y
	}
	on := oldest(x, y, (*Term).splittable)
	if c.b.linearise(facts, false).contradictory() || c.settles(x, y, facts, false) {
		return true
	}
	if on == nil {
		if excusing && x.needsOriginalUnset() || c.settles(x, y, facts, true) || c.b.linearise(facts, true).contradictory() {
			return true
		}
		if c.b.Match(x, y, c.b.sameBitByBit) {
			return true
		}
		on = oldest(x, y, (*Term).hasFewValues)
		if on == nil {
			return false
		}
	}
	return c.inEachBranch(on, x, y, facts, func(x, y *Term, facts []fact) bool { return c.split(x, y, facts, excusing) })
}

// inEachBranch reports whether a proof holds for each value of a term.
func (c *cases) inEachBranch(on, x, y *Term, facts []fact, prove func(x, y *Term, facts []fact) bool) bool {
	for _, side := range c.branches(on) {
		replaced := map[*Term]*Term{on: side.value}
		c.pin(side.facts, replaced)
		next := slices.Clone(side.facts)
		for _, f := range facts {
			f.term = c.b.Replace(f.term, replaced)
			next = append(next, f)
		}
		if !prove(c.b.Replace(x, replaced), c.b.Replace(y, replaced), next) {
			return false
		}
	}
	return true
}

// settles tries to finish a case without another split.
func (c *cases) settles(x, y *Term, facts []fact, exactWraps bool) bool {
	known := c.b.linearise(facts, exactWraps)
	return c.b.Match(x, y, func(x, y *Term) bool { return c.b.sameBits(x, y) || known.equal(x, y) })
}

// pin puts in the value of a symbol that a fact fixes, which reaches inside products.
func (c *cases) pin(facts []fact, replaced map[*Term]*Term) {
	for _, f := range facts {
		if p := c.b.polyOf(f.term); f.says == zero && len(p) > 0 {
			last := p[len(p)-1]
			rest := c.b.Sum(p[:len(p)-1].scaled(Int(-1)))
			if _, known := rest.number(); known && last.Coef.Is(1) && last.Product.kind != product {
				replaced[last.Product] = rest
			}
		}
	}
}

func (t *Term) splittable() bool {
	return t.kind == entry && t.args[0].Within(0, maxEntries) || t.kind == chain && (t.op == ir.Min || t.op == ir.Max) || t.kind != sum && t.kind != product && t.isBoolean()
}

// maxValues bounds a term that is tried at each of its values, when nothing else is left.
const maxValues = 16

func (t *Term) hasFewValues() bool {
	return t.kind != sum && t.kind != product && t.kind != unset && t.Within(-1<<20, 1<<20) && t.interval.limit-t.interval.low <= maxValues
}

// oldest picks a term to split on, which has none inside it: first among those that only
// one side has, and then among all.
func oldest(x, y *Term, suits func(*Term) bool) (best *Term) {
	inX, inY := x.subterms(), y.subterms()
	shared := func(t *Term) bool { return inX[t] && inY[t] }
	for _, terms := range []map[*Term]bool{inX, inY} {
		for t := range terms {
			if suits(t) && (best == nil || shared(best) && !shared(t) || shared(best) == shared(t) && t.id < best.id) {
				best = t
			}
		}
	}
	return best
}

// branches covers every value that t can have.
func (c *cases) branches(t *Term) []branch {
	b := c.b
	yes, no := b.Integer(1), b.Integer(0)
	flipped := func(t *Term, plus int64) *Term { return b.AddScaled(b.Integer(plus), -1, t) }
	switch {
	case t.kind == entry && t.args[0].Within(0, maxEntries):
		var sides []branch
		for at := int64(t.args[0].interval.low); at < int64(t.args[0].interval.limit); at++ {
			value := b.entry(t.head, b.Integer(at))
			if value.kind == entry {
				value = b.Like(value)
			}
			sides = append(sides, branch{value, []fact{{term: b.AddScaled(t.args[0], -at, yes), says: zero}}})
		}
		return sides
	case t.kind == negative:
		return []branch{{yes, []fact{{term: t.args[0], says: negative}}}, {no, []fact{{term: flipped(t.args[0], -1), says: negative}}}}
	case t.kind == zero:
		return []branch{{yes, []fact{{term: t.args[0], says: zero}}},
			{no, []fact{{term: t.args[0], says: negative}}}, {no, []fact{{term: flipped(t.args[0], 0), says: negative}}}}
	case t.kind == compare:
		return []branch{{yes, []fact{{t, compare, true}}}, {no, []fact{{t, compare, false}}}}
	case t.kind != chain || t.op != ir.Min && t.op != ir.Max:
		var sides []branch
		for value := int64(t.interval.low); value < int64(t.interval.limit); value++ {
			sides = append(sides, branch{b.Integer(value), []fact{{term: b.AddScaled(t, -value, yes), says: zero}}})
		}
		return sides
	}
	sides := make([]branch, len(t.args))
	for i, winner := range t.args {
		sides[i].value = winner
		for _, other := range t.args {
			low, high := winner, other
			if t.op == ir.Max {
				low, high = other, winner
			}
			if t.integer {
				sides[i].facts = append(sides[i].facts, fact{term: b.AddScaled(flipped(high, -1), 1, low), says: negative})
			} else {
				sides[i].facts = append(sides[i].facts, fact{b.compareFloats(ir.Less, high, low), compare, false})
			}
		}
	}
	return sides
}
