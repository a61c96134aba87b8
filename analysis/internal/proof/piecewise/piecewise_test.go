package piecewise_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/internal/checked"
	"loopeq/internal/settest"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// draw gives a value over the variables of a small box, and what it is at a point. Variable 0 is a size.
func draw(r *rand.Rand, depth int) (*piecewise.Value, func([]int64) int64) {
	if depth == 0 {
		e := settest.Expr(r, 0)
		return piecewise.Affine(e), e.Eval
	}
	v, x := draw(r, depth-1)
	w, y := draw(r, depth-1)
	switch r.IntN(7) {
	case 0:
		return piecewise.Min(v, w), func(p []int64) int64 { return min(x(p), y(p)) }
	case 1:
		return piecewise.Max(v, w), func(p []int64) int64 { return max(x(p), y(p)) }
	case 2:
		return v.Sub(w), func(p []int64) int64 { return x(p) - y(p) }
	case 3:
		return v.Div(3), func(p []int64) int64 { return checked.FloorDiv(x(p), 3) }
	case 4:
		return v.Scale(-2).Mod(4), func(p []int64) int64 { return -2 * x(p) & 3 }
	case 5:
		return v.Times(piecewise.Affine(affine.Var(0)), 1), func(p []int64) int64 { return x(p) * p[0] }
	}
	return piecewise.Either(piecewise.Equal(v, w).Not(), v, piecewise.Const(7)), func(p []int64) int64 {
		if x(p) != y(p) {
			return x(p)
		}
		return 7
	}
}

func TestPiecesPartitionASetAndGiveTheValue(t *testing.T) {
	known := 0
	err := polyhedra.Scope(t.Context(), 1<<40, func(s *polyhedra.Solver) {
		for seed := range uint64(120) {
			r := rand.New(rand.NewPCG(seed, 1))
			value, want := draw(r, 2)
			set, points := settest.Set(r)
			pieces, ok := value.Pieces(s, set)
			if !ok {
				continue
			}
			known++
			for _, p := range points {
				var got []int64
				for _, piece := range pieces {
					if piece.Domain.Holds(p) {
						got = append(got, piecewise.Of(piece.Poly).Eval(p))
					}
				}
				if !slices.Equal(got, []int64{want(p)}) {
					t.Fatalf("seed %d at %v: got %v, want %d", seed, p, got, want(p))
				}
			}
		}
	})
	if err != nil || known < 60 {
		t.Errorf("%d values were known; error %v", known, err)
	}
}

func TestWhatIsUnknownStaysUnknown(t *testing.T) {
	i := piecewise.Affine(affine.Var(1))
	square := i.Times(i, 1)
	if square != nil || piecewise.Min(square, i) != nil || piecewise.AtLeast(square, i).Not() != nil {
		t.Error("the square of a counter was given a value")
	}
}
