package witness

import (
	"context"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

const (
	quickSteps    = 50_000 // for all the runs of Quick
	quickRunSteps = 25_000
	peekSteps     = 100_000
	skimSteps     = 12_000_000
	atSteps       = 300_000_000
	atRepeatSteps = 4_000_000 // At tries further flavours until it has spent this
)

// Search looks for witnesses of one pair, and remembers what it has run. It is for one goroutine.
type Search struct {
	pair         *ir.Pair
	data         *data
	assumes      *assumes
	exact, reals [2]*execute.Program // by Side

	spent           int64          // steps, over all runs
	lastSteps       int64          // of the last run
	fault           *execute.Fault // the first of the original
	unfinished      bool           // a run of the original was cut short
	defined         bool
	statics         map[*ir.Port]Static
	peeked, skimmed bool
	outlasted       int  // runs in which the transformed side was cut short, though it had patience
	isOverReals     bool // a difference of rounding counts as none
	agreement       agreement
	overreaches     []Overreach
	bands           []*band
	finishedRuns    []finishedRun
	compared        comparedRuns
}

// NewSearch prepares a search. It runs nothing yet.
func NewSearch(pair *ir.Pair) *Search {
	data := newData(pair)
	s := &Search{pair: pair, data: data, statics: map[*ir.Port]Static{}}
	s.assumes = newAssumes(pair, data, &s.spent)
	for side, function := range pair.Functions {
		s.exact[side] = execute.Compile(function)
		s.reals[side] = execute.CompileReal(function)
	}
	return s
}

// Defined reports whether some run satisfied the assumes and the original finished it with no fault.
func (s *Search) Defined() bool { return s.defined }

// Undefined gives a fault of the original if every run so far has had one, and nil otherwise.
// Unlike !Defined, it does not hold of an original that is merely too long to run.
func (s *Search) Undefined() *execute.Fault {
	if s.defined || s.unfinished {
		return nil
	}
	return s.fault
}

// Quick tries small and edge sizes, within about a millisecond. It gives nil if it finds nothing, as do At and Deep.
func (s *Search) Quick(ctx context.Context) *Witness {
	limit := s.spent + quickSteps
	var tooLarge [][]int64
	for i, sizes := range edgeSizes(len(s.pair.Sizes)) {
		if s.spent > limit || ctx.Err() != nil {
			break
		}
		sizes, ok := s.assumes.fit(sizes)
		if !ok || coversAny(sizes, tooLarge) {
			continue
		}
		w, verdict := s.try(ctx, Trial{Sizes: sizes, Flavour: rotation[i%len(rotation)], Seed: uint64(i)}, quickRunSteps)
		if verdict == exhausted {
			tooLarge = append(tooLarge, sizes)
		}
		if w != nil || len(tooLarge) > 1 {
			return w
		}
	}
	return nil
}

// At tries every flavour of data at the given sizes, one for each of the pair's Sizes, or at the
// nearest that satisfy the assumes. Large runs get fewer flavours.
func (s *Search) At(ctx context.Context, sizes []int64) *Witness {
	if len(sizes) != len(s.pair.Sizes) {
		return nil
	}
	if w := s.peek(ctx); w != nil {
		return w
	}
	sizes, ok := s.assumes.fit(sizes)
	limit := s.spent + atRepeatSteps
	for i := 0; ok && i < 2*len(rotation) && (i < 2 || s.spent < limit); i++ {
		w, verdict := s.try(ctx, Trial{Sizes: sizes, Flavour: rotation[i%len(rotation)], Seed: uint64(i)}, atSteps)
		if verdict == exhausted {
			return s.skim(ctx)
		}
		if w != nil {
			return w
		}
	}
	return nil
}

// OverReals gives a search like this one that passes over the differences of rounding.
func (s *Search) OverReals() *Search {
	other := NewSearch(s.pair)
	other.isOverReals = true
	return other
}

// Alike gives up to count other witnesses, at the same sizes.
func (s *Search) Alike(ctx context.Context, w *Witness, count int) (others []*Witness) {
	const tries = 48
	limit := s.spent + quickSteps + 4*w.cost()
	for i := 1; i <= tries && len(others) < count && s.spent < limit; i++ {
		t := Trial{Sizes: w.Sizes, Flavour: w.Flavour, Seed: w.Seed + uint64(i)}
		if i%2 == 0 {
			t.Flavour = []Flavour{wide, extremes, constants, mixed}[i/2%4]
		}
		if other, _ := s.try(ctx, t, w.budget()); other != nil && other.RoundingOnly == w.RoundingOnly {
			others = append(others, other)
		}
	}
	return others
}

// EndsWithin is false if the original of a pair with no sizes has been seen to run for more than so many steps.
func (s *Search) EndsWithin(ctx context.Context, steps int64) bool {
	if len(s.finishedRuns) > 0 {
		return s.finishedRuns[0].steps <= steps
	}
	t, result := s.runOriginal(ctx, Trial{Flavour: digits}, steps)
	if result == nil {
		return true
	}
	s.noteLength(t, result)
	return result.Outcome != execute.Exhausted
}
