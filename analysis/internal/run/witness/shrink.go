package witness

import (
	"context"
	"slices"
)

const (
	shrinkSteps    = 1_000_000 // and a few runs as long as the witness's
	maxShrinkSteps = 30_000_000
	cheapRun       = 4_000 // steps; runs this short are repeated with other data
)

// shrinker holds the best witness so far.
type shrinker struct {
	*Search
	ctx   context.Context
	best  *Witness
	limit int64
}

// Shrink gives a witness with sizes as small, and then data as plain, as it can find.
func (s *Search) Shrink(ctx context.Context, w *Witness) *Witness {
	k := &shrinker{Search: s, ctx: ctx, best: w, limit: s.spent + min(shrinkSteps+12*w.cost(), maxShrinkSteps)}
	for previous := (*Witness)(nil); previous != k.best; {
		previous = k.best
		k.capSizes()
		for i := range w.Sizes {
			k.lowerSize(i)
		}
		for i := 0; i < len(w.Sizes) && previous == k.best; i++ {
			k.varyData(i)
		}
	}
	if k.best.cost() < 2*shrinkSteps {
		k.limit = s.spent + shrinkSteps/4 + k.best.cost()
		k.simplifyData()
	}
	return k.best
}

// rank is lower for sizes that read better in a witness: small ones, and 1 to 4 rather than 0 or less.
func rank(sizes []int64) (sum float64) {
	for _, size := range sizes {
		if size > 0 {
			sum += float64(size)
		} else {
			sum += 4.5 - float64(size)
		}
	}
	return sum
}

// attempt keeps the trial's witness, unless it trades a plain difference for one of rounding, or that for one of special floats.
func (k *shrinker) attempt(t Trial) bool {
	if k.spent > k.limit || k.ctx.Err() != nil {
		return false
	}
	t.Repeats = 0
	t.confine = 0
	t.fence = nil
	w, _ := k.try(k.ctx, t, k.best.budget())
	if w == nil || w.RoundingOnly && !k.best.RoundingOnly || w.IsOfSpecialFloats() && !k.best.IsOfSpecialFloats() {
		return false
	}
	k.best = w
	return true
}

func (k *shrinker) attemptSizes(wanted []int64) bool {
	sizes, ok := k.assumes.fit(wanted)
	if !ok || rank(sizes) >= rank(k.best.Sizes) {
		return false
	}
	t := k.best.Trial
	t.Sizes = sizes
	for start := k.spent; t.Seed < k.best.Seed+8 && k.spent-start < cheapRun; t.Seed++ {
		if k.attempt(t) {
			return true
		}
	}
	return false
}

// capSizes lowers all sizes at once, which is quick and suits those that must stay equal.
func (k *shrinker) capSizes() {
	for _, limit := range []int64{1, 2, 3, 5, 9} {
		sizes := slices.Clone(k.best.Sizes)
		for i := range sizes {
			sizes[i] = min(sizes[i], limit)
		}
		if k.attemptSizes(sizes) {
			return
		}
	}
}

// lowerSize tries the least values, then those just past the code's constants, then bisects.
func (k *shrinker) lowerSize(i int) {
	move := func(value int64) bool { return k.attemptSizes(with(k.best.Sizes, i, value)) }
	values := []int64{1, 2, 3, 4, 5, 6, 7, 8}
	if k.best.Sizes[i] < 0 {
		values = append(values[:4], 0, -1, -2)
	} else if landmarks := k.data.survey().landmarks; len(landmarks) > 0 {
		for _, c := range landmarks[:min(len(landmarks), 3)] {
			values = append(values, c+1)
		}
		slices.Sort(values)
	}
	low := int64(0)
	for _, value := range values {
		if value == k.best.Sizes[i] || move(value) {
			break
		}
		if value < k.best.Sizes[i] {
			low = value
		}
	}
	// The neighbour comes first: if it agrees, as it does at a threshold, bisecting would be in vain.
	if size := k.best.Sizes[i]; size-low < 2 || !move(size-1) && (size-low < 3 || !move(size-2)) {
		return
	}
	for k.best.Sizes[i]-low > 1 {
		if middle := (low + k.best.Sizes[i]) / 2; !move(middle) {
			low = middle
		}
	}
}

// varyData looks for data on which a smaller size differs: the witness's own may hide that by chance, or take long
// to overflow. A size just past one of the code's constants is most likely a threshold, and is left alone.
func (k *shrinker) varyData(i int) {
	size := k.best.Sizes[i]
	if size < 2 || slices.Contains(k.data.survey().landmarks, size-1) && k.best.cost() > cheapRun {
		return
	}
	sizes, ok := k.assumes.fit(with(k.best.Sizes, i, size-1))
	if !ok || rank(sizes) >= rank(k.best.Sizes) {
		return
	}
	for _, flavour := range []Flavour{mixed, uniform, wide} {
		if k.attempt(Trial{Sizes: sizes, Flavour: flavour, Seed: k.best.Seed + 1}) {
			return
		}
	}
}

func (k *shrinker) simplifyData() {
	t := k.best.Trial
	for t.Flavour = range k.best.Flavour {
		start := k.spent
		for t.Seed = 0; t.Seed < 8 && k.spent-start < 2*cheapRun; t.Seed++ {
			if k.attempt(t) {
				return
			}
		}
	}
}
