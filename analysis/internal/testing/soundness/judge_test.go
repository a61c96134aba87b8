package soundness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/testing/irtest"
)

// judge checks every property of a batch of pairs. It leaves files in dir.
func judge(ctx context.Context, dir string, pairs []*pair, patience time.Duration) error {
	var caches project.Caches
	defer caches.Translations.Close()
	for _, p := range pairs {
		p.analyse(ctx, &caches, patience)
	}
	if err := runNatively(ctx, dir, pairs); err != nil {
		return err
	}
	var witnessed []*pair
	var reproducers []string
	for _, p := range pairs {
		if p.refusal != "" {
			continue
		}
		p.compareWithGCC()
		if p.verdict == project.Different {
			witnessed = append(witnessed, p)
			reproducers = append(reproducers, p.witness().Reproducer)
		}
	}
	complaints, err := runReproducers(ctx, dir, reproducers)
	for i, complaint := range complaints {
		witnessed[i].breaks(witnessReproduces, complaint)
	}
	return err
}

// analyse runs all of loopeq on the pair: the whole check, the provers alone and the executor.
func (p *pair) analyse(ctx context.Context, caches *project.Caches, patience time.Duration) {
	p.broken = map[property]string{}
	defer func() {
		if cause := recover(); cause != nil {
			p.refusal = string(noPanic)
			p.breaks(noPanic, fmt.Sprintf("%v\n%s", cause, debug.Stack()))
		}
	}()
	p.check(ctx, caches, patience)
	for _, finding := range p.findings() {
		p.obstacle = cmp.Or(p.obstacle, finding.Message)
		if finding.Code == "internal-error" {
			p.breaks(noPanic, finding.Message)
		}
	}
	wasLowered := slices.ContainsFunc(p.outcome.Functions, func(f *project.Function) bool { return f.Pair != nil })
	if p.verdict == project.Invalid || p.verdict == project.Unknown && !wasLowered {
		p.refusal = cmp.Or(p.obstacle, "no reason")
		return
	}
	if err := p.findSubject(); err != nil {
		p.refusal = err.Error()
		return
	}
	switch claim := p.claim(); {
	case p.verdict == project.Equivalent && wasLowered: // the provers have spoken already
		p.proved = true
	case claim != nil && !p.timedOut:
		p.proveAlone(ctx, claim, patience)
	}
	p.drawTrials(ctx)
	if p.scenario != "" && p.isClaimed() && len(p.trials) == 0 && !p.gccOnly && !p.lackedRoom { // the executor may be wrong to find it undefined
		p.leaveToGCC()
		p.drawTrials(ctx)
	}
}

// findSubject gives the trials something to run.
func (p *pair) findSubject() (err error) {
	if p.scenario != "" {
		p.subject, err = lowerScenario(p.texts, p.scenario)
		if err != nil {
			p.leaveToGCC()
		}
		return nil
	}
	p.subject = p.kernel()
	if p.subject == nil {
		p.subject, err = irtest.Build(headers+p.texts[ir.Original], headers+p.texts[ir.Transformed], nil, p.values(settings.Assume))
	}
	return err
}

// leaveToGCC has the scenario run without the executor.
func (p *pair) leaveToGCC() {
	p.gccOnly = true
	p.subject = scenarioInterface()
}

var scenarioInterface = sync.OnceValue(func() *ir.Pair {
	empty, err := lowerScenario([2]string{}, "void scenario(const long I[64], long O[1024]) { O[0] = I[0]; }")
	if err != nil {
		panic(err)
	}
	return empty
})

// lowerScenario takes a scenario for a whole program, whose globals start from their initialisers.
func lowerScenario(texts [2]string, scenario string) (*ir.Pair, error) {
	var functions [2]*ir.Function
	for side, text := range texts {
		unit, function, err := irtest.Lower(paths[side], headers+text+scenario, nil)
		if err != nil {
			return nil, err
		}
		if irtest.HasConstructor(unit) {
			return nil, errors.New("the executor runs one function, and no constructor before it")
		}
		for _, v := range function.Interface {
			if v.Storage == ir.Global {
				v.Storage = ir.Static
			}
		}
		functions[side] = function
	}
	return ir.NewPair(functions[ir.Original], functions[ir.Transformed], nil)
}

// claim is a pair whose proof alone would say that no trial differs, or nil. That is the kernel's, unless
// the scenario sees more than the kernel: what other functions do, or the first values of globals.
func (p *pair) claim() *ir.Pair {
	kernel := p.kernel()
	startsApart := func(port *ir.Port) bool { return port.Var().Storage == ir.Global && !port.StartsAlike() }
	switch {
	case p.scenario == "":
		return p.subject
	case kernel != nil && !slices.ContainsFunc(kernel.Ports, startsApart):
		return kernel
	case p.gccOnly || p.verdict == project.Different && len(p.outcome.Functions) > 1:
		return nil
	}
	return p.subject
}

func (p *pair) compareWithGCC() {
	p.exactConstants = p.isReal() && hasExactConstants(p.texts[ir.Original]+p.texts[ir.Transformed])
	for _, t := range p.trials {
		p.difference = cmp.Or(p.difference, p.differenceIn(t))
		p.breaks(executorMatches, t.mismatch(p.subject, ir.Original))
		p.breaks(executorMatches, t.mismatch(p.subject, ir.Transformed))
	}
	if p.proved {
		p.breaks(proofHolds, p.difference)
	}
	if p.verdict == project.Equivalent {
		p.breaks(equivalentHolds, p.difference)
	}
	if p.kind == selfCopy && !p.isClaimed() && !p.timedOut && len(p.trials) > 0 {
		p.breaks(copyIsProved, cmp.Or(p.obstacle, "no reason"))
	}
	// The executor calls 0 * unset undefined, and the provers call it 0. If the value matters, gcc shows it.
	w := p.witness()
	provedWhatWasRun := p.proved && (p.scenario == "" || p.claim() == p.kernel())
	if provedWhatWasRun && w != nil && w.Transformed != "undefined" && !strings.HasSuffix(w.Transformed, "before it is set") {
		p.breaks(proofHasNoWitness, fmt.Sprintf("%s is %s and %s, with %v", w.Element, w.Original, w.Transformed, w.Parameters))
	}
}
