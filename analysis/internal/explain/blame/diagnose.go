// Package blame says where the bug is, given a pair and a witness, and how to mend it.
//
// It compares traces of the two sides to find a cause, and then runs small changes near that cause.
// A change with which all runs agree overrules the traces. Only a change that the prover confirms is offered as a fix.
// All budgets count steps, so the answer is the same on any machine.
package blame

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
)

const (
	traceSteps   = 1_200_000
	partSteps    = 60_000     // of a run that is too long to trace whole
	excerptSteps = 20_000_000 // of one from which only the writes near the wrong element are kept
	longestBlame = 3          // lines
)

// Recheck tries fixes out.
type Recheck struct {
	// Rebuild gives the pair with some edits, or with a setting such as "assume n >= 1".
	Rebuild func(edits []source.Edit, setting string) (*ir.Pair, error)
	Proves  func(*ir.Pair) bool
}

// diagnosis is the work on one witness.
type diagnosis struct {
	ctx      context.Context
	pair     *ir.Pair
	witness  *witness.Witness
	recheck  *Recheck // may be nil
	bench    *bench
	outlines [2]*outline.Outline // by Side
	run      comparison          // of the witness
}

// Explain gives one error, in the transformed function, for the difference that a shrunk witness shows.
// With a nil recheck it offers no fix.
func Explain(ctx context.Context, pair *ir.Pair, search *witness.Search, w *witness.Witness, recheck *Recheck) []source.Finding {
	d := newDiagnosis(ctx, pair, w, recheck)
	c := d.findCause()
	var m *mend
	if recheck != nil && d.bench.first.isTooLongToTrace() {
		c, m = d.inMiniature(c)
	}
	if m == nil {
		m = d.mendText(c, d.findMend(d.leads(c)))
	}
	finding := d.report(c, m)
	if sizes := search.Differs(ctx, w); sizes != "" {
		finding.Details = append(finding.Details, sizes)
	}
	finding.Fixes = append(finding.Fixes, d.settingFixes(m != nil && m.whole)...)
	return []source.Finding{finding}
}

func newDiagnosis(ctx context.Context, pair *ir.Pair, w *witness.Witness, recheck *Recheck) *diagnosis {
	d := &diagnosis{ctx: ctx, pair: pair, witness: w, recheck: recheck, bench: newBench(ctx, pair, w)}
	for side, f := range pair.Functions {
		d.outlines[side] = outline.New(f)
	}
	d.run = d.compare(d.bench.first)
	return d
}

func (p *probe) isTooLongToTrace() bool {
	return p.run.Skip || max(p.original.Steps, p.result.Steps) > traceSteps
}

// comparison is the traces of both sides on one probe.
type comparison struct{ original, transformed *trace.Trace }

func (d *diagnosis) compare(p *probe) comparison {
	record := func(side ir.Side) *trace.Trace {
		options := d.bench.options(p, side)
		steps := [...]int64{p.original.Steps, p.result.Steps}[side]
		var around *trace.Cell
		options.Steps = steps + runOverhead
		if p.isTooLongToTrace() {
			if output := d.output(side); side == ir.Transformed && output.Var != nil && !p.run.Skip && steps < excerptSteps && len(scaleDown(d.pair)) == 0 {
				around = &output
			} else {
				options.Steps = min(steps, partSteps)
			}
		}
		return trace.Record(d.ctx, d.pair, d.outlines[side], options, around)
	}
	return comparison{record(ir.Original), record(ir.Transformed)}
}

// report words the finding: by the mend if all runs agree with it, and otherwise by the cause.
func (d *diagnosis) report(c cause, m *mend) source.Finding {
	f := source.Finding{Span: c.span, Severity: source.SeverityError, Code: c.code, Message: c.message()}
	switch {
	case m != nil && m.whole:
		f.Span = m.Span
		f.Message = d.mendMessage(c, m)
		if !c.keepsCode(m) {
			f.Code = codeOf[m.Kind]
		}
	case m != nil && c.vague && (m.Kind == fix.Bound || m.Kind == fix.Guard) && slices.Contains(c.controls(), controlOf(m.Place)):
		f.Span = m.Span
		f.Message = blameControl(controlOf(m.Place), m.Span, c.tooMany) + ": " + c.symptom
	}
	runs, named := d.failingRuns(), false
	if (f.Code == codeIndex || f.Code == codeLeaf) && (m == nil || m.Kind != fix.Definition) {
		if mapping := d.describeMappings(fullest(runs), f.Span); mapping != "" {
			f.Message, named = mapping, true
		}
	}
	f.Details = d.details(runs, named)
	if m != nil && m.proved {
		f.Fixes = []source.Fix{{Title: m.wording.Title, Edits: m.wording.Edits, Proved: true}}
	} else if m != nil && m.whole && m.wording.Title != "" {
		f.Details = append(f.Details, fmt.Sprintf("likely fix: %s (the runs tried then agree; not proved)", m.wording.Title))
	}
	f.Span = d.shorten(f.Span)
	f.Related = d.related(c, f.Span)
	return f
}

// mendMessage gives the change, and then a symptom: the cause's if that is certain or is about the same place.
func (d *diagnosis) mendMessage(c cause, m *mend) string {
	advice, symptom := m.wording.Advice, c.symptom
	if advice == "" {
		advice = quote(m.Span) + " should be changed"
	}
	if !m.proved {
		advice = strings.Replace(advice, " should ", " should probably ", 1)
	}
	if c.guessed && !c.concerns(m) {
		symptom = d.plainSymptom()
	}
	if rest, ok := strings.CutPrefix(symptom, quote(m.Span)+" "); ok {
		symptom = "it " + rest
		if m.Kind == fix.Call {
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
