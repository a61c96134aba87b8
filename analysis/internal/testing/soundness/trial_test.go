package soundness

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/source"
)

const (
	trialSteps    = 20_000
	scenarioSteps = 100_000 // a scenario may make some hundreds of calls
	maxReach      = 4000    // how far from its start a trial may touch an array
	maxExtent     = 1 << 47 // no larger array fits in the address space
	scenarioCells = 1024    // the length of a scenario's output
)

// trial is one call of both sides, on which the original is defined.
type trial struct {
	scalars  string // the arguments, for messages
	repeats  int
	inputs   []execute.Input    // by port
	windows  [][2]int64         // by port: the offsets from and below which either side may have been
	executed [2]*execute.Result // nil if only gcc runs it
	native   [2]*nativeRun      // nil for a side that gcc's code did not run
	twin     *trial             // under the setting `input`: the same, with other data in the chosen inputs
}

// trialCounts gives the number of plain trials and of aimed ones. A pair that is called equal gets more,
// since only they can show that to be wrong.
func (p *pair) trialCounts() (plain, aimed int) {
	switch {
	case p.kind == selfCopy || !p.isClaimed():
		return 10, 2
	case p.family == "far":
		return 40, 120 // its loops are short at any size
	}
	return 40, 20
}

// drawTrials tries the executor at many sizes and inputs. It keeps the runs on which the original is defined.
func (p *pair) drawTrials(ctx context.Context) {
	r := rand.New(rand.NewPCG(p.seed, 1))
	original := p.subject.Functions[ir.Original]
	programs := [2]*execute.Program{execute.Compile(original), execute.Compile(p.subject.Functions[ir.Transformed])}
	var assumes []execute.Condition
	for _, assume := range p.subject.Assumes {
		assumes = append(assumes, execute.CompileCondition(original, assume))
	}
	target := newAim(p.texts)
	plain, aimed := p.trialCounts()
	count := plain + aimed
	for number, draws := 0, 0; number < count && draws < 30*count; draws++ {
		t := p.plainTrial(r, number)
		if number >= plain {
			p.aimTrial(r, t, target)
		}
		p.muteOtherInputs(r, t)
		p.keepToRanges(r, t, target)
		if slices.ContainsFunc(assumes, func(holds execute.Condition) bool { return !holds(t.variables(p.subject)) }) {
			continue
		}
		number++
		if p.exceedsListedLength(t) {
			continue
		}
		if p.keep(ctx, t, programs) && len(p.values(settings.Input)) > 0 {
			p.addTwin(ctx, r, t, programs)
		}
	}
}

func (p *pair) plainTrial(r *rand.Rand, number int) *trial {
	t := &trial{}
	for _, port := range p.subject.Ports {
		v := port.Var()
		input := randomInput(r, v.Type, number)
		switch {
		case v.Storage == ir.Static && p.scenario == "":
			t.repeats = number % 3
		case slices.Contains(p.subject.Sizes, port):
			size := pick(r, smallSizes)
			if number%4 == 3 && r.IntN(2) == 0 {
				size = pick(r, largeSizes)
			}
			if v.Type == ir.Uint64 { // a loop up to a negative one would not end; aimed trials try those
				size = max(size, -size)
			}
			input = uniformInput(size)
		case p.isReal():
			input = exactInput(r, number)
		}
		t.inputs = append(t.inputs, input)
	}
	return t
}

// aimTrial moves most of a trial's inputs to where a slip may show.
func (p *pair) aimTrial(r *rand.Rand, t *trial, target aim) {
	for i, port := range p.subject.Ports {
		switch v := port.Var(); {
		case r.IntN(4) == 0:
		case slices.Contains(p.subject.Sizes, port):
			t.inputs[i] = uniformInput(target.draw(r, v.Type))
		default:
			t.inputs[i] = target.input(r, v.Type)
		}
	}
}

// keepToRanges fills each array that an assume is about from values that it allows. If it finds none, the assume fails.
func (p *pair) keepToRanges(r *rand.Rand, t *trial, target aim) {
	for i, port := range p.subject.Ports {
		var about []execute.Condition
		for _, assume := range p.subject.Assumes {
			for _, conjunct := range ir.Conjuncts(assume) {
				if ir.ArrayOf(conjunct) == port.Var() {
					about = append(about, execute.CompileCondition(p.subject.Functions[ir.Original], conjunct))
				}
			}
		}
		if len(about) == 0 {
			continue
		}
		var allowed []ir.Word
		sources := []execute.Input{t.inputs[i], target.input(r, port.Var().Type)}
		for k := range int64(32) {
			w := sources[k%2].At(port.Var().Type, k)
			t.inputs[i] = execute.Input{Pool: []ir.Word{w}, Share: 16}
			if !slices.ContainsFunc(about, func(holds execute.Condition) bool { return !holds(t.variables(p.subject)) }) {
				allowed = append(allowed, w)
			}
		}
		if len(allowed) > 0 {
			t.inputs[i] = execute.Input{Key: r.Uint64(), Pool: allowed, Share: 16}
		}
	}
}

func (t *trial) variables(p *ir.Pair) func(*ir.Var) execute.Input {
	return func(v *ir.Var) execute.Input {
		return t.inputs[slices.IndexFunc(p.Ports, func(port *ir.Port) bool { return slices.Contains(port.Vars[:], v) })]
	}
}

// keep adds the trial to the pair's, if it counts.
func (p *pair) keep(ctx context.Context, t *trial, programs [2]*execute.Program) bool {
	switch {
	case p.gccOnly && (!p.isClaimed() || p.kind == selfCopy):
		return false
	case p.gccOnly:
		t.windows = [][2]int64{{0, scenarioCells}, {0, scenarioCells}}
	case !p.execute(ctx, t, programs) || !t.findWindows(p.subject):
		return false
	}
	for i, port := range p.subject.Ports {
		if v := port.Var(); len(v.Dims) == 0 && v.Storage != ir.Static && v.Storage != ir.Result {
			t.scalars += " " + v.Name + " = " + v.Type.Format(t.inputs[i].At(v.Type, 0))
		}
	}
	p.trials = append(p.trials, t)
	return true
}

// execute reports whether the original is defined, and no index arithmetic overflows for the sizes' sake.
func (p *pair) execute(ctx context.Context, t *trial, programs [2]*execute.Program) bool {
	steps := int64(trialSteps)
	if p.scenario != "" {
		steps = scenarioSteps
	}
	for side, program := range programs {
		options := execute.Options{Variable: t.variables(p.subject), Steps: steps << (3 * side), Original: true, Repeats: t.repeats}
		result := program.Run(ctx, options)
		if side == 1 && result.Outcome == execute.Faulted {
			if leftItsRoom(result.Fault) || p.warnedOfNull(result.Fault) {
				p.lackedRoom = true
				return false
			}
			if p.isReal() && execute.CompileReal(p.subject.Functions[side]).Run(ctx, options).Outcome != execute.Faulted {
				return false // only rounding led to the fault
			}
			// The transformed side may declare an empty array that it never uses, but gcc's code cannot.
			options.Original = false
			result = program.Run(ctx, options)
			if result.Outcome == execute.Finished {
				return false
			}
		}
		if side == 0 && (result.Outcome != execute.Finished || result.HasPoison()) || result.Overflowed && t.isLarge(p.subject) {
			return false
		}
		t.executed[side] = result
	}
	return true
}

// leftItsRoom reports whether a fault is the scenario's own: it passed an array to a parameter with no extent,
// and made it too short for this side.
func leftItsRoom(fault *execute.Fault) bool {
	if fault.Kind != execute.OutOfBounds || !strings.HasSuffix(fault.Var.Name, "room"+fault.Var.Field) {
		return false
	}
	return fault.Index[0] < 0 || fault.Index[0] >= fault.Extents[0]
}

// warnedOfNull reports whether a scenario passed null for an array that the original does not touch,
// and the report has warned that the transformed side does.
func (p *pair) warnedOfNull(fault *execute.Fault) bool {
	undefined, isStatement := fault.Stmt.(*ir.Undefined)
	isOverreach := func(f source.Finding) bool { return f.Code == "overread" || f.Code == "overwrite" }
	return isStatement && strings.HasSuffix(undefined.Reason, "a null pointer") && slices.ContainsFunc(p.findings(), isOverreach)
}

// exceedsListedLength reports whether a trial breaks the report's own assumption that a size or an offset is below 2^47.
func (p *pair) exceedsListedLength(t *trial) bool {
	for i, port := range p.subject.Ports {
		v := port.Var()
		movesPointer := slices.Contains(p.subject.Sizes, port) && slices.Contains(p.assumptions, ir.Assumption{Premise: ir.NearPointers})
		if movesPointer || slices.Contains(p.assumptions, ir.Assumption{Premise: ir.RealisticLength, Subject: v.Name}) {
			size := t.inputs[i].At(v.Type, 0)
			if size >= ir.MaxLength && (!v.Type.Signed() || -size >= ir.MaxLength) {
				return true
			}
		}
	}
	return false
}

// findWindows reports whether all that the sides touch is near enough to run natively.
func (t *trial) findWindows(p *ir.Pair) bool {
	for _, port := range p.Ports {
		window := [2]int64{0, 1}
		for side, v := range port.Vars {
			if v == nil || len(v.Dims) == 0 || v.Storage == ir.Static || t.executed[side].Outcome != execute.Finished {
				continue
			}
			contents := t.executed[side].Of(v)
			if contents.Extents()[0] > maxExtent {
				return false
			}
			low, high := contents.Touched()
			if v.Storage == ir.Global {
				low, high = 0, contents.Extents()[0]
			}
			if low < -maxReach || high > maxReach {
				return false
			}
			if low <= high {
				window = [2]int64{min(window[0], low-2), max(window[1], high+3)}
			}
		}
		t.windows = append(t.windows, window)
	}
	return true
}

// isLarge reports whether index arithmetic, which is taken not to overflow, may have done so.
// The grammar never makes a size of a parameter named "datum", so no overflow is excused for its sake.
func (t *trial) isLarge(p *ir.Pair) bool {
	for i, port := range p.Ports {
		if v := port.Var(); slices.Contains(p.Sizes, port) && v.Name != "datum" {
			size := int64(t.inputs[i].At(v.Type, 0))
			if size < -999 || size > 999 {
				return true
			}
		}
	}
	return false
}
