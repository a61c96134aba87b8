package soundness

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"loopeq/analysis/internal/project"
)

// tally counts pairs by what became of them. Its exported fields are what a shard saves.
type tally struct {
	Kinds    [kinds]column
	Families map[string]column
	Reasons  map[string]int
	examples map[string][]string // the shortest pairs for each reason
}

// row is one line of the table.
type row int

const (
	judged row = iota
	provedAlone
	equivalent
	different
	unknown
	missed
	neverDefined
	outOfTime
	nativeTrials
	broke
	refused
	rows
)

var rowTitles = [rows]string{
	judged: "pairs", provedAlone: "proved by the provers alone", equivalent: "`equivalent`", different: "`different`",
	unknown: "`unknown`", missed: "`unknown`, and differs under gcc", neverDefined: "with no trial",
	outOfTime: "proof cut short", nativeTrials: "trials under gcc", broke: "broke a property", refused: "not counted: invalid or unsupported C",
}

type column [rows]int

func (c column) plus(other column) column {
	for r := range c {
		c[r] += other[r]
	}
	return c
}

func columnOf(p *pair) (c column) {
	undecided := p.verdict == project.Unknown
	applies := [rows]bool{refused: true}
	if p.refusal == "" {
		c[nativeTrials] = len(p.trials)
		applies = [rows]bool{
			judged: true, provedAlone: p.proved, equivalent: p.verdict == project.Equivalent,
			different: p.verdict == project.Different, unknown: undecided, missed: undecided && p.difference != "",
			neverDefined: len(p.trials) == 0, outOfTime: p.timedOut,
		}
	}
	applies[broke] = len(p.broken) > 0
	for r := range c {
		if applies[r] {
			c[r]++
		}
	}
	return c
}

func newTally() *tally {
	return &tally{Families: map[string]column{}, Reasons: map[string]int{}, examples: map[string][]string{}}
}

func (t *tally) of(r row) int {
	return t.Kinds[selfCopy][r] + t.Kinds[rewritten][r] + t.Kinds[mutated][r]
}

func (t *tally) add(p *pair) {
	c := columnOf(p)
	t.Kinds[p.kind] = t.Kinds[p.kind].plus(c)
	t.Families[p.family] = t.Families[p.family].plus(c)
	switch {
	case p.refusal != "" && p.kind == selfCopy:
		t.note("kernel refused: "+p.refusal, p)
	case c[unknown] == 0 || p.proved || len(p.trials) == 0:
	case p.difference != "":
		t.note("missed: gcc shows a difference", p)
	case p.kind == rewritten:
		t.note("rewrite: "+p.obstacle, p)
	}
}

func (t *tally) json() string {
	text, _ := json.Marshal(t) // it holds only numbers
	return string(text)
}

func (t *tally) addFile(name string) error {
	text, err := os.ReadFile(name)
	if err != nil {
		return err
	}
	var shard tally
	if err := json.Unmarshal(text, &shard); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	for k, c := range shard.Kinds {
		t.Kinds[k] = t.Kinds[k].plus(c)
	}
	for name, c := range shard.Families {
		t.Families[name] = t.Families[name].plus(c)
	}
	for reason, count := range shard.Reasons {
		t.Reasons[reason] += count
	}
	return nil
}

// particulars matches what varies between messages of one kind.
var particulars = regexp.MustCompile(`(?s)line \d+| \(.*| with \w+ = .*|that \w+ ends|: .* may be|\n.*`)

const examplesPerReason = 20

func (t *tally) note(reason string, p *pair) {
	prefix, rest, _ := strings.Cut(reason, ":")
	reason = prefix + ":" + particulars.ReplaceAllString(rest, " …")
	t.Reasons[reason]++
	list := append(t.examples[reason], fmt.Sprintf("== seed %d: %s\n%s\n", p.seed, reason, p))
	slices.SortStableFunc(list, func(a, b string) int { return len(a) - len(b) })
	t.examples[reason] = list[:min(len(list), examplesPerReason)]
}

func (t *tally) shortestPairs() string {
	var text strings.Builder
	for _, reason := range slices.Sorted(maps.Keys(t.examples)) {
		text.WriteString(strings.Join(t.examples[reason], ""))
	}
	return text.String()
}

// shownReasons is how many of the commonest reasons follow the tables.
const shownReasons = 25

// String is the tables of docs/soundness.md, and the reasons why pairs went undecided.
func (t *tally) String() string {
	var text strings.Builder
	text.WriteString("| | renamed copies | rewrites | mutations | all |\n| --- | ---: | ---: | ---: | ---: |\n")
	for r := range rows {
		fmt.Fprintf(&text, "| %s | %d | %d | %d | %d |\n", rowTitles[r], t.Kinds[selfCopy][r], t.Kinds[rewritten][r], t.Kinds[mutated][r], t.of(r))
	}
	text.WriteString("\n| family | pairs | `equivalent` | `different` | `unknown` | broke a property | not counted |\n")
	text.WriteString("| --- | ---: | ---: | ---: | ---: | ---: | ---: |\n")
	for _, name := range slices.Sorted(maps.Keys(t.Families)) {
		c := t.Families[name]
		fmt.Fprintf(&text, "| %s | %d | %d | %d | %d | %d | %d |\n", name, c[judged], c[equivalent], c[different], c[unknown], c[broke], c[refused])
	}
	reasons := slices.SortedFunc(maps.Keys(t.Reasons), func(a, b string) int { return cmp.Or(t.Reasons[b]-t.Reasons[a], cmp.Compare(a, b)) })
	for _, reason := range reasons[:min(len(reasons), shownReasons)] {
		fmt.Fprintf(&text, "%5d %s\n", t.Reasons[reason], reason)
	}
	return text.String()
}
