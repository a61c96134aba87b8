package project

import (
	"context"
	"slices"
	"time"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/selection"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// task is a changed function on its way to a verdict.
type task struct {
	Function
	binding *binding // nil if there is no pair
	// standsFor names an unchanged caller that is not proved itself, and whose verdict rests on this one.
	standsFor string
	// needsAnyExtent says that such a caller may pass other arrays than the parameters declare.
	needsAnyExtent bool
}

// plan builds the pair of each changed root. A caller that cannot be lowered
// gives way to its callees, where only they changed.
func (r *run) plan(roots []selection.Match) (planned []*task) {
	var pending []*task
	for _, m := range roots {
		if r.needsProof(m) {
			pending = append(pending, &task{Function: Function{Match: m}})
		}
	}
	return r.expand(pending)
}

// needsProof holds of a function that has changed, and of one with directives that a setting names.
func (r *run) needsProof(m selection.Match) bool {
	isNamed := len(r.Settings.All(settings.Function)) > 0
	return m.Changed() || isNamed && r.checksDirectives() && r.functions.ReachesDirectives(m)
}

func (r *run) bindAll(tasks []*task) {
	r.Options.Progress("lowering")
	inParallel(2*len(tasks), func(i int) error { // only to fill the caches on all cores
		_, err := r.sides[i%2].FunctionWith(tasks[i/2].Match[i%2].Name, r.forSide(lower.Options{Real: r.isOverReals()}, ir.Side(i%2)))
		return err
	})
	for _, t := range tasks {
		t.fail(guarded(func() (err error) {
			t.binding, err = r.bind(r.sides, t.Match, r.Settings)
			return err
		}))
	}
}

func (f *Function) fail(err error) {
	if err != nil {
		verdict, finding := explain(err, f.Match[ir.Transformed].Span)
		f.Verdict = verdict
		f.Result.Findings = slices.Insert(f.Result.Findings, 0, finding)
	}
}

// prove gives the functions to report.
func (r *run) prove(planned []*task) (reported []*Function) {
	planned = slices.DeleteFunc(slices.Clone(planned), func(t *task) bool {
		return t.binding != nil && t.binding.outOfFocus && t.standsFor == ""
	})
	writesNoFocus := func(t *task) bool {
		return t.binding != nil && len(t.binding.pair.Outputs) > 0 && !t.binding.pair.HasOutput() && t.standsFor == ""
	}
	if rest := slices.DeleteFunc(slices.Clone(planned), writesNoFocus); len(rest) > 0 {
		planned = rest
	}
	r.compareAll(planned)
	for _, t := range slices.Clone(planned) {
		if t.Verdict == Unknown && t.binding != nil && r.ctx.Err() == nil {
			planned = r.throughCallees(t, planned)
		}
	}
	for _, t := range planned {
		if t.standsFor != "" && t.Verdict == Equivalent && t.Result.MayOverreach {
			t.withdraw(overreachingCallee(t))
		}
		if t.needsAnyExtent && t.Verdict == Equivalent {
			t.fail(guarded(func() error { return r.confirmForAnyExtent(t) }))
		}
		if t.standsFor != "" && t.Verdict == Equivalent {
			t.Result.Assumptions.Add(ir.CallerComplies, t.standsFor+", which is unchanged and not analysed, calls "+t.Name())
		}
		reported = append(reported, &t.Function)
	}
	return reported
}

func (r *run) compareAll(tasks []*task) {
	errs := inParallel(len(tasks), func(i int) error {
		if t := tasks[i]; t.binding != nil {
			return r.compare(t)
		}
		return nil
	})
	for i, err := range errs {
		tasks[i].fail(err)
	}
}

func (r *run) compare(t *task) error {
	t.Pair, t.Verdict = t.binding.pair, Unknown
	if finding, found := r.missingBody(t.Pair); found {
		t.Result.Findings = []source.Finding{finding}
		return nil
	}
	earlier := t.Result.Findings // why it could not give way to its callees
	t.Result = decide.Run(r.ctx, t.Pair, r.optionsFor(t.Match, lower.Options{}))
	switch t.Result.Verdict {
	case decide.Different:
		t.Verdict = Different
		if t.Result.Witness.IsInternal && t.Pair.HasOpaque() { // it may be scratch
			t.withdraw(source.Finding{Span: t.Match[ir.Transformed].Span, Code: source.CodeUnsupported,
				Message: "the sides leave other values in a static, which only code that is not modelled may read"})
		}
	case decide.Equivalent:
		t.Verdict = Equivalent
		t.checkInitialValues()
	default:
		t.Result.Findings = append(t.Result.Findings, earlier...)
		isExplained := slices.ContainsFunc(t.Result.Findings, func(f source.Finding) bool { return f.Code == decide.CodeUnproved })
		if t.Pair.HasOpaque() && !isExplained && r.ctx.Err() == nil {
			t.explainTolerated()
		}
		if !slices.ContainsFunc(t.Result.Findings, func(f source.Finding) bool { return f.Code == codeTimeout }) {
			return r.ctx.Err()
		}
	}
	if err := r.confirmRows(t); err != nil {
		return err
	}
	return r.checkAliases(t)
}

// explainTolerated puts first what was not modelled.
func (t *task) explainTolerated() {
	var cause *source.Unsupported
	for _, f := range t.Pair.Functions {
		if opaques := ir.Opaques(f.Body); len(opaques) > 0 {
			cause = opaques[0].Cause
		}
	}
	t.Result.Findings = slices.DeleteFunc(t.Result.Findings, func(f source.Finding) bool { return f.Code == source.CodeUnsupported && f.Span == cause.Span })
	t.fail(cause)
}

// withdraw makes a verdict unknown for a reason. What explained a difference stays, as warnings.
func (f *Function) withdraw(reason source.Finding) {
	f.Verdict, f.Result.Witness = Unknown, nil
	f.Result.Findings = append(f.Result.Findings, reason)
	for i, finding := range f.Result.Findings {
		if finding.Severity == source.SeverityError || finding.Severity == "" {
			f.Result.Findings[i].Severity = source.SeverityWarning
		}
	}
}

// unchanged gives the verdicts when no function needs a proof.
func (r *run) unchanged(roots []selection.Match) (functions []*Function) {
	for _, m := range roots {
		if !m.Changed() {
			f := &Function{Match: m, Verdict: Equivalent}
			f.Result.Assumptions.Add(ir.SameCode, "")
			functions = append(functions, f)
		}
	}
	if r.Options.Insights || r.Options.Graph {
		r.describe(functions)
	}
	return functions
}

// describe adds insights and graphs to functions whose verdict is settled, as far as that is quick.
func (r *run) describe(functions []*Function) {
	ctx, cancel := context.WithTimeout(r.ctx, 2*time.Second)
	defer cancel()
	inParallel(len(functions), func(i int) error {
		b, err := r.bind(r.sides, functions[i].Match, &settings.Set{})
		if err == nil && ctx.Err() == nil {
			options := r.Options
			options.Texts = textsOf(r.sides)
			result := decide.Run(ctx, b.pair, options)
			functions[i].Result.Insights, functions[i].Result.Graph = result.Insights, result.Graph
		}
		return err
	})
}
