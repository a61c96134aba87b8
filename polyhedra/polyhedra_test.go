package polyhedra

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"loopeq/internal/settest"
	"loopeq/polyhedra/affine"
)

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
	if testing.Short() {
		rounds /= 10
	}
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
		c, points := settest.Set(r)
		point, found := s.Sample(c, settest.Width, r.Uint64N(3))
		if s.IsEmpty(c) == found || found != (len(points) > 0) || found && lastWithPrefix(points, point) == nil {
			t.Errorf("%s: sample %v of %d points", c.Format(nil), point, len(points))
		}
	})
}

// A wrap brings a factor such as 2^32. Here it ties a set's points to those of its copy, so the answer is known.
func TestLargeCoefficientsChangeNoAnswer(t *testing.T) {
	property(t, 500, func(s *Solver, r *rand.Rand) {
		c, points := settest.Set(r)
		factor := int64(1) << (24 + r.IntN(30))
		x, y, scaled := affine.Var(r.IntN(settest.Width)), affine.Var(r.IntN(settest.Width)), affine.Var(settest.Width)
		least := (r.Int64N(9)-4)*factor + r.Int64N(5) - 2
		large := c.And(affine.Equal(scaled, x.Scale(factor).Add(y)), affine.AtLeast(scaled, affine.Const(least)))
		fits := func(p []int64) bool { return large.Holds(append(slices.Clone(p), x.Eval(p)*factor+y.Eval(p))) }
		point, found := s.Sample(large, settest.Width+1, 0)
		if s.IsEmpty(large) == found || found != slices.ContainsFunc(points, fits) || found && !large.Holds(point) {
			t.Errorf("%s: sample %v", large.Format(nil), point)
		}
	})
}

func TestSubtractAgreesWithEnumeration(t *testing.T) {
	property(t, 150, func(s *Solver, r *rand.Rand) {
		a, _ := settest.Set(r)
		b, _ := settest.Set(r)
		rest, gist := s.Subtract([]affine.Conj{a}, b), s.Gist(b, a)
		for _, p := range settest.Box(settest.Width) {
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
		c, points := settest.Set(r)
		width := r.IntN(settest.Width)
		pieces := s.Project(c, width)
		for _, p := range settest.Box(width) {
			if count := holders(pieces, p); count > 1 || (count == 1) != (lastWithPrefix(points, p) != nil) {
				t.Errorf("%s: %v is in %d pieces", c.Format(nil), p, count)
			}
		}
	})
}

func TestLexMaxAgreesWithEnumeration(t *testing.T) {
	property(t, 250, func(s *Solver, r *rand.Rand) {
		c, points := settest.Set(r)
		set := []affine.Conj{c}
		if r.IntN(4) == 0 {
			other, more := settest.Set(r)
			set, points = append(set, other), append(points, more...)
			slices.SortFunc(points, slices.Compare)
		}
		inputs := r.IntN(settest.Width)
		pieces := s.LexMax(set, inputs, settest.Width-inputs)
		for _, p := range settest.Box(inputs) {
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
		"overflow":  {t.Context(), 1000, func(*Solver) { affine.Const(1 << 62).Scale(4) }, ErrOverflow},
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
		sets[i], _ = settest.Set(r)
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
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Scope(ctx, 1<<60, func(s *Solver) { s.LexMax(hard(), 1, 1) }); !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context gave %v", err)
	}

	// The context also reaches into isl, where a call with no limit on its operations is cut short.
	isl := openLibrary(ctx)
	defer isl.close()
	<-isl.aborted
	request := encode([]affine.Conj{{affine.Less(affine.Var(1), affine.Var(0))}}, 2)
	if _, err := isl.run(opLexMax, request, 2, 1, 0); !errors.Is(err, errCutShort) {
		t.Errorf("an aborted call gave %v", err)
	}
}
