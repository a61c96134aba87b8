package soundness

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/testing/gcc"
)

// threadMacros are by Side. To the judge a loop with no schedule is dynamic, since any thread may get any iteration.
var threadMacros = [2]string{
	"#define NONE\n#define OMP(...)\n",
	"#define NONE\n#define SCHEDULE\n#define PRAGMA(...) _Pragma(#__VA_ARGS__)\n#define OMP(...) PRAGMA(omp __VA_ARGS__)\n",
}

// thoroughThreads is how seldom a pair gets the whole search for a witness, which costs more than ten other pairs.
const thoroughThreads = 16

// threadedPair is a pair of testdata/threads.txt.
type threadedPair struct {
	*pair
	bodies   [2]string
	mayAlias bool
}

func newThreadedPair(g grammar, seed uint64) threadedPair {
	draw := newGenerator(g, seed)
	p := threadedPair{pair: &pair{question: question{kind: rewritten, seed: seed, thorough: seed%thoroughThreads == 0}}, mayAlias: seed%5 == 0}
	file := code{"<threadsfile>"}
	if p.mayAlias {
		file = code{"<aliasfile>"}
		p.settings = []setting{{settings.Alias, "B=A"}}
	}
	file = draw.expand(file, 0, 0)
	for side := range p.texts {
		p.bodies[side] = resolve(file, func(int) int { return side }).String()
		p.texts[side] = threadMacros[side] + p.bodies[side]
	}
	p.settings = append(p.settings, setting{settings.Function, "kernel"}, setting{settings.Assume, "n >= 0 && m >= 0"})
	return p
}

// unit is one side for testdata/threads.c.
func (p threadedPair) unit(side ir.Side, number int) string {
	text := "#undef OMP\n#undef SCHEDULE\n" + strings.Replace(threadMacros[side], "SCHEDULE", "SCHEDULE schedule(dynamic)", 1)
	names := strings.NewReplacer("kernel", fmt.Sprint("entry_", number), "twice", fmt.Sprint("twice_", number), "bump", fmt.Sprint("bump_", number))
	return text + names.Replace(strings.Replace(p.bodies[side], "unsigned kernel", "int kernel", 1))
}

// witnessSizes gives n and m, and reports whether the judge has room for them.
func (p threadedPair) witnessSizes() (sizes [2]int64, fits bool) {
	if w := p.witness(); w != nil {
		for _, parameter := range w.Parameters {
			sizes[slices.Index([]string{"n", "m"}, parameter.Name)] = parameter.Value
		}
	}
	if max(sizes[0], sizes[1]) > 9 {
		return [2]int64{}, false
	}
	return sizes, true
}

// leastSize is one at which every loop runs, if a loop leaves a value behind: after no iterations, gcc stores any.
func (p threadedPair) leastSize() int {
	if text := p.bodies[ir.Transformed]; strings.Contains(text, "lastprivate") || strings.Contains(text, "linear") {
		return 2
	}
	return 0
}

// runOnThreads notes what gcc's code does on any number of threads, or that gcc refuses it.
func runOnThreads(t *testing.T, pairs []threadedPair) {
	var units []string
	var request strings.Builder
	for i, p := range pairs {
		units = append(units, p.unit(ir.Original, 2*i), p.unit(ir.Transformed, 2*i+1))
		sizes, _ := p.witnessSizes()
		fmt.Fprintln(&request, len(p.values(settings.Alias)), p.leastSize(), sizes[0], sizes[1])
	}
	program := filepath.Join(t.TempDir(), "threads")
	rejected, err := gcc.Build(t.Context(), program, mustRead("threads.c"), units, "-fopenmp", "-fsanitize=thread", "-nodefaultlibs", "-Wl,--no-as-needed", "-lc")
	if err != nil {
		t.Fatal(err)
	}
	driver := exec.CommandContext(t.Context(), program)
	driver.Stdin = strings.NewReader(request.String())
	output, err := driver.Output()
	if err != nil {
		t.Fatalf("the judge, from seed %d: %v", pairs[0].seed, err)
	}
	for i, line := range strings.Split(string(output), "\n")[:len(pairs)] {
		pairs[i].refusal = rejected[2*i] + rejected[2*i+1]
		pairs[i].difference = strings.TrimPrefix(line, "same")
	}
}

// TestRandomThreads holds the verdicts on directives and aliases to the judge in testdata/threads.c.
func TestRandomThreads(t *testing.T) {
	const batchSize = 100
	g, counts := readGrammar("threads"), map[string]int{}
	var caches project.Caches
	defer caches.Translations.Close()
	for first := *firstSeed; first < *firstSeed+uint64(*pairCount); first += batchSize {
		var batch []threadedPair
		for seed := first; seed < first+batchSize; seed++ {
			p := newThreadedPair(g, seed)
			p.check(t.Context(), &caches, *patience)
			batch = append(batch, p)
		}
		runOnThreads(t, batch)
		for _, p := range batch {
			counts[p.judged(t)]++
		}
		checkReproducers(t, batch)
	}
	t.Log(counts)
	if counts["equivalent"] == 0 || counts["different"] == 0 {
		t.Error("the run showed nothing: it lacks a verdict of each kind")
	}
}

// judged fails the test for a wrong verdict, and names the row that the pair counts in.
func (p threadedPair) judged(t *testing.T) string {
	_, fits := p.witnessSizes()
	switch {
	case p.refusal != "":
		return "not valid OpenMP"
	case p.verdict == project.Invalid || slices.ContainsFunc(p.findings(), func(f source.Finding) bool { return f.Code == "internal-error" }):
		t.Errorf("seed %d: %v\n%s", p.seed, p.findings(), p)
		return "broken"
	case p.verdict == project.Equivalent && p.difference != "":
		t.Errorf("seed %d: equivalent, but the judge saw %s\n%s", p.seed, p.difference, p)
		return "broken"
	case p.verdict == project.Equivalent:
		return "equivalent"
	case p.verdict == project.Different && p.difference == "" && fits:
		t.Logf("seed %d: the judge did not see this: %s\n%s", p.seed, p.reason(), p.bodies[ir.Transformed])
		return "different, and not seen by the judge"
	case p.verdict == project.Different:
		return "different"
	case p.difference != "":
		return "unknown, and wrong"
	}
	t.Logf("seed %d: undecided: %s\n%s", p.seed, p.reason(), p.bodies[ir.Transformed])
	return "unknown"
}

func checkReproducers(t *testing.T, batch []threadedPair) {
	batch = slices.DeleteFunc(slices.Clone(batch), func(p threadedPair) bool { return p.verdict != project.Different || p.refusal != "" })
	var programs []string
	for _, p := range batch {
		programs = append(programs, p.witness().Reproducer)
	}
	complaints, err := runReproducers(t.Context(), t.TempDir(), programs)
	if err != nil {
		t.Fatal(err)
	}
	for i, complaint := range complaints {
		if complaint != "" {
			t.Errorf("seed %d: the witness does not reproduce: %s\n%s", batch[i].seed, complaint, batch[i])
		}
	}
}

func (p threadedPair) reason() string {
	if findings := p.findings(); len(findings) > 0 {
		return findings[0].Message
	}
	return "out of time"
}
