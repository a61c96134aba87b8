package blame

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

const (
	maxSubstitutions = 20_000 // each evaluates one statement again
	maxUnpartnered   = 16     // the earliest such instances; later ones mostly inherit their wrong values
)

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
	t := d.run.transformed
	versions := d.versions()
	budget := maxSubstitutions
	last := unpartnered[len(unpartnered)-1]
	m := d.run.mismatch(d.witness.Port, d.witness.Offset)
	lacksInputs := len(m.lacking) > 0
	lacksTerm := len(m.lacking) > 0 && len(m.surplus) == 0
	for _, id := range append([]trace.ID{last}, unpartnered[:min(len(unpartnered)-1, maxUnpartnered)]...) {
		for _, r := range t.Reads(id) {
			budget -= len(versions)
			if budget < 0 {
				return c, false
			}
			// A copy could be right with any cell that has the value, so only the output's own is believed.
			_, isCopy := outline.Bare(t.At(id).Assign.Value).(*ir.Access)
			if isCopy && id != last {
				continue
			}
			fits := slices.DeleteFunc(slices.Clone(versions), func(v version) bool {
				isRival := isCopy && len(r.Access.Index)+len(v.Var.Dims) == 0 && t.WriteBefore(v.Cell, id) == v.writer
				if v.Var != r.Access.Var && (lacksTerm || isCopy && r.From != trace.None && !isRival) {
					return true
				}
				print := substitute(t, id, r, v.value)
				_, partnered := partners[print]
				// Short of the right result, another read may give one of the original's intermediate values that is missing here.
				isProgress := id != last && lacksInputs && !lacksTerm && partnered && print != 0 && print != v.value.Print
				return print != right && (!isProgress || d.isComputed(print))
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

// remoteness is lower for the value that a read was more likely meant to get.
func remoteness(t *trace.Trace, id trace.ID, r trace.Read, v version) int {
	switch current := t.WriteBefore(v.Cell, id) == v.writer; {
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
	if r.From != trace.None && v.Cell != r.Cell() && t.Outline.Definition(r.Access) != nil && len(t.Reads(r.From)) == 1 &&
		outline.Bare(t.At(r.From).Assign.Value) == ir.Expr(t.Reads(r.From)[0].Access) && v.Var.Storage != ir.Local {
		return d.blameRead(r.From, t.Reads(r.From)[0], v) // the local is a copy of the wrong element
	}
	access, needed := quote(r.Access.Span), t.Name(v.Cell)
	reading := access + " reads " + needed
	if access == needed {
		reading = access + " is read"
	}
	c := cause{code: codeOrder, span: r.Access.Span, suspects: []*outline.Place{t.Place(id)}, likely: append(slices.Clip(valueKinds), orderKinds...)}
	switch far := remoteness(t, id, r, v); {
	case far == 0:
		return d.blameSubscript(id, r, t.Subscripts(v.Cell))
	case far == 1 && v.writer > id:
		c.symptom = fmt.Sprintf("%s%s, before %s writes the value that it needs", reading, when(t, id), contrast(t, v.writer, id))
		c.suspects = append(c.suspects, t.Place(v.writer))
	case far == 1 && r.From != trace.None:
		c.symptom = fmt.Sprintf("%s%s, after %s has overwritten the value that it needs", reading, when(t, id), contrast(t, r.From, id))
	case far == 2:
		c.code = codeLeaf
		c.symptom = fmt.Sprintf("%s is read%s, where the original's value is in %s", access, when(t, id), needed)
	default:
		c.code = codeLeaf
		c.symptom = fmt.Sprintf("%s holds the wrong value when it is read%s", access, when(t, id))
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
	c := cause{code: codeIndex, span: r.Access.Span, suspects: []*outline.Place{t.Place(id)}, likely: []fix.Kind{fix.Subscript}}
	c.symptom = fmt.Sprintf("%s reads %s%s, where the original's value is in %s",
		quote(r.Access.Span), t.Name(r.Cell()), when(t, id), execute.ElementName(r.Access.Var, wanted))
	shift := t.Subscripts(r.Cell())
	for dimension := range min(len(shift), len(wanted)) {
		shift[dimension] = wanted[dimension] - shift[dimension]
		if shift[dimension] != 0 {
			c.followDefinition(t.Outline, r.Access.Index[dimension])
			c.followPointer(t, id, r.Access.Index[dimension])
		}
	}
	c.focus = r.Access.Span
	c.wanted = []fix.Wanted{{Access: r.Access, Shift: shift, Scalars: t.Scalars(id)}}
	return c
}
