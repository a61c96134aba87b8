// Package settest draws small integer sets at random, for tests that hold an operation to enumeration.
package settest

import (
	"math/rand/v2"
	"slices"

	"loopeq/polyhedra/affine"
)

const (
	// Width is the number of variables of what is drawn.
	Width = 3
	// reach bounds each of them, so that a set has at most 729 points to list.
	reach = 4
)

// Expr draws an expression whose floors nest at most so deep.
func Expr(r *rand.Rand, floors int) affine.Expr {
	e := affine.Const(r.Int64N(11) - 4)
	for v := range Width {
		e = e.AddScaled([]int64{0, 0, 1, -1, 1, -1, 2, -3, 4}[r.IntN(9)], affine.Var(v))
	}
	if floors > 0 && r.IntN(4) == 0 {
		e = e.AddScaled(r.Int64N(7)-3, Expr(r, floors-1).Div(2+r.Int64N(3)))
	}
	return e
}

// Set gives a set within a small box, and its points, found from the constraints as first written.
func Set(r *rand.Rand) (affine.Conj, [][]int64) {
	var raw affine.Conj
	for v := range Width {
		raw = append(raw, affine.AtLeast(affine.Var(v), affine.Const(-reach)), affine.AtLeast(affine.Const(reach), affine.Var(v)))
	}
	for range r.IntN(5) {
		raw = append(raw, affine.Constraint{Expr: Expr(r, 2), Equal: r.IntN(5) == 0})
	}
	return affine.Conj{}.And(raw...), slices.DeleteFunc(Box(Width), func(p []int64) bool { return !raw.Holds(p) })
}

// Box lists its points in lexicographic order.
func Box(width int) [][]int64 {
	if width == 0 {
		return [][]int64{nil}
	}
	var points [][]int64
	for _, prefix := range Box(width - 1) {
		for x := int64(-reach - 1); x <= reach+1; x++ {
			points = append(points, append(slices.Clone(prefix), x))
		}
	}
	return points
}
