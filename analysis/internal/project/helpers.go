package project

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/selection"
	"loopeq/analysis/internal/source"
)

// maxGivingWay is how many calls deep a changed callee may stand for its callers.
const maxGivingWay = 64

func (r *run) expand(pending []*task) (planned []*task) {
	var gaveWay []*task
	known := map[selection.Match]*task{}
	for _, t := range pending {
		known[t.Match] = t
	}
	for depth := 0; len(pending) > 0; depth++ {
		r.bindAll(pending)
		batch := pending
		pending = nil
		for _, t := range batch {
			callees := r.changedCallees(t.Match)
			if t.binding != nil && t.binding.tolerated == nil || len(callees) == 0 || depth == maxGivingWay {
				planned = append(planned, t)
				continue
			}
			gaveWay = append(gaveWay, t)
			isPlain := r.callsPlainly(t, callees)
			if !isPlain {
				planned = append(planned, t)
			}
			for _, callee := range callees {
				if known[callee] == nil {
					known[callee] = &task{Function: Function{Match: callee}}
					pending = append(pending, known[callee])
				}
				if isPlain {
					r.letStandFor(known[callee], t)
				}
			}
		}
	}
	if len(planned) == 0 { // a safeguard: what changed must end in some verdict
		return gaveWay
	}
	return planned
}

func find(tasks []*task, m selection.Match) *task {
	if i := slices.IndexFunc(tasks, func(t *task) bool { return t.Match == m }); i >= 0 {
		return tasks[i]
	}
	return nil
}

// throughCallees replaces a caller that could not be proved with its changed callees, if they all can.
// If one differs, that proves nothing: the caller may never pass it the failing input.
func (r *run) throughCallees(caller *task, planned []*task) []*task {
	callees := r.changedCallees(caller.Match)
	var known, fresh []*task
	for _, callee := range callees {
		if t := find(planned, callee); t != nil {
			known = append(known, t)
		} else {
			fresh = append(fresh, &task{Function: Function{Match: callee}})
		}
	}
	r.bindAll(fresh)
	r.compareAll(fresh)
	needed := slices.Concat(known, fresh)
	if len(needed) == 0 || !r.callsPlainly(caller, callees) || slices.ContainsFunc(needed, func(t *task) bool { return t.Verdict != Equivalent }) {
		return planned
	}
	for _, t := range needed {
		r.letStandFor(t, caller)
	}
	return append(slices.DeleteFunc(planned, func(t *task) bool { return t == caller }), fresh...)
}

// callsPlainly reports whether a caller is seen to give its callees arrays that do not overlap, as their proofs assume.
// If it is not, that is added to what stands in the way of its own proof.
func (r *run) callsPlainly(caller *task, callees []selection.Match) bool {
	for _, callee := range callees {
		for _, calls := range r.callsOf(caller.Match, callee) {
			if calls.Overlap.File == nil {
				continue
			}
			caller.Result.Findings = append(caller.Result.Findings, source.Finding{
				Span: calls.Overlap, Severity: source.SeverityWarning, Code: source.CodeUnsupported,
				Message: fmt.Sprintf("a proof of %s alone does not cover this call, whose arrays may overlap", callee.Name()),
				Details: []string{fmt.Sprintf("if they never do, compare it alone with `function %s`", callee.Name())}})
			return false
		}
	}
	return true
}

func (r *run) callsOf(caller, callee selection.Match) (calls [2]lower.Calls) {
	for side, translation := range r.sides {
		reached := r.functions.Variables(ir.Side(side), callee[side].Name)
		calls[side] = translation.CallsOf(caller[side].Name, callee[side].Name, reached)
	}
	return calls
}

func (r *run) letStandFor(callee, caller *task) {
	callee.standsFor = caller.Name()
	for _, calls := range r.callsOf(caller.Match, callee.Match) {
		callee.needsAnyExtent = callee.needsAnyExtent || !calls.KeepExtents
	}
}

// confirmForAnyExtent keeps the proof of a callee only if it does not rest on the extents that its parameters declare.
func (r *run) confirmForAnyExtent(t *task) error {
	isSized := func(v *ir.Var) bool { return v.Storage == ir.Reference && len(v.Dims) > 0 && v.Dims[0] != nil }
	if t.Result.StaysInBounds || !slices.ContainsFunc(t.Pair.Functions[ir.Original].Interface, isSized) {
		return nil
	}
	unsized, err := r.bindWith(lower.Options{Unsized: true}, r.sides, t.Match, r.Settings)
	if err != nil {
		return err
	}
	if decide.Run(r.ctx, unsized.pair, decide.Options{Memo: r.Options.Memo}).Verdict != decide.Equivalent {
		t.withdraw(source.Finding{Span: t.Match[ir.Transformed].Span, Code: source.CodeUnsupported,
			Message: fmt.Sprintf("%s is proved only within the extents of its parameters, and %s may pass it longer arrays", t.Name(), t.standsFor),
			Details: []string{fmt.Sprintf("if it never does, compare it alone with `function %s`", t.Name())}})
	}
	return r.ctx.Err()
}

// overreachingCallee says why a proof does not cover a caller: that knows how long its arrays are.
func overreachingCallee(t *task) source.Finding {
	return source.Finding{Span: t.Match[ir.Transformed].Span, Code: source.CodeUnsupported,
		Message: fmt.Sprintf("%s may touch more of its arrays than the original does, and so leave those that %s passes it", t.Name(), t.standsFor),
		Details: []string{fmt.Sprintf("if they are long enough, compare it alone with `function %s`", t.Name())}}
}

// changedCallees gives none for a caller with directives, since a callee that is right alone may race with itself.
func (r *run) changedCallees(m selection.Match) []selection.Match {
	if m[ir.Transformed].HasDirectives && r.checksDirectives() {
		return nil
	}
	return r.functions.ChangedCallees(m)
}
