package linear_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"loopeq/internal/linear"
	"loopeq/internal/settest"
	"loopeq/polyhedra/affine"
)

func eachSet(check func(seed uint64, c affine.Conj, points [][]int64)) {
	for seed := range uint64(300) {
		c, points := settest.Set(rand.New(rand.NewPCG(seed, 1)))
		check(seed, c, points)
	}
}

func TestASolutionAndTheRestMeanWhatTheSetDoes(t *testing.T) {
	eachSet(func(seed uint64, c affine.Conj, _ [][]int64) {
		rest, solution := linear.SolveDividing(c, 1)
		for _, b := range solution {
			rest = append(rest, affine.Equal(affine.Var(b.Var), b.Value))
		}
		for _, p := range settest.Box(settest.Width) {
			if rest.Holds(p) != c.Holds(p) {
				t.Fatalf("seed %d: %s and %s part at %v", seed, c.Format(nil), rest.Format(nil), p)
			}
		}
	})
}

func TestFlatteningKeepsEveryPoint(t *testing.T) {
	eachSet(func(seed uint64, c affine.Conj, _ [][]int64) {
		flattener := linear.Flattener{First: settest.Width}
		flat := flattener.FlattenAll(c)
		for _, p := range settest.Box(settest.Width) {
			lifted := slices.Clone(p)
			for _, q := range flattener.Quotients {
				lifted = append(lifted, q.Num.Div(q.Den).Eval(p))
			}
			if flat.Holds(lifted) != c.Holds(p) {
				t.Fatalf("seed %d: %s and %s part at %v", seed, c.Format(nil), flat.Format(nil), lifted)
			}
		}
	})
}

func TestSetsWithOneKeyHaveTheSamePoints(t *testing.T) {
	seen := map[string][][]int64{}
	eachSet(func(seed uint64, c affine.Conj, points [][]int64) {
		key := string(linear.AppendConj(nil, c))
		if other, found := seen[key]; found && !reflect.DeepEqual(other, points) {
			t.Fatalf("seed %d: %s shares its key with another set", seed, c.Format(nil))
		}
		seen[key] = points
	})
}
