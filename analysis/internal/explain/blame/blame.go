// Package blame says where the bug is, given a pair and a witness, and how to fix it.
//
// It works in three steps.
//
//  1. Find a cause (cause.go). Both sides are traced on the witness, and the traces are compared in
//     ways that go from the surest to the vaguest: a fault (faults.go), an element that only one side
//     writes (writes.go), a statement instance with no twin or out of order (instances.go, order.go),
//     and a value that the original never has (values.go).
//  2. Search for a fix (search.go). Package fix proposes small changes near the cause, and each is
//     run on a few probes (probe.go). A change with which all runs agree overrules the traces.
//  3. Word the finding. It names the elements that are wrong (elements.go) and the inputs that they
//     take on each side (mapping.go). Only a change that the prover confirms is offered as a fix.
//
// So for C[i] = A[i + 1] in place of A[i], the traces show a read with no twin, the search finds that
// taking 1 from the subscript makes every run agree, and the prover confirms it.
//
// All budgets count steps, so the answer is the same on any machine. The limits are round numbers that
// trade the wait for a report against its detail: past one, the finding is vaguer, and never wrong.
package blame

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"loopeq/analysis/internal/background"
	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
)

const (
	traceSteps        = 1_200_000  // of a run that is traced whole; the trace takes memory in proportion
	partSteps         = 60_000     // of a run that is too long to trace whole
	longTrace         = 20_000     // steps, from which the two sides are traced at once
	excerptSteps      = 20_000_000 // of one from which only the writes near the wrong element are kept
	maxOtherWitnesses = 6          // that a guess must mend too
	longestBlame      = 3          // lines; more would underline a whole loop
)

// Subject is a pair with the files that it was lowered from.
type Subject struct {
	Pair  *ir.Pair
	Texts [2]written.File // by Side
}

// Recheck tries fixes out.
type Recheck struct {
	// Rebuild gives the pair with some edits, or with a setting such as "assume n >= 1".
	Rebuild func(edits []source.Edit, setting string) (Subject, error)
	Proves  func(*ir.Pair) bool
}

// diagnosis is the work on one witness.
type diagnosis struct {
	ctx            context.Context
	pair           *ir.Pair
	witness        *witness.Witness
	example        Example
	otherWitnesses func() []*witness.Witness // at the same sizes
	recheck        *Recheck                  // may be nil
	bench          *bench
	outlines       [2]*outline.Outline // by Side
	run            comparison          // of the witness
}

// Explain gives one error, in the transformed function, for the difference that a shrunk witness shows.
// With a nil recheck it offers no fix.
func Explain(ctx context.Context, subject Subject, search *witness.Search, w *witness.Witness, recheck *Recheck) (source.Finding, Example) {
	differingSizes := search.Differs(ctx, w)
	d := newDiagnosis(ctx, subject, w, recheck)
	d.otherWitnesses = sync.OnceValue(func() []*witness.Witness { return search.Alike(ctx, w, maxOtherWitnesses) })
	d.example = d.newExample(search)
	c := d.findCause()
	d.preferChangedLine(&c)
	var tried *candidate
	if recheck != nil && d.bench.first.isTooLongToTrace() {
		c, tried = d.inMiniature(c)
	}
	if tried == nil {
		tried = d.firstTextual(d.likelyTextualChanges(c), nil)
	}
	if tried == nil {
		tried = d.findTextualFix(c, d.findFix(d.leads(c)))
	}
	finding := d.report(c, tried)
	if sizes := differingSizes(); sizes != "" {
		finding.Details = append(finding.Details, sizes)
	}
	finding.Fixes = slices.Concat(d.rowFixes(tried), finding.Fixes, d.settingFixes(tried != nil && tried.whole))
	return finding, d.example
}

func newDiagnosis(ctx context.Context, subject Subject, w *witness.Witness, recheck *Recheck) *diagnosis {
	pair := subject.Pair
	d := &diagnosis{ctx: ctx, pair: pair, witness: w, example: Example{Witness: w}, recheck: recheck, bench: newBench(ctx, pair, w)}
	d.otherWitnesses = func() []*witness.Witness { return nil }
	for side, f := range pair.Functions {
		d.outlines[side] = outline.New(f, subject.Texts[side])
	}
	d.run = d.compare(d.bench.first)
	return d
}

func (d *diagnosis) transformedText() written.File { return d.outlines[ir.Transformed].Text }

func (p *probe) isTooLongToTrace() bool {
	return p.run.Skip != execute.SkipNothing || max(p.original.Steps, p.result.Steps) > traceSteps
}

// comparison is the traces of both sides on one probe.
type comparison struct{ original, transformed *trace.Trace }

func (d *diagnosis) compare(p *probe) comparison {
	var inputs sync.Mutex // the two runs draw them from one search
	recorder := func(side ir.Side) func() *trace.Trace {
		options := d.bench.options(p, side).Sharing(&inputs)
		steps := [...]int64{p.original.Steps, p.result.Steps}[side]
		var around *trace.Cell
		options.Steps = steps + runOverhead
		if p.isTooLongToTrace() {
			if output := d.output(side); side == ir.Transformed && output.Var != nil && p.run.Skip == execute.SkipNothing && steps < excerptSteps && len(d.scaleDown()) == 0 {
				around = &output
			} else {
				options.Steps = min(steps, partSteps)
			}
		}
		return func() *trace.Trace { return trace.Record(d.ctx, d.pair, d.outlines[side], options, around) }
	}
	original, transformed := recorder(ir.Original), recorder(ir.Transformed)
	if p.original.Steps > longTrace {
		original = background.Start(original)
	}
	return comparison{transformed: transformed(), original: original()}
}

// report words the finding: by the fix if all runs agree with it, and otherwise by the cause.
func (d *diagnosis) report(c cause, tried *candidate) source.Finding {
	blamed := c.span
	if tried != nil && tried.whole {
		blamed = tried.Span
	}
	lane := d.describeLane(blamed)
	if lane != "" {
		c.symptom = lane
		c.guessed = false
	}
	f := source.Finding{Span: c.span, Severity: source.SeverityError, Code: c.code, Message: c.message()}
	switch {
	case tried != nil && tried.whole:
		f.Span = tried.Span
		f.Message = d.fixMessage(c, tried)
		if !c.keepsCode(tried) {
			f.Code = codeOf[tried.Kind]
		}
	case tried != nil && c.vague && (tried.Kind == fix.Bound || tried.Kind == fix.Guard) && slices.Contains(c.controls(), controlOf(tried.Place)):
		f.Span = tried.Span
		f.Message = d.blameControl(controlOf(tried.Place), tried.Span, c.tooMany) + ": " + c.symptom
	}
	runs, named := d.failingRuns(), false
	if lane == "" && (f.Code == codeIndex || f.Code == codeLeaf) && (tried == nil || tried.Kind != fix.Definition) {
		if mapping := d.describeMappings(fullest(runs), f.Span); mapping != "" {
			f.Message, named = mapping, true
		}
	}
	f.Details = d.details(runs, named)
	if tried != nil && tried.proved {
		f.Fixes = []source.Fix{{Title: tried.wording.Title, Edits: tried.wording.Edits, Setting: tried.setting, Proved: true}}
	} else if tried != nil && tried.whole && tried.wording.Title != "" {
		f.Details = append(f.Details, fmt.Sprintf("likely fix: %s (the runs tried then agree; not proved)", tried.wording.Title))
	}
	f.Span = d.shorten(f.Span)
	f.Related = d.related(c, f.Span)
	return f
}

// fixMessage gives the change, and then a symptom: the cause's if that is certain or is about the same place.
func (d *diagnosis) fixMessage(c cause, tried *candidate) string {
	advice, symptom := tried.wording.Advice, c.symptom
	if !tried.proved {
		advice = strings.Replace(advice, " should ", " should probably ", 1)
	}
	if advice == "" {
		advice = "the fault is probably in " + quote(tried.Span)
	}
	if c.guessed && !c.concerns(tried) {
		symptom = d.plainSymptom()
	}
	if rest, ok := strings.CutPrefix(symptom, quote(tried.Span)+" "); ok {
		symptom = "it " + rest
		if tried.Kind == fix.Call {
			symptom = "this " + rest
		}
	}
	return advice + ": " + symptom
}

// shorten keeps the first line of a long span.
func (d *diagnosis) shorten(span source.Span) source.Span {
	if span.File == nil {
		return d.pair.Functions[ir.Transformed].Span
	}
	if last, _ := span.File.Position(span.End); last-span.Line() >= longestBlame {
		span.End = span.File.Line(span.Line()).End
	}
	return span
}
