package examples

import (
	"context"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"loopeq/analysis"
)

// side takes one file out of a diff, by leaving out the lines with the other's mark.
func side(diff string, other byte) *fstest.MapFile {
	var text []byte
	for line := range strings.Lines(diff) {
		if line[0] != other {
			text = append(text, line[1:]...)
		}
	}
	return &fstest.MapFile{Data: text}
}

func TestTheManualsExamplesGiveTheirCodes(t *testing.T) {
	manual, err := os.ReadFile("../docs/diagnostics.md")
	if err != nil {
		t.Fatal(err)
	}
	section := regexp.MustCompile("(?s)^`([a-z-]+)`.*```diff\n(.*?)```")
	tested := 0
	for text := range strings.SplitSeq(string(manual), "\n### ") {
		match := section.FindStringSubmatch(text)
		if match == nil {
			continue
		}
		tested++
		checker, code := analysis.NewChecker(), match[1]
		files := fstest.MapFS{"old.c": side(match[2], '+'), "new.c": side(match[2], '-')}
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // so that a hang names its example
		report := checker.Check(ctx, analysis.Request{Original: "old.c", Transformed: "new.c", Files: files})
		cancel()
		checker.Close()
		if !slices.ContainsFunc(report.Diagnostics, func(d analysis.Diagnostic) bool { return d.Code == code }) {
			t.Errorf("%s: got %s with %+v", code, report.Verdict, report.Diagnostics)
		}
	}
	if want := strings.Count(string(manual), "```diff"); tested == 0 || tested != want {
		t.Errorf("tested %d of %d examples", tested, want)
	}
}
