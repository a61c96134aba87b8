package fix

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

const maxSwaps = 8

var callName = spell.Lazily(`\b(\w+)\s*\(`)

// SwapArguments proposes that two neighbouring arguments change places, in the calls of the file's
// own helpers and macros. It spares the calls that the original's file has too.
func SwapArguments(o *outline.Outline, original *ir.Function) (changes []*Change) {
	file, start := o.Function.End.File, o.Function.Span.End
	if o.Function.Span.File != file || start > o.Function.End.Start {
		return nil
	}
	var defined []string
	for _, match := range callName().FindAllStringSubmatch(file.Text[:o.Function.Span.Start], -1) {
		defined = append(defined, match[1])
	}
	for _, at := range callName().FindAllStringSubmatchIndex(file.Text[start:o.Function.End.Start], -1) {
		call := source.Span{File: file, Start: start + at[0], End: start + at[1]}
		if !slices.Contains(defined, file.Text[start+at[2]:start+at[3]]) || spell.Keyword(call) != "" {
			continue
		}
		arguments, end := spell.Arguments(call)
		call.End = end
		if strings.Contains(original.End.File.Text, call.Text()) {
			continue
		}
		for i := len(arguments) - 1; i > 0 && len(changes) < maxSwaps; i-- {
			x, y := arguments[i-1], arguments[i]
			changes = append(changes, textual(Operand, call, reword(call, []source.Edit{{Span: x, Text: y.Text()}, {Span: y, Text: x.Text()}})))
		}
	}
	return changes
}
