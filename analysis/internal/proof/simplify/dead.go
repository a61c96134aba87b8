package simplify

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// withoutDeadCode drops the scalars that nothing needs. A load stays if it may be the only one to touch its element.
func (e *edit) withoutDeadCode(body []ir.Stmt) []ir.Stmt {
	needed := e.neededIn(body)
	var copier build.Copier
	copier.List = func(list []ir.Stmt) (kept []ir.Stmt) {
		made := evaluated{} // by the assignments that follow at once
		for _, s := range slices.Backward(list) {
			switch s := s.(type) {
			case *ir.Assign:
				if !needed[s.Target.Var] && !made.leavesOut(s.Value) {
					continue
				}
				made.forget(s.Target.Var)
				made.add(s.Value)
			case *ir.Declare:
				if len(s.Var.Dims) > 0 {
					clear(made)
				}
			case *ir.If, *ir.Loop, *ir.Block, *ir.Exit, *ir.Undefined, *ir.Opaque:
				clear(made)
			}
			kept = append(kept, s)
		}
		slices.Reverse(kept)
		return kept
	}
	body = copier.Statements(body)
	mentioned := ir.VarSet{}
	ir.WalkExprs(body, func(x ir.Expr) bool {
		if a, isAccess := x.(*ir.Access); isAccess {
			mentioned[a.Var] = true
		}
		return true
	})
	exposed := ir.Exposed(e.function)
	undeclare := build.Copier{Stmt: func(s ir.Stmt) ([]ir.Stmt, bool) {
		d, isDeclare := s.(*ir.Declare)
		return nil, isDeclare && len(d.Var.Dims) == 0 && !mentioned[d.Var] && !exposed[d.Var] && !e.isPinned(d.Var)
	}}
	return undeclare.Statements(body)
}

// neededIn has the variables that are no local scalars, and those that these, or any control, depend on.
func (e *edit) neededIn(body []ir.Stmt) ir.VarSet {
	needed, exposed := ir.VarSet{}, ir.Exposed(e.function)
	values := map[*ir.Var][]ir.Expr{}
	var pending []ir.Expr
	ir.Walk(body, func(s ir.Stmt) {
		assign, isAssign := s.(*ir.Assign)
		if !isAssign || !isLocalScalar(assign.Target.Var) || exposed[assign.Target.Var] || e.isPinned(assign.Target.Var) {
			pending = append(pending, ir.Expressions(s)...)
			return
		}
		values[assign.Target.Var] = append(values[assign.Target.Var], assign.Value)
		if ir.MayStop(assign.Value) { // it may have to stay
			pending = append(pending, assign.Value)
		}
	})
	for i := 0; i < len(pending); i++ {
		ir.Mentions(pending[i], func(v *ir.Var) bool {
			if !needed[v] {
				needed[v] = true
				pending = append(pending, values[v]...)
			}
			return false
		})
	}
	return needed
}

func isLocalScalar(v *ir.Var) bool { return v.Storage == ir.Local && len(v.Dims) == 0 }

// evaluated is a set of expressions that may stop a run.
type evaluated map[ir.Expr]bool

// leavesOut reports whether an expression may stop a run in a part that is not in the set.
func (set evaluated) leavesOut(e ir.Expr) (found bool) {
	ir.WalkExpr(e, func(e ir.Expr) bool {
		found = found || !set[e] && ir.RiskOf(e).Stops()
		return !set[e]
	})
	return found
}

// add takes the parts of an expression that are evaluated whenever it is.
func (set evaluated) add(e ir.Expr) {
	if ir.RiskOf(e).Stops() {
		set[e] = true
	}
	operands := ir.Operands(e)
	if _, isChoice := e.(*ir.Select); isChoice || ir.OperationOf(e) != nil && ir.OperationOf(e).Typing == ir.Logical {
		operands = operands[:1]
	}
	for _, operand := range operands {
		set.add(operand)
	}
}

// forget drops those whose operands are others before a variable is assigned than after.
func (set evaluated) forget(v *ir.Var) {
	maps.DeleteFunc(set, func(e ir.Expr, _ bool) bool {
		return slices.ContainsFunc(ir.Operands(e), func(operand ir.Expr) bool { return ir.Reads(operand, v) })
	})
}
