package witness

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/background"
	"loopeq/analysis/internal/ir"
)

const (
	sweepSteps = 800_000
	sweepReach = 16 // how far above the witness a size is swept
	// Where the differences stop, the sweep goes further, to see whether they come back a tile later.
	farReach = 66
)

// agreement sums up the runs on which the sides agreed.
type agreement struct {
	runs      int
	low, high []int64
}

func (a *agreement) add(sizes []int64) {
	a.runs++
	if a.runs == 1 {
		a.low = slices.Clone(sizes)
		a.high = slices.Clone(sizes)
	}
	for i, size := range sizes {
		a.low[i] = min(a.low[i], size)
		a.high[i] = max(a.high[i], size)
	}
}

// Agreed says on what the sides have agreed, such as "both sides agreed on 40 runs, with n between -1 and 67".
// It is empty if they have agreed on no run.
func (s *Search) Agreed() string {
	a := s.agreement
	if a.runs == 0 {
		return ""
	}
	text := fmt.Sprintf("both sides agreed on %d runs", a.runs)
	if a.runs == 1 {
		text = "both sides agreed on 1 run"
	}
	var spans []string
	for i, port := range s.pair.Sizes {
		switch name := port.Var().Name; {
		case port.Var().Storage == ir.Static:
		case a.low[i] == a.high[i]:
			spans = append(spans, fmt.Sprintf("%s = %d", name, a.low[i]))
		default:
			spans = append(spans, fmt.Sprintf("%s between %d and %d", name, a.low[i], a.high[i]))
		}
	}
	if len(spans) == 0 {
		return text
	}
	return text + ", with " + strings.Join(spans, ", ")
}

// sweep is what running a range of values of one size showed.
type sweep struct {
	name            string
	tried, differed []int64 // ascending
}

// Differs says for which sizes near the witness's the sides differ, such as "differs for n % 4 != 0
// (tried n from 0 to 17)". It varies one size at a time, and is empty if there is none or runs are too long.
// The runs are made in the background, by a search of their own.
func (s *Search) Differs(ctx context.Context, w *Witness) func() string {
	if w.IsOfSpecialFloats() {
		return func() string { return "only the sign of a zero, an infinity or a NaN shows this" }
	}
	if w.NeedsSpecialData() {
		return func() string { return "this takes special data: on small numbers the sides agreed, at these sizes" }
	}
	own := NewSearch(s.pair)
	own.isOverReals, own.finishedRuns = s.isOverReals, slices.Clone(s.finishedRuns)
	return background.Start(func() string { return own.sweepAll(ctx, w) })
}

func (s *Search) sweepAll(ctx context.Context, w *Witness) string {
	var clauses, ranges []string
	for i, port := range s.pair.Sizes {
		if port.Var().Storage == ir.Static {
			continue
		}
		v := s.sweep(ctx, w, i, sweepSteps/int64(len(w.Sizes)))
		if len(v.tried) < 2 {
			continue
		}
		ranges = append(ranges, fmt.Sprintf("%s from %d to %d", v.name, v.tried[0], v.tried[len(v.tried)-1]))
		if len(v.differed) < len(v.tried) {
			clauses = append(clauses, v.condition())
		}
	}
	if len(ranges) == 0 {
		return ""
	}
	tried := strings.Join(ranges, ", ")
	if len(w.Sizes) > 1 {
		tried += ", one at a time"
	}
	if len(clauses) == 0 {
		return fmt.Sprintf("differs at every size tried (%s)", tried)
	}
	return fmt.Sprintf("differs for %s (tried %s)", strings.Join(clauses, ", "), tried)
}

// sweep works outward from the witness, so that what it has tried when the budget ends has no gap.
func (s *Search) sweep(ctx context.Context, w *Witness, i int, steps int64) sweep {
	centre := w.Sizes[i]
	v := sweep{s.pair.Sizes[i].Var().Name, []int64{centre}, []int64{centre}}
	limit := s.spent + steps
	for distance := int64(1); distance <= farReach && ctx.Err() == nil && s.spent+w.cost() < limit+steps && s.spent < limit; distance++ {
		if distance == sweepReach+1 && (centre <= 0 || slices.Max(v.differed) > slices.Max(v.tried)-sweepReach/2) {
			break
		}
		for _, value := range []int64{centre - distance, centre + distance} {
			if value < min(centre-2, 0) || value < centre-sweepReach || value < 0 && centre > 0 || s.assumes.clamp(i, value) != value {
				continue
			}
			switch s.probe(ctx, w, with(w.Sizes, i, value)) {
			case differed:
				v.differed = append(v.differed, value)
				fallthrough
			case agreed:
				v.tried = append(v.tried, value)
			case skipped, exhausted:
			}
		}
	}
	slices.Sort(v.tried)
	slices.Sort(v.differed)
	return v
}

// probe tries other sizes with the witness's data and, so that chance hides little, with richer data.
func (s *Search) probe(ctx context.Context, w *Witness, sizes []int64) (result verdict) {
	start := s.spent
	for i, flavour := range []Flavour{w.Flavour, mixed, w.Flavour, wide, uniform} {
		if i > 1 && s.spent-start > cheapRun {
			break
		}
		found, verdict := s.try(ctx, Trial{Sizes: sizes, Flavour: flavour, Seed: w.Seed + uint64(i)}, 4*w.budget())
		if found != nil && found.RoundingOnly && !w.RoundingOnly {
			verdict = agreed
		}
		result = max(result, verdict)
		if result == differed {
			break
		}
	}
	return result
}

// condition is a C condition that picks out the differing values among those tried, or else a list of them.
func (v sweep) condition() string {
	first, last := v.differed[0], v.differed[len(v.differed)-1]
	fits := func(test func(int64) bool) bool {
		return !slices.ContainsFunc(v.tried, func(x int64) bool { return test(x) != slices.Contains(v.differed, x) })
	}
	switch {
	case first == last:
		return fmt.Sprintf("%s = %d", v.name, first)
	case fits(func(x int64) bool { return x >= first }):
		return fmt.Sprintf("%s >= %d", v.name, first)
	case fits(func(x int64) bool { return x <= last }):
		return fmt.Sprintf("%s <= %d", v.name, last)
	case fits(func(x int64) bool { return first <= x && x <= last }):
		return fmt.Sprintf("%d <= %s <= %d", first, v.name, last)
	case len(v.differed) == len(v.tried)-1:
		i := slices.IndexFunc(v.tried, func(x int64) bool { return !slices.Contains(v.differed, x) })
		return fmt.Sprintf("%s != %d", v.name, v.tried[i])
	}
	for _, from := range []int64{v.tried[0], first} {
		prefix := ""
		if from != v.tried[0] {
			prefix = fmt.Sprintf("%s >= %d with ", v.name, from)
		}
		for modulus := int64(2); modulus <= min(last-first, int64(len(v.tried)-1)/2); modulus++ {
			if fits(func(x int64) bool { return x >= from && x%modulus == first%modulus }) {
				return fmt.Sprintf("%s%s %% %d == %d", prefix, v.name, modulus, first%modulus)
			}
			for residue := range modulus {
				if residue > 1 && fits(func(x int64) bool { return x >= from && x%modulus >= residue }) {
					return fmt.Sprintf("%s%s %% %d >= %d", prefix, v.name, modulus, residue)
				}
				if fits(func(x int64) bool { return x >= from && x%modulus != residue }) {
					return fmt.Sprintf("%s%s %% %d != %d", prefix, v.name, modulus, residue)
				}
			}
		}
	}
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(v.differed[:min(len(v.differed), 6)]), "[]"), " ", ", ")
	if len(v.differed) > 6 {
		list += " and others"
	}
	return v.name + " = " + list
}
