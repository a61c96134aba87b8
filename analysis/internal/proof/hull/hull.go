// Package hull finds the equations that a set of points satisfies, its affine hull.
//
// The provers use it to guess. The points (0, 1) and (1, 3) have the hull y == 2*x + 1, which may then
// be proved of all points. A hull holds every point that it was made from, and usually more.
package hull

import (
	"slices"

	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

// Hull is a system of equations with no floors, each Expr == 0, in reduced echelon form
// with the highest variables as pivots. Equal subspaces have equal hulls.
type Hull []affine.Expr

// New reduces a consistent system of equations.
func New(equations []affine.Expr) Hull {
	var hull Hull
	for _, e := range equations {
		e = hull.Reduce(e)
		if e.IsConst() {
			continue
		}
		for i, row := range hull {
			hull[i] = cancel(row, e, len(e.Coef)-1)
		}
		hull = append(hull, e)
	}
	slices.SortFunc(hull, func(a, b affine.Expr) int { return len(a.Coef) - len(b.Coef) })
	return hull
}

// Reduce gives a multiple of e with no pivot in it, which is zero exactly when the hull implies e == 0.
func (h Hull) Reduce(e affine.Expr) affine.Expr {
	for _, row := range h {
		e = cancel(e, row, len(row.Coef)-1)
	}
	return primitive(e)
}

// cancel removes v from the equation e by means of row.
func cancel(e, row affine.Expr, v int) affine.Expr {
	if e.At(v) == 0 {
		return e
	}
	g := checked.GCD(e.At(v), row.Coef[v])
	return primitive(e.Scale(row.Coef[v]/g).AddScaled(-e.At(v)/g, row))
}

// primitive scales an equation to lowest terms, with a positive highest coefficient.
func primitive(e affine.Expr) affine.Expr {
	if g := checked.GCD(e.Content(), e.Const); g > 1 {
		e = e.Div(g)
	}
	if len(e.Coef) > 0 && e.Coef[len(e.Coef)-1] < 0 {
		return e.Scale(-1)
	}
	return e
}

// Project keeps what the hull says about the variables below width.
func (h Hull) Project(width int) Hull {
	return slices.DeleteFunc(slices.Clone(h), func(e affine.Expr) bool { return len(e.Coef) > width })
}

// Join is the smallest subspace that holds both. It keeps the equations common to both spans,
// found by Zassenhaus's method: reduce the rows (a | a) and (b | 0), and read off those (0 | c).
func (h Hull) Join(other Hull) Hull {
	width := max(h.Conj().Width(), other.Conj().Width())
	raised := func(e affine.Expr) affine.Expr {
		coef := append(make([]int64, width, 2*width+1), e.Const)
		return affine.Expr{Coef: append(coef, e.Coef...)}
	}
	var rows []affine.Expr
	for _, e := range h {
		rows = append(rows, raised(e).Add(e))
	}
	for _, e := range other {
		rows = append(rows, raised(e))
	}
	return New(rows).Project(width)
}

// Through is the hull of one point.
func Through(point []int64) Hull {
	hull := make(Hull, len(point))
	for v, value := range point {
		hull[v] = affine.Var(v).Plus(-value)
	}
	return hull
}

// With is the smallest subspace that holds a point too.
func (h Hull) With(point []int64) Hull {
	at := slices.IndexFunc(h, func(e affine.Expr) bool { return e.Eval(point) != 0 })
	if at < 0 {
		return h
	}
	rest := slices.Delete(slices.Clone(h), at, at+1)
	for i, e := range rest {
		g := checked.GCD(e.Eval(point), h[at].Eval(point))
		rest[i] = primitive(e.Scale(h[at].Eval(point)/g).AddScaled(-e.Eval(point)/g, h[at]))
	}
	return New(rest)
}

// Conj is the hull as constraints.
func (h Hull) Conj() affine.Conj {
	c := make(affine.Conj, len(h))
	for i, e := range h {
		c[i] = affine.Constraint{Expr: e, Equal: true}
	}
	return c
}
