package server

import (
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"go.lsp.dev/protocol"

	"loopeq/analysis"
)

// VS Code shows so much of a hover without scrolling. On a squiggle, the diagnostic takes the first rows.
const (
	hoverRows    = 13
	hoverColumns = 80
	leastRows    = 5 // the answer, and the mappings of both sides
)

func (s *server) hover(ctx context.Context, params *protocol.HoverParams) (any, error) {
	path := pathOf(params.TextDocument.URI)
	for _, r := range s.resultsFor(ctx, path, true) {
		insight, extent := r.insightAt(path, params.Position, func(*analysis.Insight) bool { return true })
		rows := hoverRows
		for _, d := range r.diagnosticsAt(path, params.Position) {
			shown := r.convert(d)
			rows -= rowsOf(strings.Split(d.Message, "\n")...) + len(d.Related) + 1
			if insight == nil {
				insight, extent = r.insightOf(d), shown.Range
			}
		}
		if insight == nil {
			continue
		}
		body := fit(insight.Sections, max(rows, leastRows)-rowsOf(insight.Answer))
		content := &protocol.MarkupContent{Kind: protocol.MarkupKindPlainText, Value: strings.Join(append([]string{insight.Answer}, body...), "\n")}
		if s.client.markdownHover {
			content = &protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: markdown(insight.Answer, body)}
		}
		return &protocol.Hover{Contents: content, Range: &extent}, nil
	}
	return nil, nil
}

func (r *result) diagnosticsAt(path string, position protocol.Position) []analysis.Diagnostic {
	return slices.DeleteFunc(slices.Clone(r.Diagnostics), func(d analysis.Diagnostic) bool {
		return r.homeOf(d) != path || !touches(r.convert(d).Range, protocol.Range{Start: position, End: position})
	})
}

var answers = map[analysis.Verdict]string{
	analysis.Equivalent: "✓ agrees with the original: all that was compared is proved",
	analysis.Different:  "✗ the code differs from the original",
	analysis.Unknown:    "? not proved to agree with the original",
	analysis.Invalid:    "! not compared with the original: the input has an error",
}

// insightOf stands in where the analysis has none for a squiggle, as on code that it could not read.
func (r *result) insightOf(d analysis.Diagnostic) *analysis.Insight {
	fixes := analysis.Section{Heading: "fixes"}
	for _, fix := range d.Fixes {
		fixes.Lines = append(fixes.Lines, titleOf(fix))
	}
	return &analysis.Insight{Answer: answers[r.Verdict], Sections: []analysis.Section{fixes}}
}

func rowsOf(lines ...string) (rows int) {
	for _, line := range lines {
		rows += max(utf8.RuneCountInString(line)-1, 0)/hoverColumns + 1
	}
	return rows
}

// fit gives as much of the sections as so many rows hold, in their order. Headings are set as C comments,
// so that highlighting tells them from the mappings.
func fit(sections []analysis.Section, rows int) (lines []string) {
	for i, section := range sections {
		if len(section.Lines) == 0 {
			continue
		}
		own := append([]string{"// " + section.Heading}, section.Lines...)
		// The first section is the point of the hover, so it is cut only in a very small space.
		room := rows - rowsOf(lines...)
		for len(own) > 1 && rowsOf(own...) > room {
			own = own[:len(own)-1]
		}
		if len(own) > 1 && len(own) <= len(section.Lines) {
			own[0] += ", in part"
		}
		if len(own) == 1 && i == 0 {
			own = []string{section.Lines[0]}
		} else if len(own) == 1 {
			continue
		}
		lines = append(lines, own...)
	}
	return lines
}

// markdown puts all but the answer in one code block. Any of that may quote the user, and there it stays text.
func markdown(answer string, body []string) string {
	if len(body) == 0 {
		return answer
	}
	text, fence := strings.Join(body, "\n"), "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return answer + "\n" + fence + "c\n" + text + "\n" + fence
}
