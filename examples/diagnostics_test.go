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

var (
	heading         = regexp.MustCompile("^`([a-z-]+)`")
	diffBlock       = regexp.MustCompile("(?s)```diff\n(.*?)```")
	compileCommands = regexp.MustCompile("(?s)```json\n(.*?)```")
	timeoutFlag     = regexp.MustCompile("`--timeout=(\\w+)`")
)

// checkExample checks the diff of a section, with the compile commands and the timeout that the section gives.
func checkExample(t *testing.T, section string) *analysis.Report {
	diff := diffBlock.FindStringSubmatch(section)
	if diff == nil {
		t.Fatal("no example")
	}
	files := fstest.MapFS{"original.c": side(diff[1], '+'), "transformed.c": side(diff[1], '-')}
	if match := compileCommands.FindStringSubmatch(section); match != nil {
		files["compile_commands.json"] = &fstest.MapFile{Data: []byte(match[1])}
	}
	// Budgets end every check. A time limit of the test's own would let a busy machine decide the code.
	ctx := t.Context()
	if match := timeoutFlag.FindStringSubmatch(section); match != nil {
		timeout, err := time.ParseDuration(match[1])
		if err != nil {
			t.Fatal(err)
		}
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	folder := t.TempDir()
	if err := os.CopyFS(folder, files); err != nil {
		t.Fatal(err)
	}
	pairs := analysis.FindPairs(folder, nil)
	if len(pairs) != 1 {
		t.Fatalf("got the pairs %v", pairs)
	}
	checker := analysis.NewChecker()
	defer checker.Close()
	return checker.Check(ctx, analysis.Request{Original: pairs[0].Original, Transformed: pairs[0].Transformed})
}

func TestTheManualsExamplesGiveTheirCodes(t *testing.T) {
	if testing.Short() {
		t.Skip("the examples of unknown use up whole budgets")
	}
	manual, err := os.ReadFile("../docs/diagnostics.md")
	if err != nil {
		t.Fatal(err)
	}
	sections := strings.Split(string(manual), "\n### ")[1:]
	if len(sections) == 0 {
		t.Fatal("the manual has no sections")
	}
	for _, section := range sections {
		code := heading.FindStringSubmatch(section)[1]
		if code == "internal-error" { // an input that caused it would be a bug to fix
			continue
		}
		if code == "unpaired" { // it is about no pair, and the command's tests have it
			continue
		}
		t.Run(code, func(t *testing.T) {
			report := checkExample(t, section)
			if !slices.ContainsFunc(report.Diagnostics, func(d analysis.Diagnostic) bool { return d.Code == code }) {
				t.Errorf("got %s with %+v", report.Verdict, report.Diagnostics)
			}
		})
	}
}
