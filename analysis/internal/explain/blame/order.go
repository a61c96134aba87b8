package blame

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// explainOrder finds the first read that gets its value from another instance than its twin's does.
func (d *diagnosis) explainOrder(twin twins, cone []trace.ID) (c cause, ok bool) {
	a, b := d.run.original, d.run.transformed
	here := func(id trace.ID) trace.ID {
		if id == trace.None {
			return id
		}
		return twin[ir.Original][id]
	}
	for _, id := range cone {
		theirs := a.Reads(twin[ir.Transformed][id])
		for _, r := range b.Reads(id) {
			i := slices.IndexFunc(theirs, func(s trace.Read) bool { return a.Key(s.Cell()) == b.Key(r.Cell()) })
			if i >= 0 && here(theirs[i].From) != r.From && theirs[i].Word != r.Word {
				if d.commute(id, r, here(theirs[i].From)) {
					return c, false
				}
				return d.blameOrder(id, r, here(theirs[i].From), twin), true
			}
		}
		if b.At(id).Word != a.At(twin[ir.Transformed][id]).Word {
			return c, false
		}
	}
	last := b.LastWrite(d.output(ir.Transformed))
	wanted := here(a.LastWrite(d.output(ir.Original)))
	if last == wanted || wanted == trace.None || d.isExactSum(last) && d.isExactSum(wanted) {
		return c, false
	}
	return d.blameSwap(wanted, last, fmt.Sprintf("%s is written by %s and then by %s", d.element(), contrast(b, wanted, last), contrast(b, last, wanted))), true
}

// commute reports whether a read gets another value than its twin only because terms are summed in another order.
func (d *diagnosis) commute(reader trace.ID, r trace.Read, wanted trace.ID) bool {
	if r.Cell() == d.run.transformed.At(reader).Cell() && d.isExactSum(reader) {
		return d.isExactSum(r.From) || d.isExactSum(wanted)
	}
	return d.isExactSum(r.From) && d.isExactSum(wanted)
}

// isExactSum reports whether an instance adds to its own target, in a type in which the order of the terms is no matter.
func (d *diagnosis) isExactSum(id trace.ID) bool {
	t := d.run.transformed
	if id == trace.None || t.At(id).Assign.Target.T.IsFloat() && !d.pair.Real {
		return false
	}
	sum, ok := valueOf(t, id).expr.(*ir.Binary)
	return ok && slices.ContainsFunc(t.Reads(id), func(r trace.Read) bool {
		isLeft := outline.Bare(sum.X) == ir.Expr(r.Access)
		isRight := outline.Bare(sum.Y) == ir.Expr(r.Access)
		return r.Cell() == t.At(id).Cell() && (sum.Op == ir.Add && (isLeft || isRight) || sum.Op == ir.Sub && isLeft)
	})
}

// blameOrder explains a read that should have got its value from another write.
func (d *diagnosis) blameOrder(reader trace.ID, r trace.Read, wanted trace.ID, twin twins) cause {
	t := d.run.transformed
	name, original := t.Name(r.Cell()), twin[ir.Transformed]
	switch {
	case wanted > reader:
		return d.blameSwap(reader, wanted, fmt.Sprintf("%s is read by %s before %s writes it", name, contrast(t, reader, wanted), contrast(t, wanted, reader)))
	case wanted == trace.None || original[r.From] > original[reader]:
		return d.blameSwap(r.From, reader, fmt.Sprintf("%s is overwritten by %s before %s reads it", name, contrast(t, r.From, reader), contrast(t, reader, r.From)))
	}
	return d.blameSwap(wanted, r.From, fmt.Sprintf("%s is written by %s and then by %s", name, contrast(t, wanted, r.From), contrast(t, r.From, wanted)))
}

// blameSwap blames what puts two instances in this order: for two of one statement, the outermost loop in which
// they are different iterations, and otherwise the statement that runs too early.
func (d *diagnosis) blameSwap(first, second trace.ID, symptom string) cause {
	t := d.run.transformed
	c := cause{code: codeOrder, span: t.At(first).Assign.Span, symptom: symptom + "; the original has the opposite order",
		suspects: []*outline.Place{t.Place(first), t.Place(second)}, likely: orderKinds, possible: orderKinds}
	c.related = []source.Remark{
		{Span: t.At(first).Assign.Span, Message: "this runs first: " + instantiate(t, first)},
		{Span: t.At(second).Assign.Span, Message: "this should run first: " + instantiate(t, second)},
	}
	then, later := t.Scalars(first), t.Scalars(second)
	for _, loop := range slices.Backward(t.Place(first).Loops()) {
		if slices.Contains(t.Place(second).Loops(), loop) && then[loop.Counter] != later[loop.Counter] {
			c.blame = "in the loop over " + loop.Counter.Name + ", this runs too early"
			if t.Place(first) == t.Place(second) {
				c.span = loop.Stmt.Where()
				c.blame = "the loop over " + loop.Counter.Name + " reverses a dependence"
			}
			c.suspects = append([]*outline.Place{loop}, c.suspects...)
			break
		}
	}
	return c
}
