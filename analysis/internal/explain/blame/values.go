package blame

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
)

// partners holds the values on the way to the wrong element in the original, by fingerprint.
type partners map[uint64]partner

// partner is a value of the original's. Within a statement, the trace has no word for a call's result.
type partner struct {
	word  ir.Word
	known bool
}

func (d *diagnosis) findPartners() partners {
	t, found := d.run.original, partners{}
	for _, id := range d.cone(ir.Original) {
		evaluator := t.Evaluator(id)
		known := !ir.Contains(t.At(id).Assign.Value, func(e ir.Expr) bool {
			_, isCall := e.(*ir.Call)
			return isCall
		})
		evaluator.Visit = func(v trace.Value) { found[v.Print] = partner{v.Word, known} }
		evaluator.Evaluate(t.At(id).Assign.Value)
		found[t.Print(id)] = partner{t.At(id).Word, true}
	}
	return found
}

// explainValue compares how the two sides compute the wrong element, whatever statements they use.
func (d *diagnosis) explainValue() cause {
	a, b := d.run.original, d.run.transformed
	right := a.LastWrite(d.output(ir.Original))
	last := b.LastWrite(d.output(ir.Transformed))
	if right == trace.None || last == trace.None {
		return d.explainLongRun()
	}
	partners, cone := d.findPartners(), d.cone(ir.Transformed)
	if c, ok := d.explainInitialValue(cone); ok {
		return c
	}
	if d.witness.IsOfSpecialFloats() {
		return d.explainSpecialFloats(last)
	}
	if a.Print(right) == b.Print(last) || d.witness.RoundingOnly || d.witness.NeedsSpecialData() && d.firstAltered(partners, cone) >= 0 {
		return d.explainPrecision(partners, cone)
	}
	if c, ok := d.explainLostValue(a.Print(right), last); ok {
		return c
	}
	if c, ok := d.explainChoice(last, a.Print(right)); ok {
		return c
	}
	unpartnered := slices.DeleteFunc(slices.Clone(cone), func(id trace.ID) bool {
		_, ok := partners[b.Print(id)]
		return ok && id != last
	})
	if c, ok := d.explainWrongRead(partners, unpartnered, a.Print(right)); ok {
		c.guessed = true
		return c
	}
	if c, ok := d.explainLeaves(); ok {
		return c
	}
	id, span := d.findCulprit(partners, last)
	c := cause{code: codeOperator, span: span, suspects: []*outline.Place{b.Place(id), b.Place(unpartnered[0]), b.Place(last)}, likely: valueKinds, guessed: true,
		blame:   quote(span) + " computes something else than the original",
		symptom: d.element() + " uses the right inputs, but the original has " + quote(a.At(throughCopies(a, right)).Assign.Span)}
	if _, partnered := partners[b.Print(id)]; partnered && b.Print(id) != uint64(b.At(id).Word) {
		c.blame = quote(span) + " is only a step on the way to the original's value"
	}
	return c
}

// explainSpecialFloats blames the statement that computes an element which is right for every real number.
func (d *diagnosis) explainSpecialFloats(last trace.ID) cause {
	t := d.run.transformed
	id := throughCopies(t, last)
	span := t.At(id).Assign.Span
	if choice, isChoice := valueOf(t, id).expr.(*ir.Select); isChoice && chosenArm(t, id, choice).Where().File != nil {
		span = chosenArm(t, id, choice).Where()
	}
	return cause{code: codeSpecialFloats, span: span, suspects: []*outline.Place{t.Place(id)}, likely: valueKinds,
		blame:   quote(span) + " is right for real numbers only",
		symptom: fmt.Sprintf("%s becomes %s, where the original gives %s", d.element(), d.example.Transformed, d.example.Original)}
}

// explainInitialValue handles a wrong element that takes a static which the two sides start differently.
func (d *diagnosis) explainInitialValue(cone []trace.ID) (c cause, ok bool) {
	for _, port := range d.pair.Ports {
		v := port.Vars[ir.Transformed]
		if port.IsState() && !port.StartsAlike() &&
			slices.ContainsFunc(d.run.transformed.Leaves(cone), func(leaf trace.Leaf) bool { return leaf.Var == v }) {
			return cause{code: codeLeaf, span: v.Span, possible: []fix.Kind{},
				blame: v.Name + " starts with a different value from the original's", symptom: d.element() + " depends on it"}, true
		}
	}
	return c, false
}

// firstAltered finds the first value of a cone that is the original's in exact arithmetic, and yet another in the run. It may give -1.
func (d *diagnosis) firstAltered(partners partners, cone []trace.ID) int {
	t := d.run.transformed
	return slices.IndexFunc(cone, func(id trace.ID) bool {
		other := partners[t.Print(id)]
		return other.known && other.word != t.At(id).Word
	})
}

// explainPrecision blames that value, or else the last.
func (d *diagnosis) explainPrecision(partners partners, cone []trace.ID) cause {
	t := d.run.transformed
	id := cone[len(cone)-1]
	if i := d.firstAltered(partners, cone); i >= 0 {
		id = cone[i]
	}
	assign := t.At(id).Assign
	c := cause{code: codeType, span: assign.Span, suspects: []*outline.Place{t.Place(id)}, likely: []fix.Kind{fix.Type}}
	target := assign.Target.Var
	switch computed := outline.Bare(assign.Value).Type(); {
	case computed != target.Type && target.Storage == ir.Local && !target.Synthetic && t.Evaluator(id).Evaluate(outline.Bare(assign.Value)).Word != t.At(id).Word:
		c.symptom = fmt.Sprintf("storing a value of type %s in %s changes it, and the original keeps it as it is", computed, target.Name)
	case target.Type.IsFloat() && (d.witness.RoundingOnly || !d.pair.Real):
		c.code = codeRounding
		c.blame = quote(assign.Span) + " rounds differently from the original"
		c.symptom = "the two sides compute " + d.element() + " alike over the reals, and differ only in floating point"
		c.likely = append(c.likely, fix.Order)
		c.possible = []fix.Kind{fix.Type, fix.Order, fix.Operator, fix.Operand}
	default:
		if inner := outline.Bare(assign.Value).Where(); !assign.Span.Contains(inner) && d.isInNewHelper(inner) {
			c.span = inner
		}
		c.symptom = quote(c.span) + " is computed in another type than in the original"
	}
	return c
}

// explainLostValue handles a right value that is computed and then overwritten, or never read.
func (d *diagnosis) explainLostValue(right uint64, last trace.ID) (c cause, ok bool) {
	t := d.run.transformed
	for id := last; t.At(id).Previous != trace.None; id = t.At(id).Previous {
		if earlier := t.At(id).Previous; t.Print(earlier) == right {
			c = d.blameExtra(t.Place(id), nil)
			c.likely = append(slices.Clip(indexKinds), fix.Order, fix.Move, fix.Removal)
			c.symptom = fmt.Sprintf("%s gets the right value from %s, and %s overwrites it", d.element(), contrast(t, earlier, id), contrast(t, id, earlier))
			return c, true
		}
	}
	for id := range trace.ID(len(t.Instances)) {
		if v := t.At(id).Cell().Var; t.Print(id) == right && v.Storage == ir.Local && !v.Synthetic && !isRead(t.Outline, v) {
			c = cause{code: codeLeaf, span: t.At(id).Assign.Span, suspects: []*outline.Place{t.Place(id)}, likely: valueKinds}
			c.symptom = fmt.Sprintf("the value that %s needs is put in %s, which is never read", d.element(), v.Name)
			if slices.ContainsFunc(t.Place(id).Scope, func(outer *ir.Var) bool { return outer != v && outer.Name == v.Name }) {
				c.blame = fmt.Sprintf("this declares a new %s, which hides the outer one", v.Name)
			}
			return c, true
		}
	}
	return c, false
}

func isRead(o *outline.Outline, v *ir.Var) bool {
	return slices.ContainsFunc(o.Places, func(p *outline.Place) bool {
		expressions := ir.Expressions(p.Stmt)
		if _, ok := p.Stmt.(*ir.Assign); ok {
			expressions = expressions[1:]
		}
		return slices.ContainsFunc(expressions, func(e ir.Expr) bool { return ir.Reads(e, v) })
	})
}
