package blame

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/witness"
)

const (
	maxNamedInputs  = 6  // in a sentence
	maxListedInputs = 64 // in a report, unless the witness needs them all
)

// Example is the run that a reader is shown.
type Example struct {
	*witness.Witness
	// Inputs has those that the wrong element depends on. If the witness lists its inputs, those are all here.
	Inputs []Input
	Rest   string // the value of every other input; empty if they have no one value
}

// Input is an element with its value on entry, both in C.
type Input struct{ Element, Value string }

// newExample makes the witness's data plain. The traces keep to the old data: on plain data, too many wrong values are right by chance.
func (d *diagnosis) newExample(search *witness.Search) Example {
	w := search.Plain(d.ctx, d.witness, d.inputsOfElement(d.witness))
	example := Example{Witness: w}
	inputs, rest, isListed := w.Listed()
	if isListed {
		example.Rest = fmt.Sprint(rest)
	}
	for _, in := range d.inputsOfElement(w) {
		if len(inputs) < maxListedInputs && !slices.Contains(inputs, in) {
			inputs = append(inputs, in)
		}
	}
	slices.SortFunc(inputs, func(a, b witness.Input) int {
		return cmp.Or(slices.Index(d.pair.Ports, a.Port)-slices.Index(d.pair.Ports, b.Port), cmp.Compare(a.Offset, b.Offset))
	})
	for _, in := range inputs {
		example.Inputs = append(example.Inputs, Input{w.Name(in.Port, in.Offset), in.Port.Var().Type.Format(in.Value)})
	}
	return example
}

// inputsOfElement lists the data that the wrong element takes on either side, with the values that a witness gives it.
func (d *diagnosis) inputsOfElement(w *witness.Witness) (inputs []witness.Input) {
	seen := map[witness.Input]bool{}
	for side := range d.pair.Functions {
		for _, leaf := range d.leavesOf(ir.Side(side)) {
			at := slices.IndexFunc(d.pair.Ports, func(port *ir.Port) bool { return port.Vars[side] == leaf.Var })
			if at < 0 {
				continue
			}
			if in, isData := w.InputAt(d.pair.Ports[at], leaf.Offset); isData && !seen[in] {
				seen[in] = true
				inputs = append(inputs, in)
			}
		}
	}
	return inputs
}

// leavesOf lists the inputs of the wrong element on one side. One that the side leaves alone is its own input.
func (d *diagnosis) leavesOf(side ir.Side) []trace.Leaf {
	t, output := d.run.side(side), d.output(side)
	if output.Var != nil && t.Complete() && t.LastWrite(output) == trace.None {
		return []trace.Leaf{{Cell: output}}
	}
	return t.Leaves(d.cone(side))
}

// Data words the inputs, as in "x[0] = 5, x[1] = 0". It is empty if there are none.
func (e Example) Data() string {
	var named []string
	for _, in := range e.Inputs {
		if len(e.Inputs) <= maxNamedInputs/2 || in.Value != e.Rest {
			named = append(named, in.Element+" = "+in.Value)
		}
	}
	isCut := len(named) < len(e.Inputs)
	if more := len(named) - maxNamedInputs; more > 1 {
		named = append(named[:maxNamedInputs], fmt.Sprintf("%d more", more))
	}
	switch {
	case isCut && len(named) == 0:
		return "every input " + e.Rest
	case isCut:
		return strings.Join(named, ", ") + " and every other input " + e.Rest
	}
	return strings.Join(named, ", ")
}
