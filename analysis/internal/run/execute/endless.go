package execute

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// watchedTrips is the trip, a power of two, from which a loop is watched for a state that it has had before.
const watchedTrips = 32

// loopState is the scalars that decide whether a loop goes on. Their next values depend only on themselves
// and on what the loop leaves alone, so if they ever repeat, the loop cannot end.
type loopState struct {
	known bool // false if an array that the loop writes has a say too
	live  []*scalar
	saved []scalar
}

func (m *machine) loopState(loop *ir.Loop) *loopState {
	s := slice{vars: map[*ir.Var]bool{}, written: map[*ir.Var]bool{}}
	s.add(loop.Cond)
	for size := -1; size != len(s.vars); {
		size = len(s.vars)
		s.grow(slices.Concat(loop.Head, loop.Body, loop.Step))
	}
	state := &loopState{known: true}
	for _, v := range m.function.Vars {
		if s.written[v] {
			state.known = state.known && m.arrays[v.ID] == nil
			state.live = append(state.live, &m.scalars[v.ID])
		}
	}
	state.saved = make([]scalar, len(state.live))
	return state
}

// repeats compares the state with that of the last trip that was a power of two, which finds a cycle of any length.
func (s *loopState) repeats(trip int) bool {
	if trip&(trip-1) == 0 {
		for i, live := range s.live {
			s.saved[i] = *live
		}
		return false
	}
	return s.known && slices.EqualFunc(s.live, s.saved, func(live *scalar, saved scalar) bool { return *live == saved })
}

// slice is the variables on which leaving a loop depends, and those of them that the loop writes.
type slice struct{ vars, written map[*ir.Var]bool }

func (s slice) add(e ir.Expr) {
	if e == nil {
		return
	}
	ir.WalkExpr(e, func(e ir.Expr) bool {
		if a, ok := e.(*ir.Access); ok {
			s.vars[a.Var] = true
		}
		return true
	})
}

// grow adds what the statements that jump, or that write a variable of the slice, depend on. It reports whether there are any.
func (s slice) grow(list []ir.Stmt) (found bool) {
	for _, stmt := range list {
		var target *ir.Var
		matters := false
		switch stmt := stmt.(type) {
		case *ir.Assign:
			target = stmt.Target.Var
		case *ir.Declare:
			target = stmt.Var
		case *ir.If:
			matters = s.grow(slices.Concat(stmt.Then, stmt.Else))
		case *ir.Loop:
			matters = s.grow(slices.Concat(stmt.Head, stmt.Body, stmt.Step))
		case *ir.Block:
			matters = s.grow(stmt.Body)
		case *ir.Exit, *ir.Undefined, *ir.Opaque:
			matters = true
		}
		if s.vars[target] {
			s.written[target], matters = true, true
		}
		if matters {
			found = true
			for _, e := range ir.Expressions(stmt) {
				s.add(e)
			}
		}
	}
	return found
}
