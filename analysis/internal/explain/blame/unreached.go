package blame

import (
	"slices"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// findObstacle takes statements that never ran. It gives the one that the run came nearest to, and the loop
// or guard that kept the run from it, which is nil if there is none.
func (d *diagnosis) findObstacle(statements []*outline.Place) (statement, obstacle *outline.Place) {
	entered, most := d.enteredControls(), -1
	for _, s := range statements {
		controls := d.writtenControls(s)
		slices.Reverse(controls)
		depth := 0
		for depth < len(controls)-1 && entered[controls[depth]] {
			depth++
		}
		if depth < most {
			continue
		}
		statement = s
		obstacle = nil
		most = depth
		if len(controls) > 0 {
			obstacle = controls[depth]
		}
	}
	return statement, obstacle
}

// enteredControls gives the loops and guards under which some assignment runs in the witness.
func (d *diagnosis) enteredControls() map[*outline.Place]bool {
	o, entered := d.outlines[ir.Transformed], map[*outline.Place]bool{}
	options := d.bench.options(d.bench.first, ir.Transformed)
	options.Steps = traceSteps
	options.Trace = func(e *execute.Event) {
		for control := o.At(e.Assign).Control; control != nil && !entered[control]; control = control.Control {
			entered[control] = true
		}
	}
	d.bench.programs[ir.Transformed].Run(d.ctx, options)
	return entered
}
