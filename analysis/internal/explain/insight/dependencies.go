package insight

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra/affine"
)

// capped drops the lines that a section has no room for.
func capped(lines []string) []string {
	if len(lines) > maxLines {
		return append(lines[:maxLines:maxLines], ellipsis)
	}
	return lines
}

// domainLines says for which values of the counters the accesses happen.
func (s *side) domainLines(accesses []*addg.Access) (lines []string) {
	for rest := accesses; len(rest) > 0 && len(lines) <= maxLines; {
		first := rest[0].Statement
		c := s.counters(first)
		var pieces []affine.Conj
		rest = slices.DeleteFunc(slices.Clone(rest), func(a *addg.Access) bool {
			sameLoops := slices.Equal(a.Statement.Loops, first.Loops)
			if sameLoops {
				pieces = append(pieces, c.set(a.Domain))
			}
			return sameLoops
		})
		for _, piece := range s.coalesceSet(pieces) {
			switch text := c.condition(piece, nil); {
			case first.Depth() > 0:
				lines = appendNew(lines, "for "+text)
			case text != "":
				lines = appendNew(lines, "once, if "+text)
			default:
				lines = appendNew(lines, "once")
			}
		}
	}
	if len(s.cases) > 1 {
		lines = append(lines, "shown only for "+s.notation().constraints(s.model.Assumed, nil))
	}
	return capped(lines)
}

// mention is how the user finds a statement: "s2 (line 10)" or "line 10".
func mention(statement *addg.Statement) string {
	if statement.Label != "" {
		return fmt.Sprintf("%s (line %d)", statement.Label, statement.Span.Line())
	}
	return fmt.Sprintf("line %d", statement.Span.Line())
}

// sourceLines words the dependency mappings of the reads in a topic.
func (s *side) sourceLines(p *topic) (lines []string) {
	for _, read := range p.reads {
		c := s.counters(read.Statement)
		domain := c.set(read.Statement.Domain)
		if len(p.reads) == 1 && len(p.writes) == 0 {
			domain = c.set(read.Domain)
		}
		sources, resolved := s.sources[read]
		if !resolved {
			lines = appendNew(lines, excerpt(read.Span)+" "+tooHard)
		}
		for _, piece := range s.coalesceSources(read, sources) {
			if len(lines) > maxLines {
				return capped(lines)
			}
			on := c.set(piece.Guard)
			text := c.accessed(read, c.set(read.Domain)) + " " + c.origin(read, piece, on)
			if clause := c.clause(on, domain); clause != "" {
				text += "," + clause
			}
			lines = appendNew(lines, text)
		}
	}
	return capped(lines)
}

// coalesceSources merges the pieces that have one writer. Its guards include the read's domain.
func (s *side) coalesceSources(read *addg.Access, sources []addg.Source) (merged []addg.Source) {
	var writers []*addg.Statement
	pieces := map[*addg.Statement][]mapping{}
	for _, source := range sources {
		writers = appendNew(writers, source.Statement)
		pieces[source.Statement] = append(pieces[source.Statement], mapping{domain: read.Domain.And(source.Guard...), index: source.Instance})
	}
	for _, writer := range writers {
		for _, m := range s.coalesce(pieces[writer]) {
			merged = append(merged, addg.Source{Guard: m.domain, Statement: writer, Instance: m.index})
		}
	}
	return merged
}

// origin says where a read's value comes from. The writer's counters are left out
// where it runs in the reader's own iteration of a loop.
func (c counters) origin(read *addg.Access, source addg.Source, on affine.Conj) string {
	writer, sizes := source.Statement, c.model.Sizes
	switch memory := read.Array.Memory; {
	case writer != nil:
	case memory == nil:
		return "is not set yet"
	case memory.Port == nil:
		return "is a constant"
	default:
		return "is an input"
	}
	var at []string
	for depth := range writer.Loops {
		value, name := counterOf(writer, depth, sizes)
		value = c.values([]affine.Expr{value.Substitute(sizes, source.Instance)})[0]
		if depth >= addg.Shared(writer, read.Statement) || !c.solver.Implies(on, affine.Equal(value, affine.Var(sizes+depth))) {
			at = append(at, "its "+name+" = "+c.expr(value, on))
		}
	}
	switch text := "is written by " + mention(writer); {
	case len(at) > 0:
		return text + " with " + strings.Join(at, ", ")
	case writer.Depth() > 0:
		return text + " in the same iteration"
	default:
		return text
	}
}

// readerLines says where the values of some writes go.
func (s *side) readerLines(writes []*addg.Access) (lines []string) {
	for _, write := range writes {
		for _, read := range s.readers[write.Statement] {
			if read.Statement.ID < 0 {
				lines = appendNew(lines, "the caller")
			} else {
				lines = appendNew(lines, excerpt(read.Span)+" in "+mention(read.Statement))
			}
		}
	}
	switch {
	case len(writes) > 0 && !s.linked:
		lines = append(lines, tooHard)
	case len(writes) > 0 && len(lines) == 0:
		lines = []string{"nothing that is compared"}
	}
	return capped(lines)
}
