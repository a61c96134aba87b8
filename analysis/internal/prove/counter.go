package prove

import (
	"math"

	"loopeq/analysis/internal/affine"
	"loopeq/analysis/internal/algebra"
	"loopeq/analysis/internal/ir"
)

// counters is the basis in which a region writes counters and sizes that are used as data.
type counters struct {
	solution affine.Solution
	shed     int // how far the region had been narrowed when the basis was chosen
	used     bool
}

// index is the term for an affine expression. The region's equalities are solved first, so that both
// sides' counters come out in the same variables.
func (r *region) index(e affine.Expr) *algebra.Term {
	if e.IsConst() {
		return r.terms.Integer(e.Const)
	}
	if !r.counters.used {
		_, solution := r.domain.And(r.solver.Hull(r.domain).Conj()...).Solve(0)
		r.counters = counters{solution, len(r.shed), true}
	}
	e = r.counters.solution.Apply(e)
	if len(e.Floors) > 0 && r.isConstant(e) {
		return r.terms.Integer(e.Eval(r.point))
	}
	total := r.terms.Integer(e.Const)
	for v, coef := range e.Coef {
		if coef != 0 {
			total = r.terms.AddScaled(total, coef, r.term(r.leaf(origin{}, []affine.Expr{affine.Var(v)})))
		}
	}
	for _, f := range e.Floors {
		if quotient := f.Num.Div(f.Den); r.isConstant(quotient) {
			total = r.terms.AddScaled(total, f.Coef, r.terms.Integer(quotient.Eval(r.point)))
		} else {
			total = r.terms.AddScaled(total, f.Coef, r.term(r.leaf(origin{}, []affine.Expr{quotient})))
		}
	}
	return total
}

func (r *region) counterSymbol(e affine.Expr) *algebra.Term {
	for v, port := range r.model.Pair.Sizes {
		if affine.Same(e, affine.Var(v)) && (port.Var().Type != ir.Int32 || !r.solver.Implies(r.domain, affine.Constraint{Expr: e})) {
			return r.terms.Symbol(port.Var().Type)
		}
	}
	within, width := r.domain.And(r.model.TypeBounds()...), 64
	if r.solver.Implies(within, affine.AtLeast(e, affine.Const(math.MinInt32)), affine.AtLeast(affine.Const(math.MaxInt32), e)) {
		width = 32
	}
	return r.terms.Counter(width, r.solver.Implies(r.domain, affine.Constraint{Expr: e}))
}
