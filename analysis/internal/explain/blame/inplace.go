package blame

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
)

// ExplainInPlace says which store spoils a run in which two arrays are one. The code may be right for two, so no fix is sought.
func ExplainInPlace(ctx context.Context, subject Subject, w *witness.Witness) source.Finding {
	d := newDiagnosis(ctx, subject, w, nil)
	c := d.findCause()
	return source.Finding{Span: d.shorten(c.span), Code: codeInPlace, Message: c.message(), Related: c.related}
}

// explainOverwrite handles an array that has two names, where the wrong element takes what has been stored in it
// in the place of the value that the original takes.
func (d *diagnosis) explainOverwrite() (c cause, ok bool) {
	t := d.run.transformed
	calls := d.callsInPlace()
	isAliased := func(v *ir.Var) bool { return len(v.AlsoNamed) > 0 || len(v.Dims) > 0 && calls[v.Name].File != nil }
	if !slices.ContainsFunc(t.Outline.Function.Interface, isAliased) {
		return c, false
	}
	needed := d.run.original.Leaves(d.cone(ir.Original))
	for _, id := range d.cone(ir.Transformed) {
		for _, r := range t.Reads(id) {
			isNeeded := func(leaf trace.Leaf) bool { return leaf.Key == t.Key(r.Cell()) }
			if r.From == trace.None || !isAliased(r.Access.Var) || !slices.ContainsFunc(needed, isNeeded) {
				continue
			}
			store := t.At(r.From).Assign
			if baseOf(store.Target) == baseOf(r.Access) { // it reads back on purpose
				continue
			}
			if call := calls[r.Access.Var.Name]; call.File != nil {
				c.related = []source.Remark{{Span: call, Message: "this call passes " + r.Access.Var.Name + " twice"}}
			}
			return cause{code: codeInPlace, span: store.Target.Span, related: c.related, suspects: []*outline.Place{t.Place(id), t.Place(r.From)}, likely: orderKinds,
				symptom: fmt.Sprintf("the store to %s%s overwrites what %s on line %d%s still needs",
					quote(store.Target.Span), when(t, r.From), quote(r.Access.Span), r.Access.Span.Line(), when(t, id))}, true
		}
	}
	return c, false
}

// callsInPlace gives, by the name of an array, a call of the transformed function's that passes it twice.
func (d *diagnosis) callsInPlace() map[string]source.Span {
	o, calls := d.outlines[ir.Transformed], map[string]source.Span{}
	for _, call := range o.Text.Calls(o.Function.End.File.Whole()) {
		seen := map[string]bool{}
		for _, argument := range call.Arguments {
			name := firstName.FindString(argument.Text())
			isPointer := strings.HasPrefix(argument.Text(), "&") || !strings.ContainsAny(argument.Text(), "[*")
			if seen[name] && isPointer && o.Owns(call.Span) && !o.Text.IsIntrinsic(call) {
				calls[name] = call.Span
			}
			seen[name] = seen[name] || isPointer
		}
	}
	return calls
}

// baseOf is the name through which an access is written.
func baseOf(a *ir.Access) string { return firstName.FindString(a.Span.Text()) }

var firstName = regexp.MustCompile(`[A-Za-z_]\w*`)
