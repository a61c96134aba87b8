package blame

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// part is an expression within an instance.
type part struct {
	id   trace.ID
	expr ir.Expr
}

func valueOf(t *trace.Trace, id trace.ID) part { return part{id, outline.Bare(t.At(id).Assign.Value)} }

func (p part) print(t *trace.Trace) uint64 { return t.Evaluator(p.id).Evaluate(p.expr).Print }

// sources lists what a part is computed from: its operands, what it reads, or the arm that it chose and what it compared.
// Constants and inputs are left out.
func (p part) sources(t *trace.Trace) (all []part) {
	operands := ir.Operands(p.expr)
	switch e := p.expr.(type) {
	case *ir.Access:
		if from := producer(t, p.id, e); from != trace.None {
			return []part{valueOf(t, from)}
		}
		return nil
	case *ir.Select:
		operands = append([]ir.Expr{chosenArm(t, p.id, e)}, ir.Operands(e.Cond)...)
	case *ir.Const, *ir.Unary, *ir.Binary, *ir.Convert, *ir.Call:
	}
	for _, operand := range operands {
		source := part{p.id, outline.Bare(operand)}
		if !source.isGiven(t) {
			all = append(all, source)
		}
	}
	return all
}

// isGiven reports whether a part is an input or a constant, and no choice between constants.
func (p part) isGiven(t *trace.Trace) bool {
	switch e := p.expr.(type) {
	case *ir.Select:
		return false
	case *ir.Access:
		return producer(t, p.id, e) == trace.None
	case *ir.Const, *ir.Unary, *ir.Binary, *ir.Convert, *ir.Call:
	}
	value := t.Evaluator(p.id).Evaluate(p.expr)
	return value.Print == uint64(value.Word)
}

func producer(t *trace.Trace, id trace.ID, access *ir.Access) trace.ID {
	reads := t.Reads(id)
	if i := slices.IndexFunc(reads, func(r trace.Read) bool { return r.Access == access }); i >= 0 {
		return reads[i].From
	}
	return trace.None
}

func chosenArm(t *trace.Trace, id trace.ID, choice *ir.Select) ir.Expr {
	if ir.IsTrue(choice.Cond.Type(), t.Evaluator(id).Evaluate(choice.Cond).Word) {
		return choice.Then
	}
	return choice.Else
}

// findCulprit follows values that the original never has back from the wrong element, to where the first is made.
// It gives that statement, or the one in a helper that was folded into it.
func (d *diagnosis) findCulprit(partners partners, last trace.ID) (trace.ID, source.Span) {
	t := d.run.transformed
	at := valueOf(t, last)
	span := t.At(last).Assign.Span
	for {
		if where := at.expr.Where(); !t.At(at.id).Assign.Span.Contains(where) && d.isInNewHelper(where) {
			span = where
		}
		sources, own := at.sources(t), at.print(t)
		i := slices.IndexFunc(sources, func(s part) bool {
			_, partnered := partners[s.print(t)]
			// A value that is only passed on is unfinished where it is computed, unless it is stored as it is.
			return !partnered || s.print(t) == own && (s.id == at.id || len(t.At(at.id).Assign.Target.Index) == 0)
		})
		if i < 0 {
			if choice, ok := at.expr.(*ir.Select); ok && span == choice.Span && d.transformedText().StartsWith(span, syntax.If) && chosenArm(t, at.id, choice) == choice.Then {
				if statement, found := d.transformedText().Statement(span); found {
					span = statement.Span
				}
			}
			return at.id, span
		}
		if sources[i].id != at.id {
			span = t.At(sources[i].id).Assign.Span
		}
		at = sources[i]
	}
}

// isInNewHelper reports whether a span is in a helper, and is not written just so in the original's file too.
func (d *diagnosis) isInNewHelper(span source.Span) bool {
	original := d.pair.Functions[ir.Original].End.File
	return span.File != nil && !d.outlines[ir.Transformed].Owns(span) && !strings.Contains(original.Text, span.File.Line(span.Line()).Text())
}

// throughCopies is the instance that computes what an instance may only copy.
func throughCopies(t *trace.Trace, id trace.ID) trace.ID {
	for {
		access, isCopy := valueOf(t, id).expr.(*ir.Access)
		if !isCopy || producer(t, id, access) == trace.None {
			return id
		}
		id = producer(t, id, access)
	}
}

// explainChoice handles a ?: whose other arm is the input that the original ends with.
func (d *diagnosis) explainChoice(last trace.ID, right uint64) (c cause, ok bool) {
	t := d.run.transformed
	id := throughCopies(t, last)
	choice, ok := valueOf(t, id).expr.(*ir.Select)
	if !ok || choice.Cond.Where().File == nil {
		return c, false
	}
	taken, other := chosenArm(t, id, choice), choice.Then
	if taken == other {
		other = choice.Else
	}
	access, ok := outline.Bare(other).(*ir.Access)
	if !ok {
		return c, false
	}
	cell := trace.Cell{Var: access.Var}
	if scalars := t.Scalars(id); len(access.Index) > 0 {
		cell = t.Locate(access.Var, subscriptsAt(access, scalars))
	}
	if t.ValueOf(trace.Read{Access: access, Offset: cell.Offset, From: t.WriteBefore(cell, id)}).Print != right {
		return c, false
	}
	return cause{code: codeGuard, span: choice.Cond.Where(), suspects: []*outline.Place{t.Place(id)}, likely: valueKinds, guessed: true,
		symptom: "the condition " + quote(choice.Cond.Where()) + " picks " + quote(taken.Where()) + when(t, id) + ", where the original takes " + quote(other.Where())}, true
}
