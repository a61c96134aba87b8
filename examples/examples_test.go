package examples

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis"
)

// causes holds, for each wrong example, the lines that a person could edit to fix it.
// All other examples are equivalent.
var causes = map[string][]string{
	"wrong-index":    {"int right = stereo[i + 1];"},
	"wrong-bound":    {"32 * t2 + 30"},
	"wrong-order":    {"for (int j", "for (int i", "grid[i][j] +="},
	"wrong-ring":     {"old = now;", "older = old;"},
	"wrong-lane":     {"__m128i high ="},
	"wrong-race":     {"#pragma omp parallel for", "level = image"},
	"wrong-rounding": {"w * (a[i] + b[i])"},
}

func examples(t testing.TB) []analysis.Pair {
	pairs := analysis.FindPairs(".", nil)
	if folders, _ := filepath.Glob("*/transformed.c"); len(pairs) == 0 || len(pairs) != len(folders) {
		t.Fatalf("found the pairs %v in %v", pairs, folders)
	}
	return pairs
}

func TestExamples(t *testing.T) {
	for _, pair := range examples(t) {
		name := filepath.Dir(pair.Transformed)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checker := analysis.NewChecker()
			defer checker.Close()
			report := checker.Check(t.Context(), analysis.Request{
				Original: pair.Original, Transformed: pair.Transformed, Options: analysis.Options{Reproducer: true},
			})
			if causes[name] == nil {
				if report.Verdict != analysis.Equivalent || len(report.Diagnostics) > 0 {
					t.Fatalf("got %s with %+v, want equivalent with no diagnostic", report.Verdict, report.Diagnostics)
				}
				return
			}
			if report.Verdict != analysis.Different {
				t.Fatalf("got %s with %+v, want different", report.Verdict, report.Diagnostics)
			}
			checkBlame(t, report, causes[name])
			checkReproducer(t, report.Witness)
		})
	}
}

func checkBlame(t *testing.T, report *analysis.Report, causes []string) {
	first := slices.IndexFunc(report.Diagnostics, func(d analysis.Diagnostic) bool { return d.Severity == "error" })
	if first < 0 || report.Diagnostics[first].File != report.Transformed {
		t.Fatalf("the first error is not in the transformed file: %+v", report.Diagnostics)
	}
	blamed := strings.Split(report.Sources[report.Transformed], "\n")[report.Diagnostics[first].Line-1]
	if !slices.ContainsFunc(causes, func(cause string) bool { return strings.Contains(blamed, cause) }) {
		t.Errorf("the line %q is blamed, want one of %q", blamed, causes)
	}
}

func checkReproducer(t *testing.T, witness *analysis.Witness) {
	program := filepath.Join(t.TempDir(), "reproducer")
	if err := os.WriteFile(program+".c", []byte(witness.Reproducer), 0o600); err != nil {
		t.Fatal(err)
	}
	mustRun(t, "gcc", "-o", program, program+".c", "-lm")
	printed, err := exec.Command(program).CombinedOutput()
	var exit *exec.ExitError
	if !errors.As(err, &exit) || !exit.Exited() || !strings.Contains(string(printed), witness.Element) {
		t.Errorf("the reproducer ended with %v and printed %q, want a failure at %s", err, printed, witness.Element)
	}
}

func mustRun(t testing.TB, command ...string) {
	if printed, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command, err, printed)
	}
}
