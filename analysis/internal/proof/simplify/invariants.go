package simplify

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// Some lanes hold the same thing at the start of every trip of a loop. The upper bytes of widened lanes stay zero,
// and a loop that loads a trip ahead always has a[i + k]. Such invariants are guessed, and kept if a trip that
// starts with them ends with them, which is induction.

// loopWithInvariants copies a loop.
func (p *propagator) loopWithInvariants(s *ir.Loop) *ir.Loop {
	onEntry := p.definitionsChangedBy(s)
	ir.Walk([]ir.Stmt{s}, func(inner ir.Stmt) {
		if _, isOpaque := inner.(*ir.Opaque); isOpaque {
			p.forgetAll()
		} else if v := ir.Changed(inner); v != nil {
			p.change(v, nil)
		}
	})
	guesses := p.guessInvariants(s, onEntry)
	for {
		loop, atEnd := p.loopFrom(s, guesses, onEntry)
		count := len(guesses)
		guesses = slices.DeleteFunc(guesses, func(guess *definition) bool { return !isSameValue(guess.value, valueIn(atEnd, guess.of)) })
		if len(guesses) == count {
			return loop
		}
	}
}

// definitionsChangedBy lists what is known of the scalars that a loop assigns, if it has no loop inside it.
func (p *propagator) definitionsChangedBy(s *ir.Loop) (known []*definition) {
	isInnermost := true
	ir.Walk(slices.Concat(s.Body, s.Step), func(inner ir.Stmt) {
		_, isLoop := inner.(*ir.Loop)
		isInnermost = isInnermost && !isLoop
		if assign, isAssign := inner.(*ir.Assign); isAssign {
			if d := p.valueOf(assign.Target); d != nil && !slices.Contains(known, d) {
				known = append(known, d)
			}
		}
	})
	if !isInnermost {
		return nil
	}
	return known
}

func valueIn(known []*definition, v *ir.Var) ir.Expr {
	if at := slices.IndexFunc(known, func(d *definition) bool { return d.of == v }); at >= 0 {
		return known[at].value
	}
	return nil
}

// guessInvariants gives only such as hold on entry.
func (p *propagator) guessInvariants(s *ir.Loop, onEntry []*definition) (guesses []*definition) {
	constantOnEntry := func(a *ir.Access) ir.Expr {
		if value := valueIn(onEntry, a.Var); isConstant(value) {
			return value
		}
		return a
	}
	var atEnd []*definition
	if slices.ContainsFunc(onEntry, func(d *definition) bool { return d.of.Synthetic && isLoad(d.value) }) {
		_, atEnd = p.loopFrom(s, nil, onEntry)
	}
	for _, d := range onEntry {
		next := valueIn(atEnd, d.of)
		switch {
		case !d.of.Synthetic || d.of.Index:
		case isConstant(d.value):
			guesses = append(guesses, d)
		case isLoad(next) && isSameValue(d.value, build.Substitute(next, constantOnEntry)):
			guesses = append(guesses, &definition{of: d.of, value: next})
		}
	}
	return guesses
}

// loopFrom copies a loop whose trips start with some values. It gives what a trip leaves in the wanted variables.
func (p *propagator) loopFrom(s *ir.Loop, starts, wanted []*definition) (loop *ir.Loop, atEnd []*definition) {
	defer p.closing()()
	for _, start := range starts {
		p.define(&definition{of: start.of, value: start.value, isMoved: true})
	}
	loop = p.copier.Loop(s)
	for _, old := range wanted {
		if d := p.valueOf(build.Read(old.of, s.Span)); d != nil {
			atEnd = append(atEnd, d)
		}
	}
	return loop, atEnd
}

func isLoad(x ir.Expr) bool {
	a, isAccess := x.(*ir.Access)
	return isAccess && len(a.Index) == 1
}

// isSameValue also sees through how the constant part of a subscript is written. Its second argument may be nil.
func isSameValue(x, y ir.Expr) bool {
	if !isLoad(x) || !isLoad(y) {
		return y != nil && ir.SameExpr(x, y)
	}
	a, b := x.(*ir.Access), y.(*ir.Access)
	restA, k := ir.SplitConstant(a.Index[0])
	restB, l := ir.SplitConstant(b.Index[0])
	return a.Var == b.Var && k == l && (restA == nil) == (restB == nil) && (restA == nil || ir.SameExpr(restA, restB))
}

// loadsAcross restates, for after a step of i by k, that some lanes hold a[i + c]: they then hold a[i + c - k].
func (p *propagator) loadsAcross(step *ir.Assign) (restated []*definition) {
	counter, amount := ir.SplitConstant(step.Value)
	if counter == nil || !isLocalScalar(step.Target.Var) || !ir.SameExpr(counter, step.Target) {
		return nil
	}
	for _, d := range p.readers[step.Target.Var] {
		if d.isStale || p.values[d.of] != d || !isLoad(d.value) {
			continue
		}
		load := d.value.(*ir.Access)
		if rest, offset := ir.SplitConstant(load.Index[0]); rest != nil && ir.SameExpr(rest, counter) {
			moved := *load
			moved.Index = []ir.Expr{build.Exactly(ir.Add, counter, build.Integer(ir.Int64, offset-amount, load.Span))}
			restated = append(restated, &definition{of: d.of, value: &moved, isMoved: d.isMoved})
		}
	}
	return restated
}
