package blame

import (
	"math"
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// controlOf is the loop or guard that a statement is, or is a part of.
func controlOf(p *outline.Place) *outline.Place {
	if p.Header != nil {
		return p.Header
	}
	return p
}

// condition is the test of a loop or a guard.
func condition(control *outline.Place) ir.Expr { return ir.Expressions(control.Stmt)[0] }

func conditionSpan(control *outline.Place) source.Span {
	if e := condition(control); e != nil && control.Stmt.Where().Contains(e.Where()) {
		return e.Where()
	}
	return control.Stmt.Where()
}

// blameControl says what a part of a loop's header, or a guard, does wrong.
func (d *diagnosis) blameControl(control *outline.Place, span source.Span, tooMany bool) string {
	starts := control.Start != nil && control.Start.Stmt.Where().Contains(span)
	isWritten := d.transformedText().IsControl(control.Stmt.Where())
	switch {
	case control.IsLoop() && !isWritten && tooMany: // such as memcpy
		return quote(span) + " covers too many elements"
	case control.IsLoop() && !isWritten:
		return quote(span) + " covers too few elements"
	case !control.IsLoop() && tooMany:
		return "the condition " + quote(span) + " lets a statement run when it should not"
	case !control.IsLoop():
		return "the condition " + quote(span) + " skips a statement that should run"
	case starts && tooMany:
		return "the loop starts too early, at " + quote(span)
	case starts:
		return "the loop starts too late, at " + quote(span)
	case tooMany:
		return "the loop with " + quote(span) + " runs too far"
	}
	return "the loop with " + quote(span) + " stops too early"
}

func (d *diagnosis) blameAt(c *cause, control *outline.Place, span source.Span) {
	c.span = span
	c.blame = d.blameControl(control, span, c.tooMany)
	c.code = codeGuard
	if control.IsLoop() {
		c.code = codeBound
	}
}

// blameExtra finds what lets a statement run when it should not: its own guard if it has one, or else,
// if the statement is the original's, the innermost loop that moves the access. That may be nil.
func (d *diagnosis) blameExtra(place *outline.Place, access ir.Expr) cause {
	c := cause{code: codeBound, span: place.Stmt.Where(), suspects: []*outline.Place{place}, likely: controlKinds, vague: true, tooMany: true}
	if guard := place.Control; guard != nil && !guard.IsLoop() {
		if d.transformedText().StartsWith(guard.Stmt.Where(), syntax.If) {
			d.blameAt(&c, guard, conditionSpan(guard))
			c.vague = false
		}
		return c
	}
	if place.Label != nil {
		return c
	}
	for _, loop := range place.Loops() {
		if d.keepsStatements() && (access == nil || ir.Reads(access, loop.Counter)) {
			c.span = loop.Stmt.Where()
			c.blame = "this loop runs too far"
			break
		}
	}
	return c
}

// blameUnwritten finds why the transformed side never writes an output.
func (d *diagnosis) blameUnwritten(cell trace.Cell) cause {
	t := d.run.transformed
	if cell.Var == nil || len(t.Outline.Writers(cell.Var)) == 0 {
		return cause{span: t.Outline.Function.End}
	}
	return d.blameDropped(t.Outline.Writers(cell.Var), [][]int64{t.Subscripts(cell)})
}

// blameDropped finds the bound or guard that keeps some statements from an instance. The instance is given
// by the subscripts of its target and then, if they are known, of its reads. The search starts from the nearest
// instance that did run, and steps each loop toward the missing one until some test fails.
func (d *diagnosis) blameDropped(statements []*outline.Place, missing [][]int64) cause {
	t := d.run.transformed
	c := cause{code: codeBound, suspects: statements, likely: controlKinds, vague: true}
	id := nearest(t, statements, missing)
	if id == trace.None {
		place, obstacle := d.findObstacle(statements)
		c.span = place.Stmt.Where()
		if obstacle != nil {
			d.blameAt(&c, obstacle, conditionSpan(obstacle))
			c.suspects = append([]*outline.Place{obstacle, place}, statements...)
		}
		return c
	}
	place := t.Place(id)
	c.span = place.Stmt.Where()
	c.suspects = append([]*outline.Place{place}, statements...)
	if controls := d.writtenControls(place); len(controls) > 0 {
		d.blameAt(&c, controls[0], conditionSpan(controls[0]))
	}
	if distance(t, id, missing) == 0 {
		return c
	}
	for _, loop := range place.Loops() {
		if control, span := stepToward(t, id, loop, missing); control != nil {
			d.blameAt(&c, control, span)
			c.suspects = append([]*outline.Place{control}, c.suspects...)
			c.vague = false
			break
		}
	}
	return c
}

// touched lists the accesses of an instance to arrays, the target first, with their cells.
func touched(t *trace.Trace, id trace.ID) []trace.Read {
	in := t.At(id)
	all := []trace.Read{{Access: in.Assign.Target, Offset: in.Offset}}
	for _, r := range t.Reads(id) {
		if len(r.Access.Index) > 0 {
			all = append(all, r)
		}
	}
	return all
}

func subscriptsOf(t *trace.Trace, id trace.ID) (all [][]int64) {
	for _, r := range touched(t, id) {
		all = append(all, t.Subscripts(r.Cell()))
	}
	return all
}

func distance(t *trace.Trace, id trace.ID, to [][]int64) int64 { return apart(subscriptsOf(t, id), to) }

func apart(from, to [][]int64) (sum int64) {
	for i := range min(len(from), len(to)) {
		for d := range min(len(from[i]), len(to[i])) {
			sum += max(from[i][d]-to[i][d], to[i][d]-from[i][d])
		}
	}
	return sum
}

// nearest is the instance of some statements whose subscripts are closest to the given ones.
func nearest(t *trace.Trace, statements []*outline.Place, to [][]int64) trace.ID {
	best, least := trace.None, int64(math.MaxInt64)
	for i := range t.Instances {
		id, in := trace.ID(i), &t.Instances[i]
		if !slices.ContainsFunc(statements, func(p *outline.Place) bool { return p.Stmt == ir.Stmt(in.Assign) }) ||
			apart([][]int64{t.Subscripts(in.Cell())}, to) > least {
			continue
		}
		if gap := distance(t, id, to); gap < least {
			best, least = id, gap
		}
	}
	return best
}

// stepToward tries the iterations of a loop on either side of an instance. If one of them is nearer
// to the missing instance, it gives the control that rules that iteration out.
func stepToward(t *trace.Trace, id trace.ID, loop *outline.Place, missing [][]int64) (*outline.Place, source.Span) {
	if loop.Counter == nil {
		return nil, source.Span{}
	}
	scalars := t.Scalars(id)
	now := scalars[loop.Counter]
	stride := trace.Integer(loop.Step.Stmt.(*ir.Assign).Value, scalars) - now
	for _, direction := range []int64{1, -1} {
		scalars[loop.Counter] = now + direction*max(min(stride, 1), -1)
		if apart(subscriptsUnder(t, id, scalars), missing) >= distance(t, id, missing) {
			continue
		}
		scalars[loop.Counter] = now + direction*stride
		if direction < 0 && loop.Start != nil && trace.Integer(loop.Start.Stmt.(*ir.Assign).Value, scalars) == now {
			return loop, loop.Start.Stmt.Where()
		}
		controls := t.Place(id).Controls()
		for _, control := range slices.Backward(controls[:slices.Index(controls, loop)+1]) {
			if test := condition(control); test != nil && (trace.Integer(test, scalars) != 0) != (trace.Integer(test, t.Scalars(id)) != 0) {
				return control, conditionSpan(control)
			}
		}
	}
	return nil, source.Span{}
}

// subscriptsUnder gives the subscripts that an instance would have with other counters.
func subscriptsUnder(t *trace.Trace, id trace.ID, scalars map[*ir.Var]int64) (all [][]int64) {
	for _, r := range touched(t, id) {
		all = append(all, subscriptsAt(r.Access, scalars))
	}
	return all
}

func subscriptsAt(access *ir.Access, scalars map[*ir.Var]int64) (index []int64) {
	for _, subscript := range access.Index {
		index = append(index, trace.Integer(subscript, scalars))
	}
	return index
}

// selector is the variable that says which array a pointer is in, if a control is the test that lowering makes of it.
func (d *diagnosis) selector(control *outline.Place) *ir.Var {
	if control == nil || control.IsLoop() || d.transformedText().IsControl(control.Stmt.Where()) {
		return nil
	}
	if scalars := outline.Scalars(condition(control)); len(scalars) == 1 && scalars[0].Synthetic {
		return scalars[0]
	}
	return nil
}

// writtenControls lists the loops and guards of a statement that the user wrote, innermost first.
func (d *diagnosis) writtenControls(place *outline.Place) []*outline.Place {
	return slices.DeleteFunc(place.Controls(), func(p *outline.Place) bool { return d.selector(p) != nil })
}
