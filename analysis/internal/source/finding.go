package source

import "fmt"

// Error is bad input: no verdict can be given until the user fixes it.
type Error struct {
	Span    Span
	Code    string
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Span.Line(), e.Message) }

// Unsupported is valid C that loopeq does not take. It makes the verdict unknown.
type Unsupported struct {
	Span      Span
	Construct string // a noun phrase, such as "a goto that jumps backwards"
	Advice    string // what the user can do about it; may be empty
}

func (e *Unsupported) Error() string {
	return fmt.Sprintf("line %d: %s is not supported", e.Span.Line(), e.Construct)
}

// Severity says how much a finding weighs.
type Severity string

// The severities, gravest first.
const (
	SeverityError   Severity = "error"
	SeverityWarning Severity = "warning"
	SeverityNote    Severity = "note"
)

// Finding is one thing to tell the user about one place.
type Finding struct {
	Span     Span
	Severity Severity
	Code     string
	Message  string   // one line that stands alone
	Details  []string // further lines: the failing elements, an example
	Related  []Remark
	Fixes    []Fix
}

// Remark is another place that bears on a finding.
type Remark struct {
	Span    Span
	Message string
}

// Fix is a change that removes a finding: edits to the code, or a setting to add.
type Fix struct {
	Title   string
	Edits   []Edit
	Setting string // the text of a loopeq comment, such as "assume n >= 1"
	Proved  bool   // with the fix applied, the function is proved; package project then holds the whole check to that
}

// Edit replaces a span with new text.
type Edit struct {
	Span Span
	Text string
}
