package server

import (
	"context"
	"slices"

	"go.lsp.dev/protocol"
)

// mark is an item of the answer to marksCommand.
type mark struct {
	Range protocol.Range `json:"range"`
	State string         `json:"state"`
}

// unchecked is the state of text that the verdict says nothing about. The others are those of an analysis.Insight.
const unchecked = "unchecked"

// gravestFirst decides between the statements of one line.
var gravestFirst = []string{"wrong", "affected", "unproved", "agrees"}

// marks gives one for each line on which a statement starts, and one for each stretch of unchecked text.
func (s *server) marks(ctx context.Context, path string) any {
	marks := []mark{}
	byLine := map[uint32]int{}
	for _, r := range s.resultsFor(ctx, path, false) {
		for _, at := range r.Unchecked {
			if extent, ok := r.rangeIn(path, at); ok {
				marks = append(marks, mark{extent, unchecked})
			}
		}
		for _, insight := range r.Insights {
			extent, ok := r.rangeIn(path, insight.Location)
			if !ok || !insight.IsStatement {
				continue
			}
			own := mark{extent, insight.State}
			if at, isTaken := byLine[extent.Start.Line]; !isTaken {
				byLine[extent.Start.Line] = len(marks)
				marks = append(marks, own)
			} else if slices.Index(gravestFirst, own.State) < slices.Index(gravestFirst, marks[at].State) {
				marks[at] = own
			}
		}
	}
	return marks
}
