package decide

import (
	"fmt"

	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/source"
)

// reachBudget bounds the search for sizes at which the transformed side touches more. It only leads to a warning.
const reachBudget = briefBudget

// longRun is how many statements a run may take, to confirm such a warning.
const longRun = 25 * quickRun

// inspectExtents notes what a proved part shows of the arrays: whether their extents limit the sizes,
// and where the transformed side may touch more of them than the original does.
func (p *part) inspectExtents() {
	if !p.hasGraphs() {
		p.mayLeaveArrays = true
		return
	}
	p.mayLeaveArrays = p.mayLeaveArrays || !p.model.StaysInBounds()
	if p.runs == nil { // a recheck gives no warnings
		p.isBare = true
		return
	}
	err := p.attempt(reachBudget, func() { // what is not found in time gets no warning
		if limit, found := p.model.Limit(); found && p.limit == nil {
			p.limit = new(limited(limit))
		}
		if p.isReordered { // the same instances touch the same elements
			return
		}
		for _, set := range p.model.Overreaches() {
			p.mayOverreach = true
			if sizes := p.smallest(set); len(sizes) == 0 || p.work(sizes) <= longRun {
				p.overreaches = append(p.overreaches, sizes)
			}
		}
	})
	p.mayOverreach = p.mayOverreach || err != nil
}

func limited(limit addg.Limit) source.Finding {
	finding := warning(limit.Span, codeLimited, "the proof covers only the sizes at which this loop of the original ends")
	if limit.Array != nil {
		finding.Message = fmt.Sprintf("the proof covers only the sizes at which the original's %s stays within the declared extent of %s",
			limit.Span.Text(), limit.Array.Name)
	}
	finding.Details = []string{"if larger sizes never occur, say so with an assume; if the array may be longer, declare it as a pointer"}
	return finding
}

// warningsBeside lists what a user should know of a pair that is proved.
func (c *comparison) warningsBeside(p *proof) (findings []source.Finding) {
	for _, sizes := range p.overreaches {
		c.search.Glance(c.ctx, sizes)
	}
	for _, o := range c.search.Overreaches() {
		if o.Writes {
			findings = append(findings, warning(o.Access.Span, codeOverwrite,
				"this writes %s, beyond what the original touches; the value stays the same, but the element must exist and no other thread may use it", o.Element))
		} else {
			findings = append(findings, warning(o.Access.Span, codeOverread,
				"this reads %s, beyond what the original touches; the value is not used, but the element must exist", o.Element))
		}
	}
	if p.limit != nil {
		findings = append(findings, *p.limit)
	}
	return findings
}
