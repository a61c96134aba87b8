package witness

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"loopeq/analysis/internal/background"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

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
	isThorough := steps >= efforts[0].runSteps
	if t.focus == nil { // to find the trips that write to a window may cost more than to make them
		steps = max(min(steps, patience), 8*original.Steps)
	}
	if isThorough && s.agreement.runs == 0 && s.outlasted == 1 && t.Skip == execute.SkipNothing { // so far the transformed side has never ended
		steps = max(steps, longPatience)
	}
	w := &Witness{Trial: t, search: s}
	w.Results = [2]*execute.Result{original, s.run(ctx, s.exact, t, ir.Transformed, steps)}
	switch w.Results[ir.Transformed].Outcome {
	case execute.Exhausted:
		if overrun := s.findOverrun(t, w.Results); overrun != nil && t.fence == nil && t.Skip == execute.SkipNothing {
			t.fence = overrun
			return s.judge(ctx, t, original, steps)
		}
		if isThorough {
			s.outlasted++
		}
		return nil, skipped
	case execute.Indefinite:
		return nil, skipped
	case execute.Faulted:
		return s.judgeFault(ctx, w, steps)
	case execute.Finished:
	}
	s.noteStatics(t, w.Results)
	result := s.judgeValues(ctx, w, steps)
	if result == differed {
		return w, differed
	}
	if result == agreed && t.Skip == execute.SkipNothing {
		s.agreement.add(t.Sizes)
		s.noteOverreaches(ctx, t, w.Results)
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
	w.Fault = fault
	w.Element = fault.Element()
	switch {
	case fault.Kind == execute.Endless:
		w.Element = fmt.Sprintf("the loop on line %d", fault.Stmt.Where().Line())
	case w.Element == "":
		w.Element = fault.Where().Text()
	}
	w.Original = "no fault"
	w.Transformed = fault.Noun()
	return w, differed
}

func (s *Search) runBoth(ctx context.Context, programs [2]*execute.Program, t Trial, steps int64) [2]*execute.Result {
	if s.lastSteps < longRun {
		return [2]*execute.Result{s.run(ctx, programs, t, ir.Original, steps), s.run(ctx, programs, t, ir.Transformed, steps)}
	}
	var inputs sync.Mutex
	first, second := s.options(t, ir.Original, steps).Sharing(&inputs), s.options(t, ir.Transformed, steps).Sharing(&inputs)
	pending := background.Start(func() *execute.Result { return programs[ir.Original].Run(ctx, first) })
	transformed := programs[ir.Transformed].Run(ctx, second)
	original := pending()
	return [2]*execute.Result{s.account(t, ir.Original, original), s.account(t, ir.Transformed, transformed)}
}

// longRun is the steps from which it pays to run the two sides at once.
const longRun = 50_000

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
			silent.muted = true
			if muted == nil {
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
		if conclusive && s.element(w.Trial, *reals, d.Port, d.Offset).differsOverReals() || s.isNoReal(d, *reals) {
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
	if w.RoundingOnly && s.isOverReals {
		return agreed
	}
	return result
}

// isNoReal reports whether only the transformed side has left the reals, and an element shows it.
func (s *Search) isNoReal(d Difference, reals [2]*execute.Result) bool {
	isReal := func(side ir.Side) bool { return ir.Rational(d.Values[side].Word, "") != nil }
	return reals[ir.Transformed].LeftReals && s.isDefined(reals[ir.Original]) &&
		d.Port.Var().Type.IsFloat() && isReal(ir.Original) && !isReal(ir.Transformed)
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
	w.Original = t.Format(d.Values[ir.Original].Word)
	w.Transformed = t.Format(d.Values[ir.Transformed].Word)
	w.Fault = d.Values[ir.Transformed].Poison
	if w.Fault != nil {
		w.Transformed = "undefined"
	}
}
