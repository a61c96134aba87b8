package witness

import (
	"context"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

const (
	runOverhead  = 200 // setting a run up takes about as long as this many steps
	realSlowdown = 3   // of a run over the reals
	// patience is the budget of the transformed side, however short the original: tiles cost even when empty.
	patience = 2_000_000
	maxCells = 1 << 23
	// safeVolume is the product of sizes up to which an overflow is put down to data, which wraps.
	safeVolume = 1 << 28
)

// verdict is what one trial showed.
type verdict uint8

const (
	skipped   verdict = iota // the original is undefined, or the result is open
	exhausted                // the original is too long
	agreed
	differed
)

// stateRepeats are the numbers of earlier calls that are tried when a side keeps state in a static.
// The last is past the length of a short delay line.
var stateRepeats = []int{1, 2, 8, 40}

// try runs a trial, and the variants of it that its outcome calls for.
func (s *Search) try(ctx context.Context, t Trial, steps int64) (*Witness, verdict) {
	t, original := s.runOriginal(ctx, t, steps)
	if original == nil {
		return nil, skipped
	}
	w, result := s.judge(ctx, t, original, steps)
	if t.Repeats > 0 || !w.isHidden() && (result != agreed || !s.keepsState()) {
		return w, result
	}
	for _, t.Repeats = range stateRepeats {
		switch later, _ := s.try(ctx, t, steps); {
		case later != nil && !later.isHidden():
			return later, differed
		case later != nil && w == nil:
			w, result = later, differed
		}
	}
	if w.isHidden() && len(s.pair.Outputs) > 0 { // the state may feed only outputs that are not compared
		return nil, skipped
	}
	return w, result
}

// isHidden reports whether w is a difference in a static, which only a later call can show to the caller.
func (w *Witness) isHidden() bool {
	return w != nil && w.Port != nil && w.Port.Var().Storage == ir.Static
}

// runOriginal gives nil if the assumes fail. While data that serves as a subscript or a bound
// leads the original astray, it confines that data further, and gives the trial that it ran last.
func (s *Search) runOriginal(ctx context.Context, t Trial, steps int64) (Trial, *execute.Result) {
	for {
		if !s.assumes.hold(t) {
			return t, nil
		}
		result := s.run(ctx, s.exact, t, ir.Original, steps)
		astray := result.Outcome != execute.Finished && (result.Fault == nil || result.Fault.Kind == execute.OutOfBounds)
		if !astray || t.confine == 1 || ctx.Err() != nil || len(s.data.survey().steering) == 0 {
			return t, result
		}
		switch {
		case result.Outcome == execute.Exhausted && t.confine != 0:
			return t, result
		case t.confine != 0:
			t.confine = max(t.confine/4, 1)
		case result.Fault == nil:
			t.confine = 8
		default:
			t.confine = uint64(max(slices.Min(result.Fault.Extents), 1))
		}
	}
}

func (s *Search) run(ctx context.Context, programs [2]*execute.Program, t Trial, side ir.Side, steps int64) *execute.Result {
	result := programs[side].Run(ctx, s.options(t, side, steps))
	s.spent += result.Steps + runOverhead + int64(len(s.pair.Functions[side].Vars))
	if result.Overflowed && result.Outcome != execute.Exhausted && !isModest(t.Sizes) {
		result.Outcome = execute.Indefinite
	}
	return result
}

// isModest reports whether sizes are too small to be the cause of an overflow.
func isModest(sizes []int64) bool {
	largest := int64(1)
	for _, size := range sizes {
		largest = max(largest, abs(size))
	}
	return volume(sizes)*float64(largest) <= safeVolume
}
