package blame_test

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"loopeq/analysis/internal/explain/blame"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/testing/irtest"
)

var update = flag.Bool("update", false, "rewrite the expected findings in testdata")

// marker ends the line of a transformed.c on which the bug was planted. -update does not move it.
const marker = "// bug"

// problem is a pair as text.
type problem struct {
	original, transformed string
	settings              []string
}

func (p problem) build() (blame.Subject, error) {
	var assumes []string
	for _, setting := range p.settings {
		if condition, ok := strings.CutPrefix(setting, "assume "); ok {
			assumes = append(assumes, condition)
		}
	}
	pair, texts, err := irtest.BuildWithTexts(p.original, p.transformed, nil, assumes)
	if err == nil {
		pair.Real = slices.Contains(p.settings, "float real")
	}
	return blame.Subject{Pair: pair, Texts: texts}, err
}

func find(ctx context.Context, search *witness.Search) *witness.Witness {
	if w := search.Quick(ctx); w != nil {
		return w
	}
	return search.Deep(ctx, 1)
}

func (p problem) rebuild(edits []source.Edit, setting string) (blame.Subject, error) {
	for path, text := range map[string]*string{"original.c": &p.original, "transformed.c": &p.transformed} {
		edited, err := source.NewFile(path, *text).Apply(edits)
		if err != nil {
			return blame.Subject{}, err
		}
		*text = edited.Text
	}
	p.settings = append(slices.Clip(p.settings), setting)
	return p.build()
}

// agrees stands in for the prover: it finds no witness.
func agrees(pair *ir.Pair) bool { return find(context.Background(), witness.NewSearch(pair)) == nil }

type prover = func(*ir.Pair) bool

// prepare gives a call of Explain on a shrunk witness.
func (p problem) prepare(t testing.TB) func(context.Context, prover) source.Finding {
	t.Helper()
	subject, err := p.build()
	if err != nil {
		t.Fatal(err)
	}
	search := witness.NewSearch(subject.Pair)
	w := find(t.Context(), search)
	if w == nil {
		w = search.Deep(t.Context(), 2)
	}
	if w == nil {
		t.Fatal("no witness")
	}
	w = search.Shrink(t.Context(), w)
	return func(ctx context.Context, proves prover) source.Finding {
		var recheck *blame.Recheck
		if proves != nil {
			recheck = &blame.Recheck{Rebuild: p.rebuild, Proves: proves}
		}
		finding, _ := blame.Explain(ctx, subject, search, w, recheck)
		if finding.Span.File.Path != "transformed.c" {
			t.Fatalf("want a finding in transformed.c, got %v", finding)
		}
		return finding
	}
}

// searchDetail matches what package witness chooses and tests: an example's values, and the sizes that it swept.
var searchDetail = regexp.MustCompile(`( is) \S+ in the original and \S+ here$|^(differs) .*`)

func render(f source.Finding) string {
	text := fmt.Sprintf("%d `%s` %s\n%s\n", f.Span.Line(), f.Span.Text(), f.Code, f.Message)
	for _, detail := range f.Details {
		text += "  " + searchDetail.ReplaceAllString(detail, "$1$2 ...") + "\n"
	}
	for _, remark := range f.Related {
		text += fmt.Sprintf("  %s:%d: %s\n", remark.Span.File.Path, remark.Span.Line(), remark.Message)
	}
	for _, fix := range f.Fixes {
		text += "  fix: " + fix.Title + "\n"
	}
	return text
}

// load reads an archive of original.c, transformed.c and want. Its comment may hold lines of settings.
func load(t testing.TB, name string) (problem, *txtar.Archive) {
	t.Helper()
	archive, err := txtar.ParseFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return problem{string(archive.Files[0].Data), string(archive.Files[1].Data), strings.Split(string(archive.Comment), "\n")}, archive
}

func cases(t testing.TB) []os.DirEntry {
	entries, err := os.ReadDir("testdata")
	if err != nil {
		t.Fatal(err)
	}
	return entries
}

func TestFindings(t *testing.T) {
	for _, entry := range cases(t) {
		t.Run(entry.Name(), func(t *testing.T) {
			p, archive := load(t, entry.Name())
			finding := p.prepare(t)(t.Context(), agrees)
			got := render(finding)
			if line := finding.Span.File.Line(finding.Span.Line()).Text(); !strings.HasSuffix(line, marker) {
				t.Errorf("the blamed line has no marker: %s\n%s", line, got)
			}
			if *update {
				archive.Files = append(archive.Files[:2], txtar.File{Name: "want", Data: []byte(got)})
				if err := os.WriteFile(filepath.Join("testdata", entry.Name()), txtar.Format(archive), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			if diff := cmp.Diff(string(archive.Files[2].Data), got); diff != "" {
				t.Errorf("-want +got:\n%s", diff)
			}
		})
	}
}

func TestNoFixWithoutAProof(t *testing.T) {
	if testing.Short() {
		t.Skip("it tries every fix of every case")
	}
	refuses := func(*ir.Pair) bool { return false }
	for _, entry := range cases(t) {
		p, _ := load(t, entry.Name())
		explain := p.prepare(t)
		for _, proves := range []prover{nil, refuses} {
			if finding := explain(t.Context(), proves); len(finding.Fixes) > 0 {
				t.Errorf("%s: offers a fix:\n%s", entry.Name(), render(finding))
			}
		}
	}
}

func TestCancelledContextStillGivesAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, entry := range cases(t) {
		p, _ := load(t, entry.Name())
		if finding := p.prepare(t)(ctx, nil); finding.Severity != source.SeverityError || finding.Message == "" {
			t.Errorf("%s: got %v", entry.Name(), finding)
		}
	}
}

func BenchmarkExplain(b *testing.B) {
	for _, entry := range cases(b) {
		b.Run(entry.Name(), func(b *testing.B) {
			p, _ := load(b, entry.Name())
			explain := p.prepare(b)
			for b.Loop() {
				explain(b.Context(), func(*ir.Pair) bool { return true })
			}
		})
	}
}
