package reorder

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra/affine"
)

// covers reports whether every instance of the original has a copy, or is dead: no instance with a copy
// reads its value, and the caller does not see it. Leaving those out changes no other value.
func (p *prover) covers(copies []*Copy) bool {
	g := p.model.Graphs[ir.Original]
	dropped := map[*addg.Statement][]affine.Conj{}
	copiesOf := map[*addg.Statement][]*Copy{}
	for _, c := range copies {
		copiesOf[c.Original] = append(copiesOf[c.Original], c)
	}
	for _, s := range g.Statements {
		if rest := p.uncopied(s, copiesOf[s]); len(rest) > 0 {
			dropped[s] = rest
		}
	}
	if len(dropped) == 0 {
		return true
	}
	var reads []*addg.Access
	for _, memory := range p.model.Memories {
		if memory.Port.Var().Storage != ir.Value {
			reads = append(reads, g.Final(memory))
		}
	}
	for _, s := range g.Statements {
		reads = append(reads, s.Reads...)
	}
	return !slices.ContainsFunc(reads, func(read *addg.Access) bool { return p.readsDropped(read, dropped) })
}

func (p *prover) readsDropped(read *addg.Access, dropped map[*addg.Statement][]affine.Conj) bool {
	if !slices.ContainsFunc(read.Array.Writers, func(w *addg.Statement) bool { return dropped[w] != nil }) {
		return false
	}
	for _, source := range read.Sources() {
		for _, gone := range dropped[source.Statement] {
			readers := read.Domain.And(source.Guard...).And(gone.Substitute(p.sizes, source.Instance)...)
			if live := p.solver.Uncovered(readers, dropped[read.Statement]); len(live) > 0 {
				return !p.isEmpty(live[0])
			}
		}
	}
	return false
}

// manyCopies is where it pays to subtract within the tiles that the copies share.
const manyCopies = 6

// uncopied lists the instances of s that no copy runs.
func (p *prover) uncopied(s *addg.Statement, copies []*Copy) []affine.Conj {
	domain, width := p.context.And(s.Domain...), p.sizes+s.Depth()
	bulkFirst := slices.Clone(copies)
	slices.SortStableFunc(bulkFirst, func(a, b *Copy) int { return b.freedom() - a.freedom() })
	images := func(width int) (pieces []affine.Conj) {
		for _, c := range bulkFirst {
			pieces = append(pieces, p.solver.Project(c.graph, width)...)
		}
		return pieces
	}
	if len(copies) >= manyCopies {
		// With the counters of the shared tile loops as variables, the pieces need no floors.
		shared := sharedLoops(copies)
		tiled := domain.And(p.summary(copies, shared).earlier...)
		if p.arePinned(tiled, shared) && len(p.solver.Uncovered(domain, p.solver.Project(tiled, width))) == 0 &&
			len(p.solver.Uncovered(tiled, images(p.tiles+shared))) == 0 {
			return nil
		}
	}
	return p.solver.Uncovered(domain, images(width))
}

// arePinned reports whether an instance of the original determines the first tile counters.
func (p *prover) arePinned(tiled affine.Conj, counters int) bool {
	again := tiled.Substitute(p.tiles, affine.Vars(p.tiles+counters, counters))
	return p.solver.Implies(slices.Concat(tiled, again), affine.EqualAll(affine.Vars(p.tiles, counters), affine.Vars(p.tiles+counters, counters))...)
}
