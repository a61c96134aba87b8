package witness

import (
	"cmp"
	"context"
	"slices"

	"loopeq/analysis/internal/execute"
	"loopeq/analysis/internal/ir"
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
var stateRepeats = []int{1, 2, 8}

// try runs a trial, and the variants of it that its outcome calls for.
func (s *Search) try(ctx context.Context, t Trial, steps int64) (*Witness, verdict) {
	t, original := s.runOriginal(ctx, t, steps)
	if original == nil {
		return nil, skipped
	}
	w, result := s.judge(ctx, t, original, steps)
	if t.Repeats > 0 || !w.isHidden() && (result != agreed || !s.keepsState) {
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

// judge runs the transformed side and compares it with a run of the original.
func (s *Search) judge(ctx context.Context, t Trial, original *execute.Result, steps int64) (*Witness, verdict) {
	if original.Outcome == execute.Exhausted {
		s.unfinished = true
		return nil, exhausted
	}
	if !s.isDefined(original) {
		s.fault = cmp.Or(s.fault, s.faultOf(original))
		return nil, skipped
	}
	s.defined = true
	steps = max(min(steps, patience), 8*original.Steps)
	w := &Witness{Trial: t, search: s}
	w.Results = [2]*execute.Result{original, s.run(ctx, s.exact, t, ir.Transformed, steps)}
	switch w.Results[ir.Transformed].Outcome {
	case execute.Exhausted:
		if overrun := s.findOverrun(t, w.Results); overrun != nil && t.fence == nil {
			t.fence = overrun
			return s.judge(ctx, t, original, steps)
		}
		return nil, skipped
	case execute.Indefinite:
		return nil, skipped
	case execute.Faulted:
		return s.judgeFault(ctx, w, steps)
	}
	s.noteState(w.Results)
	result := s.judgeValues(ctx, w, steps)
	if result == differed {
		return w, differed
	}
	if result == agreed {
		s.agreement.add(t.Sizes)
		s.noteOverreads(t, w.Results)
	}
	return nil, result
}

func (s *Search) judgeFault(ctx context.Context, w *Witness, steps int64) (*Witness, verdict) {
	fault := w.Results[ir.Transformed].Fault
	if s.pair.Real && s.data.survey().hasFloats {
		if reals := s.runReals(ctx, w.Trial, steps); !s.isDefined(reals[ir.Original]) || reals[ir.Transformed].Outcome != execute.Faulted {
			return nil, skipped
		}
	}
	w.Fault, w.Element = fault, fault.Element()
	if w.Element == "" {
		w.Element = fault.Expr.Where().Text()
	}
	w.Original, w.Transformed = "no fault", fault.String()
	return w, differed
}

func (s *Search) runBoth(ctx context.Context, programs [2]*execute.Program, t Trial, steps int64) [2]*execute.Result {
	return [2]*execute.Result{s.run(ctx, programs, t, ir.Original, steps), s.run(ctx, programs, t, ir.Transformed, steps)}
}

func (s *Search) runReals(ctx context.Context, t Trial, steps int64) [2]*execute.Result {
	before := s.spent
	results := s.runBoth(ctx, s.reals, t, steps)
	s.spent = before + realSlowdown*(s.spent-before)
	return results
}

// judgeValues fills w with the first difference that counts.
func (s *Search) judgeValues(ctx context.Context, w *Witness, steps int64) verdict {
	var muted, reals *[2]*execute.Result
	result := agreed
	for d := range s.differences(w.Trial, w.Results, true) {
		if len(s.pair.Inputs) > 0 {
			silent := w.Trial
			if silent.muted = true; muted == nil {
				muted = new(s.runBoth(ctx, s.exact, silent, steps))
			}
			if !s.finished(*muted) || s.element(silent, *muted, d.Port, d.Offset).differs() {
				continue // the followed inputs are not its cause
			}
		}
		if !s.data.survey().hasFloats {
			w.show(d)
			return differed
		}
		if reals == nil {
			reals = new(s.runReals(ctx, w.Trial, steps))
		}
		conclusive := s.finished(*reals)
		if conclusive && s.element(w.Trial, *reals, d.Port, d.Offset).differsOverReals() {
			w.show(d)
			return differed
		}
		if !s.pair.Real && result == agreed {
			w.show(d)
			result = differed
		}
		if !conclusive {
			if s.pair.Real {
				return skipped
			}
			break
		}
	}
	if result == differed {
		w.RoundingOnly = s.isRoundingOnly(ctx, w.Trial, *reals, steps)
	}
	return result
}

// isRoundingOnly reports whether runs over the reals came out all but equal.
// Infinities and NaN are not reals, so plain data stands in for them.
func (s *Search) isRoundingOnly(ctx context.Context, t Trial, reals [2]*execute.Result, steps int64) bool {
	if !s.finished(reals) && t.Flavour >= extremes {
		t.Flavour = positive
		reals = s.runReals(ctx, t, steps)
	}
	if !s.finished(reals) {
		return false
	}
	for d := range s.differences(t, reals, true) {
		if d.differsOverReals() || !d.isClose() {
			return false
		}
	}
	return true
}

func (w *Witness) show(d Difference) {
	w.Port, w.Offset, w.Element = d.Port, d.Offset, w.Name(d.Port, d.Offset)
	t := d.Port.Var().Type
	w.Original, w.Transformed = execute.Format(t, d.Values[ir.Original].Word), execute.Format(t, d.Values[ir.Transformed].Word)
	if w.Fault = d.Values[ir.Transformed].Poison; w.Fault != nil {
		w.Transformed = "undefined"
	}
}
