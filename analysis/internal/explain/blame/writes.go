package blame

import (
	"fmt"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
)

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
		c.code = codeMissing
		c.symptom = d.element() + " is never written; the original writes it"
		d.blamePointer(&c)
	case !d.writes(ir.Original) && t.LastWrite(cell) != trace.None:
		id := t.LastWrite(cell)
		for t.At(id).Previous != trace.None {
			id = t.At(id).Previous
		}
		c = d.blameExtra(t.Place(id), nil)
		c.code = codeExtra
		c.symptom = d.element() + " is written" + when(t, id) + "; the original leaves it alone"
	default:
		return c, false
	}
	if stray := d.strayWrite(c.code == codeMissing); stray != trace.None {
		c = d.blameTarget(stray, c.symptom)
	}
	c.possible = countKinds
	return c, true
}

// blamePointer handles a missing output whose value went, through a pointer, to a local array and stayed there.
// It blames the last change to that pointer.
func (d *diagnosis) blamePointer(c *cause) {
	a, b := d.run.original, d.run.transformed
	right := a.LastWrite(d.output(ir.Original))
	for id := trace.ID(len(b.Instances)) - 1; id >= 0 && right != trace.None; id-- {
		cell := b.At(id).Cell()
		if cell.Var.Storage != ir.Local || b.At(id).Word != a.At(right).Word || b.LastWrite(cell) != id {
			continue
		}
		v := d.selector(b.Place(id).Control)
		if v == nil || len(b.Outline.Writers(v)) == 0 || b.Print(id) != a.Print(right) {
			continue
		}
		writers := b.Outline.Writers(v)
		c.span = writers[len(writers)-1].Stmt.Where()
		c.blame = ""
		c.vague = false
		c.symptom = fmt.Sprintf("the value of %s is left in %s, and is never copied back; the original writes %[1]s", d.element(), b.Name(cell))
		return
	}
}

// strayWrite tells a wrong subscript of the output from a wrong count of writes. If there are enough writes
// for a missing element, or no more than the original's for an extra one, it gives the first
// to an element that the original writes less often.
func (d *diagnosis) strayWrite(missing bool) trace.ID {
	a, b := d.run.original, d.run.transformed
	if !a.Complete() || !b.Complete() {
		return trace.None
	}
	quota := map[int64]int{}
	left := 0
	stray := trace.None
	for i := range a.Instances {
		if cell := a.Instances[i].Cell(); cell.Var == d.output(ir.Original).Var {
			quota[cell.Offset]++
			left++
		}
	}
	for i := range b.Instances {
		if cell := b.Instances[i].Cell(); cell.Var == d.output(ir.Transformed).Var {
			quota[cell.Offset]--
			if quota[cell.Offset] < 0 && stray == trace.None {
				stray = trace.ID(i)
			}
			left--
		}
	}
	if missing && left > 0 || !missing && left < 0 {
		return trace.None
	}
	return stray
}

func (d *diagnosis) blameTarget(stray trace.ID, symptom string) cause {
	t := d.run.transformed
	target := t.At(stray).Assign.Target
	c := cause{code: codeIndex, span: target.Span, symptom: symptom, suspects: []*outline.Place{t.Place(stray)}, likely: indexKinds}
	c.blame = fmt.Sprintf("%s goes to %s%s", quote(target.Span), t.Name(t.At(stray).Cell()), when(t, stray))
	for _, subscript := range target.Index {
		c.followDefinition(t.Outline, subscript)
	}
	return c
}
