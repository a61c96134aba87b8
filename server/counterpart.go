package server

import (
	"context"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"loopeq/analysis"
)

// counterparts answers "go to implementation" with the matching statements of the other side.
// That request is one that every client can send, and that means nothing else in C.
func (s *server) counterparts(ctx context.Context, params *protocol.ImplementationParams) (any, error) {
	path := pathOf(params.TextDocument.URI)
	var locations []protocol.Location
	for _, r := range s.resultsFor(ctx, path, true) {
		insight, _ := r.insightAt(path, params.Position, func(insight *analysis.Insight) bool {
			return len(insight.Counterparts) > 0
		})
		for _, counterpart := range orZero(insight).Counterparts {
			if location, ok := r.locate(counterpart); ok {
				locations = append(locations, location)
			} else if location, ok := s.locateInRevision(r, counterpart); ok {
				locations = append(locations, location)
			}
		}
	}
	return orNull(locations), nil
}

// locateInRevision gives a place in a copy of the revision's file.
func (s *server) locateInRevision(r *result, at analysis.Location) (protocol.Location, bool) {
	content := r.Sources[at.File]
	path, err := s.snapshots.pathOf(at.File, content)
	if err != nil {
		s.log("cannot show %s: %v", at.File, err)
		return protocol.Location{}, false
	}
	return protocol.Location{URI: uri.File(path), Range: newText(content, s.client.encoding).rangeOf(at)}, true
}

// orNull answers null where there is nothing to say, which leaves the floor to other servers.
func orNull[T any](list []T) any {
	if len(list) == 0 {
		return nil
	}
	return list
}
