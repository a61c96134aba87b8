package traverse

import (
	"errors"
	"path/filepath"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/testing/irtest"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// traverses proves a pair on some sizes by the traversal alone: no run and no other method takes part.
func traverses(solver *polyhedra.Solver, pair *ir.Pair, options Options, cases ...affine.Conj) bool {
	for _, sizes := range cases {
		var model *addg.Model
		var split *addg.Split
		if err := solver.Try(1<<40, func() { model = addg.Build(solver, pair, sizes) }); errors.As(err, &split) {
			inside, outside := solver.Partition([]affine.Conj{sizes}, affine.Conj{split.Condition})
			if !traverses(solver, pair, options, append(inside, outside...)...) {
				return false
			}
			continue
		} else if err != nil {
			solver.Fail(err)
		}
		model.AddBoundHazards()
		if _, _, endless := model.Endless(); endless || Traverse(model, options).Failure != nil {
			return false
		}
	}
	return true
}

func proves(options Options) func(*polyhedra.Solver, *ir.Pair) bool {
	return func(solver *polyhedra.Solver, pair *ir.Pair) bool {
		return traverses(solver, pair, options, addg.Assumed(solver, pair)...)
	}
}

func TestRules(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.txt")
	for _, file := range files {
		options := Options{Fine: filepath.Base(file) == "retiming.txt"}
		t.Run(filepath.Base(file), func(t *testing.T) { irtest.Rules(t, file, proves(options)) })
	}
}

// A memo full of the steps of near misses and their right versions must not change any answer.
func TestRulesWithOneMemo(t *testing.T) {
	options := Options{Memo: NewMemo()}
	for _, file := range []string{"testdata/matching.txt", "testdata/recurrences.txt", "testdata/reductions.txt"} {
		t.Run(filepath.Base(file), func(t *testing.T) { irtest.Rules(t, file, proves(options)) })
	}
}
