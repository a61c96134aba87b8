package server

import (
	"context"

	"go.lsp.dev/protocol"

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
			}
		}
	}
	return orNull(locations), nil
}

// orNull answers null where there is nothing to say, which leaves the floor to other servers.
func orNull[T any](list []T) any {
	if len(list) == 0 {
		return nil
	}
	return list
}
