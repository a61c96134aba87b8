package hull_test

import (
	"math/rand/v2"
	"testing"

	"loopeq/analysis/internal/proof/hull"
	"loopeq/internal/settest"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

func withSolver(t *testing.T, body func(*polyhedra.Solver)) {
	t.Helper()
	if err := polyhedra.Scope(t.Context(), 1<<40, body); err != nil {
		t.Fatal(err)
	}
}

func TestAJoinHoldsEveryPointOfBothSets(t *testing.T) {
	withSolver(t, func(s *polyhedra.Solver) {
		for seed := range uint64(250) {
			r := rand.New(rand.NewPCG(seed, 1))
			a, inA := settest.Set(r)
			b, inB := settest.Set(r)
			if len(inA) == 0 || len(inB) == 0 {
				continue
			}
			joined := hull.Of(s, a).Join(hull.Of(s, b)).Conj()
			for _, p := range append(inA, inB...) {
				if !joined.Holds(p) {
					t.Fatalf("seed %d: %s leaves out %v", seed, joined.Format(nil), p)
				}
			}
		}
	})
}

func TestAHiddenEqualityIsFound(t *testing.T) {
	withSolver(t, func(s *polyhedra.Solver) {
		v := affine.Vars(0, 3)
		ring := affine.Conj{affine.AtLeast(v[0], v[1]), affine.AtLeast(v[1], v[2]), affine.AtLeast(v[2], v[0])}
		if got := hull.Of(s, ring).Conj().Format(nil); got != "v1 == v0 && v2 == v0" {
			t.Error(got)
		}
	})
}

func TestPointsWidenToALineAndThenToThePlane(t *testing.T) {
	line := hull.Through([]int64{0, 1}).With([]int64{1, 3})
	if got := line.Conj().Format([]string{"x", "y"}); got != "y == 2*x + 1" {
		t.Error(got)
	}
	if plane := line.With([]int64{2, 4}); len(plane) != 0 {
		t.Errorf("three points off a line gave %s", plane.Conj().Format(nil))
	}
}
