package insight

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/reorder"
	"loopeq/analysis/internal/proof/traverse"
	"loopeq/analysis/internal/source"
)

const (
	maxCounterparts = 8  // an unrolled statement has many, and a hover has room for few
	manyStatements  = 64 // beyond which a reordering is not worth a try unless loops were added
)

// links is what is known of which statements belong together.
type links struct {
	matches  []traverse.Match
	pins     []Correspondence
	partners map[*addg.Statement][]*addg.Statement
	byName   [2]map[string][]*addg.Statement // the writers of each variable
}

// link repeats the proof, as far as it goes, for the correspondences that it finds on the way.
func (e *Explainer) link() *links {
	if e.links != nil {
		return e.links
	}
	l := &links{partners: map[*addg.Statement][]*addg.Statement{}}
	for i, g := range e.model.Graphs {
		l.byName[i] = map[string][]*addg.Statement{}
		for _, s := range g.Statements {
			l.byName[i][s.Target.Array.Var.Name] = append(l.byName[i][s.Target.Array.Var.Name], s)
		}
	}
	e.links = l
	reordered := e.linkCopies()
	if !e.sides[ir.Original].linked || !e.sides[ir.Transformed].linked {
		return l
	}
	// A proof that is bound to fail in a recurrence takes long and finds little.
	if !reordered && (e.equivalent || len(e.sides[ir.Transformed].recurrences) == 0) {
		e.phase(func() { l.matches = traverse.Traverse(e.model, traverse.Options{Matches: true}).Matches })
	}
	for _, m := range l.matches {
		l.pair(m.Statements[ir.Original], m.Statements[ir.Transformed])
	}
	l.pins = e.findPins()
	return l
}

// linkCopies reports whether the transformed side is a reordering of the original.
func (e *Explainer) linkCopies() bool {
	original, transformed := e.model.Graphs[ir.Original], e.model.Graphs[ir.Transformed]
	if len(e.model.Defined) == 0 || len(original.Statements) > manyStatements && reorder.Depth(transformed) <= reorder.Depth(original) {
		return false
	}
	var outcome reorder.Outcome
	e.phase(func() { outcome = reorder.Prove(e.model, e.model.Defined[0]) })
	for _, c := range outcome.Copies {
		e.links.pair(c.Original, c.Statement)
	}
	return outcome.Proved
}

func (l *links) pair(a, b *addg.Statement) {
	l.partners[a], l.partners[b] = appendNew(l.partners[a], b), appendNew(l.partners[b], a)
}

// counterparts gives the proved partners of a topic's statements, or else the writers of the same variable,
// or else those of the outputs that it reaches.
func (s *side) counterparts(p *topic) (spans []source.Span) {
	var partners, namesakes, writers []*addg.Statement
	for _, a := range p.accesses() {
		partners = append(partners, s.links.partners[a.Statement]...)
		namesakes = append(namesakes, s.links.namesakes(a.Statement)...)
	}
	for _, t := range namesakes {
		// Where the proof failed, a writer of the same port may have no partner because it is wrong.
		if !s.equivalent && t.Target.Array.Memory != nil && len(s.links.partners[t]) == 0 {
			partners = append(partners, t)
		}
	}
	for _, output := range s.reached(p.accesses()) {
		if a := output.Arrays[1-s.graph.Side]; a != nil {
			writers = append(writers, a.Writers...)
		}
	}
	for _, list := range [][]*addg.Statement{partners, namesakes, writers} {
		for _, t := range list {
			if len(spans) < maxCounterparts && t.Span.File != nil {
				spans = appendNew(spans, t.Span)
			}
		}
		if len(spans) > 0 {
			break
		}
	}
	return spans
}

func (l *links) namesakes(s *addg.Statement) []*addg.Statement {
	array, other := s.Target.Array, 1-s.Graph.Side
	if array.Memory != nil && array.Memory.Arrays[other] != nil {
		return array.Memory.Arrays[other].Writers
	}
	return l.byName[other][array.Var.Name]
}

// provedPartners gives, by the text of a statement, one of the other side that is proved to compute its values.
// A statement on a path with no match has none: what was proved is then only about some of its instances.
func (e *Explainer) provedPartners(side ir.Side) map[source.Span]source.Span {
	partners := map[source.Span]source.Span{}
	if e.model == nil {
		return partners
	}
	for _, m := range e.link().matches {
		partners[m.Statements[side].Span] = m.Statements[1-side].Span
	}
	for _, a := range e.sides[side].failing() {
		delete(partners, a.Statement.Span)
	}
	return partners
}
