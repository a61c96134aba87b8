package decide

import (
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/source"
)

// excusePoison proves a pair whose witness is an undefined value. A run stops where it branches
// on one, so only a proof can tell that nothing comes of it.
func (c *comparison) excusePoison() bool {
	fault := c.witness.Fault
	if fault == nil || !fault.IsPoison() || fault.Expr == nil {
		return false
	}
	code := source.CodeUndefinedResult
	if fault.Kind == execute.Unset {
		code = source.CodeUnsetRead
	} else if c.witness.Port != nil { // the bad shift or conversion reached an output
		return false
	}
	if !c.pair.HasOutput() { // so nothing can come of it
		c.witness = nil
		c.result.Findings = []source.Finding{noOutput(c.pair)}
		return true
	}
	p := c.recheck(c.pair)
	if p == nil {
		return false
	}
	c.result.Assumptions.AddAll(p.assumptions)
	c.witness, c.result.Verdict = nil, Equivalent
	c.result.Findings = append(c.warningsBeside(p),
		warning(fault.Expr.Where(), code, "this %s; no output depends on the value, but C leaves it undefined", fault))
	return true
}
