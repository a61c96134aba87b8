package decide

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
)

// An unsigned count that wraps makes the original walk through billions of elements. Where no proof is found for
// that, arrays are taken to be short, and the report warns of it.

// leaveOut passes over a part that has no other sizes.
func (p *part) leaveOut() bool {
	defined, far := p.model.WithShortArrays()
	if len(defined) > 0 || p.isWhole {
		return false
	}
	p.isLeftOut = true
	p.restOnGraphs()
	p.restOnShortArrays(far)
	return true
}

func (p *part) traverseShortArrays() bool {
	defined, far := p.model.WithShortArrays()
	if far == nil || len(defined) == 0 {
		return false
	}
	all := p.model.Defined
	p.model.Defined = defined
	defer func() { p.model.Defined = all }()
	if !p.traverse() {
		return false
	}
	p.restOnShortArrays(far)
	return true
}

func (p *part) restOnShortArrays(far *addg.Access) {
	finding := warning(far.Span, codeLimited, "the proof leaves out the sizes at which the original reaches 2^31 elements into %s here", far.Array.Var.Name)
	finding.Details = []string{"an unsigned count may wrap there; if those sizes never occur, say so with an assume"}
	p.limit = &finding
	p.assumptions.Add(ir.ShortArrays, "")
}

// differsBeyond looks for a witness among the sizes that a proof has left out, which would say more than the proof.
func (c *comparison) differsBeyond(p *proof) bool {
	return slices.Contains(p.assumptions, ir.Assumption{Premise: ir.ShortArrays}) && c.differAnywhere(1)
}
