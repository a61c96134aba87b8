package blame

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/explain/trace"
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
	likely   []fix.Kind
	focus    source.Span
	wanted   []fix.Wanted
	possible []fix.Kind // if not nil, no other kinds of change can be right
	guessed  bool       // the symptom holds only if the bug is at span
	vague    bool       // span is only one of the suspects' loops and guards
	tooMany  bool       // instances are added, and not dropped
}

// The kinds of change that suit a kind of cause.
var (
	controlKinds = []fix.Kind{fix.Bound, fix.Guard}
	indexKinds   = []fix.Kind{fix.Bound, fix.Guard, fix.Subscript, fix.Extent}
	countKinds   = append(slices.Clip(indexKinds), fix.Operand, fix.Move, fix.Removal)
	orderKinds   = []fix.Kind{fix.Order, fix.Move}
	valueKinds   = []fix.Kind{fix.Subscript, fix.Operator, fix.Operand, fix.Guard}
)

func quote(span source.Span) string { return spell.Quote(span) }

func (c cause) message() string {
	if c.blame == "" {
		return c.symptom
	}
	return c.blame + ": " + c.symptom
}

// keepsCode reports whether the symptom names the bug better than the fix does.
func (c cause) keepsCode(tried *candidate) bool {
	switch c.code {
	case codeEndless, codeInPlace:
		return true
	case codeRounding, codeSpecialFloats:
		return tried.Kind != fix.Type
	case source.CodeUnsetRead, codeOutOfBounds, codeMissing, codeExtra, source.CodeUndefinedResult:
		return tried.Kind != fix.Order && tried.Kind != fix.Move && !c.guessed && (tried.Kind != fix.Subscript || c.code == source.CodeUnsetRead || c.code == codeOutOfBounds)
	}
	return tried.Kind == fix.Removal || tried.Kind == fix.Definition && !c.guessed
}

// concerns reports whether a fix is about what the cause blames.
func (c cause) concerns(tried *candidate) bool {
	if tried.Kind == fix.Order || tried.Kind == fix.Move {
		return c.code == codeOrder
	}
	return tried.Kind != fix.Operator && c.code != codeOperator && (c.span.Contains(tried.Span) || len(c.suspects) > 0 && tried.Kind == fix.Subscript && c.code == codeIndex)
}

// plainSymptom is true wherever the bug is.
func (d *diagnosis) plainSymptom() string {
	if !d.run.transformed.Complete() {
		return d.element() + " comes out wrong"
	}
	if m := d.run.mismatch(d.witness.Port, d.witness.Offset); !m.byCount && len(m.surplus)+len(m.lacking) > 0 {
		return d.describeMismatch(m)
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
	if c, ok := d.explainOverwrite(); ok {
		return c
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

// followDefinition moves the blame from a subscript that is just a local to where that is computed.
func (c *cause) followDefinition(o *outline.Outline, subscript ir.Expr) {
	if definition := o.Definition(subscript); definition != nil {
		name := quote(subscript.Where())
		c.related = append(c.related, source.Remark{Span: c.span, Message: name + " is used here"})
		c.span = definition.Stmt.Where()
		c.blame = name + " gets the wrong value"
		c.suspects = append([]*outline.Place{definition}, c.suspects...)
	}
}

// followPointer moves the blame from a pointer that is wrong at its first use to where it is aimed.
func (c *cause) followPointer(t *trace.Trace, id trace.ID, subscript ir.Expr) {
	start := t.Outline.PointerStart(subscript)
	isFirst := !slices.ContainsFunc(t.Instances[:id], func(in trace.Instance) bool { return in.Assign == t.At(id).Assign })
	if start == nil || !isFirst || len(outline.Scalars(start.Stmt.(*ir.Assign).Value)) == 0 {
		return
	}
	c.related = append(c.related, source.Remark{Span: c.span, Message: "the pointer is used here"})
	c.span = start.Stmt.Where()
	c.blame = "this pointer starts in the wrong place"
	c.suspects = append([]*outline.Place{start}, c.suspects...)
}

// explainLongRun does without the traces, which stop short of the wrong element.
func (d *diagnosis) explainLongRun() cause {
	c := cause{code: codeValue, symptom: d.element() + " gets a different value from the original's", likely: indexKinds}
	c.suspects = slices.Clone(d.outlines[ir.Transformed].Writers(d.output(ir.Transformed).Var))
	slices.Reverse(c.suspects)
	if t := d.run.transformed; t.LastWrite(d.output(ir.Transformed)) != trace.None {
		c.suspects = slices.Insert(c.suspects, 0, t.Place(t.LastWrite(d.output(ir.Transformed))))
	}
	if len(c.suspects) > 0 {
		c.span = c.suspects[0].Stmt.Where()
	}
	return c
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
