package soundness

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

const (
	trialSteps = 20_000
	maxReach   = 4000 // how far from its start a trial may touch an array
)

// trial is one call of both sides, on which the original is defined.
type trial struct {
	sizes    string
	repeats  int
	inputs   []execute.Input // by port
	windows  [][2]int64      // by port: the offsets from and below which either side may have been
	executed [2]*execute.Result
	native   [2]*nativeRun // nil for a side that gcc's code did not run
}

var (
	smallSizes = []int64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, -1, -2, -5, 11, 12, 16, 17, 33}
	largeSizes = []int64{64, 70, 101, 127, 128, 255, 256, 257, 300, -129, 65536, 65539, 1 << 29, -1 << 29, 1<<32 + 2}
)

func extremes(t ir.Type) (pool []ir.Word) {
	if t.IsFloat() {
		for _, x := range []float64{0, 1, 0.1, 3, math.Inf(1), math.NaN(), math.MaxFloat32, math.MaxFloat64, 5e-324, 1e-45, 1 << 24, 1 << 53} {
			pool = append(pool, ir.FloatWord(t, x), ir.FloatWord(t, -x))
		}
		return pool
	}
	for _, bit := range []int{0, 1, 7, 8, 15, 16, 31, 32, t.Bits() - 1, t.Bits() - 1, t.Bits() - 2} {
		for _, w := range []ir.Word{1 << bit, 1<<bit - 1, -(1 << bit)} {
			w, _ = ir.Cast(ir.Int64, t, w)
			pool = append(pool, w)
		}
	}
	return pool
}

func randomInput(r *rand.Rand, t ir.Type, flavour int) execute.Input {
	input := []execute.Input{
		{Low: -99, Count: 199, Scale: 0.1},
		{Scale: 0x1p-58},
		{Low: -2, Count: 5, Scale: 1, Share: 9},
		{Low: -1, Count: 4, Scale: -1},
		{Low: 1, Count: 7, Scale: 0.3},
	}[flavour%5]
	if input.Key = r.Uint64(); input.Share > 0 {
		input.Pool = extremes(t)
	}
	return input
}

func randomTrial(r *rand.Rand, p *ir.Pair, number int) *trial {
	t := &trial{}
	for _, port := range p.Ports {
		v := port.Var()
		input := randomInput(r, v.Type, number)
		if v.Storage == ir.Static {
			t.repeats = number % 3
		} else if slices.Contains(p.Sizes, port) {
			size := pick(r, smallSizes)
			if number%4 == 3 && r.IntN(2) == 0 {
				size = pick(r, largeSizes)
			}
			if v.Type == ir.Uint64 { // reports list the assumption that it is below 2^62
				size = max(size, -size)
			}
			input = execute.Input{Low: size, Count: 1}
			t.sizes += v.Name + " = " + v.Type.Format(input.At(v.Type, 0)) + " "
		}
		t.inputs = append(t.inputs, input)
	}
	return t
}

func (t *trial) variables(p *ir.Pair) func(*ir.Var) execute.Input {
	return func(v *ir.Var) execute.Input {
		return t.inputs[slices.IndexFunc(p.Ports, func(port *ir.Port) bool { return slices.Contains(port.Vars[:], v) })]
	}
}

// trials tries the executor at many sizes and inputs. It keeps the runs on which the original is defined.
func trials(ctx context.Context, p *ir.Pair, seed uint64, count int) (list []*trial) {
	r := rand.New(rand.NewPCG(seed, 1))
	programs := [2]*execute.Program{execute.Compile(p.Functions[ir.Original]), execute.Compile(p.Functions[ir.Transformed])}
	var assumes []execute.Condition
	for _, assume := range p.Assumes {
		assumes = append(assumes, execute.CompileCondition(p.Functions[ir.Original], assume))
	}
	for number, draws := 0, 0; number < count && draws < 30*count; draws++ {
		t := randomTrial(r, p, number)
		if slices.ContainsFunc(assumes, func(holds execute.Condition) bool { return !holds(t.variables(p)) }) {
			continue
		}
		if number++; t.execute(ctx, p, programs) {
			list = append(list, t)
		}
	}
	return list
}

// execute reports whether the trial counts.
func (t *trial) execute(ctx context.Context, p *ir.Pair, programs [2]*execute.Program) bool {
	for side, program := range programs {
		options := execute.Options{Variable: t.variables(p), Steps: trialSteps << (3 * side), Original: true, Repeats: t.repeats}
		result := program.Run(ctx, options)
		if side == 1 && result.Outcome != execute.Finished {
			// The transformed side may declare an empty array that it never uses, but gcc's code cannot.
			options.Original = false
			if result = program.Run(ctx, options); result.Outcome == execute.Finished {
				return false
			}
		}
		if side == 0 && (result.Outcome != execute.Finished || result.HasPoison()) || result.Overflowed && t.isLarge(p) {
			return false
		}
		t.executed[side] = result
	}
	for _, port := range p.Ports {
		window := [2]int64{0, 1}
		for side, v := range port.Vars {
			if v == nil || len(v.Dims) == 0 || v.Storage == ir.Static || t.executed[side].Outcome != execute.Finished {
				continue
			}
			low, high := t.executed[side].Of(v).Touched()
			if v.Storage == ir.Global {
				low, high = 0, t.executed[side].Of(v).Extents()[0]
			}
			if low <= high {
				window = [2]int64{min(window[0], low-2), max(window[1], high+3)}
			}
		}
		if t.windows = append(t.windows, window); window[0] < -maxReach || window[1] > maxReach {
			return false
		}
	}
	return true
}

// isLarge reports whether index arithmetic, which is taken not to overflow, may have done so.
func (t *trial) isLarge(p *ir.Pair) bool {
	for i, port := range p.Ports {
		if slices.Contains(p.Sizes, port) {
			if size := int64(t.inputs[i].At(port.Var().Type, 0)); size < -999 || size > 999 {
				return true
			}
		}
	}
	return false
}

func isOutput(port *ir.Port) bool {
	return port.Var().Storage != ir.Value && port.Var().Storage != ir.Static
}

// firstDifference describes an output on which two accounts of the trial disagree, if there is one.
func (t *trial) firstDifference(p *ir.Pair, a, b func(port int, offset int64) (ir.Word, bool)) string {
	for i, port := range p.Ports {
		for offset := t.windows[i][0]; isOutput(port) && offset < t.windows[i][1]; offset++ {
			x, xKnown := a(i, offset)
			y, yKnown := b(i, offset)
			if v := port.Var(); xKnown && yKnown && !ir.Same(v.Type, x, y) {
				return fmt.Sprintf("%s[%d] is %s and %s, with %s", v.Name, offset, v.Type.Format(x), v.Type.Format(y), t.sizes)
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

// difference says how the transformed side is undefined, or how the sides differ under gcc.
func (t *trial) difference(p *ir.Pair) string {
	switch result := t.executed[ir.Transformed]; {
	case result.Outcome == execute.Faulted && (!t.branchesOnPoison() || t.native[ir.Transformed] == nil):
		return fmt.Sprintf("the transformed side %s, with %s", result.Fault, t.sizes)
	case t.native[ir.Transformed] == nil || t.native[ir.Original].signal != 0 || t.native[ir.Transformed].signal != 0:
		return ""
	}
	return t.firstDifference(p, t.native[ir.Original].at, t.native[ir.Transformed].at)
}

// mismatch says how the executor and gcc disagree on one side.
func (t *trial) mismatch(p *ir.Pair, side ir.Side) string {
	const divisionTrap = 8 // of the least integer by -1, which wraps in the executor
	switch native := t.native[side]; {
	case t.executed[side].Outcome != execute.Finished || native.signal == divisionTrap:
		return ""
	case native.signal != 0:
		return fmt.Sprintf("gcc's code stops with signal %d, with %s", native.signal, t.sizes)
	}
	return t.firstDifference(p, t.native[side].at, func(port int, offset int64) (ir.Word, bool) {
		v := p.Ports[port].Vars[side]
		if v == nil || len(v.Dims) > 0 && !t.executed[side].Of(v).IsWritten(offset) {
			return t.inputs[port].At(p.Ports[port].Var().Type, offset), true
		}
		value := t.executed[side].Of(v).At(offset)
		return value.Word, value.Poison == nil
	})
}
