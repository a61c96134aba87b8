package server

import (
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"loopeq/analysis"
)

// buffers is a folder with no disk behind it.
type buffers map[string]string

func (b buffers) ReadFile(path string) ([]byte, error) {
	if content, ok := b[path]; ok {
		return []byte(content), nil
	}
	return nil, fs.ErrNotExist
}

// typicalEdits are what a user might do to a pipeline, rightly or wrongly.
var typicalEdits = [][2]string{
	{"\n", "\n\n"},
	{";\n", "; /* é */\n"},
	{") ^", " + 0) ^"},
	{") ^", " + in[i] - in[i]) ^"},
	{"[i + 1]", "[1 + i]"},
	{"[i + 1]", "[i]"},
	{"[i] =", "[i] +="},
	{" ^ ", " | "},
	{"i >= 0", "i > 0"},
	{"i = 0", "i = 1"},
	{"static int", "static short"},
	{"define N 16", "define N 12"},
	{";\n", "\n"},
	{"{\n", "{\n// loopeq: pin t2[k] = t2[k]\n"},
	{"{\n", "{\n// loopeq: pin t1[k] = t2[k]\n"},
	{"{\n", "{\n// loopeq: output out\n"},
}

// editAtRandom makes one of typicalEdits at one of the places where it fits.
func editAtRandom(random *rand.Rand, content string) string {
	for {
		edit := typicalEdits[random.IntN(len(typicalEdits))]
		if parts := strings.Split(content, edit[0]); len(parts) > 1 {
			cut := 1 + random.IntN(len(parts)-1)
			return strings.Join(parts[:cut], edit[0]) + edit[1] + strings.Join(parts[cut:], edit[0])
		}
	}
}

// The server keeps one checker for a whole session, so nothing that it remembers may show in a report.
func TestAWarmReportEqualsAColdOne(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes 180 checks")
	}
	seen := map[analysis.Verdict]bool{}
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random, warm := rand.New(rand.NewPCG(seed, 0)), analysis.NewChecker()
			defer warm.Close()
			history := []buffers{pipeline(4, 16)}
			for range 15 {
				history = history[:1+random.IntN(len(history))] // undo some edits
				next := maps.Clone(history[len(history)-1])
				side := []string{original, transformed, transformed}[random.IntN(3)]
				next[side] = editAtRandom(random, next[side])
				history = append(history, next)
				seen[compareWithCold(t, warm, next, random.IntN(2) == 0)] = true
			}
		})
	}
	if !seen[analysis.Equivalent] || !seen[analysis.Different] || !seen[analysis.Invalid] {
		t.Errorf("the edits led only to %v", seen)
	}
}

func compareWithCold(t *testing.T, warm *analysis.Checker, files buffers, details bool) analysis.Verdict {
	request := analysis.Request{
		Original: original, Transformed: transformed, Files: files,
		Options: analysis.Options{Insights: details, Graph: details},
	}
	cold := analysis.NewChecker()
	defer cold.Close()
	want, got := cold.Check(t.Context(), request), warm.Check(t.Context(), request)
	if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(analysis.Report{}, "GoalsProved", "GoalsReused")); diff != "" {
		t.Fatalf("(-cold +warm)\n%s\n%s\n%s", diff, files[original], files[transformed])
	}
	return want.Verdict
}
