package simplify

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// withLateSteps moves each step of a pointer or a counter by a constant to the end of the assignments around it.
// A load and the store of its result then have their subscripts over the same values.
func withLateSteps(body []ir.Stmt) []ir.Stmt {
	copier := build.Copier{List: func(list []ir.Stmt) (moved []ir.Stmt) {
		var pending []*ir.Assign // one for each variable, over its value before any of them
		pendingFor := func(v *ir.Var) int {
			return slices.IndexFunc(pending, func(step *ir.Assign) bool { return step.Target.Var == v })
		}
		stepped := build.Copier{Expr: func(x ir.Expr) ir.Expr {
			if a, isAccess := x.(*ir.Access); isAccess && pendingFor(a.Var) >= 0 {
				return pending[pendingFor(a.Var)].Value
			}
			return x
		}}
		flush := func() {
			for _, step := range pending {
				moved = append(moved, step)
			}
			pending = nil
		}
		for _, s := range list {
			assign, isAssign := s.(*ir.Assign)
			declare, isDeclare := s.(*ir.Declare)
			at := pendingFor(ir.Changed(s))
			switch {
			case isAssign && isStep(assign) && at >= 0:
				pending[at] = stepped.Statements([]ir.Stmt{s})[0].(*ir.Assign)
			case isAssign && isStep(assign):
				pending = append(pending, assign)
			case at < 0 && (isAssign || isDeclare && len(declare.Var.Dims) == 0):
				moved = append(moved, stepped.Statements([]ir.Stmt{s})...)
			default:
				flush()
				moved = append(moved, s)
			}
		}
		flush()
		return moved
	}}
	return copier.Statements(body)
}

func isStep(s *ir.Assign) bool {
	sum, isBinary := s.Value.(*ir.Binary)
	return isBinary && sum.Op == ir.Add && s.Target.Var.Index && isLocalScalar(s.Target.Var) && isConstant(sum.Y) && ir.SameExpr(sum.X, s.Target)
}
