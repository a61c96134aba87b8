package decide

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/explain/insight"
	"loopeq/analysis/internal/source"
)

// describe fills in what an editor shows beside the verdict, and the mappings behind a failed proof.
func (c *comparison) describe() {
	r := &c.result
	unproved := slices.IndexFunc(r.Findings, func(f source.Finding) bool { return f.Code == CodeUnproved })
	if !c.Insights && !c.Graph && unproved < 0 {
		return
	}
	if c.Insights {
		r.Offers = c.parallelOffers()
	}
	insight.With(c.ctx, cmp.Or(c.reading, c.pair), r.Verdict == Equivalent, r.Findings, func(e *insight.Explainer) {
		if unproved >= 0 {
			e.Elaborate(&r.Findings[unproved])
			r.Findings = append(r.Findings, e.UnsetReads()...)
		}
		if c.Insights {
			r.Insights = e.Insights(c.Texts)
			r.Correspondences = e.Correspondences()
		}
		if c.Graph {
			r.Graph = e.Graph()
		}
	})
}
