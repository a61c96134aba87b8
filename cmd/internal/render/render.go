// Package render prints reports as text, JSON or SARIF.
package render

import (
	"encoding/json"
	"io"

	"loopeq/analysis"
)

// Printer prints the reports of one run.
type Printer interface {
	Print(report *analysis.Report) error
	// Close prints what could not be printed before the last report was known.
	Close() error
}

// JSON prints one object a line.
func JSON(out io.Writer) Printer { return jsonPrinter{newEncoder(out)} }

type jsonPrinter struct{ encoder *json.Encoder }

func (p jsonPrinter) Print(report *analysis.Report) error { return p.encoder.Encode(report) }

func (jsonPrinter) Close() error { return nil }

func newEncoder(out io.Writer) *json.Encoder {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return encoder
}
