package linear

import (
	"slices"

	"loopeq/polyhedra/affine"
)

// Flattener rewrites floors as fresh variables, numbered from First.
type Flattener struct {
	First     int
	Quotients []affine.Floor // what each fresh variable stands for
	Bounds    affine.Conj    // the constraints that define the fresh variables
}

// Flatten is e with no floor.
func (f *Flattener) Flatten(e affine.Expr) affine.Expr {
	flat := affine.Expr{Const: e.Const, Coef: e.Coef}
	for _, floor := range e.Floors {
		at := slices.IndexFunc(f.Quotients, func(q affine.Floor) bool { return q.Den == floor.Den && affine.Same(q.Num, floor.Num) })
		if at < 0 {
			num := f.Flatten(floor.Num)
			at = len(f.Quotients)
			f.Quotients = append(f.Quotients, floor)
			remainder := num.AddScaled(-floor.Den, affine.Var(f.First+at))
			f.Bounds = append(f.Bounds, affine.Constraint{Expr: remainder}, affine.AtLeast(affine.Const(floor.Den-1), remainder))
		}
		flat = flat.AddScaled(floor.Coef, affine.Var(f.First+at))
	}
	return flat
}

// FlattenAll is c with no floor, and with the constraints that define the fresh variables.
func (f *Flattener) FlattenAll(c affine.Conj) affine.Conj {
	if !slices.ContainsFunc(c, func(k affine.Constraint) bool { return len(k.Floors) > 0 }) {
		return c.And(f.Bounds...)
	}
	return c.Map(f.Flatten).And(f.Bounds...)
}
