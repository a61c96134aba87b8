package settings

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/source"
)

// Suggest completes a finding whose span is an unknown name: with the known name
// that was likely meant and the fix, or else with the first few known names.
func Suggest(finding source.Finding, known []string) source.Finding {
	const listed = 12 // about a line of them
	if meant, ok := closest(finding.Span.Text(), known); ok {
		finding.Message += "; did you mean " + meant + "?"
		finding.Fixes = []source.Fix{{Title: "Change to " + meant, Edits: []source.Edit{{Span: finding.Span, Text: meant}}}}
	} else if known = slices.Compact(slices.Sorted(slices.Values(known))); len(known) > listed {
		finding.Details = append(finding.Details, "the choices include "+strings.Join(known[:listed], ", "))
	} else if len(known) > 0 {
		finding.Details = append(finding.Details, "the choices are "+strings.Join(known, ", "))
	}
	return finding
}

// closest is the known name that the fewest slips turn into word, if those are few for its length.
func closest(word string, known []string) (best string, ok bool) {
	const longest = 100           // distance takes the product of the lengths
	fewest := (len(word)+1)/3 + 1 // at most one slip in three letters
	for _, name := range known {
		if name == word || len(word) > longest || len(name) > longest {
			continue
		}
		if slips := distance(strings.ToLower(word), strings.ToLower(name)); slips < fewest {
			best = name
			fewest = slips
			ok = true
		}
	}
	return best, ok
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					d[i][j] = min(d[i][j], 1+d[i-2][j-2])
				}
			}
		}
	}
	return d[len(a)][len(b)]
}
