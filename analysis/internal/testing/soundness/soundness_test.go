package soundness

import (
	"flag"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"loopeq/analysis/internal/decide"
)

var (
	pairCount = flag.Int("pairs", 50, "how many random pairs to judge")
	duration  = flag.Duration("for", time.Hour, "start no more pairs after so long")
	firstSeed = flag.Uint64("seed", 1, "the seed of the first kernel")
	patience  = flag.Duration("patience", 250*time.Millisecond, "the time-out of each check; a pair that meets it is unknown")
	shrinking = flag.Int("shrink", 40, "how many batches of candidates to spend on shrinking a fault")
	examples  = flag.String("examples", "", "a file for the shortest pairs that each reason left undecided")
)

const kernelsPerBatch = 10

func TestRandomPairs(t *testing.T) {
	g, counts := loadGrammar(t), newTally()
	var mutex sync.Mutex // guards counts
	start := time.Now()
	var batches atomic.Uint64
	var workers sync.WaitGroup
	wanted := func() bool {
		mutex.Lock()
		defer mutex.Unlock()
		return counts.total(judged) < *pairCount && time.Since(start) < *duration
	}
	for range runtime.GOMAXPROCS(0) {
		dir := t.TempDir()
		workers.Go(func() {
			for wanted() {
				batch := randomBatch(g, *firstSeed+(batches.Add(1)-1)*kernelsPerBatch)
				if err := judge(t.Context(), dir, batch, *patience); err != nil {
					t.Errorf("from seed %d: %v", batch[0].seed, err)
					return
				}
				for _, p := range batch {
					report(t, dir, p)
					mutex.Lock()
					counts.add(p)
					mutex.Unlock()
				}
			}
		})
	}
	workers.Wait()
	t.Logf("\n%s", counts)
	if counts.total(equivalent) == 0 || counts.total(different) == 0 || counts.total(nativeTrials) == 0 {
		t.Error("the run showed nothing: it lacks a verdict of each kind, or a trial")
	}
	writeExamples(t, counts)
}

func randomBatch(g grammar, first uint64) (batch []*pair) {
	for seed := first; seed < first+kernelsPerBatch; seed++ {
		batch = append(batch, newGenerator(g, seed).pairs(seed)...)
	}
	return batch
}

// report fails the test with a shrunk pair for a property that p breaks.
func report(t *testing.T, dir string, p *pair) {
	for _, what := range []property{noPanic, executorMatches, equivalentHolds, proofHolds, proofHasNoWitness, witnessReproduces, copyIsProved} {
		if p.broken[what] != "" {
			if what != copyIsProved { // a cut would make it no copy
				p = shrink(t.Context(), dir, p, *patience, *shrinking, func(p *pair) bool { return p.broken[what] != "" })
			}
			t.Errorf("seed %d: %s: %s\n%s", p.seed, what, p.broken[what], p)
			return
		}
	}
}

func writeExamples(t *testing.T, counts *tally) {
	if *examples == "" {
		return
	}
	var text strings.Builder
	for _, list := range counts.examples {
		text.WriteString(strings.Join(list, ""))
	}
	if err := os.WriteFile(*examples, []byte(text.String()), 0o600); err != nil {
		t.Error(err)
	}
}

// TestKeptPairs judges the pairs that once broke a property, or that aim at a rule's weak spot.
// The first word of each file is "equal" or "unequal"; the provers must never prove the second kind.
func TestKeptPairs(t *testing.T) {
	names, _ := filepath.Glob("testdata/pairs/*.txtar")
	var pairs []*pair
	var unequal []bool
	for _, name := range names {
		archive, err := txtar.ParseFile(name)
		if err != nil {
			t.Fatal(err)
		}
		p := &pair{kind: rewritten, texts: [2]string{string(archive.Files[0].Data), string(archive.Files[1].Data)}}
		for _, assume := range archive.Files[2:] {
			p.assumes = append(p.assumes, string(assume.Data))
		}
		pairs = append(pairs, p)
		unequal = append(unequal, strings.HasPrefix(string(archive.Comment), "unequal"))
	}
	if err := judge(t.Context(), t.TempDir(), pairs, *patience); err != nil {
		t.Fatal(err)
	}
	for i, p := range pairs {
		switch {
		case p.refusal != "" || len(p.broken) > 0:
			t.Errorf("%s: %s %v", names[i], p.refusal, p.broken)
		case unequal[i] && p.proved, !unequal[i] && p.result.Verdict == decide.Different:
			t.Errorf("%s: wrong verdict: proved %v, witness %+v", names[i], p.proved, p.result.Witness != nil)
		}
	}
}
