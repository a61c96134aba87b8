package soundness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/txtar"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project"
	"loopeq/analysis/internal/project/settings"
)

// kind says how a pair was made. Only gcc says whether its sides differ.
type kind int

const (
	selfCopy kind = iota
	rewritten
	mutated
	kinds
)

// property is a promise that a pair may break.
type property string

const (
	proofHolds        property = "proved, but differs"
	equivalentHolds   property = "equivalent, but differs"
	proofHasNoWitness property = "proved, but has a witness"
	witnessReproduces property = "witness does not reproduce"
	executorMatches   property = "executor differs from gcc"
	copyIsProved      property = "renamed copy is not proved"
	noPanic           property = "panic"
)

// properties lists them all, the one that would explain the others first.
var properties = []property{noPanic, executorMatches, equivalentHolds, proofHolds, proofHasNoWitness, witnessReproduces, copyIsProved}

// question is what loopeq is asked, and what the judge needs to try it.
type question struct {
	kind     kind
	family   string
	seed     uint64
	texts    [2]string // by Side
	settings []setting
	// scenario, if any, is C that follows either text and that loopeq's check never sees. It defines
	//
	//	void scenario(const long I[64], long O[1024])
	//
	// which makes a series of calls with arguments from I, and copies all that a caller sees to O.
	// Trials then run it, and not the kernel. It must be defined on the original, unless that traps.
	scenario    string
	thorough    bool // no phase of the check is cut short
	isUnhurried bool // no clock cuts any part of the check short
}

type setting struct {
	name  settings.Name
	value string
}

// pair is a question and all that was found out about it.
type pair struct {
	question

	refusal     string // why it is not judged: the C is invalid or unsupported
	verdict     project.Verdict
	outcome     *project.Outcome
	proved      bool // by the provers alone
	timedOut    bool
	obstacle    string
	assumptions ir.Assumptions // that the report lists

	subject        *ir.Pair // what the trials run: the kernels, or the scenarios
	gccOnly        bool     // loopeq does not take the scenario, so subject gives only its interface
	exactConstants bool     // under `float real`: no constant is rounded
	lackedRoom     bool     // the scenario gave the transformed side too short an array
	trials         []*trial
	difference     string // under gcc
	broken         map[property]string
}

func (q *question) values(name settings.Name) (values []string) {
	for _, s := range q.settings {
		if s.name == name {
			values = append(values, s.value)
		}
	}
	return values
}

func (q *question) isReal() bool { return slices.Contains(q.values(settings.Float), "real") }

// String is the form of the files in testdata/pairs.
func (q *question) String() string {
	text := fmt.Sprintf("-- original.c --\n%s-- transformed.c --\n%s", q.texts[ir.Original], q.texts[ir.Transformed])
	if q.scenario != "" {
		text += "-- scenario.c --\n" + q.scenario
	}
	for _, s := range q.settings {
		text += fmt.Sprintf("-- %s --\n%s\n", s.name, s.value)
	}
	return text
}

func readQuestion(archive *txtar.Archive) question {
	q := question{kind: rewritten}
	for _, file := range archive.Files {
		switch text := string(file.Data); file.Name {
		case "original.c":
			q.texts[ir.Original] = text
		case "transformed.c":
			q.texts[ir.Transformed] = text
		case "scenario.c":
			q.scenario = text
		default:
			q.settings = append(q.settings, setting{settings.Name(file.Name), strings.TrimSpace(text)})
		}
	}
	return q
}

// isClaimed reports whether loopeq, or its provers alone, call the sides equal.
func (p *pair) isClaimed() bool { return p.proved || p.verdict == project.Equivalent }

func (p *pair) breaks(what property, how string) {
	if how != "" && p.broken[what] == "" {
		p.broken[what] = how
	}
}
