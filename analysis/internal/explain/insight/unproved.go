package insight

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/source"
)

const (
	maxRemarks = 6 // for each side, so that the notes do not bury the warning
)

// Elaborate adds to a finding about a failed proof the output-input mappings that have no match,
// and the statements on their paths.
func (e *Explainer) Elaborate(finding *source.Finding) {
	if e.model == nil {
		return
	}
	var details []string
	for _, s := range slices.Backward(e.sides[:]) {
		details = append(details, s.mismatchDetails()...)
	}
	finding.Details = append(details, finding.Details...)
	var blamed []*addg.Access
	for _, statement := range e.model.Graphs[ir.Transformed].Statements {
		if statement.Span == finding.Span {
			blamed = append(blamed, statement.Target)
		}
	}
	outputs := e.sides[ir.Transformed].reached(blamed)
	for _, s := range slices.Backward(e.sides[:]) {
		finding.Related = append(finding.Related, s.remarks(finding.Span, outputs)...)
	}
}

func (s *side) mismatchDetails() (details []string) {
	var entries []entry
	s.phase(func() {
		for _, output := range s.outputs {
			if slices.ContainsFunc(s.faults, func(f fault) bool { return f.output == output.Memory }) {
				entries = append(entries, s.wholeEntries(output.Memory, s.sides[ir.Transformed])...)
			}
		}
	})
	for _, text := range lines(slices.DeleteFunc(entries, func(e entry) bool { return e.mismatch == "" }), false) {
		if rest, marked := strings.CutPrefix(text, mismatchMark); marked {
			text = "in " + s.name + ", " + rest + ","
		}
		details = append(details, text)
	}
	return details
}

// remarks points at the statements on the failing paths, or if none is known, on any path to the outputs.
func (s *side) remarks(except source.Span, outputs []*addg.Memory) (remarks []source.Remark) {
	writes, where := s.failing(), "on a path with no match"
	if len(writes) == 0 {
		where = "on a path that was not proved"
		for _, statement := range s.graph.Statements {
			if slices.ContainsFunc(known(s.uses, statement).list, func(m mapping) bool { return slices.Contains(outputs, m.output) }) {
				writes = append(writes, statement.Target)
			}
		}
	}
	for _, a := range slices.Backward(writes) {
		if span := a.Statement.Span; a == a.Statement.Target && !isHidden(a) && span != except && span.File != nil && len(remarks) < maxRemarks {
			remarks = appendNew(remarks, source.Remark{Span: span, Message: fmt.Sprintf("%s writes %s here, %s", s.name, nameOf(a.Array.Var), where)})
		}
	}
	return remarks
}

// UnsetReads warns of each read in the transformed side that comes before any write of its element.
func (e *Explainer) UnsetReads() (findings []source.Finding) {
	if e.model == nil {
		return nil
	}
	s := e.sides[ir.Transformed]
	e.phase(func() {
		reads, domains := s.graph.UnsetReads()
		for i, read := range reads {
			reported := slices.ContainsFunc(findings, func(f source.Finding) bool { return f.Span == read.Span })
			keepsOldValue := read.Span == read.Statement.Target.Span && read.Statement.Value.Kind == addg.Select
			if reported || keepsOldValue || isHidden(read) || len(findings) == maxRemarks || !s.isDefinedIn(domains[i]) {
				continue
			}
			c := s.counters(read.Statement)
			on := c.set(domains[i])
			findings = append(findings, source.Finding{Span: read.Span, Severity: source.SeverityWarning, Code: source.CodeUnsetRead,
				Message: c.accessed(read, on) + " is read before it is set" + c.clause(on, nil)})
		}
	})
	return findings
}
