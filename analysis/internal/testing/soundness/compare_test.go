package soundness

import (
	"fmt"
	"math"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/run/execute"
)

// element is one output of a trial, with its value by two accounts.
type element struct {
	port   int
	offset int64
	values [2]ir.Word
}

// firstDifference describes an output on which two accounts of the trial disagree in a way that counts, if there is one.
func (t *trial) firstDifference(p *ir.Pair, a, b func(port int, offset int64) ir.Word, counts func(element) bool) string {
	for i, port := range p.Ports {
		v := port.Var()
		if v.Storage == ir.Value || v.Storage == ir.Static {
			continue
		}
		for offset := t.windows[i][0]; offset < t.windows[i][1]; offset++ {
			x, y := a(i, offset), b(i, offset)
			if !ir.Same(v.Type, x, y) && counts(element{i, offset, [2]ir.Word{x, y}}) {
				return fmt.Sprintf("%s[%d] is %s and %s, with%s", v.Name, offset, v.Type.Format(x), v.Type.Format(y), t.scalars)
			}
		}
	}
	return ""
}

// branchesOnPoison reports whether the executor stopped at an undefined value. The provers allow one that
// cannot change the result, so gcc's code must show whether it does.
func (t *trial) branchesOnPoison() bool {
	result := t.executed[ir.Transformed]
	return result.Outcome == execute.Faulted && result.Fault.IsPoison()
}

// differenceIn says how the transformed side is undefined, or how the sides differ under gcc.
func (p *pair) differenceIn(t *trial) string {
	original, transformed := t.native[ir.Original], t.native[ir.Transformed]
	if original.signal != 0 || p.isReal() && !p.ranOverTheReals(t) {
		return ""
	}
	result := t.executed[ir.Transformed]
	switch {
	case result != nil && result.Outcome == execute.Faulted && transformed == nil:
		return fmt.Sprintf("the transformed side %s, with%s", result.Fault, t.scalars)
	case transformed == nil || transformed.signal == quotientOverflow || transformed.signal == outOfPatience:
		return ""
	case transformed.signal != 0:
		return fmt.Sprintf("the transformed side stops with signal %d, with%s", transformed.signal, t.scalars)
	}
	return t.firstDifference(p.subject, original.at, transformed.at, func(e element) bool { return p.isCompared(t, e) })
}

// isCompared reports whether the settings let a difference in the element count. A scenario leaves out the rest itself.
func (p *pair) isCompared(t *trial, e element) bool {
	port := p.subject.Ports[e.port]
	switch {
	case p.scenario != "":
		return true
	case !p.chooses(settings.Output, port):
		return false
	case len(p.values(settings.Input)) > 0 && !t.followsChosenInputs(p.subject, e.port, e.offset):
		return false
	case p.isReal() && port.Var().Type.IsFloat():
		return e.values[0].Float() != e.values[1].Float() // the reals have one zero
	}
	return true
}

// ranOverTheReals reports whether a trial shows what the sides do under `float real`. It does if all inputs and
// constants are exact, the processor rounded nothing, and the original made no NaN and no infinity. Where the
// transformed side makes one that reaches an output, it is undefined over the reals, and so differs.
func (p *pair) ranOverTheReals(t *trial) bool {
	for i, port := range p.subject.Ports {
		for _, w := range t.inputs[i].Pool {
			if x := w.Float(); port.Var().Type.IsFloat() && (math.IsNaN(x) || math.IsInf(x, 0)) {
				return false
			}
		}
	}
	original, transformed := t.native[ir.Original], t.native[ir.Transformed]
	if original.rounded || original.leftTheReals || transformed != nil && transformed.rounded {
		return false
	}
	return p.exactConstants
}

// mismatch says how the executor and gcc disagree on one side.
func (t *trial) mismatch(p *ir.Pair, side ir.Side) string {
	native, executed := t.native[side], t.executed[side]
	switch {
	case executed == nil || executed.Outcome != execute.Finished || native.signal == quotientOverflow:
		return ""
	case native.signal != 0:
		return fmt.Sprintf("gcc's code stops with signal %d, with%s", native.signal, t.scalars)
	}
	valueAt := func(port int, offset int64) execute.Value {
		v := p.Ports[port].Vars[side]
		if v == nil || len(v.Dims) > 0 && !executed.Of(v).IsWritten(offset) {
			return execute.Value{Word: t.inputs[port].At(p.Ports[port].Var().Type, offset)}
		}
		return executed.Of(v).At(offset)
	}
	wordAt := func(port int, offset int64) ir.Word { return valueAt(port, offset).Word }
	return t.firstDifference(p, native.at, wordAt, func(e element) bool { return valueAt(e.port, e.offset).Poison == nil })
}
