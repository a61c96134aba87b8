package decide

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// The codes of an undefined value on which no output depends.
const (
	codeUnsetRead       = "unset-read"
	codeUndefinedResult = "undefined-result"
)

// excusePoison proves a pair whose witness is an undefined value. A run stops where it branches
// on one, so only a proof can tell that nothing comes of it.
func (c *comparison) excusePoison() bool {
	fault := c.witness.Fault
	if fault == nil || !fault.IsPoison() || fault.Expr == nil {
		return false
	}
	code := codeUndefinedResult
	if fault.Kind == execute.Unset {
		code = codeUnsetRead
	} else if c.witness.Port != nil { // the bad shift or conversion reached an output
		return false
	}
	if !c.provesFixed(c.pair) {
		return false
	}
	c.witness, c.result.Verdict = nil, Equivalent
	c.result.Findings = append(overreads(c.search),
		warning(fault.Expr.Where(), code, "this %s; no output depends on the value, but C leaves it undefined", fault))
	return true
}

// mayLeaveRange reports whether f shifts by a variable count, or converts a float to an integer.
func mayLeaveRange(f *ir.Function) (found bool) {
	ir.WalkExprs(f.Body, func(e ir.Expr) bool {
		switch e := e.(type) {
		case *ir.Convert:
			found = found || e.X.Type().IsFloat() && !e.T.IsFloat() && e.T != ir.Bool
		case *ir.Binary:
			_, constant := e.Y.(*ir.Const)
			found = found || (e.Op == ir.Shl || e.Op == ir.Shr) && !constant
		}
		return !found
	})
	return found
}
