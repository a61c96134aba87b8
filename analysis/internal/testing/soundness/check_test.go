package soundness

import (
	"context"
	"io/fs"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

const headers = "#include <assert.h>\n#include <math.h>\n#include <stdlib.h>\n#include <string.h>\n"

var paths = [2]string{ir.Original: "/original.c", ir.Transformed: "/transformed.c"}

// thoroughPatience lets the deepest search for a witness end, after which a caller may give way to its helpers.
const thoroughPatience = 3 * time.Second

// check asks for the product's whole verdict. Reading the files, the first runs and all of a renamed copy
// take as long as they take, so that a slow machine still judges something.
func (p *pair) check(ctx context.Context, caches *project.Caches, patience time.Duration) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if p.thorough {
		patience = thoroughPatience
	}
	startClock := sync.OnceFunc(func() { afterWork(ctx, patience, cancel) })
	var proofEnded atomic.Bool
	progress := func(phase string) {
		if p.isUnhurried {
			return
		}
		switch phase {
		case "proving":
			if p.kind != selfCopy {
				startClock()
			}
		case "looking for a counterexample": // left alone, this and the next would cost far more than all the rest
			proofEnded.Store(ctx.Err() == nil)
			startClock()
			if !p.thorough {
				afterWork(ctx, patience/20, cancel)
			}
		case "locating the difference":
			if !p.thorough {
				cancel()
			}
		}
	}
	flags := &settings.Set{}
	for _, s := range p.settings {
		flags.AddFlag(s.name, s.value)
	}
	p.outcome = project.Run(ctx, project.Request{
		Original: paths[ir.Original], Transformed: paths[ir.Transformed], Flags: flags, Files: frontend.NewFiles(p.readFile),
		Caches: caches, Options: decide.Options{Reproducer: true, Progress: progress},
	})
	p.verdict = p.outcome.Verdict
	for _, f := range p.outcome.Functions {
		p.assumptions.AddAll(f.Result.Assumptions)
	}
	p.timedOut = p.verdict == project.Unknown && ctx.Err() != nil && !proofEnded.Load()
}

func (q *question) readFile(path string) ([]byte, error) {
	side := slices.Index(paths[:], path)
	if side < 0 {
		return nil, fs.ErrNotExist
	}
	return []byte(headers + q.texts[side]), nil
}

func (p *pair) findings() []source.Finding {
	all := slices.Clone(p.outcome.Findings)
	for _, f := range p.outcome.Functions {
		all = append(all, f.Result.Findings...)
	}
	return all
}

// kernel is the pair of functions that was compared, if it is the kernel's and the only one.
func (p *pair) kernel() *ir.Pair {
	if functions := p.outcome.Functions; len(functions) == 1 && functions[0].Name() == "kernel" {
		return functions[0].Pair
	}
	return nil
}

// witness is the first that a function has, or nil.
func (p *pair) witness() *decide.Witness {
	for _, f := range p.outcome.Functions {
		if f.Result.Witness != nil {
			return f.Result.Witness
		}
	}
	return nil
}

// proofQuestions bounds a proof by the provers alone, in questions to the solver.
const proofQuestions = 8000

// proveAlone runs the provers with no search for a witness, so that a run cannot hide an unsound rule.
func (p *pair) proveAlone(ctx context.Context, claim *ir.Pair, patience time.Duration) {
	if p.kind != selfCopy {
		var cancel context.CancelFunc
		ctx, cancel = context.WithCancel(ctx)
		defer cancel()
		afterWork(ctx, patience, cancel) // for the rare question that is dear by itself
	}
	rationed := &ration{Context: ctx}
	rationed.left.Store(proofQuestions)
	attempt := decide.Prove(rationed, claim)
	p.proved, p.obstacle = attempt.Proved, attempt.Obstacle
	p.assumptions.AddAll(attempt.Assumptions)
	p.assumptions.AddAll(claim.Assumptions())
	p.timedOut = !p.proved && rationed.Err() != nil
}

// ration is a context that ends once it has been asked so often whether it has. The solver asks at each question.
type ration struct {
	context.Context
	left atomic.Int64
}

func (r *ration) Err() error {
	if r.left.Add(-1) < 0 {
		return context.DeadlineExceeded
	}
	return r.Context.Err()
}

// afterWork calls stop once the process has spent so much more processor time, unless ctx ends first.
// Unlike the clock, that does not run while the machine is busy with something else.
func afterWork(ctx context.Context, work time.Duration, stop func()) {
	end := processorTime() + work
	go func() {
		for left := work; left > 0; left = end - processorTime() {
			select {
			case <-ctx.Done():
				return
			case <-time.After(left):
			}
		}
		stop()
	}()
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		panic(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
