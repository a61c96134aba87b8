package soundness

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"loopeq/analysis/internal/decide"
)

// tally counts pairs by what became of them.
type tally struct {
	counts   [rows][3]int // by row and kind
	reasons  map[string]int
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
	refused
	rows
)

var rowTitles = [rows]string{
	judged: "pairs", provedAlone: "proved by the provers alone", equivalent: "`equivalent`", different: "`different`",
	unknown: "`unknown`", missed: "`unknown`, and differs under gcc", neverDefined: "original undefined in every trial",
	outOfTime: "proof out of time", nativeTrials: "trials under gcc", refused: "not counted: invalid or unsupported C",
}

func newTally() *tally { return &tally{reasons: map[string]int{}, examples: map[string][]string{}} }

func (t *tally) total(r row) int {
	return t.counts[r][selfCopy] + t.counts[r][rewritten] + t.counts[r][mutated]
}

func (t *tally) add(p *pair) {
	if p.ir == nil {
		t.counts[refused][p.kind]++
		return
	}
	undecided := p.result.Verdict == decide.Unknown
	for r, applies := range [rows]bool{
		judged: true, provedAlone: p.proved, equivalent: p.result.Verdict == decide.Equivalent,
		different: p.result.Verdict == decide.Different, unknown: undecided, missed: undecided && p.difference != "",
		neverDefined: len(p.trials) == 0, outOfTime: p.timedOut,
	} {
		if applies {
			t.counts[r][p.kind]++
		}
	}
	t.counts[nativeTrials][p.kind] += len(p.trials)
	switch {
	case !undecided || p.proved || len(p.trials) == 0:
	case p.difference != "":
		t.note("missed: gcc shows a difference", p)
	case p.kind == rewritten:
		t.note("rewrite: "+p.obstacle, p)
	}
}

// particulars matches what varies between messages of one kind.
var particulars = regexp.MustCompile(`(?s)line \d+| \(.*| with \w+ = .*|that \w+ ends|: .* may be|\n.*`)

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
	for r, counts := range t.counts {
		text += fmt.Sprintf("| %s | %d | %d | %d | %d |\n", rowTitles[r], counts[selfCopy], counts[rewritten], counts[mutated], t.total(row(r)))
	}
	for _, reason := range slices.SortedFunc(maps.Keys(t.reasons), func(a, b string) int {
		return cmp.Or(t.reasons[b]-t.reasons[a], cmp.Compare(a, b))
	}) {
		text += fmt.Sprintf("%5d %s\n", t.reasons[reason], reason)
	}
	return text
}
