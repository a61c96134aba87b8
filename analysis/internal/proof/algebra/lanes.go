package algebra

import (
	"math"
	"slices"
)

const (
	// An image filter takes up to three packed pixels for one, and that takes some tenths of a second.
	laneBits       = 96
	widestLane     = 16     // a wider input counts only if it is taken apart
	leastQuotients = 3      // as many as take a word apart into bytes
	maxFactor      = 1 << 9 // no order of its bits keeps the diagram of a wider product small
	laneTrials     = 16     // random values that spare a diagram which would only show a difference
	lanesBudget    = 400_000
	// manyFields is the number of quotients, remainders and choices from which a few cases take longer than a diagram.
	manyFields = 12
)

func hasManyFields(x, y *Term) bool {
	return countIn(x, y, func(t *Term) bool { return t.kind == floor || t.kind == wrap || t.splittable() }) >= manyFields
}

func countIn(x, y *Term, counts func(*Term) bool) (count int) {
	for _, side := range []*Term{x, y} {
		for t := range side.subterms() {
			if counts(t) {
				count++
			}
		}
	}
	return count
}

// sameAsLanes is for terms over a few narrow values, whose diagrams stay small whatever is done with them.
// It spares a proof by cases, which has a case for each way that each clamp can go.
func (b *Builder) sameAsLanes(x, y *Term) bool {
	if !areNarrow(x, y) || b.differWithin(x, y, slices.Repeat([]float64{1 << 40}, laneTrials)...) {
		return false
	}
	return b.sameWithin(lanesBudget/8, 8, x, y) || b.sameUnderMask(x, y) || b.sameWithin(lanesBudget, 8, x, y)
}

func areNarrow(x, y *Term) bool {
	inputs, widest := 0.0, 0.0
	for _, s := range slices.Compact(sorted(slices.Concat(x.Symbols(), y.Symbols())...)) {
		if !s.integer {
			return false
		}
		bits := math.Log2(s.interval.limit - s.interval.low)
		inputs += bits
		widest = max(widest, bits)
	}
	isTakenApart := countIn(x, y, func(t *Term) bool { return t.kind == floor && t.value > 2 }) >= leastQuotients
	if inputs > laneBits || widest > widestLane && !isTakenApart {
		return false
	}
	isWide := func(t *Term) bool { return t.interval.limit-t.interval.low > maxFactor }
	for _, side := range []*Term{x, y} {
		for t := range side.subterms() {
			if wide := slices.IndexFunc(t.args, isWide); t.kind == product && wide >= 0 && slices.ContainsFunc(t.args[wide+1:], isWide) {
				return false
			}
		}
	}
	return true
}

// sameUnderMask is for vector code that has a mask deep inside where plain code has a branch around all.
// It shows the two conditions to be one, and then takes each way apart, which needs far smaller diagrams.
func (b *Builder) sameUnderMask(x, y *Term) bool {
	branches := slices.DeleteFunc(x.operations(), func(t *Term) bool { return !t.isBoolean() })
	if len(branches) != 1 {
		return false
	}
	var masks []*Term
	for t := range y.subterms() {
		if t.kind == negative || t.kind == zero {
			masks = append(masks, t)
		}
	}
	for _, mask := range sorted(masks...) {
		for _, condition := range []*Term{branches[0], b.not(branches[0])} {
			if !b.differWithin(condition, mask, slices.Repeat([]float64{1 << 40, 8}, laneTrials)...) && b.sameWithin(lanesBudget, 8, condition, mask) {
				return b.sameWhere(x, y, condition, mask, 0) && b.sameWhere(x, y, condition, mask, 1)
			}
		}
	}
	return false
}

// sameWhere compares x and y where two equal conditions have a value. The first is a subterm or its opposite.
func (b *Builder) sameWhere(x, y, condition, mask *Term, value int64) bool {
	known := map[*Term]*Term{mask: b.Integer(value), condition: b.Integer(value), b.not(condition): b.Integer(1 - value)}
	x, y = b.Replace(x, known), b.Replace(y, known)
	return b.Match(x, y, func(x, y *Term) bool { return !b.plainlyDiffer(x, y) && b.sameWithin(lanesBudget, 8, x, y) })
}
