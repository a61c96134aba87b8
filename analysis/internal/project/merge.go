package project

import (
	"cmp"
	"fmt"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// checkOtherBuilds repeats a finished check for each further build, and gives the outcome of them all.
func (r *run) checkOtherBuilds() *Outcome {
	runs := []*run{r}
	for i := 1; i < len(r.builds) && len(r.builds) <= maxBuilds && runs[i-1].Verdict != Different; i++ {
		next := &run{Request: r.Request, ctx: r.ctx, inputs: inputs{builds: r.builds, build: i, untrackedFlags: r.untrackedFlags}}
		next.check()
		runs = append(runs, next)
	}
	// Of equal verdicts, one that took a proof says more.
	worst := slices.MaxFunc(runs, func(a, b *run) int {
		return cmp.Or(cmp.Compare(a.Verdict, b.Verdict), cmp.Compare(a.changedRoots(), b.changedRoots()))
	})
	if len(runs) > 1 || len(r.builds) > 1 && r.Verdict == Different {
		worst.speakFor(runs)
	}
	if worst.Verdict != Invalid {
		worst.reportUncheckedChanges(runs)
	}
	worst.confirmFixes()
	return &worst.Outcome
}

// speakFor makes one run's outcome that of all. A proof rests on the assumptions of every build.
func (r *run) speakFor(runs []*run) {
	b := r.builds[r.build]
	flags := b[ir.Transformed]
	if flags.Entry == 0 {
		flags = b[ir.Original]
	}
	message := fmt.Sprintf("the project compiles the pair in %d ways; this is the verdict for entry %d of %s", len(r.builds), flags.Entry, flags.From)
	if r.Verdict == Equivalent {
		message = fmt.Sprintf("the project compiles the pair in %d ways, and each was checked", len(r.builds))
		for _, other := range runs {
			if other != r {
				r.absorb(other)
			}
		}
	}
	r.Findings = append(r.Findings, source.Finding{Span: startOf(r.Transformed), Severity: source.SeverityNote, Code: "several-builds", Message: message})
}

func (r *run) absorb(other *run) {
	r.Findings = append(r.Findings, other.Findings...)
	for _, f := range other.Functions {
		if !f.Changed() {
			continue
		}
		i := slices.IndexFunc(r.Functions, func(own *Function) bool { return own.Name() == f.Name() })
		if i < 0 {
			r.Functions = append(r.Functions, f)
			continue
		}
		r.Functions[i].Result.Assumptions.AddAll(f.Result.Assumptions)
		r.Functions[i].Result.Findings = slices.Concat(r.Functions[i].Result.Findings, f.Result.Findings)
	}
}

func (r *run) changedRoots() (count int) {
	for _, m := range r.roots {
		if m.Changed() {
			count++
		}
	}
	return count
}
