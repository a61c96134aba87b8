package soundness

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"loopeq/analysis/internal/project"
)

var (
	pairCount = flag.Int("pairs", 200, "how many random pairs to judge, at least")
	duration  = flag.Duration("for", 0, "start no more pairs after so long; 0 is no limit")
	firstSeed = flag.Uint64("seed", 1, "the seed of the first kernel; each further kernel takes the next")
	family    = flag.String("family", "", "draw only kernels of this family")
	patience  = flag.Duration("patience", 80*time.Millisecond, "the processor time for each proof; a pair that meets it is unknown")
	shrinking = flag.Int("shrink", 20, "how many batches of candidates to spend on shrinking a fault")
	faults    = flag.String("faults", "", "a folder for each pair that breaks a property")
	counts    = flag.String("counts", "", "a file for the counts of this run, as JSON, written after each batch")
	shards    = flag.String("sum", "", "a pattern of such files, for TestSum to add up")
	examples  = flag.String("examples", "", "a file for the shortest pairs that each reason left undecided")
	oneFile   = flag.String("pair", "", "a pattern of saved pairs, for TestKeptPairs to judge in place of its own")
)

// kernelsPerBatch spreads the cost of starting gcc over some hundreds of pairs.
const kernelsPerBatch = 40

// maxShrunk keeps one common fault from using up a long run. Further pairs are reported as they are.
const maxShrunk = 12

func TestRandomPairs(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(400)) // little lives long, so this trades some memory for less collecting
	g := loadGrammar()
	total := newTally()
	dir := t.TempDir()
	start := time.Now()
	for seed := *firstSeed; total.of(judged) < *pairCount; seed += kernelsPerBatch {
		if *duration > 0 && time.Since(start) > *duration {
			break
		}
		batch := randomBatch(g, seed)
		if err := judge(t.Context(), dir, batch, *patience); err != nil {
			t.Fatalf("from seed %d: %v", seed, err)
		}
		for i, p := range batch {
			total.add(p)
			report(t, dir, p, fmt.Sprintf("%d-%d", p.seed, i%pairsPerKernel), total.of(broke) <= maxShrunk)
		}
		save(t, *counts, total.json())
	}
	t.Logf("\n%s", total)
	if total.of(equivalent) == 0 || total.of(different) == 0 || total.of(nativeTrials) == 0 {
		t.Error("the run showed nothing: it lacks a verdict of each kind, or a trial")
	}
	save(t, *examples, total.shortestPairs())
}

func randomBatch(g grammar, first uint64) (batch []*pair) {
	for seed := first; seed < first+kernelsPerBatch; seed++ {
		for _, q := range newGenerator(g, seed).questions(seed, *family) {
			batch = append(batch, &pair{question: q})
		}
	}
	return batch
}

// report fails the test with the first property that p breaks, if any.
func report(t *testing.T, dir string, p *pair, name string, mayShrink bool) {
	for _, what := range properties {
		if p.broken[what] == "" {
			continue
		}
		if mayShrink && what != copyIsProved { // a cut would make it no copy
			p = shrink(t.Context(), dir, p, *patience, *shrinking, func(p *pair) bool { return p.broken[what] != "" })
		}
		text := fmt.Sprintf("seed %d, family %s: %s: %s\n%s", p.seed, p.family, what, p.broken[what], p)
		t.Error(text)
		if *faults != "" {
			save(t, filepath.Join(*faults, name+".txtar"), text)
		}
		return
	}
}

// save writes a file, if a flag has named one.
func save(t *testing.T, path, text string) {
	if path == "" {
		return
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// TestSum adds up the counts of a run that was made in shards.
func TestSum(t *testing.T) {
	if *shards == "" {
		t.Skip("no -sum")
	}
	names, _ := filepath.Glob(*shards)
	total := newTally()
	for _, name := range names {
		if err := total.addFile(name); err != nil {
			t.Fatal(err)
		}
	}
	t.Logf("%d shards\n%s", len(names), total)
	if total.of(judged) == 0 || total.of(broke) > 0 {
		t.Errorf("%d of %d pairs broke a property", total.of(broke), total.of(judged))
	}
}

// TestKeptPairs judges the pairs that once broke a property, or that aim at a rule's weak spot.
// The first word of each file is "equal" or "unequal"; loopeq must never call the second kind equal.
func TestKeptPairs(t *testing.T) {
	names, _ := fs.Glob(testdata, "testdata/pairs/*.txtar")
	read := testdata.ReadFile
	if *oneFile != "" {
		names, _ = filepath.Glob(*oneFile)
		read = os.ReadFile
	}
	var pairs []*pair
	var comments []string
	for _, name := range names {
		text, err := read(name)
		if err != nil {
			t.Fatal(err)
		}
		archive := txtar.Parse(text)
		q := readQuestion(archive)
		_, _ = fmt.Sscanf(string(archive.Comment), "seed %d, family %s", &q.seed, &q.family) // a saved pair gets its trials again
		q.family = strings.TrimSuffix(q.family, ":")
		pairs = append(pairs, &pair{question: q})
		comments = append(comments, string(archive.Comment))
	}
	if err := judge(t.Context(), t.TempDir(), pairs, *patience); err != nil {
		t.Fatal(err)
	}
	for i, p := range pairs {
		switch {
		case p.refusal != "" || len(p.broken) > 0:
			t.Errorf("%s: %s %v", names[i], p.refusal, p.broken)
		case strings.HasPrefix(comments[i], "unequal") && p.isClaimed():
			t.Errorf("%s: it is called equal", names[i])
		case strings.HasPrefix(comments[i], "equal") && p.verdict == project.Different:
			t.Errorf("%s: it is called different", names[i])
		}
	}
}
