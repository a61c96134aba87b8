package witness

import (
	"context"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

func isUnsized(port *ir.Port) bool {
	v := port.Vars[ir.Original]
	return !slices.Contains(port.Vars[:], nil) && len(v.Dims) > 0 && v.Dims[0] == nil
}

// findOverrun looks at a transformed side that has not finished, as when n - 1 wraps in a loop's bound,
// for a change to an unsized array beyond all that the original touches. However the run would have
// ended, that is out of bounds for a caller whose array is just large enough for the original.
func (s *Search) findOverrun(t Trial, results [2]*execute.Result) *fence {
	if slices.ContainsFunc(t.Sizes, func(size int64) bool { return size >= ir.ShortLength }) {
		return nil // a caller with such a size has an array to match, so the run would have to go to its end
	}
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

// Overreach is an access by the transformed side, with no effect on the result,
// beyond all that the original touches of an unsized array.
type Overreach struct {
	Port    *ir.Port
	Access  *ir.Access
	Element string
	Writes  bool
}

// Overreaches lists one for each array that had any in the runs so far: a write if there was one.
func (s *Search) Overreaches() []Overreach { return s.overreaches }

// Glance runs a pair that is proved at some sizes, to see what it touches.
func (s *Search) Glance(ctx context.Context, sizes []int64) {
	if sizes, ok := s.assumes.fit(sizes); ok {
		s.try(ctx, Trial{Sizes: sizes, Flavour: mixed}, skimSteps)
	}
}

func (s *Search) noteOverreaches(ctx context.Context, t Trial, results [2]*execute.Result) {
	for _, port := range s.pair.Ports {
		known := slices.IndexFunc(s.overreaches, func(o Overreach) bool { return o.Port == port })
		if !isUnsized(port) || known >= 0 && s.overreaches[known].Writes {
			continue
		}
		found := s.overreachOf(ctx, t, results, port)
		if found != nil && known < 0 {
			s.overreaches = append(s.overreaches, *found)
		} else if found != nil && found.Writes {
			s.overreaches[known] = *found
		}
	}
}

func (s *Search) overreachOf(ctx context.Context, t Trial, results [2]*execute.Result, port *ir.Port) *Overreach {
	low, high := results[ir.Original].Of(port.Vars[ir.Original]).Touched()
	contents := results[ir.Transformed].Of(port.Vars[ir.Transformed])
	for offset := range contents.Written() {
		if offset < low || offset > high {
			t.fence = &fence{key(port.Var()), offset} // a second run stops at the write
			if fault := s.run(ctx, s.exact, t, ir.Transformed, 2*results[ir.Transformed].Steps+quickRunSteps).Fault; fault != nil {
				return &Overreach{port, fault.Expr.(*ir.Access), contents.Element(offset), true}
			}
		}
	}
	for _, read := range contents.OutermostReads() {
		if read.Access != nil && (read.Offset < low || read.Offset > high) {
			return &Overreach{port, read.Access, contents.Element(read.Offset), false}
		}
	}
	return nil
}
