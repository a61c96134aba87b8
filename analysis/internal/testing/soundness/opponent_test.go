package soundness

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project"
	"loopeq/analysis/internal/project/settings"
)

// opponentPatience lets nearly every proof come to its end, so that a rule rejects the pair and not the clock.
const opponentPatience = time.Second

// challenge is one line of testdata/opponent.txt.
type challenge struct {
	*pair
	line    string
	isEqual bool
}

var twoForms = regexp.MustCompile(`(?s)«(.*?)‖(.*?)»`)

func readChallenges() (framed, whole []challenge) {
	frame := ""
	for line := range strings.Lines(mustRead("opponent.txt")) {
		line = strings.TrimSpace(line)
		sign, text, _ := strings.Cut(line, " ")
		switch {
		case sign == "frame":
			frame = text
		case (sign == "!" || sign == "=") && frame == "BODY":
			whole = append(whole, newChallenge(line, frame))
		case sign == "!" || sign == "=" || sign == "~":
			framed = append(framed, newChallenge(line, frame))
		}
	}
	return framed, whole
}

func newChallenge(line, frame string) challenge {
	parts := strings.Split(line[len("! "):], " § ")
	text := strings.ReplaceAll(strings.Replace(frame, "BODY", parts[0], 1), "⏎", "\n") + "\n"
	q := question{kind: rewritten, family: "far"}
	q.texts = [2]string{twoForms.ReplaceAllString(text, "$1"), twoForms.ReplaceAllString(text, "$2")}
	for _, part := range parts[1:] {
		name, value, _ := strings.Cut(part, " ")
		q.settings = append(q.settings, setting{settings.Name(name), value})
	}
	return challenge{&pair{question: q}, line, line[0] == '='}
}

func limitsSizes(a ir.Assumption) bool {
	return a.Premise == ir.ShortArrays || a.Premise == ir.RealisticProduct
}

// TestOpponent tries the pairs that were written to slip past the side conditions of the trusted code.
func TestOpponent(t *testing.T) {
	if testing.Short() {
		t.Skip("most of these proofs fail, which takes long")
	}
	framed, whole := readChallenges()
	var pairs []*pair
	for _, c := range framed {
		pairs = append(pairs, c.pair)
	}
	if err := judge(t.Context(), t.TempDir(), pairs, opponentPatience); err != nil {
		t.Fatal(err)
	}
	var caches project.Caches
	defer caches.Translations.Close()
	for _, c := range whole { // trials cannot call these, so only the verdict is judged
		c.thorough = true
		c.check(t.Context(), &caches, opponentPatience)
	}
	confirmed := 0
	for _, c := range append(framed, whole...) {
		switch {
		case len(c.broken) > 0, c.verdict == project.Invalid:
			t.Errorf("%v %v: %s", c.broken, c.findings(), c.line)
		case c.line[0] == '~' && c.isClaimed() && slices.ContainsFunc(c.assumptions, limitsSizes):
			confirmed++
		case !c.isEqual && c.isClaimed():
			t.Errorf("it is called equal: %s", c.line)
		case c.isEqual && (c.verdict == project.Different || c.difference != ""):
			t.Errorf("it is called different: %s", c.line)
		case c.isEqual && c.isClaimed(), c.verdict == project.Different, c.difference != "":
			confirmed++
		default:
			t.Logf("open: %s", c.line)
		}
	}
	t.Logf("%d pairs; a proof or a run confirms the labels of %d", len(framed)+len(whole), confirmed)
}
