package blame

import (
	"slices"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
)

// explainLeaves compares the inputs that feed the wrong element on each side.
func (d *diagnosis) explainLeaves() (c cause, ok bool) {
	m := d.run.mismatch(d.witness.Port, d.witness.Offset)
	switch {
	case len(m.surplus) > 0:
		surplus := slices.MaxFunc(m.surplus, func(x, y trace.Leaf) int { return int(x.Reader - y.Reader) })
		c = d.blameSurplus(surplus)
		d.blameMove(&c, surplus, m.lacking)
	case len(m.lacking) > 0 && !m.byCount:
		c = d.blameLacking(m.lacking[0])
	default:
		return c, false
	}
	c.symptom = d.describeMismatch(m)
	c.guessed = m.byCount
	return c, true
}

// blameSurplus blames the last subscripted read on an input's way to the wrong element.
func (d *diagnosis) blameSurplus(leaf trace.Leaf) cause {
	t := d.run.transformed
	reader := leaf.Reader
	access := leaf.Access
	carrier := leaf.Reader
	for _, id := range d.cone(ir.Transformed) {
		for _, r := range t.Reads(id) {
			if r.From != carrier {
				continue
			}
			carrier = id
			if len(r.Access.Index) > 0 && r.Cell() != t.At(id).Cell() {
				reader, access = id, r.Access
			}
		}
	}
	c := cause{code: codeLeaf, span: access.Span, suspects: []*outline.Place{t.Place(reader), t.Place(leaf.Reader)},
		likely: append(slices.Clip(valueKinds), fix.Bound, fix.Move)}
	for _, subscript := range access.Index {
		c.followDefinition(t.Outline, subscript)
		c.followPointer(t, reader, subscript)
	}
	return c
}

// blameLacking finds why an input never reaches the wrong element. If it is read at all,
// it gets as far as some variable, and the blame is with those who read that.
func (d *diagnosis) blameLacking(leaf trace.Leaf) cause {
	a, b := d.run.original, d.run.transformed
	last := b.LastWrite(d.output(ir.Transformed))
	c := cause{code: codeLeaf, span: b.At(last).Assign.Span, likely: append(slices.Clip(indexKinds), fix.Operator, fix.Operand)}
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
	droppers, wasteful := overwriters(b, d.cone(ir.Transformed), leaf.Key)
	c.suspects = slices.Concat(readers, []*outline.Place{b.Place(last)}, droppers)
	if wasteful != trace.None && b.At(wasteful).Cell() == d.output(ir.Transformed) {
		c.code = codeOperator
		c.span = b.At(wasteful).Assign.Span
		c.blame = quote(c.span) + " overwrites a partial result"
		return c
	}
	// A loop that accumulates may have stopped short; otherwise a term is missing from a statement.
	p := c.suspects[0]
	assign := p.Stmt.(*ir.Assign)
	c.span = assign.Span
	if p.Control != nil && ir.Reads(assign.Value, assign.Target.Var) {
		d.blameAt(&c, p.Control, conditionSpan(p.Control))
		c.vague = true
	}
	return c
}

// overwriters lists the statements of a cone that drop an input, by overwriting a value that it had reached.
// If one of those values was never read, it gives the instance that overwrote it too.
func overwriters(t *trace.Trace, cone []trace.ID, input uint64) (places []*outline.Place, wasteful trace.ID) {
	reached := make([]bool, len(t.Instances))
	used := make([]bool, len(t.Instances))
	for id := range trace.ID(len(t.Instances)) {
		for _, r := range t.Reads(id) {
			if r.From == trace.None {
				reached[id] = reached[id] || t.Key(r.Cell()) == input
			} else {
				reached[id], used[r.From] = reached[id] || reached[r.From], true
			}
		}
	}
	wasteful = trace.None
	for _, id := range cone {
		if old := t.At(id).Previous; old != trace.None && reached[old] {
			if !used[old] {
				wasteful = id
			}
			if !slices.Contains(places, t.Place(id)) {
				places = append(places, t.Place(id))
			}
		}
	}
	return places, wasteful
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
