package server

import (
	"context"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"loopeq/analysis"
)

// fakeChecker does as words in the files say, which lets tests reach states that no small proof would:
// BUG is a difference, SLOW runs until it is cancelled, PANIC panics, and HEADER reads sizes.h too.
type fakeChecker struct {
	slow chan struct{} // hears of each SLOW check as it starts
}

func newFake() fakeChecker { return fakeChecker{make(chan struct{}, 1<<12)} }

func (f fakeChecker) Check(ctx context.Context, request analysis.Request) *analysis.Report {
	report := &analysis.Report{Verdict: analysis.Equivalent, Sources: map[string]string{}}
	paths := []string{request.Original, request.Transformed}
	for i := 0; i < len(paths); i++ {
		data, err := request.Files.ReadFile(paths[i])
		if err != nil {
			report.Verdict = analysis.Invalid
			report.Diagnostics = []analysis.Diagnostic{{Location: analysis.Location{File: paths[i]}, Severity: "error", Message: err.Error()}}
			return report
		}
		content := string(data)
		report.Sources[paths[i]] = content
		switch {
		case strings.Contains(content, "HEADER"):
			paths = append(paths, filepath.Join(filepath.Dir(paths[i]), "sizes.h"))
		case strings.Contains(content, "PANIC"):
			panic("told to")
		case strings.Contains(content, "SLOW"):
			if request.Options.Progress != nil {
				request.Options.Progress("proving")
			}
			f.slow <- struct{}{}
			<-ctx.Done()
			report.Verdict = analysis.Unknown
		case strings.Contains(content, "BUG"):
			at := locate(paths[i], content, "BUG")
			report.Verdict = analysis.Different
			report.Diagnostics = append(report.Diagnostics, analysis.Diagnostic{
				Location: at, Severity: "error", Code: "bug", Message: "a bug",
				Related: []analysis.Related{{Location: analysis.Location{File: "git:HEAD", Line: 7}, Message: "it was here"}},
				Fixes:   []analysis.Fix{{Title: "good", Proved: true, Edits: []analysis.Edit{{Location: at, Text: "good"}}}},
			})
		}
	}
	describe(report, request)
	return report
}

// describe adds a function at "kernel", and insights at "x = y;" and at its "y".
func describe(report *analysis.Report, request analysis.Request) {
	in := func(path, word string) analysis.Location { return locate(path, report.Sources[path], word) }
	report.Functions = []analysis.Function{{
		Name: "kernel", Verdict: report.Verdict, Assumptions: []string{"n > 0"},
		Original: in(request.Original, "kernel"), Transformed: in(request.Transformed, "kernel"),
	}}
	if request.Options.Graph {
		report.Graph = "digraph {}"
	}
	if request.Options.Insights {
		read := in(request.Transformed, "y")
		report.Insights = []analysis.Insight{
			{Location: in(request.Transformed, "x = y;"), Answer: "statement", IsStatement: true, State: "agrees", Counterparts: []analysis.Location{in(request.Original, "x = y;")}},
			{Location: read, Answer: "read", Sections: []analysis.Section{{Heading: "from", Lines: []string{"```", "[a](command:b)"}}}},
		}
		pin := analysis.Fix{Title: "Pin y = y", Edits: []analysis.Edit{{Location: read, Text: "pinned"}}}
		report.Actions = []analysis.Action{{Fix: pin, At: []analysis.Location{read}}}
	}
}

// locate finds the first occurrence of a word that lies on one line. It is nowhere if there is none.
func locate(path, content, word string) analysis.Location {
	head, _, found := strings.Cut(strings.TrimPrefix(content, byteOrderMark), word)
	if !found {
		return analysis.Location{}
	}
	line := strings.Count(head, "\n") + 1
	column := utf8.RuneCountInString(head[strings.LastIndex(head, "\n")+1:]) + 1
	return analysis.Location{File: path, Line: line, Column: column, EndLine: line, EndColumn: column + utf8.RuneCountInString(word)}
}
