package witness

import (
	"context"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/ir/threads"
	"loopeq/analysis/internal/run/execute"
)

// InPlace is an output and an input that a caller might pass one array for.
type InPlace struct{ Output, Input *ir.Port }

// inPlaceSteps keeps the look at them well below a tenth of a check.
const inPlaceSteps = 6_000

// Clobbered lists those of some candidates for which one run of a side reads an element of the input after it has
// written that of the output. Sizes may be nil, for ones at which most loops run. It reports whether the run ended.
func (s *Search) Clobbered(ctx context.Context, side ir.Side, candidates []InPlace, sizes []int64) (clobbered []InPlace, isDone bool) {
	steps := int64(patience)
	if sizes == nil {
		count := len(s.pair.Sizes)
		sizes, steps = tuple(count, []int64{0, 19, 5, 3}[min(count, 3)]), inPlaceSteps
	}
	sizes, fits := s.assumes.fit(sizes)
	t := Trial{Sizes: sizes, Flavour: positive}
	if !fits || !s.assumes.hold(t) {
		return nil, false
	}
	written := map[cell]bool{}
	options := s.options(t, side, steps)
	options.Trace = func(e *execute.Event) {
		for _, read := range e.Reads {
			for _, c := range candidates {
				if read.Access.Var == c.Input.Vars[side] && written[cell{c.Output.Vars[side], read.Offset}] && !slices.Contains(clobbered, c) {
					clobbered = append(clobbered, c)
				}
			}
		}
		if v := e.Assign.Target.Var; v.Storage == ir.Reference {
			written[cell{v, e.Offset}] = true
		}
	}
	program := s.exact[side]
	if steps == patience {
		program = execute.Compile(withAllReads(s.pair.Functions[side]))
	}
	isDone = program.Run(ctx, options).Outcome == execute.Finished
	return clobbered, isDone
}

// withAllReads gives a function whose trace also has the elements that conditions and subscripts read.
func withAllReads(f *ir.Function) *ir.Function {
	prober := threads.NewProber(f)
	probes := func(list ...ir.Expr) []ir.Stmt {
		return prober.Reads(list, func(a *ir.Access) []ir.Stmt {
			if a.Var.Storage != ir.Reference {
				return nil
			}
			return []ir.Stmt{prober.Probe(a)}
		})
	}
	copier := build.Copier{List: func(list []ir.Stmt) (probed []ir.Stmt) {
		for _, s := range list {
			if loop, isLoop := s.(*ir.Loop); isLoop {
				loop.Head = append(loop.Head, probes(loop.Cond)...)
			} else {
				probed = append(probed, probes(ir.Evaluated(s)...)...)
			}
			probed = append(probed, s)
		}
		return probed
	}}
	prober.Function.Body = copier.Statements(f.Body)
	return prober.Function
}
