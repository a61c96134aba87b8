package algebra

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// C's conversion of a float to an integer is undefined out of range, and the processor's is not. So where the
// original's value is such a conversion, its operand is in range, and the other side may convert it either way.

// neededConversion finds the conversion of a float that a term is, at most narrowed. It is nil for any other term.
func (t *Term) neededConversion() *Term {
	if t.kind == wrap {
		t = t.args[0]
	}
	if t.kind != conversion || t.typ.IsFloat() {
		return nil
	}
	return t
}

// refinesConversion splits on the comparisons that choose the operand, as a clamp has them.
func (b *Builder) refinesConversion(x, y *Term) bool {
	c := cases{b, maxCases}
	return c.splitConversion(x, y, nil)
}

func (c *cases) splitConversion(x, y *Term, facts []fact) bool {
	c.left--
	b, converted := c.b, x.neededConversion()
	if converted == nil || c.left < 0 {
		return c.split(x, y, facts, false)
	}
	y = b.withConversion(y, converted)
	if x == y {
		return true
	}
	if on := oldest(x, y, func(t *Term) bool { return t.kind == compare }); on != nil {
		return c.inEachBranch(on, x, y, facts, c.splitConversion)
	}
	// The operand is a number, and so is what was rounded to give it.
	number := converted.args[0]
	if f := number.library(); f != nil && f.Course&(ir.Exact|ir.Monotone) == ir.Exact|ir.Monotone && f.Result.IsFloat() {
		number = number.args[0]
	}
	facts = append(slices.Clip(facts), fact{b.compareFloats(ir.Equal, number, number), compare, true})
	known := b.linearise(facts, false)
	if value := known.constantFor(number); value != nil {
		replaced := map[*Term]*Term{number: value}
		return b.Replace(x, replaced) == b.Replace(y, replaced)
	}
	return known.contradictory()
}

// withConversion puts a conversion in the place of each of the processor's that has its operand, and room for its result.
func (b *Builder) withConversion(y, converted *Term) *Term {
	replaced := map[*Term]*Term{}
	for t := range y.subterms() {
		if f := t.library(); f != nil && f.Sense == ir.Truncates && t.args[0] == converted.args[0] && f.Result.Holds(converted.typ) {
			replaced[t] = converted
		}
	}
	return b.Replace(y, replaced)
}

// constantFor finds a constant that the facts make a float equal to. It is never zero, of which there are two.
func (l *linear) constantFor(x *Term) (found *Term) {
	for t := range l.places {
		if value, isConst := t.float(); isConst && value != 0 && (found == nil || t.id < found.id) && l.sameRank(x, t) {
			found = t
		}
	}
	return found
}
