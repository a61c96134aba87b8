package polyhedra

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"loopeq/polyhedra/affine"
)

const (
	testWidth = 3
	testReach = 4
)

func randomExpr(r *rand.Rand, floors int) affine.Expr {
	e := affine.Const(r.Int64N(11) - 4)
	for v := range testWidth {
		e = e.AddScaled([]int64{0, 0, 1, -1, 1, -1, 2, -3, 4}[r.IntN(9)], affine.Var(v))
	}
	if floors > 0 && r.IntN(4) == 0 {
		e = e.AddScaled(r.Int64N(7)-3, randomExpr(r, floors-1).Div(2+r.Int64N(3)))
	}
	return e
}

// randomSet gives a set within a small box, and its points, found from the constraints as first written.
func randomSet(r *rand.Rand) (affine.Conj, [][]int64) {
	var raw affine.Conj
	for v := range testWidth {
		raw = append(raw, affine.AtLeast(affine.Var(v), affine.Const(-testReach)), affine.AtLeast(affine.Const(testReach), affine.Var(v)))
	}
	for range r.IntN(5) {
		raw = append(raw, affine.Constraint{Expr: randomExpr(r, 2), Equal: r.IntN(5) == 0})
	}
	return affine.Conj{}.And(raw...), slices.DeleteFunc(box(testWidth), func(p []int64) bool { return !raw.Holds(p) })
}

// box lists its points in lexicographic order.
func box(width int) [][]int64 {
	if width == 0 {
		return [][]int64{nil}
	}
	var points [][]int64
	for _, prefix := range box(width - 1) {
		for x := int64(-testReach - 1); x <= testReach+1; x++ {
			points = append(points, append(slices.Clone(prefix), x))
		}
	}
	return points
}

func holders(set []affine.Conj, point []int64) (count int) {
	for _, c := range set {
		if c.Holds(point) {
			count++
		}
	}
	return count
}

func lastWithPrefix(points [][]int64, prefix []int64) []int64 {
	for _, p := range slices.Backward(points) {
		if slices.Equal(p[:len(prefix)], prefix) {
			return p
		}
	}
	return nil
}

func property(t *testing.T, rounds int, check func(s *Solver, r *rand.Rand)) {
	t.Helper()
	for _, islOnly := range []bool{false, true} {
		err := Scope(t.Context(), 1<<40, func(s *Solver) {
			s.islOnly = islOnly
			for seed := range uint64(rounds) {
				if check(s, rand.New(rand.NewPCG(seed, 1))); t.Failed() {
					t.Fatalf("seed %d, isl only %v", seed, islOnly)
				}
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestSampleAgreesWithEnumeration(t *testing.T) {
	property(t, 2000, func(s *Solver, r *rand.Rand) {
		c, points := randomSet(r)
		point, found := s.Sample(c, testWidth, r.Uint64N(3))
		if s.IsEmpty(c) == found || found != (len(points) > 0) || found && lastWithPrefix(points, point) == nil {
			t.Errorf("%s: sample %v of %d points", c.Format(nil), point, len(points))
		}
	})
}

func TestSubtractAgreesWithEnumeration(t *testing.T) {
	property(t, 150, func(s *Solver, r *rand.Rand) {
		a, _ := randomSet(r)
		b, _ := randomSet(r)
		rest, gist := s.Subtract([]affine.Conj{a}, b), s.Gist(b, a)
		for _, p := range box(testWidth) {
			if count := holders(rest, p); count > 1 || (count == 1) != (a.Holds(p) && !b.Holds(p)) {
				t.Errorf("%v is in %d pieces of the difference", p, count)
			}
			if a.Holds(p) && gist.Holds(p) != b.Holds(p) {
				t.Errorf("the gist is wrong at %v", p)
			}
		}
	})
}

func TestProjectAgreesWithEnumeration(t *testing.T) {
	property(t, 250, func(s *Solver, r *rand.Rand) {
		c, points := randomSet(r)
		width := r.IntN(testWidth)
		pieces := s.Project(c, width)
		for _, p := range box(width) {
			if count := holders(pieces, p); count > 1 || (count == 1) != (lastWithPrefix(points, p) != nil) {
				t.Errorf("%s: %v is in %d pieces", c.Format(nil), p, count)
			}
		}
	})
}

func TestLexMaxAgreesWithEnumeration(t *testing.T) {
	property(t, 250, func(s *Solver, r *rand.Rand) {
		c, points := randomSet(r)
		set := []affine.Conj{c}
		if r.IntN(4) == 0 {
			other, more := randomSet(r)
			set, points = append(set, other), append(points, more...)
			slices.SortFunc(points, slices.Compare)
		}
		inputs := r.IntN(testWidth)
		pieces := s.LexMax(set, inputs, testWidth-inputs)
		for _, p := range box(inputs) {
			want, covered := lastWithPrefix(points, p), false
			for _, piece := range pieces {
				if got := slices.Concat(p, affine.EvalAll(piece.Values, p)); piece.Guard.Holds(p) {
					if covered = true; !slices.Equal(got, want) {
						t.Errorf("%s: got %v, want %v", c.Format(nil), got, want)
					}
				}
			}
			if want != nil && !covered {
				t.Errorf("%s: no piece for %v", c.Format(nil), p)
			}
		}
	})
}

func TestHullAndJoinHoldEveryPoint(t *testing.T) {
	property(t, 250, func(s *Solver, r *rand.Rand) {
		a, inA := randomSet(r)
		b, inB := randomSet(r)
		if len(inA) == 0 || len(inB) == 0 {
			return
		}
		joined := s.Hull(a).Join(s.Hull(b)).Conj()
		for _, p := range append(inA, inB...) {
			if !joined.Holds(p) {
				t.Errorf("%s leaves out %v", joined.Format(nil), p)
			}
		}
	})
}

func TestHullFindsAHiddenEquality(t *testing.T) {
	property(t, 1, func(s *Solver, _ *rand.Rand) {
		v := affine.Vars(0, 3)
		ring := affine.Conj{affine.AtLeast(v[0], v[1]), affine.AtLeast(v[1], v[2]), affine.AtLeast(v[2], v[0])}
		if got := s.Hull(ring).Conj().Format(nil); got != "v1 == v0 && v2 == v0" {
			t.Error(got)
		}
	})
}

func TestFailuresAreErrors(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	natural := affine.Conj{{Expr: affine.Var(0)}}
	for name, test := range map[string]struct {
		ctx    context.Context
		budget int64
		body   func(*Solver)
		want   error
	}{
		"cancelled": {cancelled, 1000, func(s *Solver) { s.IsEmpty(natural) }, context.Canceled},
		"budget":    {t.Context(), 0, func(s *Solver) { s.IsEmpty(natural) }, ErrBudget},
		"unbounded": {t.Context(), 1000, func(s *Solver) { s.LexMax([]affine.Conj{natural}, 0, 1) }, errFailed},
		"overflow":  {t.Context(), 1000, func(*Solver) { affine.Const(1 << 62).Scale(4) }, affine.ErrOverflow},
	} {
		if err := Scope(test.ctx, test.budget, test.body); !errors.Is(err, test.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func BenchmarkIsEmpty(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	sets := make([]affine.Conj, 100)
	for i := range sets {
		sets[i], _ = randomSet(r)
	}
	for name, islOnly := range map[string]bool{"shortcut": false, "isl": true} {
		b.Run(name, func(b *testing.B) {
			err := Scope(b.Context(), 1<<60, func(s *Solver) {
				s.islOnly = islOnly
				for i := 0; b.Loop(); i++ {
					s.IsEmpty(sets[i%len(sets)])
				}
			})
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}

func TestFirstFalseIsTheFirstInOrder(t *testing.T) {
	for _, want := range []int{0, 1, 37, 100} {
		got := -1
		err := Scope(t.Context(), 1000, func(s *Solver) {
			got = s.FirstFalse(100, func(own *Solver, i int) bool {
				if i > want {
					own.Fail(ErrBudget) // a later failure must not count
				}
				return i < want
			})
		})
		if got != want || err != nil {
			t.Errorf("got %d and %v, want %d", got, err, want)
		}
	}
	err := Scope(t.Context(), 1000, func(s *Solver) {
		s.FirstFalse(100, func(own *Solver, i int) bool {
			if i == 50 {
				own.Fail(ErrBudget)
			}
			return true
		})
	})
	if !errors.Is(err, ErrBudget) {
		t.Errorf("a question with no answer gave %v", err)
	}
}

// hard is a set whose greatest point takes isl long to find: every residue of several primes matters.
func hard() []affine.Conj {
	c := affine.Conj{affine.Less(affine.Var(1), affine.Var(0))}
	for _, prime := range []int64{7, 11, 13, 17, 19, 23} {
		c = c.And(affine.AtLeast(affine.Var(1).Mod(prime), affine.Const(prime/2)))
	}
	return []affine.Conj{c}
}

func TestIslIsStoppedByTheBudgetAndTheContext(t *testing.T) {
	if err := Scope(t.Context(), 100_000, func(s *Solver) { s.LexMax(hard(), 1, 1) }); !errors.Is(err, ErrBudget) {
		t.Errorf("a small budget gave %v", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := Scope(ctx, 1<<60, func(s *Solver) { s.LexMax(hard(), 1, 1) }); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a deadline gave %v", err)
	}
}
