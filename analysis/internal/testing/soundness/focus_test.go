package soundness

import (
	"context"
	"math/rand/v2"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/run/execute"
)

// The setting `input` compares only the paths that end at the chosen inputs. So the sides may read other
// elements of any other input, or even another such input, and a trial must not tell those apart:
//
//   - Each other input holds one value throughout.
//   - They all hold the same one, unless both sides name them in the same order. With values of their own,
//     a proof that lets them cancel is caught.
//   - An element counts only if it changes with the chosen inputs, which a twin of the trial shows.

// chooses reports whether a setting, if it is given at all, names the port.
func (p *pair) chooses(name settings.Name, port *ir.Port) bool {
	chosen := p.values(name)
	return len(chosen) == 0 || slices.Contains(chosen, port.Var().Name)
}

func (p *pair) isOtherInput(port *ir.Port) bool {
	return !p.chooses(settings.Input, port) && !slices.Contains(p.subject.Sizes, port)
}

func (p *pair) muteOtherInputs(r *rand.Rand, t *trial) {
	if len(p.values(settings.Input)) == 0 {
		return
	}
	apart := slices.Equal(p.otherInputsIn(ir.Original), p.otherInputsIn(ir.Transformed))
	value := r.Int64N(2) // every type holds these
	for i, port := range p.subject.Ports {
		if apart {
			value = r.Int64N(5)
		}
		if p.isOtherInput(port) {
			t.inputs[i] = uniformInput(value)
		}
	}
}

func (p *pair) otherInputsIn(side ir.Side) code {
	return slices.DeleteFunc(lex(p.texts[side]), func(t string) bool {
		return !slices.ContainsFunc(p.subject.Ports, func(port *ir.Port) bool { return port.Var().Name == t && p.isOtherInput(port) })
	})
}

func (p *pair) addTwin(ctx context.Context, r *rand.Rand, t *trial, programs [2]*execute.Program) {
	twin := &trial{repeats: t.repeats, inputs: slices.Clone(t.inputs)}
	for i := range twin.inputs {
		twin.inputs[i].Key = r.Uint64() // which leaves a uniform input as it is
	}
	if p.keep(ctx, twin, programs) {
		t.twin = twin
	}
}

// followsChosenInputs reports whether either side leaves another value in the element when only those change.
func (t *trial) followsChosenInputs(p *ir.Pair, port int, offset int64) bool {
	if t.twin == nil || offset < t.twin.windows[port][0] || offset >= t.twin.windows[port][1] {
		return false
	}
	for side, run := range t.twin.native {
		if run != nil && run.signal == 0 && !ir.Same(p.Ports[port].Var().Type, run.at(port, offset), t.native[side].at(port, offset)) {
			return true
		}
	}
	return false
}
