package render

import (
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"loopeq/analysis"
)

func at(file string, line, column, endColumn int) analysis.Location {
	return analysis.Location{File: file, Line: line, Column: column, EndLine: line, EndColumn: endColumn}
}

func sample() *analysis.Report {
	here := at("new file.c", 2, 17, 21)
	return &analysis.Report{
		Original: "old.c", Transformed: "new file.c", Verdict: analysis.Different,
		Assumptions: []string{"A and B do not overlap"},
		Functions:   []analysis.Function{{Name: "f", Verdict: analysis.Different}},
		Witness:     &analysis.Witness{Parameters: map[string]int64{"n": 3, "m": 1}, Element: "B[2]", Original: "5", Transformed: "6"},
		Sources:     map[string]string{"old.c": "", "new file.c": "{\r\n\t/* 表 */ B[i] = A[i]; // \x1b[2J\r\n}"},
		Diagnostics: []analysis.Diagnostic{{
			Location: here, Severity: "error", Code: "index-mismatch", Message: "B[i] takes A[i](1)\nwrong for i >= 1",
			Related: []analysis.Related{{Location: at("old.c", 7, 3, 4), Message: "the original"}},
			Fixes:   []analysis.Fix{{Title: "A[2*i]", Proved: true, Edits: []analysis.Edit{{Location: here, Text: "A[2*i]"}}}},
		}},
	}
}

func printed(t *testing.T, printer Printer, out *strings.Builder) string {
	if err := printer.Print(sample()); err != nil {
		t.Fatal(err)
	}
	if err := printer.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestAWitnessThatIsAFault(t *testing.T) {
	got := describe(&analysis.Witness{Element: "t[8]", Fault: true, Transformed: "a write out of bounds"})
	if want := "the transformed code has a write out of bounds (t[8]), and the original has no fault"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestText(t *testing.T) {
	want := `new file.c:2:17: error: B[i] takes A[i](1) [index-mismatch]
    2 | 	/* 表 */ B[i] = A[i]; // <U+001B>[2J
      | 	                ^~~~
  wrong for i >= 1
  fix: A[2*i] (checked: the functions are then equivalent)
old.c:7:3: note: the original
different: f in old.c and new file.c
  witness: with m = 1, n = 3, B[2] is 5 in the original and 6 in the transformed code
  assuming: A and B do not overlap
`
	var plain, coloured strings.Builder
	if diff := cmp.Diff(want, printed(t, Text(&plain, false), &plain)); diff != "" {
		t.Error(diff)
	}
	if got := printed(t, Text(&coloured, true), &coloured); !strings.Contains(got, "\x1b[1;31merror:") || strings.Contains(got, "\x1b[2J") {
		t.Errorf("got %q", got)
	}
}

func TestExcerptOfALongLine(t *testing.T) {
	padding := strings.Repeat(" ", 5000)
	code, marks, _ := excerpt(padding+"here"+padding, at("a.c", 1, 5001, 5005))
	if len(code) > 200 || strings.Index(code, "here") != strings.Index(marks, "^~~~") {
		t.Errorf("got\n%s\n%s", code, marks)
	}
}

func TestSARIF(t *testing.T) {
	var out strings.Builder
	var log struct {
		Runs []struct{ Results []map[string]any }
	}
	if err := json.Unmarshal([]byte(printed(t, SARIF(&out, "1"), &out)), &log); err != nil {
		t.Fatal(err)
	}
	const file, span = `"artifactLocation":{"uri":"new%20file.c"}`, `{"endColumn":21,"endLine":2,"startColumn":17,"startLine":2}`
	for field, want := range map[string]string{
		"level":     `"error"`,
		"locations": `[{"physicalLocation":{` + file + `,"region":` + span + `}}]`,
		"message":   `{"text":"B[i] takes A[i\\](1)\nwrong for i \u003e= 1"}`,
		"fixes": `[{"artifactChanges":[{` + file + `,"replacements":[{"deletedRegion":` + span +
			`,"insertedContent":{"text":"A[2*i]"}}]}],"description":{"text":"A[2*i]"},"properties":{"proved":true}}]`,
	} {
		if got, _ := json.Marshal(log.Runs[0].Results[0][field]); string(got) != want {
			t.Errorf("%s is\n%s, want\n%s", field, got, want)
		}
	}
}

func TestEveryCodeOfTheManualHasItsTexts(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/diagnostics.md")
	if err != nil {
		t.Fatal(err)
	}
	codes := regexp.MustCompile("(?m)^### `(.*)`").FindAllStringSubmatch(string(manual), -1)
	for _, code := range codes {
		if r := rules[code[1]]; r.title == "" || r.meaning == "" || r.advice == "" {
			t.Errorf("%s has %+v", code[1], r)
		}
	}
	if len(codes) != len(rules) {
		t.Errorf("the manual has %d codes, and there are %d rules", len(codes), len(rules))
	}
}
