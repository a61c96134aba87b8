package blame

import (
	"slices"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

const maxPathNotes = 3 // on each side, so that the notes do not bury the error

// related lists the cause's remarks, and then the other statements on the way to the wrong element on both sides.
func (d *diagnosis) related(c cause, blamed source.Span) []source.Remark {
	remarks := slices.DeleteFunc(slices.Clone(c.related), func(r source.Remark) bool { return r.Span == blamed || r.Span.File == nil })
	shown := []source.Span{blamed}
	for _, r := range remarks {
		shown = append(shown, r.Span)
	}
	return slices.Concat(remarks, d.pathNotes(ir.Transformed, shown), d.pathNotes(ir.Original, shown))
}

// pathNotes walks back from the wrong element and notes the last write to each variable. It leaves out
// what is shown already, and scalars that are set in the same loop body as a statement that is shown.
func (d *diagnosis) pathNotes(side ir.Side, shown []source.Span) (notes []source.Remark) {
	t := d.run.side(side)
	prefix := [...]string{"in the original, ", ""}[side]
	seen, inSight := map[*ir.Var]bool{}, map[*outline.Place]bool{}
	for _, id := range slices.Backward(d.cone(side)) {
		span, cell := t.At(id).Assign.Span, t.At(id).Cell()
		if seen[cell.Var] || span.File == nil || cell.Var.Synthetic {
			continue
		}
		body := t.Place(id).Control
		isObvious := len(cell.Var.Dims) == 0 && inSight[body] || slices.ContainsFunc(shown, span.Contains)
		seen[cell.Var], inSight[body] = true, true
		if isObvious {
			continue
		}
		message := prefix + d.element() + " is computed here"
		if cell != d.output(side) {
			message = prefix + t.Name(cell) + " is computed here, on the way to " + d.element()
		}
		notes = append(notes, source.Remark{Span: span, Message: message})
		if len(notes) == maxPathNotes {
			break
		}
	}
	return notes
}
