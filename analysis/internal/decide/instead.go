package decide

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/search"
	"loopeq/analysis/internal/proof/tiles"
)

func (p *part) hasTiles() bool { return !p.triedTiles && tiles.Has(p.pair) }

// shrinkTiles proves the pair with tiles of one element.
func (p *part) shrinkTiles() bool {
	p.triedTiles = true
	shrunk, assumptions := tiles.Shrink(p.solver, p.pair)
	if shrunk == nil {
		return false
	}
	inner := p.proveInstead(shrunk)
	if !inner.holds {
		p.obstacle = inner.obstacle
		return false
	}
	p.assumptions.AddAll(assumptions)
	return true
}

func (p *part) hasSearch() bool { return !p.triedSearch && search.Has(p.pair) }

// locateHit proves the pair for each position of the first element that a search would find.
func (p *part) locateHit() bool {
	p.triedSearch = true
	located := search.Located(p.solver, p.pair)
	return located != nil && p.proveInstead(located).holds
}

// proveInstead tries the whole strategy on another pair, whose proof is one of this pair for every size at once.
func (p *part) proveInstead(pair *ir.Pair) *proof {
	inner := &proof{pair: pair, solver: p.solver, digests: (*Memo)(nil).digests(pair), triedTiles: true, triedSearch: true}
	inner.run()
	if inner.holds {
		p.coversAll = true
		p.absorb(inner.outcome)
		p.mayOverreach = p.mayOverreach || inner.isBare
	}
	return inner
}
