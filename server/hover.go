package server

import (
	"context"
	"strings"

	"go.lsp.dev/protocol"

	"loopeq/analysis"
)

func (s *server) hover(ctx context.Context, params *protocol.HoverParams) (any, error) {
	path := pathOf(params.TextDocument.URI)
	for _, r := range s.resultsFor(ctx, path, true) {
		insight, extent := r.insightAt(path, params.Position, func(*analysis.Insight) bool { return true })
		if insight == nil {
			continue
		}
		content := &protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: markdown(insight)}
		if s.client.plainHover {
			content = &protocol.MarkupContent{Kind: protocol.MarkupKindPlainText, Value: plainText(insight)}
		}
		return &protocol.Hover{Contents: content, Range: &extent}, nil
	}
	return nil, nil
}

// markdown puts all of an insight in one code block. Any of it may quote the user, and there it stays text.
func markdown(insight *analysis.Insight) string {
	body := plainText(insight)
	fence := "```"
	for strings.Contains(body, fence) {
		fence += "`"
	}
	return fence + "c\n" + body + "\n" + fence
}

// plainText sets the headings as C comments, so that highlighting tells them from the mappings.
// It spends no blank lines: an editor shows only a dozen at a time.
func plainText(insight *analysis.Insight) string {
	lines := []string{insight.Title}
	for _, section := range insight.Sections {
		lines = append(append(lines, "// "+section.Heading), section.Lines...)
	}
	return strings.Join(lines, "\n")
}
