package blame

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
)

// The sizes of a miniature.
const (
	leastScaled     = 64 // smaller constants stay as they are
	miniatureExtent = 32 // the largest size: a nest of three loops is then short enough to trace
	miniatureGrain  = 8  // remainders by this are kept, since unrolled code depends on them
)

// inMiniature locates the bug of a run that is too long to trace, in a copy of the pair whose named sizes are small.
// Only the place and the fix come from there: the symptom stays the witness's, and a fix is proved of the real pair.
func (d *diagnosis) inMiniature(c cause) (cause, *candidate) {
	edits := d.scaleDown()
	if len(edits) == 0 {
		return c, nil
	}
	miniature, err := d.recheck.Rebuild(edits, "")
	if err != nil {
		return c, nil
	}
	search := witness.NewSearch(miniature.Pair)
	w := search.Deep(d.ctx, 1)
	if w == nil {
		return c, nil
	}
	small := newDiagnosis(d.ctx, miniature, search.Shrink(d.ctx, w), &Recheck{Proves: d.recheck.Proves,
		Rebuild: func(edits []source.Edit, setting string) (Subject, error) {
			return d.recheck.Rebuild(d.ownEdits(edits), setting)
		}})
	found := small.findCause()
	c.span = d.ownSpan(found.span)
	c.blame = ""
	if found.vague || found.code == codeBound || found.code == codeGuard {
		c.blame = found.blame // the others may name elements of the miniature
	}
	tried := small.findFix(small.leads(found))
	if tried == nil || !tried.whole {
		return c, nil
	}
	tried.Span = d.ownSpan(tried.Span)
	tried.wording.Edits = d.ownEdits(tried.wording.Edits)
	return c, tried
}

// scaleDown divides the large named integers of both files by one factor. The edits move no other text.
func (d *diagnosis) scaleDown() (edits []source.Edit) {
	names := slices.Concat(fix.Numbers(d.outlines[ir.Original]), fix.Numbers(d.outlines[ir.Transformed]))
	names = slices.DeleteFunc(names, func(n written.Number) bool { return n.Value < leastScaled })
	factor := int64(1)
	for _, n := range names {
		for n.Value/factor > miniatureExtent {
			factor *= 2
		}
	}
	for _, n := range names {
		small := max(n.Value/factor/miniatureGrain, 1)*miniatureGrain + n.Value%miniatureGrain
		edits = append(edits, source.Edit{Span: n.Span, Text: fmt.Sprintf("%-*d", len(n.Span.Text()), small)})
	}
	return edits
}

// ownSpan moves a span from a miniature's file to the real one.
func (d *diagnosis) ownSpan(span source.Span) source.Span {
	if file := d.pair.Functions[ir.Transformed].End.File; file.Is(span.File) {
		span.File = file
	}
	return span
}

func (d *diagnosis) ownEdits(edits []source.Edit) []source.Edit {
	edits = slices.Clone(edits)
	for i := range edits {
		edits[i].Span = d.ownSpan(edits[i].Span)
	}
	return edits
}
