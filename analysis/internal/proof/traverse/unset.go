package traverse

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
)

// mayBeUnset reports whether a leaf of the original may be computed from a local that was never written.
//
// Such a value is excused: it "equals" whatever the transformed side has. That is no equality, so it must
// never stand in for a value of the transformed side, or two of those would equal each other through it.
func (p *prover) mayBeUnset(l *leaf) bool {
	if !l.on(ir.Original) {
		return false
	}
	answer, isKnown := p.unsetBehind[l.statement]
	if isKnown {
		return answer
	}
	seen := map[*addg.Statement]bool{}
	if p.reachesUnset(l.statement, seen) {
		p.unsetBehind[l.statement] = true
		return true
	}
	for s := range seen {
		p.unsetBehind[s] = false
	}
	return false
}

func (p *prover) reachesUnset(s *addg.Statement, seen map[*addg.Statement]bool) bool {
	if answer, isKnown := p.unsetBehind[s]; isKnown || seen[s] {
		return answer
	}
	seen[s] = true
	for _, read := range s.Reads {
		for _, source := range read.Sources() {
			if source.Statement == nil && startsUnset(read.Array) {
				return true
			}
			if source.Statement != nil && p.reachesUnset(source.Statement, seen) {
				return true
			}
		}
	}
	return false
}

func startsUnset(a *addg.Array) bool { return a.Memory == nil || a.Var.Storage == ir.Result }
