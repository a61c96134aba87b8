package witness

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"sync"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// A witness draws its data from a seed, which tells a reader nothing. Plain gives one whose inputs all have
// one value, but for a short list.

const (
	plainSteps    = 250_000 // for making the data plain, and a few runs as long as the witness's
	maxPlainCells = 1 << 16 // a run that reads more is left as it is
)

// Input is one element of a port, as it is on entry.
type Input struct {
	Port   *ir.Port
	Offset int64
	Value  ir.Word
}

// listing is all the data of a trial.
type listing struct {
	rest  int64 // the value of each input that is not given
	given map[uint64]map[int64]ir.Word
}

func newListing(rest int64, inputs []Input) *listing {
	l := &listing{rest, map[uint64]map[int64]ir.Word{}}
	for _, in := range inputs {
		k := key(in.Port.Var())
		if l.given[k] == nil {
			l.given[k] = map[int64]ir.Word{}
		}
		l.given[k][in.Offset] = in.Value
	}
	return l
}

func (l *listing) input(key uint64) execute.Input {
	return execute.Input{Low: l.rest, Count: 1, Scale: 1, Given: l.given[key]}
}

// Listed gives the inputs that stand out, and the value of all others. It reports whether the witness is one of Plain's.
func (w *Witness) Listed() (inputs []Input, rest int64, isListed bool) {
	if w.listing == nil {
		return nil, 0, false
	}
	for _, port := range w.search.pair.Ports {
		given := w.listing.given[key(port.Var())]
		for _, offset := range slices.Sorted(maps.Keys(given)) {
			inputs = append(inputs, Input{port, offset, given[offset]})
		}
	}
	return inputs, w.listing.rest, true
}

// InputAt is an element of a port on entry. It reports whether that is data, which a caller chooses and is no size.
func (w *Witness) InputAt(port *ir.Port, offset int64) (in Input, isData bool) {
	v := port.Var()
	values := w.search.assumes.input(w.Trial, v)
	isOfCaller := v.Storage == ir.Value || v.Storage == ir.Reference || v.Storage == ir.Global && v.Name != ir.WorldName
	return Input{port, offset, values.At(v.Type, offset)}, isOfCaller && !slices.Contains(w.search.pair.Sizes, port)
}

// consumed lists the data that either side reads.
func (w *Witness) consumed() (inputs []Input) {
	for _, port := range w.search.pair.Ports {
		if _, isData := w.InputAt(port, 0); !isData || !w.search.pair.Follows(port) {
			continue
		}
		var offsets []int64
		for side, v := range port.Vars {
			if v != nil && len(v.Dims) == 0 {
				offsets = append(offsets, 0)
			} else if v != nil {
				offsets = slices.AppendSeq(offsets, w.Results[side].Of(v).Consumed())
			}
		}
		slices.Sort(offsets)
		for _, offset := range slices.Compact(offsets) {
			in, _ := w.InputAt(port, offset)
			inputs = append(inputs, in)
		}
	}
	return inputs
}

// plainer holds the plainest witness so far.
type plainer struct {
	*Search
	ctx    context.Context
	best   *Witness
	inputs []Input
	rest   int64
	limit  int64
}

// Plain gives a witness of the same difference in which as few inputs as it can find are not 0, or else 1, and
// those have plain values. It starts from the likely ones. It gives w itself if the budget or the assumes allow no such witness.
func (s *Search) Plain(ctx context.Context, w *Witness, likely []Input) *Witness {
	if w.Skip != execute.SkipNothing || w.cost() > plainSteps {
		return w
	}
	p := &plainer{Search: s, ctx: ctx, best: w, limit: s.spent + plainSteps + 12*w.cost()}
	all := sync.OnceValue(w.consumed)
	for p.rest = 0; p.rest <= 1; p.rest++ {
		if p.attempt(likely) || len(all()) <= maxPlainCells && p.attempt(all()) {
			p.dropInputs()
			p.simplifyValues()
			break
		}
	}
	return p.best
}

// attempt keeps some inputs if they show the same as the witness does.
func (p *plainer) attempt(inputs []Input) bool {
	if p.spent > p.limit || p.ctx.Err() != nil {
		return false
	}
	t, old := p.best.Trial, p.best
	t.listing = newListing(p.rest, inputs)
	p.spent += int64(len(inputs))
	t, original := p.runOriginal(p.ctx, t, old.budget())
	if original == nil {
		return false
	}
	w, _ := p.judge(p.ctx, t, original, old.budget())
	if w == nil || w.Element != old.Element || w.RoundingOnly != old.RoundingOnly || (w.Fault == nil) != (old.Fault == nil) {
		return false
	}
	if w.IsOfSpecialFloats() != old.IsOfSpecialFloats() || w.Fault != nil && (w.Fault.Kind != old.Fault.Kind || w.Fault.Where() != old.Fault.Where()) {
		return false
	}
	p.best, p.inputs = w, inputs
	return true
}

// dropInputs leaves out runs of them, ever shorter.
func (p *plainer) dropInputs() {
	for length := len(p.inputs); length > 0; length /= 2 {
		for end := len(p.inputs); end > 0 && p.spent <= p.limit; end -= length {
			p.attempt(slices.Concat(p.inputs[:max(end-length, 0)], p.inputs[end:]))
		}
	}
}

func (p *plainer) simplifyValues() {
	for i := 0; i < len(p.inputs) && p.spent <= p.limit; i++ {
		for _, value := range plainerThan(p.inputs[i].Port.Var().Type, p.inputs[i].Value) {
			inputs := slices.Clone(p.inputs)
			inputs[i].Value = value
			if p.attempt(inputs) {
				break
			}
		}
	}
}

// plainerThan lists values that are easier to read than one, the easiest first.
func plainerThan(t ir.Type, value ir.Word) (values []ir.Word) {
	if t.IsFloat() {
		values = floats(t, 1, 2, -1, 3, 0.5, 0.1, 10, 1e8, 1e16, math.Round(value.Float()), math.Round(10*value.Float())/10)
	} else {
		magnitude := uint64(value)
		if t.Signed() {
			magnitude = uint64(abs(int64(value)))
		}
		values = converted(ir.Int64, t, 1, 2, 3)
		if t.Signed() && int64(value) < 0 {
			values = append(values, ir.Wrap(t, ^ir.Word(0)))
		}
		for power := uint64(4); power != 0 && power < magnitude; power *= 2 {
			values = append(values, ir.Word(power))
			if t.Signed() && int64(value) < 0 {
				values[len(values)-1] = -ir.Word(power)
			}
		}
		values = append(values, roundNumbers(t, value)...)
	}
	if at := slices.Index(values, value); at >= 0 {
		return values[:at]
	}
	return values
}

// roundNumbers gives the two numbers with one significant digit that lie around an integer, as far as its type has them.
func roundNumbers(t ir.Type, value ir.Word) (values []ir.Word) {
	x, unit := int64(value), int64(1)
	for abs(x/unit) >= 10 && unit < 1e15 {
		unit *= 10
	}
	away := x/unit*unit + unit*int64(cmp.Compare(x, 0))
	for _, rounded := range []int64{x / unit * unit, away} {
		if ir.Wrap(t, ir.Word(rounded)) == ir.Word(rounded) {
			values = append(values, ir.Word(rounded))
		}
	}
	return values
}

// NeedsSpecialData reports whether a shrunk witness has data that a test would be unlikely to have.
func (w *Witness) NeedsSpecialData() bool {
	return w.Flavour > mixed && !w.RoundingOnly && w.cost() < shrinkSteps/4
}

// IsOfSpecialFloats reports whether the sides agree over the reals, and differ in the sign of a zero
// or in what they make of an infinity or a NaN. That is no rounding.
func (w *Witness) IsOfSpecialFloats() bool {
	if !w.RoundingOnly || !w.Port.Var().Type.IsFloat() {
		return false
	}
	values := w.search.element(w.Trial, w.Results, w.Port, w.Offset).Values
	x, y := values[ir.Original].Word.Float(), values[ir.Transformed].Word.Float()
	isSpecial := func(z float64) bool { return math.IsNaN(z) || math.IsInf(z, 0) }
	return x == y || w.Flavour == specials && (isSpecial(x) || isSpecial(y))
}
