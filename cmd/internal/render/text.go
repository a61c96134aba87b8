package render

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"loopeq/analysis"
)

// Text prints reports as a compiler would, each with a last paragraph for its verdict.
func Text(out io.Writer, colour bool) Printer { return &textPrinter{out: out, colour: colour} }

type textPrinter struct {
	out    io.Writer
	colour bool
	text   strings.Builder
}

// style is the parameter of an ANSI escape sequence.
type style string

const (
	bold    style = "1"
	red     style = "1;31"
	green   style = "1;32"
	yellow  style = "1;33"
	magenta style = "1;35"
	cyan    style = "1;36"
)

func styleOf(word string) style {
	switch word {
	case "error", string(analysis.Different):
		return red
	case "warning":
		return magenta
	case string(analysis.Equivalent):
		return green
	case string(analysis.Unknown):
		return yellow
	}
	return cyan
}

// paint escapes text, and colours it on a terminal.
func (p *textPrinter) paint(s style, text string) string {
	if !p.colour {
		return escape(text)
	}
	return "\x1b[" + string(s) + "m" + escape(text) + "\x1b[0m"
}

func (p *textPrinter) line(parts ...string) {
	p.text.WriteString(strings.Join(parts, "") + "\n")
}

func (p *textPrinter) Close() error { return nil }

func (p *textPrinter) PrintAlone(diagnostics []analysis.Diagnostic) error {
	return p.Print(&analysis.Report{Verdict: analysis.Invalid, Diagnostics: diagnostics}) // which has no paragraph for a verdict
}

func (p *textPrinter) Print(report *analysis.Report) error {
	p.text.Reset()
	for i := range report.Diagnostics {
		p.diagnostic(&report.Diagnostics[i], report.Sources)
	}
	if report.Verdict != analysis.Invalid {
		p.verdict(report)
	}
	_, err := io.WriteString(p.out, p.text.String())
	return err
}

func (p *textPrinter) diagnostic(d *analysis.Diagnostic, sources map[string]string) {
	lines := strings.Split(d.Message, "\n")
	severity := styleOf(d.Severity)
	p.line(p.paint(bold, place(d.Location)), " ", p.paint(severity, d.Severity+":"), " ", escape(lines[0]), " [", escape(d.Code), "]")
	if code, marks, ok := excerpt(sources[d.File], d.Location); ok {
		gutter := fmt.Sprintf("%5d", d.Line)
		p.line(gutter, " | ", code)
		p.line(strings.Repeat(" ", len(gutter)), " | ", p.paint(severity, marks))
	}
	for _, detail := range lines[1:] {
		p.line("  ", escape(detail))
	}
	for _, fix := range d.Fixes {
		checked := ""
		if fix.Proved {
			checked = " (checked: the functions are then equivalent)"
		}
		p.line("  ", p.paint(green, "fix:"), " ", escape(fix.Title), checked)
	}
	for _, related := range d.Related {
		p.line(p.paint(bold, place(related.Location)), " ", p.paint(cyan, "note:"), " ", escape(related.Message))
	}
}

func place(at analysis.Location) string {
	return fmt.Sprintf("%s:%d:%d:", at.File, at.Line, at.Column)
}

func (p *textPrinter) verdict(report *analysis.Report) {
	p.line(p.paint(styleOf(string(report.Verdict)), string(report.Verdict)+":"), " ", escape(subject(report)))
	if len(report.Functions) > 1 {
		for _, function := range report.Functions {
			p.line("  ", escape(function.Name), ": ", p.paint(styleOf(string(function.Verdict)), string(function.Verdict)))
		}
	}
	if report.Witness != nil {
		p.line("  witness: ", escape(describe(report.Witness)))
	}
	if report.Witness != nil && len(report.Witness.Inputs) > 0 {
		p.line("  inputs: ", escape(strings.Join(inputs(report.Witness), ", ")))
	}
	for _, assumption := range report.Assumptions {
		p.line("  assuming: ", escape(assumption))
	}
	if report.FlagsFrom != "" {
		p.line("  flags from: ", escape(report.FlagsFrom))
	}
}

// subject says what was compared.
func subject(report *analysis.Report) string {
	text := report.Original + " and " + report.Transformed
	if report.Original == report.Transformed {
		text = report.Transformed
	}
	if len(report.Functions) == 1 {
		text = report.Functions[0].Name + " in " + text
	}
	if report.Partial {
		text += " (partial: only the chosen outputs and inputs were compared)"
	}
	return text
}

func describe(w *analysis.Witness) string {
	var sizes []string
	for _, name := range slices.Sorted(maps.Keys(w.Parameters)) {
		sizes = append(sizes, fmt.Sprintf("%s = %d", name, w.Parameters[name]))
	}
	text := fmt.Sprintf("%s is %s in the original and %s in the transformed code", w.Element, w.Original, w.Transformed)
	if w.Fault {
		text = fmt.Sprintf("the transformed code has %s (%s), and the original has no fault", w.Transformed, w.Element)
	}
	if len(sizes) > 0 {
		text = "with " + strings.Join(sizes, ", ") + ", " + text
	}
	return text
}

// maxInputs keeps the list short. JSON and the reproducer have them all.
const maxInputs = 16

// inputs words those of a witness that stand out.
func inputs(w *analysis.Witness) (list []string) {
	byPosition := func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }
	for _, element := range slices.SortedFunc(maps.Keys(w.Inputs), byPosition) {
		if w.Inputs[element] != w.OtherInputs {
			list = append(list, element+" = "+w.Inputs[element])
		}
	}
	if len(list) > maxInputs {
		list = append(list[:maxInputs-1], fmt.Sprintf("%d more", len(list)-maxInputs+1))
	}
	switch {
	case w.OtherInputs != "" && len(list) > 0:
		list = append(list, "all others "+w.OtherInputs)
	case w.OtherInputs != "":
		list = append(list, "all "+w.OtherInputs)
	}
	return list
}
