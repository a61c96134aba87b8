// Package witness searches for sizes and inputs on which the two sides of a pair disagree.
//
// A run on which the original is undefined, or that uses up its budget on either side, shows nothing.
// Budgets count statements and not time, so a search gives the same answer on any machine.
package witness

import (
	"iter"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// Trial determines a run of both sides.
type Trial struct {
	Sizes   []int64 // one for each of the pair's Sizes
	Flavour Flavour
	Seed    uint64
	Repeats int // calls before the one that counts, to build up the state of statics

	// Skip leaves out the middle of loops, so that only the elements that don't depend on it are compared.
	Skip execute.Skip

	focus   *window // for execute.SkipUnrelated
	confine uint64  // if not 0, data that serves as a subscript or a bound stays below this
	fence   *fence
	listing *listing // if not nil, it has the data in place of the flavour and the seed
	muted   bool     // all the data that is followed is zero
	varied  bool     // the inputs that are not followed differ from each other
}

// fence is an element that the caller need not own, since the original stays short of it.
type fence struct {
	key    uint64
	offset int64
}

// Witness is a trial on which the two sides disagreed.
type Witness struct {
	Trial
	// Port and Offset are the element that differs. Port is nil if the transformed side stopped at a fault.
	Port    *ir.Port
	Offset  int64
	Element string // in C notation, such as "C[2]" or "return"; without a Port, the element at fault
	// Original and Transformed are the two values, or what happened in their place.
	Original, Transformed string
	Fault                 *execute.Fault     // of the transformed side, or nil
	RoundingOnly          bool               // the sides seem to agree over the reals
	Results               [2]*execute.Result // by Side

	search *Search
}

// Difference is an element with its final value on each side.
type Difference struct {
	Port   *ir.Port
	Offset int64
	Values [2]execute.Value // by Side
}

// Differences yields every differing element, port by port. It yields none if the transformed side stopped.
func (w *Witness) Differences() iter.Seq[Difference] {
	return w.search.differences(w.Trial, w.Results, w.isHidden())
}

// Name writes an element of a port in C notation, in the original's shape.
func (w *Witness) Name(port *ir.Port, offset int64) string {
	side := sideOf(port)
	return w.Results[side].Of(port.Vars[side]).Element(offset)
}

func sideOf(port *ir.Port) ir.Side {
	if port.Vars[ir.Original] == nil {
		return ir.Transformed
	}
	return ir.Original
}

// Options repeat the witness's run of one side, for instance with a trace. They suit an edited function too.
func (w *Witness) Options(side ir.Side) execute.Options {
	return w.search.options(w.Trial, side, w.budget())
}

// budget is ample for a run like the witness's.
func (w *Witness) budget() int64 { return 4*w.cost() + 50_000 }

func (w *Witness) cost() int64 { return w.Results[ir.Original].Steps + w.Results[ir.Transformed].Steps }
