package decide

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/traverse"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra"
)

// checkPins gives each pin that is not proved a finding of its own, whatever the verdict.
func (c *comparison) checkPins() {
	if len(c.pair.Pins) == 0 {
		return
	}
	outcomes := slices.Repeat([]traverse.PinOutcome{{State: traverse.PinEmpty}}, len(c.pair.Pins))
	var sizes []string
	err := polyhedra.Scope(c.ctx, modelBudget, func(solver *polyhedra.Solver) {
		for _, assumed := range addg.Assumed(solver, c.pair) {
			model := addg.Build(solver, c.pair, assumed)
			for i, outcome := range traverse.Pins(model, traverse.Options{Memo: c.Memo.goals()}) {
				outcomes[i] = outcomes[i].Merge(outcome)
				sizes = model.SizeNames()
			}
		}
	})
	for i, pin := range c.pair.Pins {
		if err != nil {
			outcomes[i].State = traverse.PinUnproved
		}
		if outcomes[i].State != traverse.PinProved && c.ctx.Err() == nil {
			c.result.Findings = append(c.result.Findings, pinFinding(pin, outcomes[i], sizes))
		}
	}
}

func pinFinding(pin ir.Pin, outcome traverse.PinOutcome, names []string) source.Finding {
	left := pin.Elements[ir.Original].Span.Text()
	right := pin.Elements[ir.Transformed].Span.Text()
	switch outcome.State {
	case traverse.PinEmpty:
		return warning(pin.Span, codePin, "this pin says nothing: %s and %s are never both written", left, right)
	case traverse.PinFalse:
		for _, v := range pin.Free {
			names = append(slices.Clip(names), v.Name)
		}
		return warning(pin.Span, codePin, "this pin is false: %s of the original differs from %s here%s", left, right, withSizes(names, outcome.Indices))
	case traverse.PinProved, traverse.PinUnproved:
	}
	return warning(pin.Span, codePin, "this pin could not be proved, and is not used")
}
