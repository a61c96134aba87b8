package simplify

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// The stores of a wide vector are one statement many times over, with subscripts that go up in step. As a loop
// they are proved once, and not once a lane.

// leastRolled is the number of such stores from which the loop is the cheaper.
const leastRolled = 17

// withRolledLanes writes each long row of them as a loop.
func (e *edit) withRolledLanes(body []ir.Stmt) []ir.Stmt {
	copier := build.Copier{List: func(list []ir.Stmt) (rolled []ir.Stmt) {
		for len(list) > 0 {
			count, steps := rowAt(list)
			if count < leastRolled {
				count = 1
				rolled = append(rolled, list[0])
			} else {
				rolled = append(rolled, e.rolled(list[0].(*ir.Assign), count, steps)...)
			}
			list = list[count:]
		}
		return rolled
	}}
	return copier.Statements(body)
}

// rowAt counts the assignments at the start of a list that differ only by steps in their last subscripts.
// It gives those steps, in the order of lastSubscripts.
func rowAt(list []ir.Stmt) (count int, steps []int64) {
	var first []ir.Expr
	var starts []int64
	for ; count < len(list); count++ {
		assign, isAssign := list[count].(*ir.Assign)
		if !isAssign || len(assign.Target.Index) == 0 {
			break
		}
		var constants []int64
		pattern := withLastSubscripts(assign, func(subscript ir.Expr) ir.Expr {
			rest, constant := ir.SplitConstant(subscript)
			constants = append(constants, constant)
			return cmp.Or(rest, ir.Expr(build.Integer(ir.Int32, 0, subscript.Where())))
		})
		if count == 0 {
			first, starts = []ir.Expr{pattern.Target, pattern.Value}, constants
		}
		if !slices.EqualFunc(first, []ir.Expr{pattern.Target, pattern.Value}, ir.SameExpr) {
			break
		}
		for i := range constants {
			if count == 1 {
				steps = append(steps, constants[i]-starts[i])
			}
			if count > 0 && (constants[i] != starts[i]+int64(count)*steps[i] || steps[i] < -maxStep || steps[i] > maxStep) {
				return count, steps
			}
		}
	}
	return count, steps
}

// maxStep keeps the subscripts of a row far from overflow.
const maxStep = 1 << 16

// withLastSubscripts is an assignment with the last subscript of each of its accesses replaced.
func withLastSubscripts(s *ir.Assign, replace func(ir.Expr) ir.Expr) *ir.Assign {
	copier := build.Copier{Expr: func(x ir.Expr) ir.Expr {
		a, isAccess := x.(*ir.Access)
		if !isAccess || len(a.Index) == 0 {
			return x
		}
		moved := *a
		moved.Index = slices.Clone(a.Index)
		moved.Index[len(a.Index)-1] = replace(a.Index[len(a.Index)-1])
		return &moved
	}}
	return &ir.Assign{At: s.At, Target: copier.Expression(s.Target).(*ir.Access), Value: copier.Expression(s.Value)}
}

func (e *edit) rolled(first *ir.Assign, count int, steps []int64) []ir.Stmt {
	span := first.Span
	lane := build.Read(e.counter("lane", span), span)
	body := withLastSubscripts(first, func(subscript ir.Expr) ir.Expr {
		step := steps[0]
		steps = steps[1:]
		return build.Exactly(ir.Add, subscript, build.Exactly(ir.Mul, lane, build.Integer(ir.Int64, step, span)))
	})
	return counted(lane, count, []ir.Stmt{body})
}
