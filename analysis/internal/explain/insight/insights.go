package insight

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/source"
)

// Insight describes one statement or access, in either file.
type Insight struct {
	Span         source.Span
	Title        string
	IsStatement  bool   // and no part of one
	State        State  // of its statement
	Answer       string // the state in words
	isOfGraph    bool
	Sections     []Section
	Counterparts []source.Span // the matching statements of the other side
}

// Section is a headed list of lines in C notation.
type Section struct {
	Heading string
	Lines   []string
}

// topic is a piece of the source with all that the graph has for it: a statement is split
// over the pieces of its domain, and a helper is inlined at each call.
type topic struct {
	span          source.Span
	isStatement   bool
	writes, reads []*addg.Access
}

// Insights describes each statement, each access and each vector of both sides.
func (e *Explainer) Insights(texts [2]written.File) []Insight {
	insights := e.graphInsights()
	if own, isNeeded := e.culpritInsight(insights); isNeeded {
		insights = append(insights, own)
	}
	for side, text := range texts {
		insights = e.withLanes(ir.Side(side), text, insights)
		insights = append(insights, e.restInsights(ir.Side(side), text, insights)...)
	}
	return insights
}

// withLanes adds what each vector holds.
func (e *Explainer) withLanes(side ir.Side, text written.File, insights []Insight) []Insight {
	for _, vector := range e.laneInsights(side) {
		if at := slices.IndexFunc(insights, func(other Insight) bool { return other.Span == vector.Span }); at >= 0 {
			insights[at].Sections = slices.Concat(vector.Sections, insights[at].Sections)
			continue
		}
		statement, isInStatement := text.Statement(vector.Span)
		if !isInStatement {
			statement.Head = vector.Span
		}
		vector.IsStatement = true // its lanes are statements of the ir, which the user did not write
		vector.State, vector.Answer = e.stateOf(side, statement.Head, source.Span{})
		insights = append(insights, vector)
	}
	return insights
}

func (e *Explainer) graphInsights() (insights []Insight) {
	if e.model == nil {
		return nil
	}
	e.link()
	for _, s := range e.sides {
		topics, first, partners := s.topics, len(insights), e.provedPartners(s.graph.Side)
		for _, p := range topics {
			insight := Insight{Span: p.span, Title: p.title(), IsStatement: p.isStatement, Counterparts: s.counterparts(p), isOfGraph: true}
			statement := p.accesses()[0].Statement.Span
			insight.State, insight.Answer = e.stateOf(s.graph.Side, statement, partners[statement])
			insights = append(insights, insight)
		}
		// Domains are cheap, so every topic has one before the budget goes on the rest.
		for _, describe := range []func(*topic, []Section) []Section{s.withDomain, s.withFlow} {
			e.phase(func() {
				for i, p := range topics {
					insight := &insights[first+i]
					e.step(func() { insight.Sections = slices.DeleteFunc(describe(p, insight.Sections), isBlank) })
				}
			})
		}
	}
	return insights
}

func isBlank(s Section) bool { return len(s.Lines) == 0 }

// findTopics lists the statements, each followed by its accesses.
func (s *side) findTopics() (topics []*topic) {
	bySpan := map[source.Span]*topic{}
	at := func(span source.Span) *topic {
		if bySpan[span] == nil {
			bySpan[span] = &topic{span: span}
			topics = append(topics, bySpan[span])
		}
		return bySpan[span]
	}
	for _, statement := range s.graph.Statements {
		whole := &topic{}
		if !isHidden(statement.Target) || statement.Condition && len(statement.Reads) > 0 {
			whole = at(statement.Span)
			whole.isStatement = true
			whole.writes = append(whole.writes, statement.Target)
		}
		if !isHidden(statement.Target) && statement.Target.Span != statement.Span {
			p := at(statement.Target.Span)
			p.writes = append(p.writes, statement.Target)
		}
		for _, read := range statement.Reads {
			if isHidden(read) {
				continue
			}
			if p := at(read.Span); p != whole {
				p.reads = append(p.reads, read)
			}
			if len(read.Array.Writers) > 0 || read.Array.Memory == nil {
				whole.reads = append(whole.reads, read)
			}
		}
	}
	return slices.DeleteFunc(topics, func(p *topic) bool { return p.span.File == nil })
}

// accesses are those that all the paths through the topic pass.
func (p *topic) accesses() []*addg.Access {
	if len(p.writes) > 0 {
		return p.writes
	}
	return p.reads
}

func (p *topic) title() string {
	text, statement := excerpt(p.span), p.accesses()[0].Statement
	switch {
	case p.isStatement && statement.Label != "" && !strings.HasPrefix(text, statement.Label+":"):
		return statement.Label + ": " + text
	case p.isStatement:
		return text
	case len(p.writes) > 0:
		return text + " // written by " + mention(statement)
	}
	return text + " // read by " + mention(statement)
}

func (s *side) withDomain(p *topic, sections []Section) []Section {
	return append(sections, Section{"domain", s.domainLines(p.accesses())})
}

// withFlow puts the comparison of the sides first. Of the statements on a failing path, only the culprit shows it as failing.
func (s *side) withFlow(p *topic, sections []Section) []Section {
	showsFaults := s.graph.Side == ir.Original || !s.culprit.isError || overlaps(p.accesses()[0].Statement.Span, s.culprit.Span)
	sections = slices.Concat([]Section{s.pathSection(p.accesses(), showsFaults)}, sections,
		[]Section{{"dependency mappings", s.sourceLines(p)}, {"inputs of each instance", s.inputLines(p.accesses())}})
	if !p.isStatement {
		sections = append(sections, Section{"read by", s.readerLines(p.writes)})
	}
	return sections
}

const maxExcerpt = 72 // characters: the title of a hover is one line

// excerpt is the user's text on one short line.
func excerpt(span source.Span) string {
	text := span.Text()
	runes := []rune(strings.Join(strings.Fields(text[:min(len(text), 16*maxExcerpt)]), " "))
	if len(runes) > maxExcerpt {
		return string(runes[:maxExcerpt-len(ellipsis)]) + ellipsis
	}
	return string(runes)
}
