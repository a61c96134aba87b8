package blame

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/source"
)

func (d *diagnosis) explainFault(fault *execute.Fault) cause {
	o := d.outlines[ir.Transformed]
	c := cause{code: source.CodeUndefinedResult, span: o.Function.End, symptom: "the function " + fault.String(), likely: valueKinds}
	place := o.At(fault.Stmt)
	if fault.Expr != nil || fault.Kind == execute.Undefined {
		c.span = fault.Where()
		c.symptom = quote(c.span) + " " + fault.String()
	}
	if place != nil {
		c.suspects = []*outline.Place{place}
	}
	switch fault.Kind {
	case execute.OutOfBounds:
		c.code = codeOutOfBounds
		c.likely = indexKinds
		c.focus = c.span
		if place != nil && d.keepsStatements() { // then the subscripts are likely right, and the instance is one too many
			extra := d.blameExtra(place, fault.Expr)
			c.span = extra.span
			c.blame = extra.blame
			c.vague = extra.vague
			c.tooMany = true
		} else if place != nil {
			d.blameLastVector(&c, place)
		}
		c.suspects = append(c.suspects, d.declarations(fault.Var)...)
	case execute.Endless:
		c.code = codeEndless
		c.span = fault.Stmt.Where()
		c.likely = indexKinds
		c.symptom = fmt.Sprintf("the loop on line %d never ends, since the values that its exit depends on repeat", c.span.Line())
	case execute.Undefined:
		c.possible = []fix.Kind{fix.Bound, fix.Guard, fix.Subscript, fix.Move}
	case execute.Overrun:
		c.code = codeExtra
		c.likely = indexKinds
		c.possible = countKinds
		c.tooMany = true
		if place != nil && len(place.Loops()) > 0 {
			loop := place.Loops()[0]
			c.span = conditionSpan(loop)
			c.blame = d.blameControl(loop, conditionSpan(loop), true)
		}
	case execute.Unset:
		c.code = source.CodeUnsetRead
		c.likely = append(slices.Clip(indexKinds), fix.Order, fix.Move, fix.Operand)
		if quote(c.span) == fault.Element() {
			c.symptom = fault.Element() + " is read before it is set"
		}
		d.blameUnset(&c, fault)
	case execute.DivisionByZero, execute.BadExtent, execute.BadShift, execute.BadConversion, execute.Skipped:
	}
	return c
}

// blameUnset moves the blame to the loop that should have set an element, if that loop ran before the read.
func (d *diagnosis) blameUnset(c *cause, fault *execute.Fault) {
	t := d.run.transformed
	writers := t.Outline.Writers(fault.Var)
	c.suspects = slices.Concat(c.suspects, writers, d.declarations(fault.Var))
	for _, w := range writers {
		c.related = append(c.related, source.Remark{Span: w.Stmt.Where(), Message: fault.Var.Name + " is set here"})
	}
	if len(fault.Index) == 0 || len(writers) == 0 {
		return
	}
	if dropped := d.blameDropped(writers, [][]int64{fault.Index}); !dropped.vague && t.LastWrite(t.Locate(fault.Var, fault.Index)) == trace.None {
		c.related = append(c.related, source.Remark{Span: c.span, Message: fault.Element() + " is read here"})
		c.span = dropped.span
		c.blame = dropped.blame
		c.suspects = slices.Concat(dropped.suspects[:1], c.suspects)
	}
}

func (d *diagnosis) declarations(v *ir.Var) []*outline.Place {
	return slices.DeleteFunc(slices.Clone(d.outlines[ir.Transformed].Places), func(p *outline.Place) bool {
		declare, ok := p.Stmt.(*ir.Declare)
		return !ok || declare.Var != v
	})
}
