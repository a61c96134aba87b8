package blame

import (
	"context"
	"math"
	"slices"
	"sync"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/run/witness"
)

const (
	runOverhead  = 800     // setting a run up takes about as long as this many steps
	probingSteps = 300_000 // for making all the planned probes: half of the least search for a fix
	probeSteps   = 80_000  // for the original, unless the witness is longer
	faulty       = 1 << 20 // the count of wrong elements for a run that did not finish
)

// The bounds on a guess at the size of a tile.
const (
	leastTile   = 12 // with no constant to go by, go past a loop unrolled by 8
	largestTile = 64 // two tiles of a larger size are too long to run
)

// A shrunk witness has plain data, on which wrong values are often right by chance. Probes take turns with richer data.
var (
	wideData  = &execute.Input{Scale: 0x1p-62}
	probeData = []*execute.Input{wideData, {Low: -99, Count: 199, Scale: 0.13}, nil}
)

// probe is a run of the original, with which transformed functions are compared.
type probe struct {
	run      witness.Witness // only its trial is this probe's
	data     *execute.Input  // in place of the trial's, unless nil
	original *execute.Result
	steps    int64 // allowed to the transformed side
	wrong    int   // how many elements the transformed side gets wrong, as it stands
	result   *execute.Result
}

// bench makes probes and runs functions on them.
type bench struct {
	ctx      context.Context
	pair     *ir.Pair
	witness  *witness.Witness
	programs [2]*execute.Program
	assumes  []execute.Condition
	spent    int64
	// excusesRounding says that the difference to mend is none of rounding, although there may be such too.
	excusesRounding bool

	first      *probe        // the witness
	shortProbe func() *probe // at small sizes, or nil
	probing    int64         // the steps spent on making the planned probes
	planned    [][]int64
	probes     []*probe // those of the planned sizes that have been made
}

func newBench(ctx context.Context, pair *ir.Pair, w *witness.Witness) *bench {
	b := &bench{ctx: ctx, pair: pair, witness: w, planned: planSizes(pair, w.Sizes)}
	for side, f := range pair.Functions {
		b.programs[side] = execute.Compile(f)
	}
	for _, assume := range pair.Assumes {
		b.assumes = append(b.assumes, execute.CompileCondition(pair.Functions[ir.Original], assume))
	}
	b.first = probeOf(w)
	b.excusesRounding = pair.Real || !w.RoundingOnly && !b.isCloseInWitness()
	b.shortProbe = sync.OnceValue(func() *probe {
		if len(w.Sizes) == 0 {
			return nil
		}
		return b.newProbe(slices.Repeat([]int64{4}, len(w.Sizes)), wideData)
	})
	return b
}

func probeOf(w *witness.Witness) *probe {
	p := &probe{run: *w, original: w.Results[ir.Original], result: w.Results[ir.Transformed], wrong: 1}
	p.steps = allowance(p)
	return p
}

// allowance is ample for a fixed function, and soon stops one that a change has made endless.
func allowance(p *probe) int64 { return 3*max(p.original.Steps, p.result.Steps) + 1000 }

// planSizes lists sizes near the witness's, small ones, and some past the largest stride, such as a tile's.
func planSizes(pair *ir.Pair, sizes []int64) [][]int64 {
	vary := func(from []int64, steps ...int64) []int64 {
		varied := slices.Clone(from)
		for i := range varied {
			varied[i] += steps[i%len(steps)]
		}
		return varied
	}
	zero := make([]int64, len(sizes))
	plan := [][]int64{vary(sizes, 4, 2, 3), vary(zero, 4, 6, 5), vary(sizes, 1)}
	if len(sizes) == 0 {
		return plan
	}
	tile := guessTile(pair.Functions[ir.Transformed])
	each := func(size func(int64) int64) {
		for i := range sizes {
			one := slices.Clone(sizes)
			one[i] = size(one[i])
			plan = append(plan, one)
		}
	}
	each(func(own int64) int64 { return max(own-1, 1) })
	each(func(own int64) int64 { return max(tile, own) + tile + 3 })
	plan = append(plan, vary(zero, 8), vary(zero, 1), vary(zero, 2), vary(zero, 3), vary(zero, 7, 3, 9))
	each(func(int64) int64 { return tile })
	each(func(own int64) int64 { return own + 2 })
	for i, port := range pair.Sizes {
		if port.Var().Storage == ir.Global && port.Var().Type == ir.Uint32 { // more likely state, such as a phase, than a size
			state := vary(sizes, 3)
			state[i] = 0x9e3779b9
			plan = append(plan, state)
		}
	}
	return plan
}

// guessTile takes the largest power of two in a function for the size of its tiles.
func guessTile(f *ir.Function) int64 {
	largest := int64(leastTile)
	ir.WalkExprs(f.Body, func(e ir.Expr) bool {
		if k, ok := ir.IntegerOf(e); ok && k <= largestTile && k&(k-1) == 0 {
			largest = max(largest, k)
		}
		return true
	})
	return largest
}

// probe gives the i-th of the planned probes that can be run, or nil if there are no more.
func (b *bench) probe(i int) *probe {
	for len(b.probes) <= i && len(b.planned) > 0 && b.probing < probingSteps+2*b.first.original.Steps {
		before := b.spent
		if p := b.newProbe(b.planned[0], probeData[len(b.probes)%len(probeData)]); p != nil {
			b.probes = append(b.probes, p)
		}
		b.planned, b.probing = b.planned[1:], b.probing+b.spent-before
	}
	if i < len(b.probes) {
		return b.probes[i]
	}
	return nil
}

// newProbe gives nil where an assume fails or the original is undefined or too long.
// If the data is to blame for that, the witness's kind of data may do.
func (b *bench) newProbe(sizes []int64, data *execute.Input) *probe {
	p := &probe{run: *b.witness, data: data}
	p.run.Sizes = sizes
	p.run.Seed = b.witness.Seed + uint64(b.spent)
	if data == wideData { // a repeated call can hide what the first one does
		p.run.Repeats = 0
	}
	options := b.options(p, ir.Original)
	if !slices.ContainsFunc(b.assumes, func(holds execute.Condition) bool { return !holds(options.Variable) }) {
		options.Steps = max(probeSteps, 2*b.first.original.Steps)
		p.original = b.run(b.programs[ir.Original], options)
	}
	if p.original == nil || p.original.Outcome != execute.Finished {
		if data == nil || p.original != nil && p.original.Outcome == execute.Exhausted && len(sizes) > 0 {
			return nil
		}
		return b.newProbe(sizes, nil)
	}
	p.steps = 8*p.original.Steps + probeSteps
	p.result = b.runTransformed(b.programs[ir.Transformed], p)
	if p.result.Outcome == execute.Exhausted {
		return nil
	}
	p.wrong, p.steps = b.countWrong(p, p.result), allowance(p)
	return p
}

// options gives the inputs of a probe's run of one side.
func (b *bench) options(p *probe, side ir.Side) execute.Options {
	options := p.run.Options(side)
	if plain := options.Variable; p.data != nil {
		options.Variable = func(v *ir.Var) execute.Input {
			in := plain(v)
			if in.Count == 1 { // a size, or an input that is not followed
				return in
			}
			rich := *p.data
			rich.Key = in.Key
			return rich
		}
	}
	return options
}

func (b *bench) run(program *execute.Program, options execute.Options) *execute.Result {
	result := program.Run(b.ctx, options)
	b.spent += result.Steps + runOverhead
	return result
}

func (b *bench) runTransformed(program *execute.Program, p *probe) *execute.Result {
	options := b.options(p, ir.Transformed)
	options.Steps = p.steps
	return b.run(program, options)
}

func (b *bench) countWrong(p *probe, result *execute.Result) (count int) {
	if result.Outcome != execute.Finished {
		return faulty
	}
	for _, port := range b.pair.Ports {
		count += len(b.wrongOffsets(p, result, port))
	}
	return count
}

// wrongOffsets lists the elements of a port that a finished run leaves otherwise than the original does.
func (b *bench) wrongOffsets(p *probe, result *execute.Result, port *ir.Port) (offsets []int64) {
	if !b.pair.Compares(port) || port.IsState() && port != b.witness.Port {
		return nil
	}
	differs := b.comparer(p, result, port)
	results := [2]*execute.Result{p.original, result}
	for side, v := range port.Vars {
		if v == nil {
			continue
		}
		for offset := range results[side].Of(v).Written() {
			if differs(offset) {
				offsets = append(offsets, offset)
			}
		}
	}
	slices.Sort(offsets)
	return slices.Compact(offsets)
}

// comparer tells whether an element is wrong. Where rounding is not the matter, close floats pass:
// this only ranks guesses, and no verdict or fix rests on it.
func (b *bench) comparer(p *probe, result *execute.Result, port *ir.Port) func(offset int64) bool {
	t := port.Var().Type
	var at [2]func(int64) execute.Value
	for side, result := range [2]*execute.Result{p.original, result} {
		if v := port.Vars[side]; v != nil {
			at[side] = result.Of(v).At
		} else {
			input := b.options(p, ir.Original).Variable(port.Var())
			at[side] = func(offset int64) execute.Value { return execute.Value{Word: input.At(t, offset)} }
		}
	}
	return func(offset int64) bool {
		x, y := at[ir.Original](offset), at[ir.Transformed](offset)
		if x.Poison != nil || y.Poison != nil {
			return x.Poison == nil
		}
		return !ir.Same(t, x.Word, y.Word) && (!b.excusesRounding || !t.IsFloat() || !isClose(t, x.Word.Float(), y.Word.Float()))
	}
}

func isClose(t ir.Type, x, y float64) bool {
	tolerance := 1e-9
	if t == ir.Float32 {
		tolerance = 1e-4
	}
	return math.Abs(x-y) <= tolerance*(1+math.Abs(x))
}

// isCloseInWitness reports whether the witness itself differs by no more than rounding might.
func (b *bench) isCloseInWitness() bool {
	for d := range b.witness.Differences() {
		if t := d.Port.Var().Type; !t.IsFloat() || !isClose(t, d.Values[ir.Original].Word.Float(), d.Values[ir.Transformed].Word.Float()) {
			return false
		}
	}
	return b.witness.Fault == nil
}
