package traverse

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/polyhedra/affine"
)

// hazards proves that the transformed side divides by zero or leaves an array only where the original does:
// each operand is one that the original uses under the same rule, or is in range by itself.
func (p *prover) hazards() *Failure {
	d := &reduction{prover: p, op: ir.Or, first: p.model.Sizes}
	vouched := map[addg.Rule][]summand{}
	for _, h := range p.model.Graphs[ir.Transformed].Hazards {
		p.outcome.Proved++
		if _, done := vouched[h.Rule]; !done && h.Rule.Kind != addg.NoRule {
			for _, original := range p.model.Graphs[ir.Original].Hazards {
				if original.Rule == h.Rule {
					vouched[h.Rule] = append(vouched[h.Rule], p.operandsOf(original)...)
				}
			}
		}
		rest := []affine.Conj{p.context.And(h.Domain...)}
		if own := p.operandsOf(h); len(own) > 0 && len(vouched[h.Rule]) > 0 {
			rest = nil
			for _, s := range d.uncovered(own, vouched[h.Rule]) {
				rest = append(rest, s.domain)
			}
		}
		if lost := p.cover(rest, p.model.Sizes+h.Statement.Depth(), 1, func(r *region) bool { return r.isSafe(h) }); len(lost) > 0 {
			return &Failure{Span: h.Span, Domain: lost[0], Hazard: h}
		}
	}
	return nil
}

// operandsOf lists the operand of a hazard on every part of its domain, or else on none.
func (p *prover) operandsOf(h *addg.Hazard) (list []summand) {
	at := affine.Vars(p.model.Sizes, h.Statement.Depth())
	if lost := p.quietly(p.context.And(h.Domain...), p.model.Sizes+len(at), func(r *region) bool {
		r.mode = eager
		operand := r.define(origin{statement: h.Statement, node: h.Operand}, at)
		list = append(list, summand{r.domain, len(at), algebra.Int(1), operand})
		return true
	}); len(lost) > 0 {
		return nil
	}
	return list
}

func (r *region) isSafe(h *addg.Hazard) bool {
	at := affine.Vars(r.model.Sizes, h.Statement.Depth())
	safe := origin{statement: h.Statement, node: h.Safe}
	if h.Safe == nil || r.oracle.differ(r.oracle.value(safe, r.point), r.oracle.uniform(ir.Int32, 1)) {
		return false
	}
	return r.equal(func() (*algebra.Term, *algebra.Term) { return r.terms.Integer(1), r.define(safe, at) })
}
