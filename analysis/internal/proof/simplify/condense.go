package simplify

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// To unroll a nest and jam it leaves rows of assignments whose subscripts go up by constants. They are the trips of
// short loops, in the same order. Written so, a tile of 8 by 8 is one statement again.

// leastJammed is how many statements a row must have. Fewer cost reordering less than one more loop does.
const leastJammed = 4

// Condensed undoes what a compiler does to statements: it folds every temporary that is used once, and rolls rows up.
// That suits reordering, and loses the cut points of other methods. It gives nil unless the sides are then made of the same statements.
func Condensed(pair *ir.Pair) *ir.Pair {
	if len(pair.Pins) > 0 || pair.HasOpaque() || pair.HasLanes() {
		return nil
	}
	folded := foldTemporaries(pair, func(*ir.Assign) bool { return true }, 1)
	if !maps.Equal(kindsOfStatement(folded, ir.Original), kindsOfStatement(folded, ir.Transformed)) {
		return nil
	}
	if condensed := edited(folded, func(e *edit) { e.List = e.rollJams }); condensed != pair {
		return condensed
	}
	return nil
}

// kindsOfStatement tells the assignments to data apart by how many times each reads an array.
func kindsOfStatement(pair *ir.Pair, side ir.Side) map[int]bool {
	kinds := map[int]bool{}
	ir.Walk(pair.Functions[side].Body, func(s ir.Stmt) {
		if a, isAssign := s.(*ir.Assign); isAssign && (len(a.Target.Index) > 0 || !pair.Steering[side][a.Target.Var.ID]) {
			kinds[2*len(subscripted(a))+min(len(a.Target.Index), 1)] = true
		}
	})
	return kinds
}

// subscripted lists the elements that an assignment names, its target first.
func subscripted(a *ir.Assign) (accesses []*ir.Access) {
	for _, e := range []ir.Expr{a.Target, a.Value} {
		ir.WalkExpr(e, func(e ir.Expr) bool {
			access, isAccess := e.(*ir.Access)
			if isAccess && len(access.Index) > 0 {
				accesses = append(accesses, access)
			}
			return !isAccess
		})
	}
	return accesses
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
			var first, second sum
			first.add(i, 1)
			second.add(j, 1)
			shift = append(shift, second.constant-first.constant)
			return i.Type().Signed() && first.hasSummandsOf(second)
		})
	}
	isCopy = same(from.Target, to.Target) && same(from.Value, to.Value)
	return shift, isCopy
}

// jam is a row: some copies of a stretch of assignments, each shifted from the one before by the same amounts.
type jam struct {
	run
	shifts [][]int64 // by statement of the stretch
}

func jamAt(list []ir.Stmt, start, period int) jam {
	r := jam{run: run{start, period, 1}}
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

// maxPeriod bounds the search for a row. It is a plane of 8 by 8.
const maxPeriod = 64

// rollJams takes at each place the row that covers the most, and of those the one with the shortest stretch.
func (e *edit) rollJams(list []ir.Stmt) (rolled []ir.Stmt) {
	for start := 0; start < len(list); {
		best := jam{run: run{start, 1, 1}}
		for period := 1; period <= maxPeriod && start+2*period <= len(list); period++ {
			if r := jamAt(list, start, period); r.copies > 1 && r.copies*r.period > best.copies*best.period {
				best = r
			}
		}
		if best.copies*best.period < leastJammed {
			rolled = append(rolled, list[start])
			start++
			continue
		}
		rolled = append(rolled, e.rolledUp(list, best)...)
		start += best.copies * best.period
	}
	return rolled
}

func (e *edit) rolledUp(list []ir.Stmt, r jam) []ir.Stmt {
	e.changed = true
	span := list[r.start].Where()
	counter := build.Read(e.counter("copy", span), span)
	var body []ir.Stmt
	for i, s := range r.copyIn(list, 0) {
		body = append(body, shifted(s.(*ir.Assign), r.shifts[i], counter))
	}
	return counted(counter, r.copies, e.rollJams(body))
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
