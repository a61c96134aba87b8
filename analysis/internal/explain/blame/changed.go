package blame

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Where the original is an earlier revision of the file, the bug came in with a line that changed.

// doubtOfOld puts a line that the revision has too after the usual changes to those that it lacks.
const doubtOfOld = 2

// oldLines gives the lines of the revision's file, without their indents. It is nil if the original is no revision.
func oldLines(original *ir.Function) map[string]bool {
	file := original.End.File
	if file == nil || file.Revision == "" {
		return nil
	}
	lines := map[string]bool{}
	for line := range strings.Lines(file.Text) {
		lines[strings.TrimSpace(line)] = true
	}
	return lines
}

func isOld(lines map[string]bool, span source.Span) bool {
	return span.File != nil && lines[strings.TrimSpace(span.File.Line(span.Line()).Text())]
}

// preferChangedLine moves the blame from a line that has not changed to the likeliest suspect that has.
func (d *diagnosis) preferChangedLine(c *cause) {
	lines := oldLines(d.pair.Functions[ir.Original])
	if !isOld(lines, c.span) {
		return
	}
	var changed []source.Span
	var places []*outline.Place
	for _, suspect := range d.leads(*c).Suspects {
		if span := suspect.Place.Stmt.Where(); span.File != nil && !isOld(lines, span) && suspect.Doubt < doubtOfRest {
			changed, places = append(changed, span), append(places, suspect.Place)
		}
	}
	if len(changed) == 0 {
		return
	}
	c.related = append(c.related, source.Remark{Span: c.span, Message: "it shows here, on a line that has not changed"})
	c.span, c.blame, c.vague = changed[0], "this changed line is the likeliest cause", false
	c.suspects = slices.Concat(places[:1], c.suspects)
}
