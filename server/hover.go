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
	leastRows    = 3 // the answer, and a mapping of each side
)

func (s *server) hover(ctx context.Context, params *protocol.HoverParams) (any, error) {
	path := pathOf(params.TextDocument.URI)
	for _, r := range s.resultsFor(ctx, path, true) {
		insight, extent := r.insightAt(path, params.Position, func(*analysis.Insight) bool { return true })
		rows := hoverRows
		for _, d := range r.diagnosticsAt(path, params.Position) {
			shown := r.convert(d)
			rows -= rowsOf(strings.Split(d.Message, "\n")...) + len(d.Related)*3/2 + 2 // with their margins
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
	const sides = 2
	for i, section := range sections {
		own := append([]string{"// " + section.Heading}, section.Lines...)
		for len(own) > 1 && rowsOf(own...) > rows-rowsOf(lines...) {
			own = own[:len(own)-1]
		}
		switch shown := len(own) - 1; {
		case i == 0 && shown < min(len(section.Lines), sides): // they are the point of the hover
			lines = slices.Clone(section.Lines[:min(len(section.Lines), sides)])
		case shown == 0:
		case shown < len(section.Lines):
			lines = slices.Concat(lines, []string{own[0] + ", in part"}, own[1:])
		default:
			lines = append(lines, own...)
		}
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
