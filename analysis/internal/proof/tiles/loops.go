package tiles

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// tiling is the loops over tiles of a pair's transformed side.
type tiling struct {
	pair     *ir.Pair
	function *ir.Function
	loops    map[*ir.Loop]tileLoop
	bands    map[*ir.Loop][]*ir.Var // the outermost of those, with the sizes of all the tiles in each
	// These are set by sliding.
	free map[*ir.Var]*ir.Var   // by size: the input that stands for it
	slid map[*ir.Loop]tileLoop // the new loops, each with that input
}

// tileLoop is a loop that ends each trip with counter += size.
type tileLoop struct {
	counter, size *ir.Var
	mayWrap       bool
}

// maxWrappingSize bounds the size of a tile whose counter could otherwise wrap.
const maxWrappingSize = 1 << 30

func findTiling(pair *ir.Pair) *tiling {
	f := pair.Functions[ir.Transformed]
	t := &tiling{pair: pair, function: f, loops: map[*ir.Loop]tileLoop{}, bands: map[*ir.Loop][]*ir.Var{}}
	var inOrder []*ir.Loop
	ir.Walk(f.Body, func(s ir.Stmt) {
		if loop, isLoop := s.(*ir.Loop); isLoop {
			if tile, isTile := asTileLoop(loop); isTile {
				t.loops[loop] = tile
				inOrder = append(inOrder, loop)
			}
		}
	})
	if len(inOrder) == 0 || pair.HasOpaque() || len(pair.Pins) > 0 {
		return nil
	}
	liveness := ir.NewLiveness(f, nil)
	banded := map[*ir.Loop]bool{}
	for _, loop := range inOrder {
		if !t.carriesOnlyItsCounter(loop, liveness) || !banded[loop] && !t.addBand(loop, banded) {
			return nil
		}
	}
	return t
}

func asTileLoop(loop *ir.Loop) (tile tileLoop, ok bool) {
	if len(loop.Step) != 1 || len(loop.Head) > 0 || loop.CounterStep() != loop.Step[0] {
		return tile, false
	}
	step := loop.CounterStep()
	increment, isIncrement := ir.IncrementOf(step)
	if !isIncrement || len(increment.Addends) != 1 || increment.Addends[0].Sign != 1 {
		return tile, false
	}
	amount := increment.Addends[0].Expr
	if conversion, isConverted := amount.(*ir.Convert); isConverted && conversion.T.Bits() >= conversion.X.Type().Bits() {
		amount = conversion.X
	}
	size, isVariable := amount.(*ir.Access)
	if !isVariable || len(size.Index) > 0 || size.T.IsFloat() || size.T.Bits() < 32 {
		return tile, false
	}
	isUsedInside := ir.Mentioned(loop.Body)[size.Var] // else it is only a stride
	return tileLoop{step.Target.Var, size.Var, !increment.Exact}, isUsedInside && !ir.Written(loop.Body)[step.Target.Var]
}

// carriesOnlyItsCounter reports whether a loop leaves nothing to its next trip, or to what follows it, that the
// graph would not show. The graph has closed forms in place of the scalars that steer.
func (t *tiling) carriesOnlyItsCounter(loop *ir.Loop, liveness *ir.Liveness) bool {
	list := []ir.Stmt{loop}
	for v := range ir.Written(list) {
		isCarried := liveness.After[loop][v] || liveness.Before[loop][v] && v != t.loops[loop].counter
		if t.pair.Steering[ir.Transformed][v.ID] && (isCarried || v.Storage != ir.Local) {
			return false
		}
	}
	return len(ir.ExitsFrom(list)) == 0
}

// addBand takes a loop with the tile loops in it. Their sizes must stay the same, and be those of no array.
func (t *tiling) addBand(outer *ir.Loop, banded map[*ir.Loop]bool) (ok bool) {
	list := []ir.Stmt{outer}
	written := ir.Written(list)
	isVariable := func(extent ir.Expr) bool { return ir.Mentions(extent, func(*ir.Var) bool { return true }) }
	ok = true
	ir.Walk(list, func(s ir.Stmt) {
		if d, isDeclare := s.(*ir.Declare); isDeclare && slices.ContainsFunc(d.Var.Dims, isVariable) {
			ok = false
		}
		loop, _ := s.(*ir.Loop)
		if tile, isTile := t.loops[loop]; isTile {
			banded[loop] = true
			t.bands[outer] = append(t.bands[outer], tile.size)
			ok = ok && !written[tile.size]
		}
	})
	return ok
}
