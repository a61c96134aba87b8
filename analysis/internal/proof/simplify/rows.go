package simplify

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// The stores of a wide vector, and a nest that is unrolled and jammed, are rows of assignments whose subscripts go up
// by constants. They are the trips of short loops, in the same order. Written so, they are proved once.

// leastRolled is the number of a vector's stores from which the loop is the cheaper.
const leastRolled = 17

// withRolledLanes writes each long row of them as a loop.
func (e *edit) withRolledLanes(body []ir.Stmt) []ir.Stmt {
	copier := build.Copier{List: e.rowRoller(leastRolled, 1)}
	return copier.Statements(body)
}

// shiftOf gives how far each subscript of one assignment lies from that of another. It reports whether nothing else differs.
func shiftOf(from, to *ir.Assign) (shift []int64, isCopy bool) {
	var same func(a, b ir.Expr) bool
	same = func(a, b ir.Expr) bool {
		x, isAccess := a.(*ir.Access)
		y, isAlsoAccess := b.(*ir.Access)
		if !isAccess || !isAlsoAccess {
			return ir.SameRoot(a, b) && ir.NodeOf(a).NoOverflow == ir.NodeOf(b).NoOverflow && slices.EqualFunc(ir.Operands(a), ir.Operands(b), same)
		}
		return ir.SameRoot(x, y) && slices.EqualFunc(x.Index, y.Index, func(i, j ir.Expr) bool {
			first, second := partsOf(i), partsOf(j)
			step := second.constant - first.constant
			shift = append(shift, step)
			return first.hasSummandsOf(second) && -maxConstant < step && step < maxConstant
		})
	}
	isCopy = same(from.Target, to.Target) && same(from.Value, to.Value)
	return shift, isCopy
}

// row is some copies of a stretch of assignments, each shifted from the one before by the same amounts.
type row struct {
	run
	shifts [][]int64 // by statement of the stretch
}

func rowAt(list []ir.Stmt, start, period int) row {
	r := row{run: run{start, period, 1}}
	for ; start+(r.copies+1)*period <= len(list); r.copies++ {
		for i := range period {
			from, isAssign := r.copyIn(list, r.copies-1)[i].(*ir.Assign)
			to, isAlsoAssign := r.copyIn(list, r.copies)[i].(*ir.Assign)
			if !isAssign || !isAlsoAssign || len(from.Target.Index) == 0 {
				return r
			}
			shift, isCopy := shiftOf(from, to)
			if !isCopy || r.copies > 1 && !slices.Equal(shift, r.shifts[i]) {
				return r
			}
			if r.copies == 1 {
				r.shifts = append(r.shifts, shift)
			}
		}
	}
	return r
}

// rowRoller gives a function that writes as loops the rows of at least so many statements. At each place it takes
// the row that covers the most, and of those the one with the shortest stretch.
func (e *edit) rowRoller(least, longestStretch int) func([]ir.Stmt) []ir.Stmt {
	return func(list []ir.Stmt) (rolled []ir.Stmt) {
		for start := 0; start < len(list); {
			best := row{run: run{start, 1, 1}}
			for period := 1; period <= longestStretch && start+2*period <= len(list); period++ {
				if r := rowAt(list, start, period); r.copies > 1 && r.copies*r.period > best.copies*best.period {
					best = r
				}
			}
			if best.copies*best.period < least {
				rolled = append(rolled, list[start])
				start++
				continue
			}
			rolled = append(rolled, e.rolledUp(list, best, e.rowRoller(least, longestStretch))...)
			start += best.copies * best.period
		}
		return rolled
	}
}

func (e *edit) rolledUp(list []ir.Stmt, r row, rollInner func([]ir.Stmt) []ir.Stmt) []ir.Stmt {
	e.changed = true
	span := list[r.start].Where()
	counter := build.Read(e.counter("copy", span), span)
	var body []ir.Stmt
	for i, s := range r.copyIn(list, 0) {
		body = append(body, shifted(s.(*ir.Assign), r.shifts[i], counter))
	}
	return counted(counter, r.copies, rollInner(body))
}

// shifted adds multiples of a counter to the subscripts, in the order of shiftOf.
func shifted(a *ir.Assign, shift []int64, counter ir.Expr) *ir.Assign {
	moved := new(*a)
	var move func(e ir.Expr) ir.Expr
	move = func(e ir.Expr) ir.Expr {
		operands := slices.Clone(ir.Operands(e))
		access, isAccess := e.(*ir.Access)
		for i, operand := range operands {
			if !isAccess {
				operands[i] = move(operand)
				continue
			}
			if shift[0] != 0 {
				operands[i] = build.Exactly(ir.Add, operand, build.Exactly(ir.Mul, build.Integer(ir.Int64, shift[0], access.Span), counter))
			}
			shift = shift[1:]
		}
		if slices.Equal(operands, ir.Operands(e)) {
			return e
		}
		return build.Rebuilt(e, operands)
	}
	moved.Target = move(a.Target).(*ir.Access)
	moved.Value = move(a.Value)
	return moved
}
