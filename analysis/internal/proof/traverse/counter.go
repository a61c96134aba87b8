package traverse

import (
	"math"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/proof/hull"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// counters is the basis in which a region writes counters and sizes that are used as data.
type counters struct {
	floors   linear.Flattener // each is one more variable
	solution linear.Solution
	// basis says how far the region had been narrowed, and how many floors it had met, when solution was found.
	basis [2]int
	used  bool
}

func (r *region) currentBasis() [2]int { return [2]int{len(r.shed), len(r.counters.floors.Quotients)} }

// index is the term for an affine expression. The region's equalities are solved first, so that both
// sides' counters come out in the same variables.
func (r *region) index(e affine.Expr) *algebra.Term {
	if r.wholeCounters {
		return r.term(r.leaf(origin{}, []affine.Expr{e}))
	}
	if e.IsConst() {
		return r.terms.Integer(e.Const)
	}
	c := &r.counters
	c.floors.First = r.width
	e = c.floors.Flatten(e)
	if !c.used {
		flat := c.floors.FlattenAll(r.domain)
		_, c.solution = linear.Solve(flat.And(hull.Of(r.solver, flat).Conj()...), 0)
		c.basis = r.currentBasis()
		c.used = true
	}
	e = c.solution.Apply(e)
	total := r.terms.Integer(e.Const)
	for v, coef := range e.Coef {
		value := affine.Var(v)
		if v >= r.width {
			value = c.floors.Quotients[v-r.width].Num.Div(c.floors.Quotients[v-r.width].Den)
		}
		if coef != 0 && r.isConstant(value) {
			total = r.terms.AddScaled(total, coef, r.terms.Integer(value.Eval(r.point)))
		} else if coef != 0 {
			total = r.terms.AddScaled(total, coef, r.term(r.leaf(origin{}, []affine.Expr{value})))
		}
	}
	return total
}

func (r *region) counterSymbol(e affine.Expr) *algebra.Term {
	for v, port := range r.model.Pair.Sizes {
		if !affine.Same(e, affine.Var(v)) {
			continue
		}
		if port.Var().Type != ir.Int32 || !r.solver.Implies(r.domain, affine.Constraint{Expr: e}) || r.isNarrow(port) {
			return r.terms.Input(r.model.Pair, port)
		}
	}
	within, width := r.domain.And(r.model.TypeBounds()...), 64
	if r.solver.Implies(within, affine.AtLeast(e, affine.Const(math.MinInt32)), affine.AtLeast(affine.Const(math.MaxInt32), e)) {
		width = 32
	}
	return r.terms.Counter(width, r.solver.Implies(r.domain, affine.Constraint{Expr: e}))
}

// isNarrow reports whether the assumes keep a size below the greatest int.
func (r *region) isNarrow(size *ir.Port) bool {
	within, found := r.model.Pair.RangeOf(size)
	return found && within.Low >= 0 && within.High < math.MaxInt32
}
