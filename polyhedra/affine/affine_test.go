package affine_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"loopeq/internal/settest"
	"loopeq/polyhedra/affine"
)

func TestOperationsAgreeWithArithmeticAtEveryPoint(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		e := settest.Expr(r, 2)
		f := settest.Expr(r, 2)
		d := 1 + r.Int64N(6)
		masked, canMask := e.And(6)
		for _, p := range settest.Box(settest.Width) {
			x, y := e.Eval(p), f.Eval(p)
			got := []int64{e.AddScaled(-3, f).Eval(p), e.Div(d).Eval(p), e.Mod(d).Eval(p), e.Replace(1, f).Eval(p)}
			want := []int64{x - 3*y, (x - (x%d+d)%d) / d, (x%d + d) % d, e.Eval([]int64{p[0], y, p[2]})}
			if !slices.Equal(got, want) || canMask && masked.Eval(p) != x&6 {
				t.Fatalf("seed %d at %v: got %v, want %v", seed, p, got, want)
			}
		}
	}
}

func TestAConstraintOrOneOfItsNegationsHolds(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		k := affine.Constraint{Expr: settest.Expr(r, 2), Equal: seed%2 == 0}
		for _, p := range settest.Box(settest.Width) {
			negated := slices.ContainsFunc(k.Negations(), func(n affine.Constraint) bool { return n.Holds(p) })
			if negated == k.Holds(p) || (affine.Conj{}).And(k).Holds(p) != k.Holds(p) {
				t.Fatalf("seed %d: %s at %v", seed, k.Format(nil), p)
			}
		}
	}
}
