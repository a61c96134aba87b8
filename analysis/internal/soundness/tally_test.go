package soundness

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"loopeq/analysis/internal/compare"
)

// tally counts pairs by what became of them.
type tally struct {
	rows     map[string]*[3]int // by kind
	reasons  map[string]int
	examples map[string][]string // the shortest pairs for each reason
}

var rowOrder = []string{"pairs", "proved by the provers alone", "`equivalent`", "`different`", "`unknown`",
	"`unknown`, and differs under gcc", "original undefined in every trial", "proof out of time", "trials under gcc",
	"not counted: invalid or unsupported C"}

func newTally() *tally {
	t := &tally{map[string]*[3]int{}, map[string]int{}, map[string][]string{}}
	for _, row := range rowOrder {
		t.rows[row] = &[3]int{}
	}
	return t
}

func (t *tally) total(row string) int { return t.rows[row][0] + t.rows[row][1] + t.rows[row][2] }

func (t *tally) add(p *pair) {
	count := func(row int, applies bool) {
		if applies {
			t.rows[rowOrder[row]][p.kind]++
		}
	}
	if count(9, p.ir == nil); p.ir == nil {
		t.note("refused: "+p.refusal, p)
		return
	}
	unknown := p.result.Verdict == compare.Unknown
	for row, applies := range []bool{true, p.proved, p.result.Verdict == compare.Equivalent, p.result.Verdict == compare.Different,
		unknown, unknown && p.difference != "", len(p.trials) == 0, p.timedOut} {
		count(row, applies)
	}
	t.rows[rowOrder[8]][p.kind] += len(p.trials)
	switch {
	case p.proved || len(p.trials) == 0:
	case p.kind == selfCopy:
		t.note("copy: "+p.obstacle, p)
	case unknown && p.difference != "":
		t.note("missed difference", p)
	case unknown && p.kind == rewritten:
		t.note("rewrite: "+p.obstacle, p)
	}
}

// particulars matches what varies between messages of one kind.
var particulars = regexp.MustCompile(`(?s)\S*:\d+:\d+:|line \d+| \(.*| with \w+ = .*|that \w+ ends|: .* may be|\n.*`)

const examplesPerReason = 20

func (t *tally) note(reason string, p *pair) {
	prefix, rest, _ := strings.Cut(reason, ":")
	reason = prefix + ":" + particulars.ReplaceAllString(rest, " …")
	t.reasons[reason]++
	list := append(t.examples[reason], fmt.Sprintf("== seed %d: %s\n%s\n", p.seed, reason, p))
	slices.SortStableFunc(list, func(a, b string) int { return len(a) - len(b) })
	t.examples[reason] = list[:min(len(list), examplesPerReason)]
}

// String is the table of docs/soundness.md, and the reasons why pairs went undecided.
func (t *tally) String() string {
	text := "| | renamed copies | rewrites | mutations | all |\n| --- | ---: | ---: | ---: | ---: |\n"
	for _, row := range rowOrder {
		text += fmt.Sprintf("| %s | %d | %d | %d | %d |\n", row, t.rows[row][0], t.rows[row][1], t.rows[row][2], t.total(row))
	}
	for _, reason := range slices.SortedFunc(maps.Keys(t.reasons), func(a, b string) int {
		return cmp.Or(t.reasons[b]-t.reasons[a], cmp.Compare(a, b))
	}) {
		text += fmt.Sprintf("%5d %s\n", t.reasons[reason], reason)
	}
	return text
}
