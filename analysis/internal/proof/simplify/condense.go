package simplify

import (
	"maps"

	"loopeq/analysis/internal/ir"
)

// leastJammed is how many statements a row must have. Fewer cost reordering less than one more loop does.
const leastJammed = 4

// maxPeriod bounds the search for a row. It is a plane of 8 by 8.
const maxPeriod = 64

// Condensed undoes what a compiler does to statements: it spills registers, folds every load and every temporary
// that is used once, and rolls rows up. That suits reordering, and loses the cut points of other methods.
// It gives nil unless the sides are then made of the same statements.
func Condensed(pair *ir.Pair) *ir.Pair {
	if len(pair.Pins) > 0 || pair.HasOpaque() || pair.HasLanes() || len(ir.Loops(pair.Functions[ir.Transformed].Body)) == 0 {
		return nil
	}
	folded := foldTemporaries(spillRegisters(pair), func(a *ir.Assign, uses int) bool { return loadsElement(a) || uses == 1 }, 1)
	if !maps.Equal(kindsOfStatement(folded, ir.Original), kindsOfStatement(folded, ir.Transformed)) {
		return nil
	}
	if condensed := edited(folded, func(e *edit) { e.List = e.rowRoller(leastJammed, maxPeriod) }); condensed != pair {
		return condensed
	}
	return nil
}

// kindsOfStatement tells the assignments to data apart by how many times each reads an array.
func kindsOfStatement(pair *ir.Pair, side ir.Side) map[int]bool {
	kinds := map[int]bool{}
	ir.Walk(pair.Functions[side].Body, func(s ir.Stmt) {
		if a, isAssign := s.(*ir.Assign); isAssign && !ir.SameExpr(a.Target, a.Value) && (len(a.Target.Index) > 0 || !pair.Steering[side][a.Target.Var.ID]) {
			kinds[2*countElements(a)+min(len(a.Target.Index), 1)] = true
		}
	})
	return kinds
}

// countElements counts those that an assignment names, other than in subscripts.
func countElements(a *ir.Assign) (count int) {
	for _, e := range []ir.Expr{a.Target, a.Value} {
		ir.WalkExpr(e, func(e ir.Expr) bool {
			access, isAccess := e.(*ir.Access)
			if isAccess && len(access.Index) > 0 {
				count++
			}
			return !isAccess
		})
	}
	return count
}
