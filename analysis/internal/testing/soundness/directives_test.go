package soundness

import (
	"regexp"
	"strings"
	"testing"

	"loopeq/analysis/internal/project"
	"loopeq/analysis/internal/source"
)

const directivesFrame = "#include <omp.h>\nint kernel(int n, int m, const int *A, int *B, float *F) {\nint s = 1, t = 2;\nBODY\nreturn s; }"

var bracketedPragma = regexp.MustCompile(`\[\[(.*?)\]\]`)

// TestDirectives holds each rule about threads and aliases to its cases in testdata/directives.txt.
func TestDirectives(t *testing.T) {
	var caches project.Caches
	defer caches.Translations.Close()
	for line := range strings.Lines(mustRead("directives.txt")) {
		text, isCase := strings.CutPrefix(strings.TrimSpace(line), "-> ")
		if !isCase {
			continue
		}
		want, text, _ := strings.Cut(text, " ")
		text, wantedFix, _ := strings.Cut(text, " § fix ")
		text = strings.ReplaceAll(text, "LOOP", "for (int i = 0; i < n; i++)")
		c := newChallenge("! "+bracketedPragma.ReplaceAllString(text, "⏎«‖#pragma $1»⏎"), directivesFrame)
		c.isUnhurried = true
		c.check(t.Context(), &caches, 0)
		first := source.Finding{Code: "proved"}
		if findings := c.findings(); len(findings) > 0 {
			first = findings[0]
		}
		isHeld := want == "proved" || want == "in-place" && len(c.settings) == 0
		if first.Code != want || isHeld != (c.verdict == project.Equivalent) {
			t.Errorf("%sgave %s: %s", line, first.Code, first.Message)
		}
		if wantedFix != "" && (len(first.Fixes) == 0 || !first.Fixes[0].Proved || !strings.Contains(first.Fixes[0].Title, wantedFix)) {
			t.Errorf("%sgave the fixes %v", line, first.Fixes)
		}
	}
}
