package diagnose

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/diagnose/outline"
	"loopeq/analysis/internal/diagnose/repair"
	"loopeq/analysis/internal/diagnose/trace"
	"loopeq/analysis/internal/execute"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

const (
	maxSubstitutions = 20_000
	maxUnpartnered   = 16
)

// partners holds the values on the way to the wrong element in the original, by fingerprint.
type partners map[uint64]ir.Word

func (d *diagnosis) findPartners() partners {
	t, found := d.run.original, partners{}
	for _, id := range d.cone(ir.Original) {
		evaluator := t.Evaluator(id)
		evaluator.Visit = func(v trace.Value) { found[v.Print] = v.Word }
		evaluator.Evaluate(t.At(id).Assign.Value)
		found[t.Print(id)] = t.At(id).Word
	}
	return found
}

// explainValue compares how the two sides compute the wrong element, whatever statements they use.
func (d *diagnosis) explainValue() cause {
	a, b := d.run.original, d.run.transformed
	right, last := a.LastWrite(d.output(ir.Original)), b.LastWrite(d.output(ir.Transformed))
	if right == trace.None || last == trace.None {
		return d.explainLongRun()
	}
	partners, cone := d.findPartners(), d.cone(ir.Transformed)
	if a.Print(right) == b.Print(last) || d.witness.RoundingOnly {
		return d.explainPrecision(partners, cone)
	}
	if c, ok := d.explainLostValue(a.Print(right), last); ok {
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
	in := b.At(unpartnered[0])
	return cause{code: codeOperator, span: in.Assign.Span, suspects: []*outline.Place{b.Place(unpartnered[0])}, likely: valueKinds, guessed: true,
		blame:   quote(in.Assign.Span) + " has no counterpart in the original",
		symptom: d.element() + " is computed from the same inputs as in the original, but in another way"}
}

// explainPrecision finds the first value that is the original's in exact arithmetic, and yet another in the run.
func (d *diagnosis) explainPrecision(partners partners, cone []trace.ID) cause {
	t := d.run.transformed
	id := cone[len(cone)-1]
	if i := slices.IndexFunc(cone, func(id trace.ID) bool {
		word, ok := partners[t.Print(id)]
		return ok && word != t.At(id).Word
	}); i >= 0 {
		id = cone[i]
	}
	assign := t.At(id).Assign
	c := cause{code: codeType, span: assign.Span, suspects: []*outline.Place{t.Place(id)}, likely: []repair.Kind{repair.Type}}
	target := assign.Target.Var
	switch computed := outline.Bare(assign.Value).Type(); {
	case computed != target.Type && target.Storage == ir.Local && !target.Synthetic && t.Evaluator(id).Evaluate(outline.Bare(assign.Value)).Word != t.At(id).Word:
		c.symptom = fmt.Sprintf("%s changes a value of type %s as it stores it, and the original keeps that value", target.Name, computed)
	case target.Type.IsFloat() && (d.witness.RoundingOnly || !d.pair.Real):
		c.code, c.blame = codeRounding, quote(assign.Span)+" rounds otherwise than the original"
		c.symptom = "the two sides compute " + d.element() + " alike over the reals, and differ only in floating point"
		c.likely, c.possible = append(c.likely, repair.Order), []repair.Kind{repair.Type, repair.Order, repair.Operator, repair.Operand}
	default:
		c.symptom = quote(assign.Span) + " is computed in another type than in the original"
	}
	return c
}

// explainLostValue handles a right value that is computed and then overwritten, or never read.
func (d *diagnosis) explainLostValue(right uint64, last trace.ID) (c cause, ok bool) {
	t := d.run.transformed
	for id := last; t.At(id).Previous != trace.None; id = t.At(id).Previous {
		if earlier := t.At(id).Previous; t.Print(earlier) == right {
			c = d.blameExtra(t.Place(id), nil)
			c.likely = append(slices.Clip(indexKinds), repair.Order, repair.Move, repair.Removal)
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
		return slices.ContainsFunc(expressions, func(e ir.Expr) bool {
			return slices.ContainsFunc(outline.Accesses(e), func(a *ir.Access) bool { return a.Var == v })
		})
	})
}

// version is a value that some cell of the transformed side holds at some time.
type version struct {
	trace.Cell
	value  trace.Value
	writer trace.ID
}

// versions lists all that the transformed side writes, and the inputs that the original uses.
func (d *diagnosis) versions() (all []version) {
	a, b := d.run.original, d.run.transformed
	for _, leaf := range a.Leaves(d.cone(ir.Original)) {
		if i := slices.IndexFunc(d.pair.Ports, func(p *ir.Port) bool { return p.Vars[ir.Original] == leaf.Var }); i >= 0 && d.pair.Ports[i].Vars[ir.Transformed] != nil {
			all = append(all, version{trace.Cell{Var: d.pair.Ports[i].Vars[ir.Transformed], Offset: leaf.Offset}, leaf.Value, trace.None})
		}
	}
	for id := range trace.ID(len(b.Instances)) {
		if in := b.At(id); !in.Cell().Var.Synthetic && b.Print(id) != uint64(in.Word) { // a constant would fit by chance
			all = append(all, version{in.Cell(), trace.Value{Word: in.Word, Print: b.Print(id)}, id})
		}
	}
	return all
}

// explainWrongRead looks for a read that, with another value, would give its instance a value of the original's.
func (d *diagnosis) explainWrongRead(partners partners, unpartnered []trace.ID, right uint64) (c cause, ok bool) {
	t, versions, budget := d.run.transformed, d.versions(), maxSubstitutions
	last := unpartnered[len(unpartnered)-1]
	lacksInputs := len(d.run.mismatch(d.witness.Port, d.witness.Offset).lacking) > 0
	for _, id := range append([]trace.ID{last}, unpartnered[:min(len(unpartnered)-1, maxUnpartnered)]...) {
		for _, r := range t.Reads(id) {
			if budget -= len(versions); budget < 0 {
				return c, false
			}
			if _, isCopy := outline.Bare(t.At(id).Assign.Value).(*ir.Access); isCopy && id != last {
				continue
			}
			fits := slices.DeleteFunc(slices.Clone(versions), func(v version) bool {
				print := substitute(t, id, r, v.value)
				_, partnered := partners[print]
				return print != right && (id == last || !lacksInputs || !partnered || print == 0 || print == v.value.Print || d.isComputed(print))
			})
			if len(fits) > 0 && !r.Access.Var.Synthetic {
				return d.blameRead(id, r, slices.MinFunc(fits, func(v, w version) int { return remoteness(t, id, r, v) - remoteness(t, id, r, w) })), true
			}
		}
	}
	return c, false
}

// isComputed reports whether the transformed side has a value already.
func (d *diagnosis) isComputed(print uint64) bool {
	t := d.run.transformed
	for id := range trace.ID(len(t.Instances)) {
		if t.Print(id) == print {
			return true
		}
	}
	return false
}

// substitute gives the fingerprint that an instance would have if one read got another value.
func substitute(t *trace.Trace, id trace.ID, r trace.Read, value trace.Value) uint64 {
	actual := t.Evaluator(id).Read
	return trace.Evaluator{Read: func(a *ir.Access) trace.Value {
		if a == r.Access {
			return value
		}
		return actual(a)
	}}.Evaluate(t.At(id).Assign.Value).Print
}

// holds reports whether a version is what its cell holds when an instance runs.
func holds(t *trace.Trace, v version, at trace.ID) bool {
	id := t.LastWrite(v.Cell)
	for id >= at {
		id = t.At(id).Previous
	}
	return id == v.writer
}

// remoteness is lower for the value that a read was more likely meant to get.
func remoteness(t *trace.Trace, id trace.ID, r trace.Read, v version) int {
	switch current := holds(t, v, id); {
	case current && v.Var == r.Access.Var:
		return 0
	case v.Cell == r.Cell():
		return 1
	case current:
		return 2
	}
	return 3
}

// blameRead explains a read that should have got another version.
func (d *diagnosis) blameRead(id trace.ID, r trace.Read, v version) cause {
	t := d.run.transformed
	access, needed := quote(r.Access.Span), t.Name(v.Cell)
	c := cause{code: codeOrder, span: r.Access.Span, suspects: []*outline.Place{t.Place(id)}, likely: append(slices.Clip(valueKinds), orderKinds...)}
	switch far := remoteness(t, id, r, v); {
	case far == 0:
		return d.blameSubscript(id, r, t.Subscripts(v.Cell))
	case far == 1 && v.writer > id:
		c.symptom = fmt.Sprintf("%s reads %s%s before %s writes the value that it needs", access, needed, when(t, id), contrast(t, v.writer, id))
		c.suspects = append(c.suspects, t.Place(v.writer))
	case far == 1 && r.From != trace.None:
		c.symptom = fmt.Sprintf("%s reads %s%s after %s has overwritten the value that it needs", access, needed, when(t, id), contrast(t, r.From, id))
	case far == 2:
		c.code, c.symptom = codeLeaf, fmt.Sprintf("%s is read%s, and the value that the original uses there is in %s", access, when(t, id), needed)
	default:
		c.code, c.symptom = codeLeaf, fmt.Sprintf("%s reads another value%s than the original uses there", access, when(t, id))
	}
	if r.From != trace.None {
		c.suspects = append(c.suspects, t.Place(r.From))
	}
	return c
}

// blameSubscript explains a read that should be at other subscripts. If the wrong one is just a local,
// the blame goes to where that is computed.
func (d *diagnosis) blameSubscript(id trace.ID, r trace.Read, wanted []int64) cause {
	t := d.run.transformed
	c := cause{code: codeIndex, span: r.Access.Span, suspects: []*outline.Place{t.Place(id)}, likely: []repair.Kind{repair.Subscript}}
	c.symptom = fmt.Sprintf("%s reads %s%s, where the original's value is in %s",
		quote(r.Access.Span), t.Name(r.Cell()), when(t, id), execute.ElementName(r.Access.Var, wanted))
	shift := t.Subscripts(r.Cell())
	for dimension := range min(len(shift), len(wanted)) {
		shift[dimension] = wanted[dimension] - shift[dimension]
		a, ok := outline.Bare(r.Access.Index[dimension]).(*ir.Access)
		if ok && shift[dimension] != 0 && t.Outline.UseOf(a.Var) == outline.Subscript && len(t.Outline.Writers(a.Var)) == 1 {
			definition := t.Outline.Writers(a.Var)[0]
			c.related = []source.Remark{{Span: c.span, Message: a.Var.Name + " is used here"}}
			c.span, c.suspects = definition.Stmt.Where(), append([]*outline.Place{definition}, c.suspects...)
			c.blame = a.Var.Name + " is wrong"
		}
	}
	c.wanted = []repair.Wanted{{Access: r.Access, Shift: shift, Scalars: t.Scalars(id)}}
	return c
}

// explainLeaves compares the inputs that feed the wrong element on each side.
func (d *diagnosis) explainLeaves() (c cause, ok bool) {
	a, b := d.run.original, d.run.transformed
	m := d.run.mismatch(d.witness.Port, d.witness.Offset)
	switch {
	case len(m.surplus) > 0:
		leaf := slices.MaxFunc(m.surplus, func(x, y trace.Leaf) int { return int(x.Reader - y.Reader) })
		c = cause{code: codeLeaf, span: leaf.Access.Span, suspects: []*outline.Place{b.Place(leaf.Reader)}, likely: append(slices.Clip(valueKinds), repair.Bound, repair.Move)}
		c.symptom = fmt.Sprintf("%s takes %s, which it does not in the original", d.element(), names(b, m.surplus))
		if len(m.lacking) > 0 {
			c.symptom = fmt.Sprintf("%s takes %s; the original takes %s", d.element(), names(b, m.surplus), names(a, m.lacking))
		} else if m.byCount {
			c.guessed = true
			c.symptom = fmt.Sprintf("%s takes %s more often than in the original", d.element(), names(b, m.surplus))
		}
	case len(m.lacking) > 0 && !m.byCount:
		c = d.blameLacking(m.lacking[0])
		c.symptom = fmt.Sprintf("%s leaves out %s, which the original takes", d.element(), names(a, m.lacking))
	default:
		return c, false
	}
	return c, true
}

// blameLacking finds why an input never reaches the wrong element. If it is read at all,
// it gets as far as some variable, and the blame is with those who read that.
func (d *diagnosis) blameLacking(leaf trace.Leaf) cause {
	a, b := d.run.original, d.run.transformed
	last := b.LastWrite(d.output(ir.Transformed))
	c := cause{code: codeLeaf, span: b.At(last).Assign.Span, likely: append(slices.Clip(indexKinds), repair.Operator, repair.Operand)}
	holder := a.VarKey(leaf.Var)
	if end := deadEnd(b, leaf.Key); end != trace.None && b.At(end).Cell().Var.Storage == ir.Local {
		holder = b.VarKey(b.At(end).Cell().Var)
	}
	var readers []*outline.Place
	for _, id := range slices.Backward(d.cone(ir.Transformed)) {
		if !slices.Contains(readers, b.Place(id)) && slices.ContainsFunc(b.Reads(id), func(r trace.Read) bool { return b.VarKey(r.Access.Var) == holder }) {
			readers = append(readers, b.Place(id))
		}
	}
	c.suspects = append(readers, b.Place(last))
	// A loop that accumulates may have stopped short; otherwise a term is missing from a statement.
	p := c.suspects[0]
	assign := p.Stmt.(*ir.Assign)
	if c.span = assign.Span; p.Control != nil && slices.ContainsFunc(outline.Accesses(assign.Value), func(access *ir.Access) bool {
		return access.Var == assign.Target.Var
	}) {
		c.blameAt(p.Control, conditionSpan(p.Control))
		c.vague = true
	}
	return c
}

// deadEnd follows an input forward, and gives the last instance that it reaches.
func deadEnd(t *trace.Trace, input uint64) trace.ID {
	end := trace.None
	for id := range trace.ID(len(t.Instances)) {
		if slices.ContainsFunc(t.Reads(id), func(r trace.Read) bool { return r.From == end && (end != trace.None || t.Key(r.Cell()) == input) }) {
			end = id
		}
	}
	return end
}
