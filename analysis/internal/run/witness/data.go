package witness

import (
	"math"
	"slices"
	"sync"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// Flavour is a kind of data. The lower ones are easier to read.
type Flavour uint8

const (
	digits    Flavour = iota // 1 to 9
	signed                   // -99 to 99
	ties                     // -2 to 2
	negative                 // -99 to -1
	positive                 // to 999, or floats to 9.99
	mixed                    // as positive, with either sign
	medium                   // a little past 16 bits
	constants                // those of the code, and their neighbours
	wide                     // any integer; floats with all their digits in use
	uniform                  // one large value throughout, so that all tie and sums grow fast
	extremes                 // the ends of the type's range, and zeros of both signs
	specials                 // infinities and NaN too
)

// rotation is the order in which flavours are tried: the likeliest to show a difference first.
var rotation = []Flavour{mixed, positive, wide, ties, constants, extremes, medium, specials, negative, digits, signed, uniform}

var ranges = [...]execute.Input{
	digits:    {Low: 1, Count: 9, Scale: 1},
	signed:    {Low: -99, Count: 199, Scale: 1},
	ties:      {Low: -2, Count: 5, Scale: 1},
	negative:  {Low: -99, Count: 99, Scale: 1},
	positive:  {Low: 1, Count: 999, Scale: 0.01},
	mixed:     {Low: -999, Count: 1999, Scale: 0.01},
	medium:    {Low: -70_000, Count: 140_001, Scale: 0.01},
	constants: {Low: -9, Count: 19, Scale: 0.25, Share: 12},
	wide:      {Scale: 0x1p-63},
	uniform:   {Share: 16},
	extremes:  {Low: -9, Count: 19, Scale: 1, Share: 12},
	specials:  {Low: -9, Count: 19, Scale: 1, Share: 6},
}

// data turns a trial into the inputs of a run. It knows ports by key, so it serves an edited pair too.
type data struct {
	pair    *ir.Pair
	sizeOf  map[uint64]int  // the position in pair.Sizes
	ignored map[uint64]bool // the ports that the pair does not follow
	survey  func() *survey
	pools   map[[2]uint8][]ir.Word // by flavour and type
}

func newData(pair *ir.Pair) *data {
	d := &data{pair: pair, sizeOf: map[uint64]int{}, ignored: map[uint64]bool{}, pools: map[[2]uint8][]ir.Word{}}
	d.survey = sync.OnceValue(func() *survey { return newSurvey(pair) })
	for i, port := range pair.Sizes {
		d.sizeOf[key(port.Var())] = i
	}
	for _, port := range pair.Ports {
		if !pair.Follows(port) {
			d.ignored[key(port.Var())] = true
		}
	}
	return d
}

// key is the same for the two variables of a port.
func key(v *ir.Var) uint64 {
	if v.Storage == ir.Value || v.Storage == ir.Reference {
		return hashName(uint64(v.Position)<<8, v.Field)
	}
	return hashName(uint64(v.Storage)+uint64(v.Twin)<<8, v.Name)
}

func hashName(h uint64, name string) uint64 {
	for i := range len(name) {
		h = execute.Mix(h, uint64(name[i]))
	}
	return execute.Mix(h, 0)
}

func (d *data) variable(t Trial, v *ir.Var) execute.Input {
	k := key(v)
	if i, isSize := d.sizeOf[k]; isSize {
		return execute.Input{Low: t.Sizes[i], Count: 1}
	}
	switch {
	case d.ignored[k] && t.varied:
		return execute.Input{Low: int64(execute.Mix(k, t.Seed) % 4), Count: 1, Scale: 1}
	case d.ignored[k]: // all elements are alike, so that it does not matter which is read
		return execute.Input{Low: 1, Count: 1, Scale: 1}
	case t.muted:
		return execute.Input{Count: 1}
	case t.listing != nil:
		return t.listing.input(k)
	case t.confine == 0 || !d.survey().steering[k]:
		return d.input(t, k, v.Type)
	case v.Type.IsFloat():
		return execute.Input{Key: execute.Mix(k, t.Seed), Count: 8 * t.confine, Scale: 0.125}
	}
	return execute.Input{Key: execute.Mix(k, t.Seed), Count: t.confine}
}

func (d *data) input(t Trial, key uint64, of ir.Type) execute.Input {
	flavour := t.Flavour
	if flavour >= extremes && of.IsFloat() && d.pair.Real {
		flavour = ties
	}
	in := ranges[flavour]
	in.Key = execute.Mix(key, t.Seed)
	if flavour == signed && !of.Signed() {
		in.Low = 0
	}
	if in.Share > 0 {
		in.Pool = d.pool(flavour, of)
	}
	return in
}

func (d *data) pool(flavour Flavour, t ir.Type) []ir.Word {
	which := [2]uint8{uint8(flavour), uint8(t)}
	if d.pools[which] == nil {
		switch {
		case flavour == constants:
			d.pools[which] = nearConstants(t, d.survey().constants)
		case flavour == uniform:
			d.pools[which] = []ir.Word{largeValue(t)}
		case t.IsFloat():
			d.pools[which] = extremeFloats(t, flavour == specials)
		default:
			top := ir.Word(1) << (t.Bits() - 1)
			d.pools[which] = converted(ir.Int64, t, 0, 1, ^ir.Word(0), top, top-1, top+1, top>>1)
		}
	}
	return d.pools[which]
}

// largeValue is the greatest of an integer type. For a floating type it is one that has to be rounded.
func largeValue(t ir.Type) ir.Word {
	switch {
	case t.IsFloat():
		return ir.FloatWord(t, 100.1)
	case t == ir.Bool:
		return 1
	case t.Signed():
		return 1<<(t.Bits()-1) - 1
	}
	return 1<<t.Bits() - 1
}

func converted(from, to ir.Type, words ...ir.Word) []ir.Word {
	var all []ir.Word
	for _, w := range words {
		if w, defined := ir.Cast(from, to, w); defined {
			all = append(all, w)
		}
	}
	return all
}

func floats(t ir.Type, values ...float64) []ir.Word {
	words := make([]ir.Word, len(values))
	for i, x := range values {
		words[i] = ir.FloatWord(t, x)
	}
	return words
}

func extremeFloats(t ir.Type, special bool) []ir.Word {
	minusZero := math.Copysign(0, -1)
	if special {
		nan := math.Float64frombits(execute.CanonicalNaN)
		return floats(t, minusZero, math.Inf(1), math.Inf(-1), nan, nan)
	}
	huge, tiny := math.MaxFloat64, math.SmallestNonzeroFloat64
	if t == ir.Float32 {
		huge, tiny = math.MaxFloat32, math.SmallestNonzeroFloat32
	}
	return floats(t, 0, minusZero, minusZero, huge, -huge, tiny, -tiny, 1e20, 1e-20)
}

func nearConstants(t ir.Type, constants []*ir.Const) []ir.Word {
	pool := []ir.Word{0}
	for _, c := range constants {
		for _, w := range converted(c.T, t, c.Value) {
			if x := w.Float(); t.IsFloat() {
				pool = append(pool, floats(t, x, -x, x-1, x+1, x*(1-0x1p-10), x*(1+0x1p-10))...)
			} else {
				pool = append(pool, converted(ir.Int64, t, w, -w, w-1, w+1)...)
			}
		}
	}
	slices.Sort(pool)
	return slices.Compact(pool)
}

func (s *Search) options(t Trial, side ir.Side, steps int64) execute.Options {
	options := execute.Options{
		Variable: func(v *ir.Var) execute.Input { return s.assumes.input(t, v) },
		Function: func(call *ir.Call) execute.Input { return s.data.input(t, hashName(0, call.Name), call.T) },
		Steps:    steps, Cells: maxCells, Original: side == ir.Original, Repeats: t.Repeats, Skip: t.Skip,
	}
	for _, port := range s.pair.Sizes {
		if v := port.Vars[side]; t.Repeats > 0 && v != nil && v.Storage == ir.Global {
			options.Reset = append(options.Reset, v)
		}
	}
	if t.focus != nil {
		options.Focus = &execute.Window{Var: t.focus.port.Vars[side], First: t.focus.first, Last: t.focus.last}
	}
	for _, port := range s.pair.Ports {
		if v := port.Vars[side]; t.fence != nil && v != nil && key(v) == t.fence.key {
			options.Fence = &execute.Element{Var: v, Offset: t.fence.offset}
		}
	}
	return options
}
