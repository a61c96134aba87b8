package decide

import "loopeq/analysis/internal/proof/tiles"

func (p *part) hasTiles() bool { return !p.triedTiles && tiles.Has(p.pair) }

// shrinkTiles proves the pair with tiles of one element, by the whole strategy. It covers every size at once.
func (p *part) shrinkTiles() bool {
	p.triedTiles = true
	shrunk, assumptions := tiles.Shrink(p.solver, p.pair)
	if shrunk == nil {
		return false
	}
	inner := &proof{pair: shrunk, solver: p.solver, digests: (*Memo)(nil).digests(shrunk), triedTiles: true}
	inner.run()
	if !inner.holds {
		p.obstacle = inner.obstacle
		return false
	}
	p.coversAll = true
	p.assumptions.AddAll(assumptions)
	p.absorb(inner.outcome)
	p.mayOverreach = p.mayOverreach || inner.isBare
	return true
}
