// Package diagnose says where the bug is, given a pair and a witness, and how to mend it.
//
// It compares traces of the two sides to find a cause, and then runs small changes near that cause.
// A change with which all runs agree overrules the traces. Only a change that the prover confirms is offered as a fix.
// All budgets count steps, so the answer is the same on any machine.
package diagnose

import (
	"context"
	"fmt"
	"slices"

	"loopeq/analysis/internal/diagnose/outline"
	"loopeq/analysis/internal/diagnose/repair"
	"loopeq/analysis/internal/diagnose/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/witness"
)

const (
	traceSteps   = 250_000
	longestBlame = 3 // lines
)

// Prover reports whether the pair is proved equivalent with some edits, or with a setting such as "assume n >= 1".
type Prover = func(edits []source.Edit, setting string) bool

// diagnosis is the work on one witness.
type diagnosis struct {
	ctx      context.Context
	pair     *ir.Pair
	witness  *witness.Witness
	proves   Prover
	bench    *bench
	outlines [2]*outline.Outline // by Side
	run      comparison          // of the witness
}

// Explain gives one error, in the transformed function, for the difference that a shrunk witness shows.
// With a nil prover it offers no fix.
func Explain(ctx context.Context, pair *ir.Pair, search *witness.Search, w *witness.Witness, proves Prover) []source.Finding {
	d := &diagnosis{ctx: ctx, pair: pair, witness: w, proves: proves, bench: newBench(ctx, pair, w)}
	for side, f := range pair.Functions {
		d.outlines[side] = outline.New(f)
	}
	d.run = d.compare(d.bench.first)
	c := d.findCause()
	m := d.findMend(d.leads(c))
	finding := d.report(c, m)
	if sizes := search.Differs(ctx, w); sizes != "" {
		finding.Details = append(finding.Details, sizes)
	}
	finding.Fixes = append(finding.Fixes, d.settingFixes(m != nil && m.proved)...)
	return []source.Finding{finding}
}

// comparison is the traces of both sides on one probe.
type comparison struct{ original, transformed *trace.Trace }

func (d *diagnosis) compare(p *probe) comparison {
	record := func(side ir.Side) *trace.Trace {
		options := p.run.Options(side)
		options.Steps = traceSteps
		if p.original.Steps > traceSteps { // a part of a run says less, so spend less on it
			options.Steps /= 8
		}
		return trace.Record(d.ctx, d.pair, d.outlines[side], options)
	}
	return comparison{record(ir.Original), record(ir.Transformed)}
}

// report words the finding: by the mend if all runs agree with it, and otherwise by the cause.
func (d *diagnosis) report(c cause, m *mend) source.Finding {
	f := source.Finding{Span: c.span, Severity: source.SeverityError, Code: c.code, Message: c.message()}
	switch {
	case m != nil && m.left == 0:
		f.Span, f.Message = m.Span, mendMessage(c, m)
		if !c.keepsCode(m) {
			f.Code = codeOf[m.Kind]
		}
	case m != nil && c.vague && (m.Kind == repair.Bound || m.Kind == repair.Guard) && slices.Contains(c.controls(), controlOf(m.Place)):
		f.Span, f.Message = m.Span, blameControl(controlOf(m.Place), m.Span, c.tooMany)+": "+c.symptom
	}
	failing, named := d.failingElements(), false
	if f.Code == codeIndex || f.Code == codeLeaf {
		if mapping := d.describeMappings(failing, f.Span); mapping != "" {
			f.Message, named = mapping, true
		}
	}
	f.Details = d.details(failing, named)
	if m != nil && m.proved {
		f.Fixes = []source.Fix{{Title: m.wording.Title, Edits: m.wording.Edits, Proved: true}}
	} else if m != nil && m.left == 0 && m.wording.Title != "" {
		f.Details = append(f.Details, fmt.Sprintf("likely fix: %s (the runs tried then agree; not proved)", m.wording.Title))
	}
	f.Span = d.shorten(f.Span)
	f.Related = d.related(c, f.Span)
	return f
}

func mendMessage(c cause, m *mend) string {
	advice := m.wording.Advice
	if advice == "" {
		advice = quote(m.Span) + " is wrong"
	}
	return advice + ": " + c.symptom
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
