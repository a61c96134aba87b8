package blame

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Each lane of an intrinsic is a statement of the ir, but the user wrote only the call. So a change to vector code
// is made in the text, and a message names the intrinsic and the lane.

// The budget of the changes to intrinsics, each of which translates the file again.
const (
	intrinsicSearch   = 500_000 // in tokens of the file; about half a second
	tokensPerVar      = 10      // what a variable of the function costs to lower, in those
	maxIntrinsicTries = 400
)

// intrinsicChanges gives those to the calls that the cause blames, then to those that feed the wrong element,
// and last to the others.
func (d *diagnosis) intrinsicChanges(c cause) []*fix.Change {
	f, text := d.pair.Functions[ir.Transformed], d.transformedText()
	if !f.HasLanes() {
		return nil
	}
	spans := []source.Span{c.span}
	for _, id := range slices.Backward(d.cone(ir.Transformed)) {
		spans = append(spans, d.run.transformed.At(id).Assign.Span)
	}
	var seen []source.Span
	callsIn := func(spans []source.Span) (calls []written.Call) {
		for _, span := range slices.Compact(spans) {
			for _, call := range text.Intrinsics(span) {
				if !slices.Contains(seen, call.Span) {
					seen = append(seen, call.Span)
					calls = append(calls, call)
				}
			}
		}
		return calls
	}
	changes := append(fix.FitWholeVectors(d.outlines[ir.Transformed]), fix.ChangeIntrinsics(text, callsIn(spans))...)
	spans = nil
	for _, v := range f.Vectors {
		spans = append(spans, v.Span)
	}
	changes = append(changes, fix.ChangeIntrinsics(text, callsIn(spans))...)
	tries := intrinsicSearch / (len(text.Unit.Tree().Tokens) + tokensPerVar*len(f.Vars))
	return changes[:min(len(changes), max(tries, maxRebuilds), maxIntrinsicTries)]
}

// keepToWrittenCode drops the wording of a change to what an intrinsic expands to. It still shows where the bug is.
func (d *diagnosis) keepToWrittenCode(tried *candidate) {
	if d.pair.Functions[ir.Transformed].HasLanes() && len(d.transformedText().Intrinsics(tried.Span)) > 0 {
		tried.wording = fix.Wording{}
	}
}

// carriers lists the instances through which an input reaches the wrong element, in the order of the run.
func (d *diagnosis) carriers(leaf trace.Leaf) (carriers []trace.ID) {
	t, carries := d.run.transformed, map[trace.ID]bool{}
	for _, id := range d.cone(ir.Transformed) {
		carries[id] = slices.ContainsFunc(t.Reads(id), func(r trace.Read) bool {
			return carries[r.From] || r.From == trace.None && r.Cell() == leaf.Cell
		})
		if carries[id] {
			carriers = append(carriers, id)
		}
	}
	return carriers
}

// lastMove finds where an input last passes from one lane to another, on its way to the wrong element.
func (d *diagnosis) lastMove(leaf trace.Leaf) (move trace.ID) {
	t, lanes := d.run.transformed, map[trace.ID]int{}
	move = trace.None
	for _, id := range d.carriers(leaf) {
		v := t.At(id).Cell().Var
		for _, r := range t.Reads(id) {
			if from, isInLane := lanes[r.From]; isInLane {
				lanes[id] = from
			}
		}
		if from, isInLane := lanes[id]; v.LaneOf != "" {
			if isInLane && from != v.Lane {
				move = id
			}
			lanes[id] = v.Lane
		}
	}
	return move
}

// blameMove moves the blame from a load to a later shuffle, if the load also got the element that is lacking.
func (d *diagnosis) blameMove(c *cause, surplus trace.Leaf, lacking []trace.Leaf) {
	t := d.run.transformed
	if move := d.lastMove(surplus); move != trace.None && len(lacking) > 0 && deadEnd(t, lacking[0].Key) != trace.None {
		c.span = t.At(move).Assign.Span
	}
}

// describeLane says which input a lane of the intrinsic at a span takes in the place of another. It may give nothing.
func (d *diagnosis) describeLane(span source.Span) string {
	t := d.run.transformed
	if !d.pair.Functions[ir.Transformed].HasLanes() || d.witness.Port == nil || d.witness.Fault != nil || !t.Complete() || !d.run.original.Complete() {
		return ""
	}
	m := d.run.mismatch(d.witness.Port, d.witness.Offset)
	if len(m.surplus) == 0 || len(m.lacking) == 0 {
		return ""
	}
	for _, id := range slices.Backward(d.carriers(m.surplus[0])) {
		if assign := t.At(id).Assign; assign.Target.Var.LaneOf != "" && assign.Span == span {
			return fmt.Sprintf("%s takes %s; the original takes %s", assign.Target.Var.Name, d.names(ir.Transformed, m.surplus), d.names(ir.Original, m.lacking))
		}
	}
	return ""
}

// blameLastVector blames the loop for a vector that starts within its array and ends outside it.
func (d *diagnosis) blameLastVector(c *cause, place *outline.Place) {
	o := d.outlines[ir.Transformed]
	if !o.Function.HasLanes() || len(place.Loops()) == 0 {
		return
	}
	touches := func(p *outline.Place) bool {
		return p.Stmt.Where() == place.Stmt.Where() && slices.ContainsFunc(ir.Expressions(p.Stmt), ir.ReadsElement)
	}
	if first := slices.IndexFunc(o.Places, touches); first >= 0 && o.Places[first] != place {
		loop := place.Loops()[0]
		c.related = append(c.related, source.Remark{Span: c.span, Message: "this vector ends outside the array"})
		c.span = conditionSpan(loop)
		c.blame = "the loop with " + quote(c.span) + " runs on with less than a whole vector left"
	}
}
