package insight

import (
	"slices"

	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// The graphs have no loop headers, no scalars that only steer, and nothing at all of code that is not affine.
// Those get their insights from the ir.

// restInsights describes the statements of one side that have no insight yet.
func (e *Explainer) restInsights(side ir.Side, text written.File, known []Insight) (insights []Insight) {
	isDone := map[source.Span]bool{}
	for _, insight := range known {
		isDone[insight.Span] = insight.IsStatement
	}
	headers := map[int]bool{} // by line
	add := func(span source.Span, sections []Section) {
		if span.File != nil && !isDone[span] {
			isDone[span] = true
			insight := Insight{Span: span, Title: excerpt(span), IsStatement: true, Sections: sections}
			insight.State, insight.Answer = e.stateOf(side, span, source.Span{})
			insights = append(insights, insight)
		}
	}
	ir.Walk(e.pair.Functions[side].Body, func(s ir.Stmt) {
		_, isLoop := s.(*ir.Loop)
		_, isBranch := s.(*ir.If)
		if statement, found := text.Statement(s.Where()); found && (isLoop || isBranch) && statement.Head != statement.Span {
			headers[statement.Head.Line()] = true
			add(statement.Head, e.controlSections(side, statement.Span))
		}
	})
	ir.Walk(e.pair.Functions[side].Body, func(s ir.Stmt) {
		if a, isAssign := s.(*ir.Assign); isAssign && (!a.Target.Var.Synthetic || a.Target.Var.IsOffset) && !headers[a.Span.Line()] {
			add(a.Span, nil)
		}
	})
	return insights
}

// controlSections says where the first statement in a loop or a branch runs, and where its counterparts do.
func (e *Explainer) controlSections(side ir.Side, control source.Span) (sections []Section) {
	if e.model == nil {
		return nil
	}
	s := e.sides[side]
	at := slices.IndexFunc(s.topics, func(p *topic) bool { return p.isStatement && control.Contains(p.span) })
	if at >= 0 {
		e.step(func() { sections = s.besideCounterparts(s.topics[at]) })
	}
	return sections
}

func (s *side) besideCounterparts(p *topic) []Section {
	sections := []Section{{"domain of " + mention(p.accesses()[0].Statement), s.domainLines(p.accesses())}}
	counterparts := s.counterparts(p)
	for _, other := range s.other().topics {
		if other.isStatement && len(counterparts) > 0 && other.span == counterparts[0] {
			heading := "domain of " + mention(other.accesses()[0].Statement) + " in " + s.other().name
			sections = append(sections, Section{heading, s.other().domainLines(other.accesses())})
		}
	}
	return sections
}

// culpritInsight is for a squiggle that lies on no statement of the graph. It shows the first statement that it bears on.
func (e *Explainer) culpritInsight(known []Insight) (insight Insight, isNeeded bool) {
	c := &e.culprit
	hasMappings := func(other Insight) bool { return other.Span.Contains(c.Span) && other.isOfGraph }
	if c.File == nil || slices.ContainsFunc(known, hasMappings) {
		return insight, false
	}
	insight = Insight{Span: c.Span, Title: excerpt(c.Span), IsStatement: true}
	insight.State, insight.Answer = e.stateOf(ir.Transformed, c.Span, source.Span{})
	if e.model == nil {
		return insight, true
	}
	s := e.sides[ir.Transformed]
	if p := s.topicOfCulprit(); p != nil {
		e.step(func() { insight.Sections = []Section{s.pathSection(p.accesses(), true)} })
		e.step(func() { insight.Sections = append(insight.Sections, s.besideCounterparts(p)...) })
	}
	insight.Sections = slices.DeleteFunc(insight.Sections, isBlank)
	return insight, true
}

// topicOfCulprit gives the statement of the graph that the culprit is in, or else the first that it may reach, or nil.
func (s *side) topicOfCulprit() *topic {
	at := slices.IndexFunc(s.topics, func(p *topic) bool { return p.isStatement && overlaps(p.span, s.culprit.Span) })
	if at < 0 {
		at = slices.IndexFunc(s.topics, func(p *topic) bool { return p.isStatement && slices.Contains(s.culprit.reached, p.span) })
	}
	if at < 0 {
		return nil
	}
	return s.topics[at]
}
