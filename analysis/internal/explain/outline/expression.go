package outline

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// Accesses lists the accesses within e, those in subscripts too.
func Accesses(e ir.Expr) []*ir.Access {
	var found []*ir.Access
	ir.WalkExpr(e, func(e ir.Expr) bool {
		if a, ok := e.(*ir.Access); ok {
			found = append(found, a)
		}
		return true
	})
	return found
}

// Scalars lists the scalar variables that e reads, each once.
func Scalars(e ir.Expr) []*ir.Var {
	var found []*ir.Var
	for _, a := range Accesses(e) {
		if len(a.Index) == 0 && !slices.Contains(found, a.Var) {
			found = append(found, a.Var)
		}
	}
	return found
}

// Bare is e without the conversions around it.
func Bare(e ir.Expr) ir.Expr {
	for {
		c, ok := e.(*ir.Convert)
		if !ok {
			return e
		}
		e = c.X
	}
}
