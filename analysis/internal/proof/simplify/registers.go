package simplify

import (
	"slices"
	"sync"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// A register tile loads some elements into variables, updates those in a loop, and stores them. To update
// the elements themselves leaves the statements that the plain code has.

// register is a variable that stands for an element from its load to its store.
type register struct{ load, store *ir.Assign }

func (r register) variable() *ir.Var { return r.load.Target.Var }

func spillRegisters(pair *ir.Pair) *ir.Pair {
	return edited(pair, func(e *edit) {
		liveness := sync.OnceValue(func() *ir.Liveness { return ir.NewLiveness(e.function, nil) })
		replacements := map[ir.Stmt][]ir.Stmt{}
		eachList(e.function.Body, func(list []ir.Stmt) {
			for at := range list {
				if t := tileAt(list, at); t != nil && t.holdsItsElements() && t.isDeadAfter(liveness()) {
					t.spill(replacements)
				}
			}
		})
		if len(replacements) > 0 {
			e.changed = true
			e.Stmt = func(s ir.Stmt) ([]ir.Stmt, bool) {
				list, found := replacements[s]
				return list, found
			}
		}
	})
}

// eachList visits the bodies of all loops and the arms of all branches.
func eachList(body []ir.Stmt, visit func([]ir.Stmt)) {
	ir.Walk(body, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Loop:
			visit(s.Body)
		case *ir.If:
			visit(s.Then)
			visit(s.Else)
		case *ir.Assign, *ir.Block, *ir.Declare, *ir.Exit, *ir.Opaque, *ir.Undefined:
		}
	})
}

// tile is the statements from the first load to the last store.
type tile struct {
	stretch   []ir.Stmt
	loop      *ir.Loop
	registers []register
}

// isStraight holds of an assignment or a declaration.
func isStraight(s ir.Stmt) bool { return ir.Changed(s) != nil }

// tileAt pairs each store that follows an innermost loop with a load before it. It gives nil unless all have one.
func tileAt(list []ir.Stmt, at int) *tile {
	loop, isLoop := list[at].(*ir.Loop)
	if !isLoop || loop.Cond == nil || len(loop.Head) > 0 || slices.ContainsFunc(slices.Concat(loop.Body, loop.Step), func(s ir.Stmt) bool { return !isStraight(s) }) {
		return nil
	}
	t, start, end := &tile{loop: loop}, at, at+1
	for ; end < len(list); end++ {
		store, isAssign := list[end].(*ir.Assign)
		if !isAssign || len(store.Target.Index) == 0 {
			break
		}
		isLoad := func(s ir.Stmt) bool {
			load, isAssign := s.(*ir.Assign)
			return isAssign && ir.SameExpr(load.Target, store.Value) && ir.SameExpr(load.Value, store.Target)
		}
		from := at - 1
		for from >= 0 && isStraight(list[from]) && !isLoad(list[from]) {
			from--
		}
		if from < 0 || !isLoad(list[from]) {
			return nil
		}
		t.registers = append(t.registers, register{list[from].(*ir.Assign), store})
		start = min(start, from)
	}
	if len(t.registers) == 0 {
		return nil
	}
	t.stretch = list[start:end]
	return t
}

// holdsItsElements reports whether each variable is the only way to its element throughout, and every trip sets it.
func (t *tile) holdsItsElements() bool {
	changed, inLoop := ir.Written(t.stretch), ir.Written(t.loop.Body)
	variables, arrays, moves := ir.VarSet{}, ir.VarSet{}, map[ir.Stmt]bool{}
	for i, r := range t.registers {
		v, element := r.variable(), r.store.Target
		isSteady := !slices.ContainsFunc(element.Index, func(e ir.Expr) bool { return ir.Mentions(e, func(v *ir.Var) bool { return changed[v] }) })
		mayShare := func(other register) bool {
			return other.variable() == v || other.store.Target.Var == element.Var && !areApart(other.store.Target, element)
		}
		if v.Storage != ir.Local || len(v.Dims) > 0 || !inLoop[v] || !isSteady || slices.ContainsFunc(t.registers[:i], mayShare) {
			return false
		}
		variables[v], arrays[element.Var], moves[r.load], moves[r.store] = true, true, true, true
	}
	isDeclared := func(s ir.Stmt) bool { _, isDeclare := s.(*ir.Declare); return isDeclare && variables[ir.Changed(s)] }
	loaded := ir.VarSet{}
	for _, s := range t.stretch {
		switch {
		case moves[s]:
			loaded[ir.Changed(s)] = true
		case s == t.loop:
			if touches([]ir.Stmt{s}, arrays) || touches(t.loop.Step, variables) || slices.ContainsFunc(t.loop.Body, isDeclared) {
				return false
			}
		case isDeclared(s) && !loaded[ir.Changed(s)]:
		case touches([]ir.Stmt{s}, arrays) || touches([]ir.Stmt{s}, variables):
			return false
		}
	}
	return !ir.Mentions(t.loop.Cond, func(v *ir.Var) bool { return variables[v] })
}

func touches(list []ir.Stmt, variables ir.VarSet) (found bool) {
	ir.Walk(list, func(s ir.Stmt) {
		isRead := func(e ir.Expr) bool { return ir.Mentions(e, func(v *ir.Var) bool { return variables[v] }) }
		found = found || variables[ir.Changed(s)] || slices.ContainsFunc(ir.Evaluated(s), isRead)
	})
	return found
}

func (t *tile) isDeadAfter(liveness *ir.Liveness) bool {
	live := liveness.After[t.stretch[len(t.stretch)-1]]
	return !slices.ContainsFunc(t.registers, func(r register) bool { return live[r.variable()] })
}

// spill notes what stands for each statement of the tile. Where the loop makes no trip, the elements are still
// loaded and stored, since they may lie out of bounds.
func (t *tile) spill(replacements map[ir.Stmt][]ir.Stmt) {
	elements := map[*ir.Var]*ir.Access{}
	noTrip := &ir.If{At: t.loop.At, Cond: build.Unary(ir.Not, t.loop.Cond, t.loop.Span)}
	for _, r := range t.registers {
		elements[r.variable()] = r.store.Target
		replacements[r.load], replacements[r.store] = nil, nil
		noTrip.Then = append(noTrip.Then, &ir.Assign{At: r.store.At, Target: r.store.Target, Value: r.load.Value})
	}
	inMemory := func(a *ir.Access) ir.Expr {
		if element := elements[a.Var]; element != nil {
			return element
		}
		return a
	}
	loop := new(*t.loop)
	loop.Body = slices.Clone(loop.Body)
	for i, s := range loop.Body {
		if a, isAssign := s.(*ir.Assign); isAssign {
			spilt := new(*a)
			spilt.Target, spilt.Value = build.Substitute(a.Target, inMemory).(*ir.Access), build.Substitute(a.Value, inMemory)
			loop.Body[i] = spilt
		}
	}
	replacements[t.loop] = new(build.Copier).Statements([]ir.Stmt{noTrip, loop})
}
