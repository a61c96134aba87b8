package soundness

import (
	"context"
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/testing/irtest"
)

// kind says how a pair was made. Only gcc says whether its sides differ.
type kind int

const (
	selfCopy kind = iota
	rewritten
	mutated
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

// pair is two C texts and all that was found out about them.
type pair struct {
	kind    kind
	seed    uint64
	texts   [2]string // by Side
	assumes []string

	ir      *ir.Pair // nil if it was refused
	refusal string
	trials  []*trial

	proved, timedOut bool
	obstacle         string
	result           decide.Result
	difference       string // under gcc
	broken           map[property]string
}

func (p *pair) String() string {
	text := fmt.Sprintf("-- original.c --\n%s-- transformed.c --\n%s", p.texts[ir.Original], p.texts[ir.Transformed])
	for _, assume := range p.assumes {
		text += "-- assume --\n" + assume + "\n"
	}
	return text
}

func (p *pair) breaks(what property, how string) {
	if how != "" && p.broken[what] == "" {
		p.broken[what] = how
	}
}

const headers = "#include <math.h>\n#include <stdlib.h>\n#include <string.h>\n"

// A pair that is proved gets more trials, since only they can show the proof wrong.
const (
	trialsIfProved  = 40
	trialsOtherwise = 10
)

// analyse runs all of loopeq on the pair, giving each of its two checks so much time.
func (p *pair) analyse(ctx context.Context, patience time.Duration) {
	p.broken = map[property]string{}
	defer func() {
		if r := recover(); r != nil {
			p.ir, p.refusal = nil, string(noPanic)
			p.breaks(noPanic, fmt.Sprintf("%v\n%s", r, debug.Stack()))
		}
	}()
	var err error
	if p.ir, err = irtest.Build(headers+p.texts[ir.Original], headers+p.texts[ir.Transformed], nil, p.assumes); err != nil {
		p.ir, p.refusal = nil, err.Error()
		return
	}
	proving, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	p.proved, p.obstacle = decide.Proves(proving, p.ir)
	p.timedOut = !p.proved && proving.Err() != nil
	running, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	p.result = decide.Run(running, p.ir, decide.Options{Reproducer: true, Progress: func(phase string) {
		switch phase { // left alone, these two would cost far more than all the rest
		case "looking for a counterexample":
			time.AfterFunc(patience/10, cancel)
		case "locating the difference":
			cancel()
		}
	}})
	count := trialsOtherwise
	if p.kind != selfCopy && (p.proved || p.result.Verdict == decide.Equivalent) {
		count = trialsIfProved
	}
	p.trials = trials(ctx, p.ir, p.seed, count)
}

// judge checks every property of a batch of pairs. It leaves files in dir.
func judge(ctx context.Context, dir string, pairs []*pair, patience time.Duration) error {
	for _, p := range pairs {
		p.analyse(ctx, patience)
	}
	if err := runNatively(ctx, dir, pairs); err != nil {
		return err
	}
	var witnessed []*pair
	var reproducers []string
	for _, p := range pairs {
		if p.ir == nil {
			continue
		}
		if p.compareWithGCC(); p.result.Verdict == decide.Different {
			witnessed, reproducers = append(witnessed, p), append(reproducers, p.result.Witness.Reproducer)
		}
	}
	complaints, err := runReproducers(ctx, dir, reproducers)
	for i, complaint := range complaints {
		witnessed[i].breaks(witnessReproduces, complaint)
	}
	return err
}

func (p *pair) compareWithGCC() {
	for _, t := range p.trials {
		if p.difference == "" {
			p.difference = t.difference(p.ir)
		}
		p.breaks(executorMatches, t.mismatch(p.ir, ir.Original))
		p.breaks(executorMatches, t.mismatch(p.ir, ir.Transformed))
	}
	if p.proved {
		p.breaks(proofHolds, p.difference)
	}
	if p.kind == selfCopy && !p.proved && !p.timedOut && len(p.trials) > 0 {
		p.breaks(copyIsProved, p.obstacle)
	}
	if p.result.Verdict == decide.Equivalent {
		p.breaks(equivalentHolds, p.difference)
	}
	// The executor calls 0 * unset undefined, and the provers call it 0. If the value matters, gcc shows it.
	if w := p.result.Witness; p.proved && w != nil && w.Transformed != "undefined" && !strings.HasSuffix(w.Transformed, "before it is set") {
		p.breaks(proofHasNoWitness, fmt.Sprintf("%s is %s and %s, with %v", w.Element, w.Original, w.Transformed, w.Parameters))
	}
}
