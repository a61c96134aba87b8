package witness

import (
	"context"
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

const (
	runOverhead  = 200 // setting a run up takes about as long as this many steps
	realSlowdown = 3   // of a run over the reals
	// patience is the budget of the transformed side, however short the original: tiles cost even when empty.
	patience     = 2_000_000
	longPatience = 40_000_000 // for one run, if it has ended in none
	maxCells     = 1 << 23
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
	ample := min(steps, s.ampleSteps(t.Sizes))
	t, original := s.runOriginal(ctx, t, ample)
	if original == nil || original.Outcome == execute.Exhausted && ample < steps {
		return nil, skipped
	}
	s.noteLength(t, original)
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

// finishedRun is the sizes and the length of a run of the original.
type finishedRun struct {
	sizes []int64
	steps int64
}

const (
	maxFinished = 32  // runs that are kept to judge others by
	smallSize   = 3   // below this, a count such as n - 2 may wrap
	slowdown    = 200 // other data may make a run so much longer
)

// ampleSteps keeps a count that wraps from using up the search: a run with a very small size gets only
// a multiple of the steps that one with no size smaller has taken.
func (s *Search) ampleSteps(sizes []int64) int64 {
	if len(sizes) == 0 || slices.Min(sizes) >= smallSize {
		return math.MaxInt64
	}
	for _, run := range s.finishedRuns {
		if isNowhereLarger(sizes, run.sizes) && !slices.Equal(sizes, run.sizes) {
			return slowdown * (run.steps + runOverhead)
		}
	}
	return math.MaxInt64
}

func isNowhereLarger(sizes, others []int64) bool {
	for i, size := range sizes {
		if abs(size) > others[i] {
			return false
		}
	}
	return true
}

func (s *Search) noteLength(t Trial, original *execute.Result) {
	isNew := !slices.ContainsFunc(s.finishedRuns, func(run finishedRun) bool { return isNowhereLarger(t.Sizes, run.sizes) })
	if original.Outcome == execute.Finished && t.Repeats == 0 && t.Skip == execute.SkipNothing && isNew && len(s.finishedRuns) < maxFinished {
		s.finishedRuns = append(s.finishedRuns, finishedRun{t.Sizes, original.Steps})
	}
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
	return s.account(t, side, programs[side].Run(ctx, s.options(t, side, steps)))
}

// account charges a run to the search, and leaves its outcome open if its sizes may have caused an overflow.
func (s *Search) account(t Trial, side ir.Side, result *execute.Result) *execute.Result {
	s.lastSteps = result.Steps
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
