package analysis

import (
	"cmp"
	"slices"
	"strings"

	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

const schema = 1

var verdicts = [...]Verdict{project.Equivalent: Equivalent, project.Unknown: Unknown, project.Invalid: Invalid, project.Different: Different}

// assembler turns an outcome, whose places are spans, into a report.
type assembler struct {
	*Report
	outcome *project.Outcome // nil for findings that come of no check
}

func newReport(request Request, outcome *project.Outcome, files *frontend.Files) *Report {
	a := assembler{outcome: outcome, Report: &Report{
		Schema: schema, Original: request.Original, Transformed: request.Transformed,
		Verdict: verdicts[outcome.Verdict], Partial: outcome.IsPartial(), FlagsFrom: outcome.FlagsFrom,
		Assumptions: []string{}, Diagnostics: []Diagnostic{}, Functions: []Function{},
	}}
	a.Sources, a.Missing = files.Seen()
	for _, f := range outcome.Functions {
		a.addFunction(f)
		if request.Options.Insights {
			a.addInsights(f)
		}
	}
	worstFirst := slices.SortedStableFunc(slices.Values(outcome.Functions), func(f, g *project.Function) int {
		return cmp.Compare(g.Verdict, f.Verdict)
	})
	for _, f := range worstFirst {
		a.addFindings(f.Result.Findings)
		a.Witness = cmp.Or(a.Witness, witnessOf(f.Result.Witness))
		a.Graph = cmp.Or(a.Graph, f.Result.Graph)
	}
	a.addFindings(outcome.Findings)
	for _, span := range outcome.Unchecked {
		a.Unchecked = append(a.Unchecked, a.locate(span))
	}
	return a.Report
}

func (a assembler) addFunction(f *project.Function) {
	a.Functions = append(a.Functions, Function{
		Name: f.Name(), Verdict: verdicts[f.Verdict], Assumptions: append([]string{}, f.Result.Assumptions.Sentences()...),
		Original: a.locate(f.Match[ir.Original].Span), Transformed: a.locate(f.Match[ir.Transformed].Span),
	})
	for _, assumption := range f.Result.Assumptions.Sentences() {
		if !slices.Contains(a.Assumptions, assumption) {
			a.Assumptions = append(a.Assumptions, assumption)
		}
	}
	a.GoalsProved += f.Result.GoalsProved
	a.GoalsReused += f.Result.GoalsReused
}

func (a assembler) addInsights(f *project.Function) {
	for _, insight := range f.Result.Insights {
		if insight.State == "agrees" && f.Verdict != project.Equivalent && f.Result.Verdict == decide.Equivalent {
			insight.State, insight.Answer = "unproved", "? not proved to agree: the proof of this function does not stand, as its diagnostic says"
		}
		if isInFile(insight.Span) {
			sections := convert(insight.Sections, func(s decide.Section) Section { return Section(s) })
			a.Insights = append(a.Insights, Insight{
				Location: a.locate(insight.Span), Title: insight.Title, Sections: sections, Counterparts: convert(insight.Counterparts, a.locate),
				IsStatement: insight.IsStatement, State: string(insight.State), Answer: insight.Answer,
			})
		}
	}
	for _, offer := range a.outcome.Offers(f) {
		if fix := a.fix(offer.Fix); len(fix.Edits) > 0 {
			a.Actions = append(a.Actions, Action{fix, convert(offer.At, a.locate)})
		}
	}
}

func (a assembler) addFindings(findings []source.Finding) {
	for _, f := range findings {
		d := Diagnostic{
			Location: a.locate(f.Span), Severity: string(f.Severity), Code: f.Code,
			Message: strings.Join(append([]string{f.Message}, f.Details...), "\n"),
			Related: convert(f.Related, func(r source.Remark) Related { return Related{a.locate(r.Span), r.Message} }),
			Fixes:   convert(f.Fixes, a.fix),
		}
		if settings.InFlag(f.Span) {
			d.Message += "\nin the flag --" + f.Span.File.Text
		}
		// A fault in a helper is found once through each of its callers.
		if !slices.ContainsFunc(a.Diagnostics, func(e Diagnostic) bool { return e.Location == d.Location && e.Message == d.Message }) {
			a.Diagnostics = append(a.Diagnostics, d)
		}
	}
}

func (a assembler) fix(f source.Fix) Fix {
	if a.outcome != nil {
		f.Edits = a.outcome.EditsOf(f)
	}
	edits := convert(f.Edits, func(e source.Edit) Edit { return Edit{a.locate(e.Span), e.Text} })
	return Fix{f.Title, edits, f.Proved}
}

func isInFile(span source.Span) bool { return span.File != nil && !settings.InFlag(span) }

// locate puts what is in no file at the start of the transformed one.
func (a assembler) locate(span source.Span) Location {
	if !isInFile(span) {
		return Location{a.Transformed, 1, 1, 1, 1}
	}
	at := Location{File: span.File.Name()}
	at.Line, at.Column = span.File.Position(span.Start)
	at.EndLine, at.EndColumn = span.File.Position(span.End)
	return at
}

func witnessOf(w *decide.Witness) *Witness {
	if w == nil {
		return nil
	}
	parameters := make(map[string]int64, len(w.Parameters))
	for _, p := range w.Parameters {
		parameters[p.Name] = p.Value
	}
	inputs := make(map[string]string, len(w.Inputs))
	for _, in := range w.Inputs {
		inputs[in.Element] = in.Value
	}
	return &Witness{
		Parameters: parameters, Inputs: inputs, OtherInputs: w.Rest, Element: w.Element, Original: w.Original, Transformed: w.Transformed,
		Fault: w.Fault, Reproducer: w.Reproducer,
	}
}

// convert never gives nil, so that JSON has a list.
func convert[From, To any](list []From, one func(From) To) []To {
	converted := make([]To, len(list))
	for i, from := range list {
		converted[i] = one(from)
	}
	return converted
}
