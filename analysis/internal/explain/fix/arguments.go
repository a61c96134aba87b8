package fix

import (
	"strings"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// maxSwaps leaves some of the caller's rebuilds to the other textual changes.
const maxSwaps = 8

// SwapArguments proposes that two neighbouring arguments change places, in the calls of the file's
// own helpers and macros. It spares the calls that the original's file has too.
func SwapArguments(o *outline.Outline, original *ir.Function) (changes []*Change) {
	for _, call := range o.Text.Calls(o.Function.End.File.Whole()) {
		isOfLibrary := ir.LibraryFunction(call.Name.Text()) != nil || isMemoryCall(call) || o.Text.IsIntrinsic(call)
		if !o.Owns(call.Span) || isOfLibrary || strings.Contains(original.End.File.Text, call.Span.Text()) {
			continue
		}
		for i := len(call.Arguments) - 1; i > 0 && len(changes) < maxSwaps; i-- {
			x, y := call.Arguments[i-1], call.Arguments[i]
			edits := []source.Edit{{Span: x, Text: y.Text()}, {Span: y, Text: x.Text()}}
			if wording := reword(call.Span, edits); wording.Edits != nil {
				changes = append(changes, textual(Operand, call.Span, wording))
			}
		}
	}
	return changes
}
