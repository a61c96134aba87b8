package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/diagnose/outline"
	"loopeq/analysis/internal/diagnose/repair"
	"loopeq/analysis/internal/diagnose/spell"
	"loopeq/analysis/internal/diagnose/trace"
	"loopeq/analysis/internal/execute"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// cause is what the traces say about a difference.
type cause struct {
	code    string
	span    source.Span
	blame   string // what is wrong at span; may be empty
	symptom string // what goes wrong in the run
	related []source.Remark

	suspects []*outline.Place // likeliest first
	likely   []repair.Kind
	wanted   []repair.Wanted
	possible []repair.Kind // if not nil, no other kinds of change can be right
	guessed  bool          // the symptom holds only if the bug is at span
	vague    bool          // span is only one of the suspects' loops and guards
	tooMany  bool          // instances are added, and not dropped
}

// The kinds of change that suit a kind of cause.
var (
	controlKinds = []repair.Kind{repair.Bound, repair.Guard}
	indexKinds   = []repair.Kind{repair.Bound, repair.Guard, repair.Subscript, repair.Extent}
	countKinds   = append(slices.Clip(indexKinds), repair.Operand, repair.Move, repair.Removal)
	orderKinds   = []repair.Kind{repair.Order, repair.Move}
	valueKinds   = []repair.Kind{repair.Subscript, repair.Operator, repair.Operand, repair.Guard}
)

func quote(span source.Span) string { return spell.Quote(span) }

func (c cause) message() string {
	if c.blame == "" {
		return c.symptom
	}
	return c.blame + ": " + c.symptom
}

// keepsCode reports whether the symptom names the bug better than the mend does.
func (c cause) keepsCode(m *mend) bool {
	switch c.code {
	case codeUnset, codeOutOfBounds, codeMissing, codeExtra, codeUndefined:
		return m.Kind != repair.Order && m.Kind != repair.Move && !c.guessed && (m.Kind != repair.Subscript || c.code == codeUnset || c.code == codeOutOfBounds)
	}
	return m.Kind == repair.Removal
}

// concerns reports whether a mend is about what the cause blames.
func (c cause) concerns(m *mend) bool {
	if m.Kind == repair.Order || m.Kind == repair.Move {
		return c.code == codeOrder
	}
	return m.Kind != repair.Operator && (c.span.Contains(m.Span) || len(c.suspects) > 0 && m.Kind == repair.Subscript && c.code == codeIndex)
}

// plainSymptom is true wherever the bug is.
func (d *diagnosis) plainSymptom() string {
	if c, ok := d.explainLeaves(); ok && !c.guessed {
		return c.symptom
	}
	return d.element() + " comes out wrong"
}

func (c cause) controls() (all []*outline.Place) {
	for _, p := range c.suspects {
		all = append(append(all, p), p.Controls()...)
	}
	return all
}

func (d *diagnosis) findCause() cause {
	w := d.witness
	if w.Fault != nil {
		return d.explainFault(w.Fault)
	}
	if c, ok := d.explainWrites(); ok {
		return c
	}
	if !d.run.original.Complete() || !d.run.transformed.Complete() {
		return d.explainLongRun()
	}
	if c, ok := d.explainInstances(); ok {
		return c
	}
	return d.explainValue()
}

// output is the wrong element on one side. Its Var is nil if that side never mentions it.
func (d *diagnosis) output(side ir.Side) trace.Cell {
	if d.witness.Port == nil {
		return trace.Cell{}
	}
	return trace.Cell{Var: d.witness.Port.Vars[side], Offset: d.witness.Offset}
}

// cone lists the instances of one side that feed the wrong element.
func (d *diagnosis) cone(side ir.Side) []trace.ID {
	t := d.run.side(side)
	return t.Cone(t.LastWrite(d.output(side)))
}

func (c comparison) side(side ir.Side) *trace.Trace {
	if side == ir.Original {
		return c.original
	}
	return c.transformed
}

// element names the wrong element in a sentence.
func (d *diagnosis) element() string {
	if field, ok := strings.CutPrefix(d.witness.Element, "return"); ok && d.witness.Port != nil && d.witness.Port.Var().Storage == ir.Result {
		return "the result" + field
	}
	return d.witness.Element
}

func (d *diagnosis) writes(side ir.Side) bool {
	cell := d.output(side)
	if cell.Var == nil || len(d.outlines[side].Writers(cell.Var)) == 0 {
		return false
	}
	if len(cell.Var.Dims) == 0 && d.run.side(side).Complete() && d.outlines[side].UseOf(cell.Var) == outline.Data {
		return d.run.side(side).LastWrite(cell) != trace.None
	}
	return len(cell.Var.Dims) == 0 || d.witness.Results[side].Of(cell.Var).IsWritten(cell.Offset)
}

// explainWrites handles an element that only one side writes.
func (d *diagnosis) explainWrites() (c cause, ok bool) {
	t, cell := d.run.transformed, d.output(ir.Transformed)
	switch {
	case !d.writes(ir.Transformed):
		c = d.blameUnwritten(cell)
		c.code, c.symptom = codeMissing, d.element()+" is never written; the original writes it"
	case !d.writes(ir.Original) && t.LastWrite(cell) != trace.None:
		id := t.LastWrite(cell)
		for t.At(id).Previous != trace.None {
			id = t.At(id).Previous
		}
		c = d.blameExtra(t.Place(id), nil)
		c.code, c.symptom = codeExtra, d.element()+" is written"+when(t, id)+"; the original leaves it alone"
	default:
		return c, false
	}
	c.possible = countKinds
	return c, true
}

// explainLongRun does without the traces, which stop short of the wrong element.
func (d *diagnosis) explainLongRun() cause {
	c := cause{code: codeValue, symptom: d.element() + " gets another value than in the original", likely: indexKinds}
	c.suspects = slices.Clone(d.outlines[ir.Transformed].Writers(d.output(ir.Transformed).Var))
	if slices.Reverse(c.suspects); len(c.suspects) > 0 {
		c.span = c.suspects[0].Stmt.Where()
	}
	return c
}

func (d *diagnosis) explainFault(fault *execute.Fault) cause {
	o := d.outlines[ir.Transformed]
	c := cause{code: codeUndefined, span: o.Function.End, symptom: "the function " + fault.String(), likely: valueKinds}
	place := o.At(fault.Stmt)
	if fault.Expr != nil {
		c.span, c.symptom = fault.Expr.Where(), quote(fault.Expr.Where())+" "+fault.String()
	}
	if place != nil {
		c.suspects = []*outline.Place{place}
	}
	switch {
	case fault.Kind == execute.OutOfBounds:
		c.code, c.likely = codeOutOfBounds, indexKinds
		if place != nil && d.keepsStatements() { // then the subscripts are likely right, and the instance is one too many
			extra := d.blameExtra(place, fault.Expr)
			c.span, c.blame, c.vague, c.tooMany = extra.span, extra.blame, extra.vague, true
		}
		c.suspects = append(c.suspects, d.declarations(fault.Var)...)
	case fault.Kind == execute.Unset:
		c.code, c.likely = codeUnset, append(slices.Clip(indexKinds), repair.Order, repair.Move, repair.Operand)
		if quote(c.span) == fault.Element() {
			c.symptom = fault.Element() + " is read before it is set"
		}
		d.blameUnset(&c, fault)
	}
	return c
}

// blameUnset moves the blame to the loop that should have set an element, if that loop ran before the read.
func (d *diagnosis) blameUnset(c *cause, fault *execute.Fault) {
	t := d.run.transformed
	writers := t.Outline.Writers(fault.Var)
	c.suspects = append(c.suspects, writers...)
	for _, w := range writers {
		c.related = append(c.related, source.Remark{Span: w.Stmt.Where(), Message: fault.Var.Name + " is set here"})
	}
	if len(fault.Index) == 0 || len(writers) == 0 {
		return
	}
	if dropped := d.blameDropped(writers, [][]int64{fault.Index}); !dropped.vague && t.LastWrite(t.Locate(fault.Var, fault.Index)) == trace.None {
		c.related = append(c.related, source.Remark{Span: c.span, Message: fault.Element() + " is read here"})
		c.span, c.blame = dropped.span, dropped.blame
	}
}

func (d *diagnosis) declarations(v *ir.Var) []*outline.Place {
	return slices.DeleteFunc(slices.Clone(d.outlines[ir.Transformed].Places), func(p *outline.Place) bool {
		declare, ok := p.Stmt.(*ir.Declare)
		return !ok || declare.Var != v
	})
}

// when gives the counters of an instance, as in " at i = 2, j = 0". It leaves out those
// that are 0 and that the statement doesn't mention, such as most counters of tiles.
func when(t *trace.Trace, id trace.ID) string {
	assign := t.At(id).Assign
	mentioned := append(outline.Scalars(assign.Target), outline.Scalars(assign.Value)...)
	return counters(t, id, func(v *ir.Var, value int64) bool { return value != 0 || slices.Contains(mentioned, v) })
}

func counters(t *trace.Trace, id trace.ID, telling func(*ir.Var, int64) bool) string {
	var words []string
	values := t.Scalars(id)
	for _, loop := range slices.Backward(t.Place(id).Loops()) {
		if v := loop.Counter; v != nil && !v.Synthetic && telling(v, values[v]) {
			words = append(words, fmt.Sprintf("%s = %d", v.Name, values[v]))
		}
	}
	if len(words) == 0 {
		return ""
	}
	return " at " + strings.Join(words, ", ")
}

// contrast names an instance by its line and by the counters that tell it from another, as in "line 12 at i = 2".
func contrast(t *trace.Trace, id, other trace.ID) string {
	others := t.Scalars(other)
	return fmt.Sprintf("line %d%s", t.At(id).Assign.Span.Line(), counters(t, id, func(v *ir.Var, value int64) bool { return others[v] != value }))
}
