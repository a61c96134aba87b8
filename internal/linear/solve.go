// Package linear rewrites conjunctions without asking a solver: it solves their equalities, turns their
// floors into variables, and gives them keys for tables. Package polyhedra and the provers share it.
package linear

import (
	"slices"

	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

// Binding says that a variable equals an expression.
type Binding struct {
	Var   int
	Value affine.Expr
}

// Solution is a list of bindings whose values use no bound variable.
type Solution []Binding

// Apply replaces the bound variables in e.
func (s Solution) Apply(e affine.Expr) affine.Expr {
	for _, b := range s {
		e = e.Replace(b.Var, b.Value)
	}
	return e
}

// ApplyAll replaces the bound variables in each expression.
func (s Solution) ApplyAll(list []affine.Expr) []affine.Expr {
	result := make([]affine.Expr, len(list))
	for i, e := range list {
		result[i] = s.Apply(e)
	}
	return result
}

// Binds reports whether s gives v a value.
func (s Solution) Binds(v int) bool {
	return slices.ContainsFunc(s, func(b Binding) bool { return b.Var == v })
}

// Solve removes the variables from first up that an equality gives with coefficient ±1, highest first.
// The remaining constraints and the solution together mean what c does.
func Solve(c affine.Conj, first int) (affine.Conj, Solution) { return solve(c, first, false) }

// SolveDividing also removes those that an equality such as 2·v == x gives, leaving "x is even" behind.
func SolveDividing(c affine.Conj, first int) (affine.Conj, Solution) { return solve(c, first, true) }

func solve(c affine.Conj, first int, dividing bool) (affine.Conj, Solution) {
	var solution Solution
	for {
		next, found := nextBinding(c, first, false)
		if !found && dividing {
			next, found = nextBinding(c, first, true)
		}
		if !found {
			return c, solution
		}
		for i, b := range solution {
			solution[i].Value = b.Value.Replace(next.Var, next.Value)
		}
		solution = append(solution, next)
		c = c.Map(func(e affine.Expr) affine.Expr { return e.Replace(next.Var, next.Value) })
	}
}

func nextBinding(c affine.Conj, first int, dividing bool) (Binding, bool) {
	best, from := -1, affine.Expr{}
	for _, k := range c {
		if !k.Equal {
			continue
		}
		for v := len(k.Coef) - 1; v >= max(first, best+1); v-- {
			unit := checked.Abs(k.Coef[v]) == 1 && !k.UsesInFloor(v)
			if unit || dividing && k.Coef[v] != 0 && k.Sub(affine.Var(v).Scale(k.Coef[v])).Width() <= first {
				best, from = v, k.Expr
			}
		}
	}
	if best < 0 {
		return Binding{}, false
	}
	if from.Coef[best] > 0 {
		from = from.Scale(-1)
	}
	scale := -from.Coef[best]
	return Binding{best, from.AddScaled(scale, affine.Var(best)).Div(scale)}, true
}
