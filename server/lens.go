package server

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"loopeq/analysis"
)

// codeLenses puts each compared function's verdict above it. A click checks again.
func (s *server) codeLenses(_ context.Context, params *protocol.CodeLensParams) (any, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	path := pathOf(params.TextDocument.URI)
	var lenses []protocol.CodeLens
	for _, p := range s.pairsReading(path) {
		if p.verdict == nil {
			continue
		}
		for _, function := range p.verdict.Functions {
			for _, at := range slices.Compact([]analysis.Location{function.Transformed, function.Original}) {
				if extent, ok := s.lensRange(p.verdict, path, at); ok {
					lenses = append(lenses, protocol.CodeLens{Range: extent, Command: protocol.Command{
						Title:     lensTitle(p, function, path),
						Command:   checkCommand,
						Arguments: []protocol.LSPAny{encode(s.uriOf(path))},
					}})
				}
			}
		}
	}
	return orNull(lenses), nil
}

// lensRange follows a function through unchecked edits: a lens that came and went would make the text jump.
func (s *server) lensRange(r *result, path string, at analysis.Location) (protocol.Range, bool) {
	at.EndLine, at.EndColumn = at.Line, at.Column // LSP wants a lens on one line
	extent, ok := r.rangeIn(path, at)
	if open := s.documents[path]; ok && open != nil {
		extent.Start.Line, ok = r.sources[path].text.lineIn(open.text, extent.Start.Line)
		extent.End = extent.Start
	}
	return extent, ok
}

func lensTitle(p *pair, function analysis.Function, path string) string {
	other := p.Original
	if path == p.Original {
		other = p.Transformed
	}
	if p.Original == p.Transformed {
		other = "its counterpart"
	} else if isFile(other) {
		other = filepath.Base(other)
	}

	var title string
	switch {
	case p.state == checking:
		return "… checking against " + other
	case p.state == stale:
		return "○ edited since the last check"
	case function.Verdict == analysis.Equivalent:
		title = "✓ equivalent to " + other
	case function.Verdict == analysis.Different:
		title = "✗ different from " + other
	default:
		title = "? " + string(function.Verdict) + ": not proved against " + other
	}
	if p.verdict.Partial {
		title += " (partial check)"
	}
	if len(function.Assumptions) > 0 {
		title += " · " + summarise(function.Assumptions)
	}
	return title
}

// maxSummary is the characters of assumptions that a lens has room for. The status has them all.
const maxSummary = 40

func summarise(assumptions []string) string {
	shown := 0
	for shown < len(assumptions) && len(strings.Join(assumptions[:shown+1], "; ")) <= maxSummary {
		shown++
	}
	text := "assuming " + strings.Join(assumptions[:shown], "; ")
	switch rest := len(assumptions) - shown; {
	case rest == 0:
		return text
	case shown > 0:
		return fmt.Sprintf("%s, and %d more", text, rest)
	case rest == 1:
		return "1 assumption"
	default:
		return fmt.Sprintf("%d assumptions", rest)
	}
}

func (s *server) refreshLenses() {
	if s.client.refreshesLens {
		s.ask(protocol.MethodWorkspaceCodeLensRefresh, nil)
	}
}
