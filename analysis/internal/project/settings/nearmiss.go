package settings

import (
	"regexp"
	"strings"
	"sync"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/source"
)

// almostMarked matches the start of a line of a comment, with the marker in any spelling, and the next word.
var almostMarked = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?im)^[/*! \t]*(@?loop[-_ ]?eq\b[ \t]*[:;=.-]?)[ \t]*(?:--)?([a-z-]+)`)
})

// nearMisses finds the comments that name a setting after a marker that is not quite right. They have no effect.
func nearMisses(file *source.File) (findings []source.Finding) {
	if !mentionsProduct(file.Text) {
		return nil
	}
	for _, comment := range preprocess.Comments(file) {
		for _, match := range almostMarked().FindAllStringSubmatchIndex(comment.Text(), -1) {
			marker, word := trim(part(comment, match[2], match[3])), part(comment, match[4], match[5])
			if marker.Text() == Marker || examples[Name(word.Text())] == "" {
				continue
			}
			finding := Setting{Value: marker}.Complaint(marker, "this comment has no effect: a setting starts with %q", Marker)
			finding.Severity = source.SeverityWarning
			finding.Fixes = []source.Fix{{Title: Marker, Edits: []source.Edit{{Span: marker, Text: Marker}}}}
			findings = append(findings, finding)
		}
	}
	return findings
}

// mentionsProduct spares most files the search.
func mentionsProduct(text string) bool {
	text = strings.ToLower(text)
	return strings.Contains(text, "loopeq") || strings.Contains(text, "loop-eq") || strings.Contains(text, "loop_eq") || strings.Contains(text, "loop eq")
}
