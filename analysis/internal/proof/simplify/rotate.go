package simplify

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// rotateLoops moves the test of a loop such as while (block == 64) to its end. The variable then has its usual
// value at the top of every trip, and so a closed form, although the last trip changes it.
func rotateLoops(pair *ir.Pair) *ir.Pair {
	return edited(pair, func(e *edit) {
		found := false
		ir.Walk(e.function.Body, func(s ir.Stmt) { found = found || endsByFlag(s) })
		if !found {
			return
		}
		e.changed = true
		e.Stmt = func(s ir.Stmt) ([]ir.Stmt, bool) {
			if !endsByFlag(s) {
				return nil, false
			}
			loop := e.Loop(s.(*ir.Loop))
			cond := loop.Cond
			block := &ir.Block{At: loop.At, Body: []ir.Stmt{loop}}
			loop.Step = append(loop.Step, &ir.If{At: loop.At, Cond: cond, Else: []ir.Stmt{&ir.Exit{At: loop.At, Target: block}}})
			loop.Cond = nil
			return []ir.Stmt{&ir.If{At: loop.At, Cond: cond, Then: []ir.Stmt{block}}}, true
		}
	})
}

// endsByFlag reports whether a statement is a loop whose condition only some of its trips can change.
func endsByFlag(s ir.Stmt) bool {
	loop, isLoop := s.(*ir.Loop)
	if !isLoop || len(loop.Head) > 0 || loop.Cond == nil || ir.ReadsElement(loop.Cond) {
		return false
	}
	trip := slices.Concat(loop.Body, loop.Step)
	if slices.ContainsFunc(trip, func(s ir.Stmt) bool { return ir.Changed(s) != nil && ir.Reads(loop.Cond, ir.Changed(s)) }) {
		return false
	}
	written := ir.Written(trip)
	return ir.Mentions(loop.Cond, func(v *ir.Var) bool { return written[v] })
}
