package server

import (
	"time"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"loopeq/analysis"
)

// result is a report, with all that it takes to put its places in the client's terms. It is immutable.
type result struct {
	*analysis.Report
	client      clientFeatures
	transformed string
	sources     map[string]source // the files that an editor can show, by path
	inputs      map[string]bool   // handed over to the pair when the result is published
	elapsed     time.Duration
	gaveUp      bool // the check ran out of time or memory, or crashed
}

// source is a file as a check saw it.
type source struct {
	uri  uri.URI
	text *text
}

// newResult must be called within the report's round, with s.mu held.
func (s *server) newResult(names analysis.Pair, report *analysis.Report) *result {
	r := &result{Report: report, client: s.client, transformed: names.Transformed, sources: map[string]source{}}
	add := func(path string) {
		if open := s.documents[path]; open != nil {
			r.sources[path] = source{open.uri, open.text}
		} else if isFile(path) {
			r.sources[path] = source{uri.File(path), newText(report.Sources[path], s.client.encoding)}
		}
	}
	add(names.Transformed)
	for path := range report.Sources {
		if path != names.Transformed {
			add(path)
		}
	}
	return r
}

// locate converts a place, unless it is in a file that an editor can't show.
func (r *result) locate(at analysis.Location) (protocol.Location, bool) {
	file, ok := r.sources[at.File]
	if !ok {
		return protocol.Location{}, false
	}
	return protocol.Location{URI: file.uri, Range: file.text.rangeOf(at)}, true
}

// rangeIn converts a place if it is in the file at path.
func (r *result) rangeIn(path string, at analysis.Location) (protocol.Range, bool) {
	if at.File != path {
		return protocol.Range{}, false
	}
	location, ok := r.locate(at)
	return location.Range, ok
}

// insightAt finds the innermost insight at a position that satisfies wanted.
func (r *result) insightAt(path string, position protocol.Position, wanted func(*analysis.Insight) bool) (best *analysis.Insight, extent protocol.Range) {
	cursor := protocol.Range{Start: position, End: position}
	for i := range r.Insights {
		insight := &r.Insights[i]
		if line := int(position.Line) + 1; line < insight.Line || line > insight.EndLine || !wanted(insight) {
			continue
		}
		if here, ok := r.rangeIn(path, insight.Location); ok && touches(here, cursor) && (best == nil || within(here, extent)) {
			best, extent = insight, here
		}
	}
	return best, extent
}
