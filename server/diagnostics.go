package server

import (
	"fmt"
	"path/filepath"
	"slices"

	"go.lsp.dev/protocol"

	"loopeq/analysis"
)

var severities = map[string]protocol.DiagnosticSeverity{
	"error":   protocol.DiagnosticSeverityError,
	"warning": protocol.DiagnosticSeverityWarning,
	"note":    protocol.DiagnosticSeverityInformation,
}

// publishDiagnostics sends, for each file, what all pairs with a current verdict say of it. s.mu must be held.
func (s *server) publishDiagnostics(paths []string) {
	slices.Sort(paths)
	for _, path := range slices.Compact(paths) {
		params := &protocol.PublishDiagnosticsParams{URI: s.uriOf(path), Diagnostics: []protocol.Diagnostic{}}
		if open := s.documents[path]; open != nil && s.client.versions {
			params.Version = protocol.NewOptional(open.version)
		}
		for _, p := range s.pairs {
			if p.hasVerdict() {
				params.Diagnostics = append(params.Diagnostics, p.verdict.diagnosticsIn(path)...)
			}
		}
		s.notify(protocol.MethodTextDocumentPublishDiagnostics, params)
	}
}

// files lists the files whose diagnostics a result sets. r may be nil.
func (r *result) files() []string {
	if r == nil {
		return nil
	}
	paths := []string{r.transformed}
	for _, diagnostic := range r.Diagnostics {
		paths = append(paths, r.homeOf(diagnostic))
	}
	return paths
}

// homeOf is the file that shows a diagnostic: the transformed one, if its own is missing or a git revision.
func (r *result) homeOf(diagnostic analysis.Diagnostic) string {
	if _, ok := r.sources[diagnostic.File]; ok {
		return diagnostic.File
	}
	return r.transformed
}

func (r *result) diagnosticsIn(path string) []protocol.Diagnostic {
	var converted []protocol.Diagnostic
	for _, diagnostic := range r.Diagnostics {
		if r.homeOf(diagnostic) == path {
			converted = append(converted, r.convert(diagnostic))
		}
	}
	return converted
}

func (r *result) convert(diagnostic analysis.Diagnostic) protocol.Diagnostic {
	message := diagnostic.Message
	location, ok := r.locate(diagnostic.Location)
	if !ok {
		message = withPlace(diagnostic.Location, message)
	}
	var related []protocol.DiagnosticRelatedInformation
	for _, other := range diagnostic.Related {
		if location, ok := r.locate(other.Location); ok && r.client.relatedInformation {
			related = append(related, protocol.DiagnosticRelatedInformation{Location: location, Message: other.Message})
		} else if ok {
			message += fmt.Sprintf("\n%s:%d: %s", filepath.Base(other.File), other.Line, other.Message)
		} else {
			message += "\n" + withPlace(other.Location, other.Message)
		}
	}
	return protocol.Diagnostic{
		Range:              location.Range,
		Severity:           severities[diagnostic.Severity],
		Code:               protocol.String(diagnostic.Code),
		Source:             protocol.NewOptional(name),
		Message:            protocol.String(message),
		RelatedInformation: related,
	}
}

// withPlace says in words where a message belongs, when no range can.
func withPlace(at analysis.Location, message string) string {
	if isFile(at.File) || at.Line == 0 {
		return message // the file is missing, and the message names it
	}
	return fmt.Sprintf("%s:%d: %s", at.File, at.Line, message)
}
