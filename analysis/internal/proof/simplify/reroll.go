package simplify

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// Unrolling by pasting leaves copies of the same statements, one after the other. To run one copy so many times
// is the same, and gives the provers one statement where there were four or sixteen.

const (
	leastCopies = 3
	leastSaved  = 24  // statements; fewer cost the provers less than one more loop does
	maxRerolled = 800 // statements in one list, since each period is tried at each place
)

// run is some copies of a stretch of a list.
type run struct{ start, period, copies int }

func (r run) copyIn(list []ir.Stmt, i int) []ir.Stmt { return list[r.start+i*r.period:][:r.period] }

func reroll(pair *ir.Pair) *ir.Pair {
	if len(pair.Pins) > 0 { // they may name the locals of any copy
		return pair
	}
	return edited(pair, func(e *edit) {
		runs := map[*ir.Loop]run{}
		ir.Walk(e.function.Body, func(s ir.Stmt) {
			if loop, isLoop := s.(*ir.Loop); isLoop {
				if r, found := longestRun(loop.Body); found && keepsItsLocals(e.function, loop.Body, r) {
					runs[loop] = r
				}
			}
		})
		if len(runs) == 0 {
			return
		}
		e.changed = true
		e.Stmt = func(s ir.Stmt) ([]ir.Stmt, bool) {
			loop, _ := s.(*ir.Loop)
			r, found := runs[loop]
			if !found {
				return nil, false
			}
			shorter := *loop
			shorter.Body = slices.Concat(loop.Body[:r.start], e.repeated(r.copyIn(loop.Body, 0), r.copies), loop.Body[r.start+r.copies*r.period:])
			return []ir.Stmt{e.Loop(&shorter)}, true
		}
	})
}

// repeated is a loop that runs some statements so many times.
func (e *edit) repeated(body []ir.Stmt, times int) []ir.Stmt {
	span := body[0].Where()
	return counted(build.Read(e.counter("copy", span), span), times, body)
}

// counted is a loop in which a new counter goes up from 0.
func counted(counter *ir.Access, times int, body []ir.Stmt) []ir.Stmt {
	at := ir.At{Span: counter.Span}
	number := func(k int) ir.Expr { return build.Integer(ir.Int32, int64(k), at.Span) }
	next := build.Binary(ir.Add, counter, number(1), at.Span)
	ir.NodeOf(next).NoOverflow = true
	return []ir.Stmt{
		&ir.Declare{At: at, Var: counter.Var},
		&ir.Assign{At: at, Target: counter, Value: number(0)},
		&ir.Loop{At: at, Cond: build.Binary(ir.Less, counter, number(times), at.Span), Body: body,
			Step: []ir.Stmt{&ir.Assign{At: at, Target: counter, Value: next}}},
	}
}

// longestRun finds the copies that save the most statements.
func longestRun(list []ir.Stmt) (best run, found bool) {
	if len(list) > maxRerolled || count(list) < leastSaved {
		return best, false
	}
	looks := make([]ir.Digest, len(list)) // alike for statements that are copies
	for i := range list {
		looks[i], _ = canonical(list[i : i+1])
	}
	mostSaved := leastSaved - 1
	for period := 1; period*leastCopies <= len(list); period++ {
		for start := 0; start+period*leastCopies <= len(list); start++ {
			r := run{start, period, 1}
			for next := start + period; next+period <= len(list) && slices.Equal(looks[start:][:period], looks[next:][:period]); next += period {
				r.copies++
			}
			if r.copies < leastCopies || count(r.copyIn(list, 0))*(r.copies-1) <= mostSaved {
				continue
			}
			r.copies = trueCopies(list, r)
			if saved := count(r.copyIn(list, 0)) * (r.copies - 1); r.copies >= leastCopies && saved > mostSaved {
				best, mostSaved, found = r, saved, true
			}
		}
	}
	return best, found
}

func count(list []ir.Stmt) (statements int) {
	ir.Walk(list, func(ir.Stmt) { statements++ })
	return statements
}

// trueCopies counts the stretches of a run, from the first on, that do the same to the same variables.
// Only the scalars that each declares for itself may be others.
func trueCopies(list []ir.Stmt, r run) int {
	first := r.copyIn(list, 0)
	digest, vars := canonical(first)
	own := declaredIn(first)
	isLike := func(a, b *ir.Var) bool { return a == b || own[a] && len(a.Dims)+len(b.Dims) == 0 }
	for i := range r.copies {
		other, theirs := canonical(r.copyIn(list, i))
		if other != digest || !slices.EqualFunc(vars, theirs, isLike) || len(ir.ExitsFrom(r.copyIn(list, i))) > 0 {
			return i
		}
	}
	return r.copies
}

// keepsItsLocals reports whether nothing outside each copy mentions what that declares.
func keepsItsLocals(f *ir.Function, list []ir.Stmt, r run) bool {
	everywhere := mentions(f.Body)
	for i := range r.copies {
		inside := mentions(r.copyIn(list, i))
		for v := range declaredIn(r.copyIn(list, i)) {
			if inside[v] != everywhere[v] {
				return false
			}
		}
	}
	return len(ir.Opaques(f.Body)) == 0
}

// mentions counts the accesses to each variable.
func mentions(list []ir.Stmt) map[*ir.Var]int {
	counts := map[*ir.Var]int{}
	ir.WalkExprs(list, func(e ir.Expr) bool {
		if a, ok := e.(*ir.Access); ok {
			counts[a.Var]++
		}
		return true
	})
	return counts
}
