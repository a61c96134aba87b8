package hull

import (
	"loopeq/internal/linear"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// Of is a system of equations that all points of the non-empty c satisfy: its equalities, and the
// inequalities that can only be tight. It may miss one that follows only from strides.
func Of(s *polyhedra.Solver, c affine.Conj) Hull {
	width := c.Width()
	flattener := linear.Flattener{First: width}
	flat := flattener.FlattenAll(c)
	point, _ := s.Sample(flat, 0, 1)
	var equations []affine.Expr
	for _, k := range flat {
		if k.Equal || k.Eval(point) == 0 && s.IsEmpty(flat, affine.Conj{{Expr: k.Plus(-1)}}) {
			equations = append(equations, k.Expr)
		}
	}
	return New(equations).Project(width)
}

// Widen gives equations on the first width variables that hold throughout a set with no empty member.
// Besides those variables they may use any floor over the first few, the sizes, that the set mentions.
func Widen(s *polyhedra.Solver, set []affine.Conj, sizes, width int) affine.Conj {
	floors := linear.Flattener{First: width}
	for _, c := range set {
		c.Map(floors.Flatten)
	}
	var quotients []affine.Expr
	for _, q := range floors.Quotients {
		if q.Num.Width() <= sizes {
			quotients = append(quotients, q.Num.Div(q.Den))
		}
	}
	var joined Hull
	for i, c := range set {
		c = c.Substitute(width, affine.Vars(width+len(quotients), max(c.Width()-width, 0)))
		hull := Of(s, c.And(affine.EqualAll(affine.Vars(width, len(quotients)), quotients)...)).Project(width + len(quotients))
		if i > 0 {
			hull = hull.Join(joined)
		}
		joined = hull
	}
	return joined.Conj().Substitute(width, quotients)
}
