package project

import (
	"fmt"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// missingBody finds a call that one side leaves uninterpreted although the other defines the function.
// Nothing says that the two are the same, and a run with a made-up function would show nothing.
func (r *run) missingBody(pair *ir.Pair) (finding source.Finding, found bool) {
	for side, function := range pair.Functions {
		visit := func(e ir.Expr) bool {
			call, ok := e.(*ir.Call)
			if !ok || call.Library != nil || found {
				return !found
			}
			if defined := r.functions.Find(ir.Side(1-side), call.Name); defined != nil {
				found = true
				finding = source.Finding{Span: call.Span, Severity: source.SeverityWarning, Code: "missing-body",
					Message: fmt.Sprintf("%s has a body only in %s", call.Name, sideNames[1-side]),
					Details: []string{"define it on both sides, or on neither"},
					Related: []source.Remark{{Span: defined.Span, Message: "it is defined here"}}}
			}
			return true
		}
		if len(r.functions.Names(ir.Side(1-side))) > 1 { // else there is nothing to find, so spare the walk
			ir.WalkExprs(function.Body, visit)
		}
	}
	return finding, found
}

// checkInitialValues withdraws a proof that started both sides from the same state, if the files do not.
func (f *Function) checkInitialValues() {
	for _, port := range f.Pair.Ports {
		original, transformed := port.Vars[ir.Original], port.Vars[ir.Transformed]
		switch {
		case startsApart(port):
			f.withdraw(source.Finding{
				Span: transformed.Span, Code: source.CodeInitialValue,
				Message: fmt.Sprintf("%s starts with another value than in the original", transformed.Name),
				Details: []string{"the functions agree if it holds the same value on entry; make it const to have its values compared"},
				Related: []source.Remark{{Span: original.Span, Message: "the original's " + original.Name}},
			})
		case !port.StartsAlike(), port.IsShared() && original.Internal != transformed.Internal:
			f.Result.Assumptions.Add(ir.SameStart, transformed.Name)
		}
	}
}

// startsApart reports whether both files say what a port starts with, and disagree.
func startsApart(port *ir.Port) bool {
	a, b := port.Vars[ir.Original], port.Vars[ir.Transformed]
	return !port.StartsAlike() && !a.External && !b.External
}
