package addg

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

func (x *extractor) loop(loop *ir.Loop) {
	u := x.plan.usage(loop)
	before := map[*ir.Var]*piecewise.Value{}
	for _, v := range u.changed {
		before[v] = x.values[v]
	}
	in := x.induce(loop, u)
	if in.started() == nil {
		x.refuseLoop(loop)
		return
	}
	x.discard(loop, in, x.refuted(in, before, in.start))
	if u.leaves || len(loop.Head) > 0 || !x.boundedLoop(loop, in, u) && !x.nestedLoop(loop, in, u) {
		x.generalLoop(loop, in)
	}
}

// discard gives up closed forms. What was built on them is void, so the function is walked again.
func (x *extractor) discard(loop *ir.Loop, in *induction, wrong []*ir.Var) {
	for _, v := range wrong {
		delete(in.forms, v)
		in.guessed = slices.DeleteFunc(in.guessed, func(w *ir.Var) bool { return w == v })
		if !x.trial {
			x.plan.usage(loop).carried[v], x.plan.grew = false, true
		}
	}
}

func (x *extractor) refuseLoop(loop *ir.Loop) {
	if x.trial || x.plan.grew {
		for v := range assigned([]ir.Stmt{loop}) {
			delete(x.values, v)
		}
		return
	}
	x.refuseWrapping()
	x.model.refuse(loop.Span, "a loop whose bounds are not affine in the counters and sizes",
		"with constant sizes, loopeq unrolls the loops instead; an assume such as n == 64 fixes a size")
}

// forget makes the scalars that a loop changes unknown.
func (x *extractor) forget(u *usage) {
	for _, v := range u.changed {
		delete(x.values, v)
	}
}

// inside walks the iterations that lie in domain.
func (x *extractor) inside(loop *ir.Loop, in *induction, domain []affine.Conj, walk func()) {
	dimension := &Loop{Span: loop.Span, Value: affine.Var(in.dimension), Start: in.start, Source: loop}
	x.domain = domain
	x.advanceTo(in, in.current())
	if value, ok := x.values[in.counter].Affine(); ok {
		dimension.Counter, dimension.Value = in.counter, value
	}
	x.loops = append(x.loops, dimension)
	x.path = append(x.path, 0)
	x.noteTrips()
	walk()
	if !x.trial {
		x.discard(loop, in, x.refuted(in, x.values, in.current().Plus(1)))
	}
	x.loops = x.loops[:len(x.loops)-1]
	x.path = x.path[:len(x.path)-1]
	x.advance()
}

// boundedLoop takes the usual loop, whose condition only bounds the counter from above. Its domain
// stays one conjunction, however many minima the bound has.
func (x *extractor) boundedLoop(loop *ir.Loop, in *induction, u *usage) bool {
	if loop.Cond == nil {
		return false
	}
	entry := x.domain
	started := in.started().Within(x.solver, entry...)
	made := &promises{start: in.start, entry: entry}
	x.domain = started
	x.promises = made
	x.loops = append(x.loops, nil)
	x.advanceTo(in, in.current())
	continues := x.condition(loop.Cond)
	x.domain = entry
	x.promises = nil
	x.loops = x.loops[:len(x.loops)-1]
	end := continues.FirstFailure(in.dimension, in.start)
	if end == nil {
		return false
	}
	if len(made.list) > 0 && !x.trial {
		again := continues.Substitute(in.dimension, affine.Var(in.dimension).Plus(-1))
		x.keep(made.list, again.Or(piecewise.AtLeast(in.start, in.current())).Within(x.solver, started...))
	}
	if !x.trial {
		x.inside(loop, in, continues.Within(x.solver, started...), func() {
			x.statements(loop.Body)
			x.statements(loop.Step)
		})
	}
	x.forget(u)
	x.domain = entry
	x.advanceTo(in, piecewise.Max(in.start, end))
	return true
}

// generalLoop finds the first iteration that leaves the loop by any way, and walks those up to it.
func (x *extractor) generalLoop(loop *ir.Loop, in *induction) {
	x.forget(x.plan.usage(loop))
	entry, hopes := x.flow, x.plan.hopes
	made := &promises{start: in.start, entry: entry.domain}
	trial := x.tryIteration(in)
	trial.promises = made
	trial.iterate(loop)
	certain := x.plan.hopes == hopes && len(in.guessed) == 0 && len(x.guard) == 0
	for v, form := range in.forms { // long strides bring a 64-bit counter round within reach
		certain = certain && (v.Type != ir.Uint64 || form(in.current()) != nil && isModest(form(in.current())))
	}
	var leaving []affine.Conj
	for _, a := range trial.arrivals {
		for _, c := range a.domain {
			leaving = append(leaving, c.Substitute(in.dimension, []affine.Expr{affine.Var(in.dimension).Scale(-1)}))
		}
	}
	var ends []affine.Conj
	for _, last := range x.solver.LexMax(leaving, in.dimension, 1) {
		for _, c := range x.solver.Subtract([]affine.Conj{last.Guard}, ends...) {
			if !x.solver.IsEmpty(c) {
				ends = append(ends, c)
				x.flow = entry.fork(nil)
				x.iterateUpTo(loop, in, polyhedra.Piece{Guard: c, Values: []affine.Expr{last.Values[0].Scale(-1)}}, made.list)
			}
		}
	}
	x.flow = entry.fork(nil)
	x.diverge(loop, x.solver.Subtract(entry.domain, ends...), certain)
}

func (x *extractor) iterateUpTo(loop *ir.Loop, in *induction, last polyhedra.Piece, promises []promise) {
	first, end := len(x.arrivals), last.Values[0]
	domain := in.started().Within(x.solver, last.Guard.And(affine.AtLeast(end, affine.Var(in.dimension))))
	if !x.trial {
		x.keep(promises, domain)
	}
	x.inside(loop, in, domain, func() { x.iterate(loop) })
	for i := first; i < len(x.arrivals); i++ {
		a := &x.arrivals[i]
		var ended []affine.Conj
		for _, c := range a.domain {
			c = c.Substitute(in.dimension, []affine.Expr{end})
			if !x.solver.IsEmpty(c) {
				ended = append(ended, c)
			}
		}
		a.domain = ended
		for v, value := range maps.Clone(a.values) {
			a.values[v] = value.Substitute(in.dimension, end, x.model.Sizes)
		}
	}
}

// iterate walks one iteration, in which the loop's own condition is one more way out.
func (x *extractor) iterate(loop *ir.Loop) {
	x.statements(loop.Head)
	if loop.Cond != nil {
		for _, conjunct := range ir.Conjuncts(loop.Cond) {
			x.branch(&ir.If{At: loop.At, Cond: conjunct, Else: []ir.Stmt{&leave{&ir.Exit{At: loop.At}, loop}}})
		}
	}
	x.statements(loop.Body)
	x.statements(loop.Step)
}

// leave is the exit that a loop takes when its condition fails.
type leave struct {
	*ir.Exit
	loop *ir.Loop
}

// diverge records that a loop never ends on a set. That is not certain where data, a wrap or a wrong guess may end it.
func (x *extractor) diverge(loop *ir.Loop, endless []affine.Conj, certain bool) {
	if len(endless) > 0 && (!certain || x.plan.grew) {
		x.refuseLoop(loop)
		x.domain = endless
		return
	}
	for _, c := range endless {
		if !x.trial {
			x.graph.undefined = append(x.graph.undefined, region{domain: c, span: loop.Span, isFixed: true})
		}
	}
}
