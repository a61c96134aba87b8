package witness

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// Overread is a read by the transformed side, with no effect on the result,
// beyond all that the original touches of an unsized array.
type Overread struct {
	Port    *ir.Port
	Access  *ir.Access
	Element string
	Sizes   []int64
}

// Overreads lists one overread for each array that had any in the runs so far.
func (s *Search) Overreads() []Overread { return s.overreads }

func (s *Search) noteOverreads(t Trial, results [2]*execute.Result) {
	for _, port := range s.pair.Ports {
		a, b := port.Vars[ir.Original], port.Vars[ir.Transformed]
		if !isUnsized(port) || slices.ContainsFunc(s.overreads, func(o Overread) bool { return o.Port == port }) {
			continue
		}
		low, high := results[ir.Original].Of(a).Touched()
		contents := results[ir.Transformed].Of(b)
		for _, read := range contents.OutermostReads() {
			if read.Access != nil && (read.Offset < low || read.Offset > high) {
				s.overreads = append(s.overreads, Overread{port, read.Access, contents.Element(read.Offset), t.Sizes})
				break
			}
		}
	}
}

func isUnsized(port *ir.Port) bool {
	v := port.Vars[ir.Original]
	return !slices.Contains(port.Vars[:], nil) && len(v.Dims) > 0 && v.Dims[0] == nil
}

// findOverrun looks at a transformed side that has not finished, as when n - 1 wraps in a loop's bound,
// for a change to an unsized array beyond all that the original touches. However the run would have
// ended, that is out of bounds for a caller whose array is just large enough for the original.
func (s *Search) findOverrun(t Trial, results [2]*execute.Result) *fence {
	for _, port := range s.pair.Ports {
		if !isUnsized(port) || !s.pair.Compares(port) {
			continue
		}
		low, high := results[ir.Original].Of(port.Vars[ir.Original]).Touched()
		values := s.values(t, results, port)
		var nearest *fence
		for offset := range results[ir.Transformed].Of(port.Vars[ir.Transformed]).Written() {
			if (offset < low || offset > high) && values(offset).differs() && (nearest == nil || abs(offset) < abs(nearest.offset)) {
				nearest = &fence{key(port.Var()), offset}
			}
		}
		if nearest != nil {
			return nearest
		}
	}
	return nil
}
