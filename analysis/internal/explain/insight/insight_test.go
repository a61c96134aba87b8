package insight

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/testing/irtest"
)

var update = flag.Bool("update", false, "rewrite the expected text")

// TestGolden reads archives of original.c, transformed.c and what is expected of them. Each further file
// is named for what it holds: "pins", "graph", "unproved LINE", or "hover FILE:LINE TEXT" for the insight
// whose text starts so. The comment says "equivalent" if the pair is.
func TestGolden(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatal("no test data", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			pair := irtest.Pair(t, string(archive.Files[0].Data), string(archive.Files[1].Data))
			answered := 0
			With(t.Context(), pair, strings.HasPrefix(string(archive.Comment), "equivalent"), nil, func(e *Explainer) {
				for i, file := range archive.Files[2:] {
					got := answer(t, e, file.Name)
					if diff := cmp.Diff(string(file.Data), got); diff != "" && !*update {
						t.Errorf("%s: -want +got:\n%s", file.Name, diff)
					}
					archive.Files[2+i].Data, answered = []byte(got), answered+1
				}
			})
			if answered != len(archive.Files)-2 {
				t.Fatal("the explainer stopped early")
			}
			if *update {
				if err := os.WriteFile(path, txtar.Format(archive), 0o644); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

func answer(t *testing.T, e *Explainer, question string) (text string) {
	switch kind, argument, _ := strings.Cut(question, " "); kind {
	case "pins":
		for _, c := range e.Correspondences() {
			text += fmt.Sprintf("%s at %s\n", c.Pin, positions(c.Spans...))
		}
		return text
	case "graph":
		return e.Graph()
	case "unproved":
		return unproved(e, argument)
	case "hover":
		position, start, _ := strings.Cut(argument, " ")
		for _, insight := range e.Insights([2]written.File{}) {
			if positions(insight.Span) == position && strings.HasPrefix(insight.Span.Text()+"$", start) {
				return render(insight)
			}
		}
	}
	t.Fatalf("nothing answers %q", question)
	return ""
}

func positions(spans ...source.Span) string {
	var list []string
	for _, span := range spans {
		list = appendNew(list, fmt.Sprintf("%s:%d", span.File.Path, span.Line()))
	}
	return strings.Join(list, " ")
}

func render(insight Insight) string {
	text := insight.Title + "\n" + insight.Answer + "\n"
	for _, section := range insight.Sections {
		text += "// " + section.Heading + "\n" + strings.Join(section.Lines, "\n") + "\n"
	}
	return text + strings.TrimSpace("counterparts: "+positions(insight.Counterparts...)) + "\n"
}

func unproved(e *Explainer, line string) (text string) {
	var finding source.Finding
	ir.Walk(e.pair.Functions[ir.Transformed].Body, func(s ir.Stmt) {
		if assign, ok := s.(*ir.Assign); ok && fmt.Sprint(assign.Span.Line()) == line && len(assign.Target.Index) > 0 {
			finding.Span = assign.Span
		}
	})
	e.Elaborate(&finding)
	for _, detail := range finding.Details {
		text += detail + "\n"
	}
	for _, remark := range finding.Related {
		text += positions(remark.Span) + ": " + remark.Message + "\n"
	}
	for _, f := range e.UnsetReads() {
		text += fmt.Sprintf("%s: %s: %s\n", positions(f.Span), f.Code, f.Message)
	}
	return text
}

// chain has 2^stages paths.
func chain(stages int) string {
	text := "void f(int n, const int t0[], int out[]) {\n"
	for k := 1; k <= stages; k++ {
		text += fmt.Sprintf("int t%d[n + %d]; for (int i = 0; i < n + %[2]d; i++) t%[1]d[i] = (3 * t%[3]d[i] + t%[3]d[i + 1]) ^ %[1]d;\n", k, stages-k+1, k-1)
	}
	return text + fmt.Sprintf("for (int i = 0; i < n; i++) out[i] = t%d[i];\n}\n", stages)
}

func TestAGraphWithTooManyPathsIsDescribedInBrief(t *testing.T) {
	const stages = 56
	var insights []Insight
	var pins []Correspondence
	var graph string
	With(t.Context(), irtest.Pair(t, chain(stages), chain(stages)), false, nil, func(e *Explainer) {
		insights, pins, graph = e.Insights([2]written.File{}), e.Correspondences(), e.Graph()
	})
	insights = slices.DeleteFunc(insights, func(insight Insight) bool { return !insight.isOfGraph })
	if len(insights) != 2*(4*stages+3) || len(pins) != stages {
		t.Fatalf("got %d insights and %d pins", len(insights), len(pins))
	}
	for _, insight := range insights {
		if text := render(insight); !strings.Contains(text, " takes t0[") || strings.Contains(text, mismatchMark) || strings.Count(text, "\n") > 5*maxLines {
			t.Fatal(text)
		}
	}
	if edges := strings.Count(graph, "->"); edges > 40 || !strings.Contains(graph, "55 statements") {
		t.Errorf("the graph has %d edges", edges)
	}
}

func TestACancelledCheckStillGivesAGraph(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var graph string
	With(ctx, irtest.Pair(t, chain(2), chain(2)), false, nil, func(e *Explainer) {
		for _, insight := range e.Insights([2]written.File{}) {
			if insight.State != Unproved || len(insight.Sections) > 0 {
				t.Errorf("got %s", render(insight))
			}
		}
		graph = e.Graph()
	})
	if !strings.HasSuffix(graph, "}\n") {
		t.Errorf("got %q", graph)
	}
}

func TestQuoteKeepsTextAsText(t *testing.T) {
	if got, want := quote("a\" URL=\"x\\N &lt;\x1b\n"), `"a\" URL=\"x\\N &amp;lt; \n"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func BenchmarkInsights(b *testing.B) {
	for _, stages := range []int{100, 1000} {
		pair := irtest.Pair(b, chain(stages), chain(stages))
		b.Run(fmt.Sprint(stages), func(b *testing.B) {
			for b.Loop() {
				With(b.Context(), pair, true, nil, func(e *Explainer) { e.Insights([2]written.File{}) })
			}
		})
	}
}
