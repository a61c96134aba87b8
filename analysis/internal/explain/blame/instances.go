package blame

import (
	"fmt"
	"maps"
	"slices"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/source"
)

// A transformation that keeps statements and storage only moves instances. Then each instance has a twin
// on the other side, which touches the same cells, and the cause is a missing twin or a pair out of order.

// shape is the same for two assignments to one variable from the same variables. It is 0 for other statements.
func shape(t *trace.Trace, p *outline.Place) uint64 {
	assign, ok := p.Stmt.(*ir.Assign)
	if !ok || t.Outline.UseOf(assign.Target.Var) != outline.Data {
		return 0
	}
	var sum uint64
	ir.WalkExpr(assign.Value, func(e ir.Expr) bool {
		a, isAccess := e.(*ir.Access)
		if isAccess && t.Outline.UseOf(a.Var) == outline.Data {
			sum += t.VarKey(a.Var)
		}
		return !isAccess
	})
	return execute.Mix(sum, t.VarKey(assign.Target.Var))
}

// keepsStatements reports whether the two sides have assignments of the same shapes.
func (d *diagnosis) keepsStatements() bool {
	var shapes [2]map[uint64]bool
	for side := range shapes {
		t := d.run.side(ir.Side(side))
		shapes[side] = map[uint64]bool{0: true}
		for _, p := range t.Outline.Places {
			shapes[side][shape(t, p)] = true
		}
	}
	return maps.Equal(shapes[0], shapes[1])
}

// footprint hashes the cells that an instance reads. Which arm of a ?: reads a cell again makes no difference.
func footprint(t *trace.Trace, id trace.ID) (sum uint64) {
	reads := t.Reads(id)
	for i, r := range reads {
		if t.Outline.UseOf(r.Access.Var) == outline.Data &&
			!slices.ContainsFunc(reads[:i], func(earlier trace.Read) bool { return earlier.Cell() == r.Cell() }) {
			sum += t.Key(r.Cell())
		}
	}
	return sum
}

func signature(t *trace.Trace, id trace.ID) uint64 {
	return execute.Mix(footprint(t, id), t.Key(t.At(id).Cell()))
}

// twins maps the instances of each side to those of the other, or to None.
type twins [2][]trace.ID

// pairUp pairs the k-th instance with some signature on one side with the k-th on the other.
func (c comparison) pairUp() twins {
	a, b := c.original, c.transformed
	twin := twins{slices.Repeat([]trace.ID{trace.None}, len(a.Instances)), slices.Repeat([]trace.ID{trace.None}, len(b.Instances))}
	first := make(map[uint64]trace.ID, len(a.Instances))
	next := make([]trace.ID, len(a.Instances)) // both one more than the ID
	for id := trace.ID(len(a.Instances)) - 1; id >= 0; id-- {
		s := signature(a, id)
		first[s], next[id] = id+1, first[s]
	}
	for id := range trace.ID(len(b.Instances)) {
		s := signature(b, id)
		if other := first[s] - 1; other != trace.None {
			twin[ir.Original][other] = id
			twin[ir.Transformed][id] = other
			first[s] = next[other]
		}
	}
	return twin
}

func (t twins) firstSingle(side ir.Side, among []trace.ID) trace.ID {
	if i := slices.IndexFunc(among, func(id trace.ID) bool { return t[side][id] == trace.None }); i >= 0 {
		return among[i]
	}
	return trace.None
}

func (d *diagnosis) explainInstances() (c cause, ok bool) {
	if !d.keepsStatements() {
		return c, false
	}
	twin := d.run.pairUp()
	cone := d.cone(ir.Transformed)
	missing := twin.firstSingle(ir.Original, d.cone(ir.Original))
	extra := twin.firstSingle(ir.Transformed, cone)
	switch {
	case extra != trace.None && missing != trace.None:
		return d.explainMisread(twin, extra)
	case extra != trace.None:
		return d.explainExtra(extra), true
	case missing != trace.None:
		return d.explainDropped(missing), true
	}
	return d.explainOrder(twin, cone)
}

// instantiate writes an instance's statement with numbers for its subscripts.
func instantiate(t *trace.Trace, id trace.ID) string {
	statement := t.At(id).Assign.Span
	accesses := slices.DeleteFunc(touched(t, id), func(r trace.Read) bool { return len(r.Access.Index) == 0 })
	slices.SortFunc(accesses, func(a, b trace.Read) int { return a.Access.Span.Start - b.Access.Span.Start })
	text, at := "", statement.Start
	for _, r := range accesses {
		if span := r.Access.Span; statement.Contains(span) && span.Start >= at {
			text = text + statement.File.Text[at:span.Start] + t.Name(r.Cell())
			at = span.End
		}
	}
	return spell.Brief(text + source.Span{File: statement.File, Start: at, End: statement.End}.Text())
}

func (d *diagnosis) explainDropped(missing trace.ID) cause {
	a, b := d.run.original, d.run.transformed
	statements := slices.DeleteFunc(slices.Clone(b.Outline.Places), func(p *outline.Place) bool {
		return shape(b, p) != shape(a, a.Place(missing))
	})
	c := d.blameDropped(statements, subscriptsOf(a, missing))
	c.possible = countKinds
	c.symptom = compareCounts(instantiate(a, missing), d.run.count(a, missing))
	c.related = []source.Remark{{Span: a.At(missing).Assign.Span, Message: "the original runs it" + when(a, missing)}}
	return c
}

func (d *diagnosis) explainExtra(extra trace.ID) cause {
	t := d.run.transformed
	c := d.blameExtra(t.Place(extra), nil)
	c.possible = countKinds
	c.symptom = compareCounts(instantiate(t, extra), d.run.count(t, extra))
	for id := range trace.ID(len(t.Instances)) {
		if t.At(id).Offset == t.At(extra).Offset && signature(t, id) == signature(t, extra) && len(c.related) < 2 {
			c.suspects = append(c.suspects, t.Place(id))
			c.related = append(c.related, source.Remark{Span: t.At(id).Assign.Span, Message: "it runs here" + when(t, id)})
		}
	}
	return c
}

// count says how often each side runs an instance of one of them.
func (c comparison) count(like *trace.Trace, of trace.ID) (counts [2]int) {
	wanted := signature(like, of)
	for side := range counts {
		t := c.side(ir.Side(side))
		for id := range trace.ID(len(t.Instances)) {
			if t.At(id).Offset == like.At(of).Offset && signature(t, id) == wanted {
				counts[side]++
			}
		}
	}
	return counts
}

func compareCounts(instance string, counts [2]int) string {
	switch {
	case counts[ir.Transformed] == 0:
		return "the original's " + instance + " is never run"
	case counts[ir.Original] == 0:
		return instance + " is run, which the original never does"
	}
	return fmt.Sprintf("%s is run %s, and %s in the original", instance, spell.Times(counts[ir.Transformed]), spell.Times(counts[ir.Original]))
}

// explainMisread looks for the instance of the original that an instance with no twin was meant to be:
// one that has no twin either, and differs from it in a single access.
func (d *diagnosis) explainMisread(twin twins, id trace.ID) (c cause, ok bool) {
	a, b := d.run.original, d.run.transformed
	ours := touched(b, id)
	for other := range trace.ID(len(a.Instances)) {
		if twin[ir.Original][other] != trace.None || a.Key(a.At(other).Cell()) != b.Key(b.At(id).Cell()) {
			continue
		}
		theirs := touched(a, other)
		got := without(b, ours, a, theirs)
		wanted := without(a, theirs, b, ours)
		if len(got) != 1 || len(wanted) != 1 || b.VarKey(got[0].Access.Var) != a.VarKey(wanted[0].Access.Var) {
			continue
		}
		c = d.blameSubscript(id, got[0], a.Subscripts(wanted[0].Cell()))
		c.possible = countKinds
		c.related = []source.Remark{{Span: wanted[0].Access.Span, Message: "the original reads " + a.Name(wanted[0].Cell()) + " here"}}
		return c, true
	}
	return c, false
}

// without lists the accesses of one side that are left when those of the other side are struck out, cell for cell.
func without(t *trace.Trace, accesses []trace.Read, other *trace.Trace, struck []trace.Read) []trace.Read {
	accesses = slices.Clone(accesses)
	for _, s := range struck {
		if i := slices.IndexFunc(accesses, func(r trace.Read) bool { return t.Key(r.Cell()) == other.Key(s.Cell()) }); i >= 0 {
			accesses = slices.Delete(accesses, i, i+1)
		}
	}
	return accesses
}
