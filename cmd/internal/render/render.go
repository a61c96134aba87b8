// Package render prints reports as text, JSON or SARIF.
//
// A [Printer] takes the reports of one run in order. It adds no fact to them, so the three formats agree.
// Text is for a person: it quotes the source, and escapes whatever in it could steer a terminal.
package render

import (
	"encoding/json"
	"io"

	"loopeq/analysis"
)

// Printer prints the reports of one run.
type Printer interface {
	Print(report *analysis.Report) error
	// PrintAlone prints diagnostics that are about no pair.
	PrintAlone(diagnostics []analysis.Diagnostic) error
	// Close prints what could not be printed before the last report was known.
	Close() error
}

// JSON prints one object a line.
func JSON(out io.Writer) Printer { return jsonPrinter{newEncoder(out)} }

type jsonPrinter struct{ encoder *json.Encoder }

func (p jsonPrinter) Print(report *analysis.Report) error { return p.encoder.Encode(report) }

func (jsonPrinter) PrintAlone([]analysis.Diagnostic) error { return nil }

func (jsonPrinter) Close() error { return nil }

func newEncoder(out io.Writer) *json.Encoder {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return encoder
}
