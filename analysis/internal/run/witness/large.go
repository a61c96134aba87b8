package witness

import (
	"context"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// Fixed sizes may be too large to run whole. Some elements can then be evaluated without the rest.

// maySkip holds of a pair whose sizes are fixed. A fault in what is skipped of the original would go unseen,
// so that must be sure to have none. A fault in what is skipped of the other side is a difference anyway.
func (s *Search) maySkip() bool {
	return len(s.pair.Sizes) == 0 && len(s.pair.Inputs) == 0 && execute.IsTotal(s.pair.Functions[ir.Original])
}

// peek evaluates little more than what the first and the last elements depend on. It is for a pair that was too long for Quick.
func (s *Search) peek(ctx context.Context) *Witness {
	if s.peeked || !s.unfinished || s.defined || !s.maySkip() {
		return nil
	}
	s.peeked = true
	w, _ := s.try(ctx, Trial{Flavour: mixed, Skip: execute.SkipMost}, peekSteps)
	return w
}

// skim looks through windows, and then runs only the ends of the long loops.
func (s *Search) skim(ctx context.Context) *Witness {
	if s.skimmed || !s.maySkip() {
		return nil
	}
	s.skimmed = true
	if w := s.lookThroughWindows(ctx); w != nil {
		return w
	}
	limit := s.spent + skimSteps
	for i := 0; i < len(rotation) && s.spent < limit && ctx.Err() == nil; i++ {
		if w, _ := s.try(ctx, Trial{Flavour: rotation[i], Seed: uint64(i), Skip: execute.SkipMiddles}, skimSteps); w != nil {
			return w
		}
	}
	return nil
}

// window is a box of an output's elements.
type window struct {
	port        *ir.Port
	first, last []int64
}

const (
	windowSide   = 8 // as large as a register tile
	maxWindows   = 48
	windowSteps  = 25_000_000 // of one side
	windowsSteps = 75_000_000 // of all
)

// lookThroughWindows evaluates a box of elements at a time: at the two ends of each output, and then at random places.
func (s *Search) lookThroughWindows(ctx context.Context) *Witness {
	written := ir.Written(s.pair.Functions[ir.Original].Body)
	outputs := slices.DeleteFunc(slices.Clone(s.pair.Ports), func(port *ir.Port) bool {
		return !port.IsShared() || !written[port.Vars[ir.Original]] || !s.pair.Compares(port) || fixedExtents(port) == nil
	})
	limit := s.spent + windowsSteps
	for i := 0; i < maxWindows && len(outputs) > 0 && s.spent < limit && ctx.Err() == nil; i++ {
		at := i % len(outputs)
		t := Trial{Flavour: mixed, Seed: uint64(i), Skip: execute.SkipUnrelated, focus: newWindow(outputs[at], i/len(outputs))}
		w, result := s.try(ctx, t, windowSteps)
		if w != nil {
			return w
		}
		if result != agreed { // its elements depend on too much
			outputs = slices.Delete(outputs, at, at+1)
		}
	}
	return nil
}

// fixedExtents is nil unless a port is an array of one rank on both sides, with constant extents in the original.
func fixedExtents(port *ir.Port) (extents []int64) {
	for _, dim := range port.Vars[ir.Original].Dims {
		extent, isConst := ir.IntegerOf(dim)
		if !isConst || extent <= 0 || len(port.Vars[ir.Transformed].Dims) != len(port.Vars[ir.Original].Dims) {
			return nil
		}
		extents = append(extents, extent)
	}
	return extents
}

func newWindow(port *ir.Port, round int) *window {
	w := &window{port: port}
	for d, extent := range fixedExtents(port) {
		room := max(extent-windowSide, 0)
		first := int64(round) * room
		if round > 1 {
			first = int64(execute.Mix(uint64(round), uint64(d))%uint64(room+1)) / windowSide * windowSide
		}
		w.first, w.last = append(w.first, first), append(w.last, first+windowSide-1)
	}
	return w
}

// Whole gives the witness with nothing skipped, or nil if that run is too long.
func (w *Witness) Whole(ctx context.Context) *Witness {
	if w.Skip == execute.SkipNothing {
		return w
	}
	steps := int64(atSteps)
	if ctx.Err() != nil { // a witness that came in time is still worth a short run
		ctx, steps = context.WithoutCancel(ctx), skimSteps
	}
	whole := *w
	whole.Skip, whole.focus = execute.SkipNothing, nil
	whole.Results = w.search.runBoth(ctx, w.search.exact, whole.Trial, steps)
	if slices.ContainsFunc(whole.Results[:], func(r *execute.Result) bool { return r.Outcome == execute.Exhausted }) {
		return nil
	}
	return &whole
}
