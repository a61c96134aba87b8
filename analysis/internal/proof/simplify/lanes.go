package simplify

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// Lowering gives each lane of each intrinsic a statement, which suits runs and messages. The provers want what a
// person would have written for one element: few statements, with whole expressions in them.

// Scalarised does that to each side that has lanes. No method does worse on its result.
func Scalarised(pair *ir.Pair) *ir.Pair {
	return edited(pair, func(e *edit) {
		if !e.function.HasLanes() {
			return
		}
		body := e.withFixedPhases(e.function.Body)
		body = e.propagated(withLateSteps(body))
		body = e.withScalarElements(body)
		for range propagations {
			body = e.withoutDeadCode(e.propagated(body))
		}
		e.function.Body, e.changed = e.withRolledLanes(body), true
	})
}

// propagations is how often values are moved to their uses. Dropping dead code leaves more of them with one use.
const propagations = 3

// withFixedPhases has the transformed side's arrays start at aligned addresses, which asks more of it than the
// ir does. Of the original it asks nothing.
func (e *edit) withFixedPhases(body []ir.Stmt) []ir.Stmt {
	isPhase := func(v *ir.Var) bool { return v != nil && v.IsPhase }
	copier := build.Copier{
		Stmt: func(s ir.Stmt) ([]ir.Stmt, bool) {
			test, isBranch := s.(*ir.If)
			return nil, isPhase(ir.Changed(s)) || isBranch && e.side == ir.Original && ir.Mentions(test.Cond, isPhase)
		},
		Expr: func(x ir.Expr) ir.Expr {
			if a, isAccess := x.(*ir.Access); isAccess && a.Var.IsPhase {
				return build.Integer(a.T, 0, a.Span)
			}
			return x
		},
	}
	return copier.Statements(body)
}

// maxElements bounds a local array that is taken apart.
const maxElements = 256

func isSmallLocal(v *ir.Var) bool {
	count := int64(1)
	for _, extent := range v.Dims {
		k, isConst := ir.IntegerOf(extent)
		if !isConst || k < 1 || k > maxElements {
			return false
		}
		count = min(count*k, maxElements+1)
	}
	return v.Storage == ir.Local && len(v.Dims) > 0 && count <= maxElements
}

// withScalarElements gives a scalar to each element of a small local array whose subscripts are all constants.
func (e *edit) withScalarElements(body []ir.Stmt) []ir.Stmt {
	used := map[*ir.Var][]int64{}
	stays := ir.Exposed(e.function)
	ir.WalkExprs(body, func(x ir.Expr) bool {
		if a, isAccess := x.(*ir.Access); isAccess && isSmallLocal(a.Var) {
			offset, found := a.Offset()
			stays[a.Var] = stays[a.Var] || !found
			used[a.Var] = append(used[a.Var], offset)
		}
		return true
	})
	elements := map[*ir.Var]map[int64]*ir.Var{}
	for _, v := range e.function.Vars { // in a fixed order
		if used[v] == nil || stays[v] || e.isPinned(v) {
			continue
		}
		elements[v] = map[int64]*ir.Var{}
		for _, offset := range slices.Compact(slices.Sorted(slices.Values(used[v]))) {
			elements[v][offset] = e.temporary(v)
		}
	}
	var copier build.Copier
	copier.Expr = func(x ir.Expr) ir.Expr {
		if a, isAccess := x.(*ir.Access); isAccess && elements[a.Var] != nil {
			offset, _ := a.Offset()
			return build.Read(elements[a.Var][offset], a.Span)
		}
		return x
	}
	copier.Stmt = func(s ir.Stmt) (list []ir.Stmt, isReplaced bool) {
		v := ir.Changed(s)
		if assign, isAssign := s.(*ir.Assign); isAssign && elements[v] != nil {
			return []ir.Stmt{&ir.Assign{At: assign.At, Target: copier.Expression(assign.Target).(*ir.Access), Value: copier.Expression(assign.Value)}}, true
		}
		for _, offset := range slices.Sorted(maps.Keys(elements[v])) {
			list = append(list, &ir.Declare{At: ir.At{Span: s.Where()}, Var: elements[v][offset]})
		}
		return list, elements[v] != nil
	}
	return copier.Statements(body)
}
