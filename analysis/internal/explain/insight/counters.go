package insight

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/proof/addg"
	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

// counters is a statement's instances in terms of the user's loop counters. A dimension only counts
// iterations, so it is not the counter of a loop that strides or runs downward.
type counters struct {
	notation
	dimensions []affine.Expr // over the sizes and the counters
	strides    affine.Conj   // the values that the counters can have
}

// counterOf is the value that stands for a loop, and its name.
func counterOf(statement *addg.Statement, depth, sizes int) (affine.Expr, string) {
	loop, v := statement.Loops[depth], sizes+depth
	if loop.Counter == nil || loop.Counter.Synthetic || loop.Value.At(v) == 0 || loop.Value.UsesInFloor(v) {
		if loop.Value.At(v) < 0 {
			return affine.Var(v).Scale(-1), "step"
		}
		return affine.Var(v), "step"
	}
	return loop.Value, loop.Counter.Name
}

func (s *side) counters(statement *addg.Statement) counters {
	c, sizes := counters{notation: s.notation()}, s.model.Sizes
	for depth := range statement.Loops {
		value, name := counterOf(statement, depth, sizes)
		counter, step := affine.Var(sizes+depth), value.At(sizes+depth)
		travelled := counter.Sub(value.AddScaled(-step, counter).Substitute(sizes, c.dimensions)).Scale(step / checked.Abs(step))
		travelled = s.withoutExactFloors([]affine.Expr{travelled}, c.strides)[0]
		c.dimensions = append(c.dimensions, travelled.Div(checked.Abs(step)))
		c.strides = c.strides.And(affine.Constraint{Expr: travelled.Mod(checked.Abs(step)), Equal: true})
		c.names = append(c.names, unused(name, c.names))
	}
	return c
}

func (c counters) set(domain affine.Conj) affine.Conj {
	return c.strides.And(domain.Substitute(c.model.Sizes, c.dimensions)...)
}

func (c counters) values(list []affine.Expr) []affine.Expr {
	return affine.SubstituteAll(list, c.model.Sizes, c.dimensions)
}

// accessed writes the element of an access, on a set of the counters.
func (c counters) accessed(a *addg.Access, on affine.Conj) string {
	return c.element(a.Array, c.values(a.Array.Element(a.Index)), on)
}

// notation names the sizes as this side does.
func (s *side) notation() notation {
	n := notation{s.Explainer, s.model.SizeNames()}
	for v, port := range s.pair.Sizes {
		if own := port.Vars[s.graph.Side]; own != nil {
			n.names[v] = own.Name
		}
	}
	return n
}

// unused numbers a name if it is taken.
func unused(name string, taken []string) string {
	candidate := name
	for number := 2; slices.Contains(taken, candidate); number++ {
		candidate = fmt.Sprint(name, number)
	}
	return candidate
}

// indexNames adds a name for each index of an array: that of the counter with which it is written, if it is free.
func indexNames(a *addg.Array, rank, sizes int, taken []string) []string {
	for position := range rank {
		var candidates []string
		for _, w := range slices.Backward(a.Writers) {
			if depth := a.Element(w.Target.Index)[position].Width() - 1 - sizes; depth >= 0 && w.Loops[depth].Counter != nil && !w.Loops[depth].Counter.Synthetic {
				candidates = append(candidates, w.Loops[depth].Counter.Name)
			}
		}
		candidates = append(candidates, "i", "j", "k", unused("i", taken))
		taken = append(taken, candidates[slices.IndexFunc(candidates, func(name string) bool { return !slices.Contains(taken, name) })])
	}
	return taken
}
