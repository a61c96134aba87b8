package project

import (
	"slices"

	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// uncheckedText lists what the verdict says nothing about in the transformed file: the text that the preprocessor
// skipped, and the functions that no root reaches.
func (r *run) uncheckedText() (spans []source.Span) {
	t := r.sides[ir.Transformed]
	for _, g := range t.Groups {
		if !g.IsTaken && r.File.Is(g.Text.File) {
			spans = append(spans, g.Text)
		}
	}
	var roots []string
	for _, m := range r.roots {
		roots = append(roots, m[ir.Transformed].Name)
		if r.original == r.File {
			roots = append(roots, m[ir.Original].Name)
		}
	}
	own := t.Files[slices.IndexFunc(t.Files, r.File.Is)] // the translation may be of an earlier reading
	bodies := written.New(t.Unit, t.Macros).Functions(own.Whole())
	for _, d := range r.functions.OutOfReach(ir.Transformed, roots) {
		if at := slices.IndexFunc(bodies, func(body source.Span) bool { return body.Contains(d.Span) }); at >= 0 {
			spans = append(spans, bodies[at])
		}
	}
	return spans
}
