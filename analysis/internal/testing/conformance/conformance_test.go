package conformance

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var (
	programCount = flag.Int("programs", 500, "how many random programs to run")
	firstSeed    = flag.Uint64("seed", 1, "the seed of the first program; each further one takes the next")
	onlyTopic    = flag.String("topic", "", "draw only programs of this topic")
	shrinking    = flag.Int("shrink", 30, "how many candidates to try when shrinking a fault")
	faults       = flag.String("faults", "", "a folder for each program that loopeq misreads")
)

// programsPerBatch spreads the cost of starting gcc.
const programsPerBatch = 250

// maxShrunk keeps one common fault from using up a long run. Further programs are reported as they are.
const maxShrunk = 12

func TestRandomPrograms(t *testing.T) {
	g := loadGrammar()
	dir := t.TempDir()
	total := tally{}
	end := *firstSeed + uint64(*programCount)
	for first := *firstSeed; first < end; first += programsPerBatch {
		var batch []*program
		for seed := first; seed < min(first+programsPerBatch, end); seed++ {
			batch = append(batch, g.write(seed, *onlyTopic, nil))
		}
		if err := judge(t.Context(), dir, batch); err != nil {
			t.Fatalf("from seed %d: %v", first, err)
		}
		for _, p := range batch {
			total.add(p)
			if p.invalid != "" {
				t.Logf("seed %d: gcc refuses it: %s", p.seed, p.invalid)
			}
			if p.fault != "" && total["all"].misread <= maxShrunk {
				p = shrink(t, dir, g, p)
			}
			report(t, p)
		}
	}
	t.Logf("\n%s", total)
	if all := total["all"]; 2*all.agreed < all.programs && *onlyTopic == "" {
		t.Errorf("the run showed little: only %d of %d programs were compared", all.agreed, all.programs)
	}
}

// shrink makes the plainest choice wherever the fault stays.
func shrink(t *testing.T, dir string, g grammar, p *program) *program {
	plain := map[string]bool{}
	tried := map[string]bool{}
	for range *shrinking {
		next := slices.IndexFunc(p.places, func(place string) bool { return len(place) > 1 && !tried[place] })
		if next < 0 {
			break
		}
		place := p.places[next]
		tried[place] = true
		plain[place] = true
		candidate := g.write(p.seed, p.topic, plain)
		if judge(t.Context(), dir, []*program{candidate}) == nil && candidate.fault != "" {
			p = candidate
		} else {
			delete(plain, place)
		}
	}
	return p
}

func report(t *testing.T, p *program) {
	if p.fault == "" {
		return
	}
	text := fmt.Sprintf("// seed %d, topic %s: %s\n%s", p.seed, p.topic, p.fault, p.text)
	t.Error(text)
	if *faults == "" {
		return
	}
	if err := os.MkdirAll(*faults, 0o750); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(*faults, fmt.Sprint(p.seed, ".c")), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// tally counts programs by topic, and under "all".
type tally map[string]counts

type counts struct{ programs, agreed, refused, unjudged, misread, runs int }

func (t tally) add(p *program) {
	for _, topic := range []string{"all", p.topic} {
		c := t[topic]
		c.programs++
		c.runs += p.compared
		switch {
		case p.fault != "":
			c.misread++
		case p.refusal != "":
			c.refused++
		case p.compared == 0:
			c.unjudged++
		default:
			c.agreed++
		}
		t[topic] = c
	}
}

func (t tally) String() string {
	var text strings.Builder
	text.WriteString("| topic | programs | agree | refused by name | invalid or never defined | misread | runs compared |\n")
	text.WriteString("| --- | ---: | ---: | ---: | ---: | ---: | ---: |\n")
	for _, topic := range slices.Sorted(maps.Keys(t)) {
		c := t[topic]
		fmt.Fprintf(&text, "| %s | %d | %d | %d | %d | %d | %d |\n", topic, c.programs, c.agreed, c.refused, c.unjudged, c.misread, c.runs)
	}
	return text.String()
}
