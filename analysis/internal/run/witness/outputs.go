package witness

import (
	"iter"
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// isDefined reports whether a run of the original finished with no poison in what the caller sees.
func (s *Search) isDefined(original *execute.Result) bool {
	return original.Outcome == execute.Finished && s.faultOf(original) == nil
}

func (s *Search) faultOf(original *execute.Result) *execute.Fault {
	if original.Outcome != execute.Finished || !original.HasPoison() {
		return original.Fault
	}
	for _, port := range s.pair.Ports {
		v := port.Vars[ir.Original]
		if v == nil || v.Storage == ir.Static || !s.pair.Compares(port) {
			continue
		}
		contents := original.Of(v)
		for offset := range contents.Written() {
			if poison := contents.At(offset).Poison; poison != nil && poison.Expr != nil { // or else it is open, or no value is returned
				return poison
			}
		}
	}
	return nil
}

func (s *Search) finished(results [2]*execute.Result) bool {
	return s.isDefined(results[ir.Original]) && results[ir.Transformed].Outcome == execute.Finished
}

// differences yields the differing elements that the caller sees and then, if asked, those of statics.
func (s *Search) differences(t Trial, results [2]*execute.Result, withState bool) iter.Seq[Difference] {
	return func(yield func(Difference) bool) {
		if results[ir.Transformed].Outcome != execute.Finished {
			return
		}
		for _, static := range []bool{false, true} {
			for _, port := range s.pair.Ports {
				if (port.Var().Storage == ir.Static) != static || static && !withState || !s.pair.Compares(port) {
					continue
				}
				for _, offset := range s.knownOffsets(t, results, port) {
					if !yield(s.element(t, results, port, offset)) {
						return
					}
				}
			}
		}
	}
}

// comparedRuns is the differing offsets of the last runs that were compared, which a witness is asked for many times.
type comparedRuns struct {
	results [2]*execute.Result
	offsets map[*ir.Port][]int64
}

func (s *Search) knownOffsets(t Trial, results [2]*execute.Result, port *ir.Port) []int64 {
	if s.compared.results == results && s.compared.offsets[port] != nil {
		return s.compared.offsets[port]
	}
	offsets := s.differingOffsets(t, results, port)
	if offsets == nil {
		return nil
	}
	if s.compared.results != results {
		s.compared = comparedRuns{results, map[*ir.Port][]int64{}}
	}
	s.compared.offsets[port] = offsets
	return offsets
}

// differingOffsets looks at what either side wrote. Of a static, only what a side found there
// and read is state: the rest is scratch.
func (s *Search) differingOffsets(t Trial, results [2]*execute.Result, port *ir.Port) (offsets []int64) {
	static := port.Var().Storage == ir.Static
	values := s.values(t, results, port)
	for side, v := range port.Vars {
		if v == nil {
			continue
		}
		contents := results[side].Of(v)
		candidates := contents.Written()
		seen := func(int64) bool { return false }
		if static && port.Readers != ir.OtherReaders {
			candidates = contents.Consumed()
		} else if first := port.Vars[ir.Original]; side > 0 && first != nil {
			seen = results[ir.Original].Of(first).IsWritten
		}
		for offset := range candidates {
			if !seen(offset) && values(offset).differs() && (!static || isChangedState(results, port, offset)) {
				offsets = append(offsets, offset)
			}
		}
	}
	slices.Sort(offsets)
	return slices.Compact(offsets)
}

// isChangedState rules out an element that only one side has, and one that is only ever read, like a table's.
func isChangedState(results [2]*execute.Result, port *ir.Port, offset int64) (changed bool) {
	for side, v := range port.Vars {
		contents := results[side].Of(v)
		if index := execute.Subscripts(contents.Extents(), offset); len(index) > 0 && index[0] >= contents.Extents()[0] {
			return false
		}
		changed = changed || contents.IsWritten(offset)
	}
	return changed
}

func (s *Search) element(t Trial, results [2]*execute.Result, port *ir.Port, offset int64) Difference {
	return s.values(t, results, port)(offset)
}

// values looks up a port on both sides. A side that never mentions it leaves it as it was.
func (s *Search) values(t Trial, results [2]*execute.Result, port *ir.Port) func(offset int64) Difference {
	var at [2]func(int64) execute.Value
	for side, v := range port.Vars {
		if v != nil {
			at[side] = results[side].Of(v).At
			continue
		}
		input := s.assumes.input(t, port.Var())
		at[side] = func(offset int64) execute.Value { return execute.Value{Word: input.At(port.Var().Type, offset)} }
	}
	return func(offset int64) Difference {
		return Difference{port, offset, [2]execute.Value{at[ir.Original](offset), at[ir.Transformed](offset)}}
	}
}

func (d Difference) differs() bool {
	a, b := d.Values[ir.Original], d.Values[ir.Transformed]
	return a.Poison == nil && !b.IsOpen() && (b.Poison != nil || !ir.Same(d.Port.Var().Type, a.Word, b.Word))
}

func (d Difference) differsOverReals() bool {
	a, b := d.Values[ir.Original], d.Values[ir.Transformed]
	return d.differs() && (b.Poison != nil || !d.Port.Var().Type.IsFloat() || execute.Apart(a, b))
}

// isClose tells floats that agree from those whose error bounds are merely too wide to part them.
func (d Difference) isClose() bool {
	x := d.Values[ir.Original].Word.Float()
	y := d.Values[ir.Transformed].Word.Float()
	return math.Abs(x-y) <= 1e-5*(1+math.Abs(x))
}
