package addg

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

// induction gives the scalars that a loop carries as functions of the loop's dimension.
type induction struct {
	dimension int
	start     *piecewise.Value // of the dimension
	forms     map[*ir.Var]closedForm
	guessed   []*ir.Var // whose forms the walk of the body must confirm
	counter   *ir.Var
}

// closedForm is a scalar's value at the top of an iteration, given the dimension's value there.
type closedForm func(at *piecewise.Value) *piecewise.Value

// induce finds closed forms for a loop that is about to be entered. It forgets the scalars that the loop changes.
func (x *extractor) induce(loop *ir.Loop, u *usage) *induction {
	in := &induction{dimension: x.width(), start: piecewise.Const(0), forms: map[*ir.Var]closedForm{}}
	initial := map[*ir.Var]*piecewise.Value{}
	for _, v := range u.changed {
		if value := x.values[v]; value != nil && u.carried[v] {
			initial[v] = value.Simplified(x.solver, x.domain)
		}
		delete(x.values, v)
	}
	var others []*ir.Var
	steps := map[*ir.Var]*piecewise.Value{}
	for _, v := range u.changed {
		if initial[v] == nil {
			continue
		}
		steps[v] = x.plainStep(v, u.steps[v])
		if steps[v] == nil {
			others = append(others, v)
		} else if step, known := steps[v].Const(); known && step != 0 && (in.counter == nil || ir.Reads(loop.Cond, v)) {
			in.counter = v
		}
	}
	for v, step := range steps {
		if step != nil {
			in.forms[v] = in.linear(initial[v], step, x.model.Sizes)
			x.model.noteFactors(in.forms[v](in.current()))
		}
	}
	if in.counter != nil && !x.model.mentionsFreeSize(initial[in.counter]) { // a dimension is taken to be no larger than a length
		step, _ := steps[in.counter].Const()
		in.count(initial[in.counter], step)
	}
	for before := 0; len(others) > 0 && len(others) != before; { // one form may show the step of another
		before = len(others)
		x.guess(loop, in, others, initial)
		others = slices.DeleteFunc(others, func(v *ir.Var) bool { return in.forms[v] != nil })
	}
	return in
}

func (in *induction) linear(initial, step *piecewise.Value, sizes int) closedForm {
	return func(at *piecewise.Value) *piecewise.Value { return initial.Add(at.Sub(in.start).Times(step, sizes)) }
}

// count picks the dimension so that the counter is affine in it even when it starts at a maximum.
func (in *induction) count(initial *piecewise.Value, step int64) {
	size, base := checked.Abs(step), initial.Leaves()[0]
	if size == 1 {
		base = piecewise.Poly{}
	}
	offset := initial.Sub(piecewise.Of(base)).Scale(step / size)
	if offset == nil || slices.ContainsFunc(offset.Leaves(), func(p piecewise.Poly) bool {
		return !p.IsAffine() || !p.Mod(size).IsZero()
	}) {
		return
	}
	in.start = offset.Div(size)
	in.forms[in.counter] = func(at *piecewise.Value) *piecewise.Value { return piecewise.Of(base).Add(at.Scale(step)) }
}

// plainStep is what an iteration adds to v, if each of its assignments adds something that the loop leaves alone.
func (x *extractor) plainStep(v *ir.Var, assigns []*ir.Assign) *piecewise.Value {
	if len(assigns) == 0 || v.Type == ir.Bool {
		return nil
	}
	step := piecewise.Const(0)
	for _, a := range assigns {
		increment, ok := ir.IncrementOf(a)
		if !ok || x.holdsExactly(v) && !increment.Exact {
			return nil
		}
		for _, addend := range increment.Addends {
			step = step.Add(x.held(v, addend.Expr).Scale(addend.Sign))
		}
	}
	return step
}

// guess walks one iteration with a fresh variable for each remaining scalar, and reads a closed form
// off the values that they end with.
func (x *extractor) guess(loop *ir.Loop, in *induction, scalars []*ir.Var, initial map[*ir.Var]*piecewise.Value) {
	trial := x.tryIteration(in)
	trial.hopeful = true
	x.plan.hopes++
	first := trial.width()
	for i, v := range scalars {
		trial.values[v] = piecewise.Affine(affine.Var(first + i))
		trial.loops = append(trial.loops, &Loop{})
	}
	trial.statements(loop.Head)
	if loop.Cond != nil {
		if continues := trial.condition(loop.Cond); continues != nil {
			trial.domain = continues.Within(x.solver, trial.domain...)
		}
	}
	trial.statements(loop.Body)
	trial.statements(loop.Step)
	next := make([]*piecewise.Value, len(scalars))
	for i, v := range scalars {
		next[i] = trial.values[v].Simplified(x.solver, trial.domain)
	}
	states := newOrbit(scalars, initial, next, first)
	for i, v := range scalars {
		step := next[i].Sub(piecewise.Affine(affine.Var(first + i)))
		switch {
		case step == nil:
			continue
		case step.Width() <= in.dimension:
			in.forms[v] = in.linear(initial[v], step, x.model.Sizes)
		case next[i].Width() <= first: // it lags one iteration behind the counter
			in.forms[v] = in.lagging(initial[v], next[i], x.model.Sizes)
		default:
			in.forms[v] = in.periodic(initial[v], states.period(first+i))
			if in.forms[v] == nil {
				delete(in.forms, v)
				continue
			}
		}
		x.model.noteFactors(in.forms[v](in.current()))
		in.guessed = append(in.guessed, v)
	}
}

// tryIteration gives a copy of x at the top of an iteration, for a walk that records nothing.
func (x *extractor) tryIteration(in *induction) *extractor {
	trial := *x
	trial.trial = true
	trial.arrivals = nil
	trial.scopes = maps.Clone(x.scopes)
	trial.loops = append(slices.Clone(x.loops), &Loop{})
	trial.path = slices.Clone(x.path)
	trial.flow = x.fork(in.started().Within(x.solver, x.domain...))
	trial.advanceTo(in, in.current())
	return &trial
}

func (in *induction) current() *piecewise.Value { return piecewise.Affine(affine.Var(in.dimension)) }

func (in *induction) started() *piecewise.Formula { return piecewise.AtLeast(in.current(), in.start) }

func (x *extractor) advanceTo(in *induction, at *piecewise.Value) {
	for v, form := range in.forms {
		x.set(v, form(at))
	}
}

func (in *induction) lagging(initial, next *piecewise.Value, sizes int) closedForm {
	return func(at *piecewise.Value) *piecewise.Value {
		return piecewise.Either(piecewise.AtLeast(in.start, at), initial, at.Map(func(p piecewise.Poly) *piecewise.Value {
			if !p.IsAffine() {
				return nil
			}
			return next.Substitute(in.dimension, p.Plus(-1), sizes)
		}))
	}
}

// refuted lists the guessed scalars whose forms are not shown to give these values at this dimension.
// A form that holds on entry and after each iteration holds throughout, by induction.
func (x *extractor) refuted(in *induction, values map[*ir.Var]*piecewise.Value, at *piecewise.Value) (wrong []*ir.Var) {
	for _, v := range in.guessed {
		pieces := x.domain
		if gap := values[v].Sub(in.forms[v](at)); len(pieces) > 0 && !x.isAlwaysZero(gap, pieces) {
			wrong = append(wrong, v)
		}
	}
	return wrong
}

func (x *extractor) isAlwaysZero(v *piecewise.Value, set []affine.Conj) bool {
	for _, c := range set {
		pieces, ok := v.Pieces(x.solver, c)
		for _, piece := range pieces {
			ok = ok && x.model.nonNegative(piece.Domain, piece.Poly) &&
				x.model.nonNegative(piece.Domain, piecewise.Poly{}.AddScaled(-1, piece.Poly))
		}
		if !ok {
			return false
		}
	}
	return true
}
