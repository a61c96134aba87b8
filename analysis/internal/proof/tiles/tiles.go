// Package tiles takes tiles whose size is a variable, which no affine set can describe.
//
//	for (ii = 0; ii < n; ii += tile)
//		for (i = ii; i < ii + tile && i < n; i++) ...
//
// It shows that every size from 1 up gives the same results as tiles of one element, and leaves the other
// methods the code with those. For that it reads the code with a tile starting at every ii, which is affine, and checks:
//
//   - each statement runs for just the points of a tile, and does the same whichever tile a point is in;
//   - where two instances conflict, the one that runs first with tiles of one is in no later tile along any
//     dimension, and runs first within a tile too.
package tiles

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra"
)

// Shrink gives a pair whose transformed side has tiles of one element, and whose proof is one of the pair.
// It is nil if there are no tiles of variable size, or if their size may matter.
func Shrink(solver *polyhedra.Solver, pair *ir.Pair) (shrunk *ir.Pair, assumptions ir.Assumptions) {
	t := findTiling(pair)
	if t == nil {
		return nil, nil
	}
	sliding := t.sliding()
	for _, sizes := range addg.Assumed(solver, sliding) {
		model := addg.Build(solver, sliding, sizes)
		if !t.sizeNeverMatters(model) {
			return nil, nil
		}
		assumptions.AddAll(model.Graphs[ir.Transformed].Assumptions)
	}
	return t.ofOne(), assumptions
}

// Has reports whether the transformed side has tiles of variable size.
func Has(pair *ir.Pair) bool { return findTiling(pair) != nil }
