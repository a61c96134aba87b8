package reorder

import (
	"slices"

	"loopeq/analysis/internal/proof/addg"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// A pair of instances is a point over the sizes, then the variables of the earlier copy's graph, then
// those of the later one's.

// forbidden lists the pairs of original instances, of first and second, that must not run in that order:
// an instance and itself, or two that touch one element, one writing it, where second comes first in the original.
func (p *prover) forbidden(first, second *addg.Statement) []affine.Conj {
	return shared(p.cache, [2]*addg.Statement{first, second}, func() []affine.Conj { return p.conflicts(first, second) })
}

func (p *prover) conflicts(first, second *addg.Statement) []affine.Conj {
	i := affine.Vars(p.sizes, first.Depth())
	j := affine.Vars(p.width, second.Depth())
	both := p.context.And(first.Domain...).And(second.Domain.Substitute(p.sizes, j)...)
	var list, elements []affine.Conj
	if first == second {
		list = append(list, affine.EqualAll(i, j))
	}
	if p.commute(first, second) { // they write nothing else, and read it only as their targets
		return list
	}
	touch := func(a, b *addg.Access) {
		if a.Array != b.Array {
			return
		}
		same := affine.EqualAll(a.Index, affine.SubstituteAll(b.Index, p.sizes, j)).And(a.Domain...).And(b.Domain.Substitute(p.sizes, j)...)
		if !slices.ContainsFunc(elements, func(old affine.Conj) bool {
			return !slices.ContainsFunc(old, func(k affine.Constraint) bool { return !same.Plainly(k) })
		}) {
			elements = append(elements, same)
		}
	}
	touch(first.Target, second.Target)
	for _, read := range first.Reads {
		touch(read, second.Target)
	}
	for _, read := range second.Reads {
		touch(first.Target, read)
	}
	for _, same := range elements {
		for _, reversed := range addg.Before(second, j, first, i) {
			if c := same.And(reversed...); !p.solver.IsEmpty(c, both) {
				list = append(list, c)
			}
		}
	}
	return list
}

// orderChecks adds the checks of all pairs among copies that share their first depth loops, within one
// iteration of those.
func (p *prover) orderChecks(copies []*Copy, depth int, checks []func(*prover) bool) []func(*prover) bool {
	if len(copies) == 0 {
		return checks
	}
	mayPrecede := func(earlier, later []*Copy, order affine.Conj, dims int) {
		seconds := byOriginal(later)
		for _, a := range byOriginal(earlier) {
			for _, b := range seconds {
				if first, second := a[0].Original, b[0].Original; mayTouch(first, second.Target) || mayTouch(second, first.Target) {
					checks = append(checks, func(p *prover) bool { return p.refute(a, b, order, dims, p.forbidden(first, second)) })
				}
			}
		}
	}
	own := affine.Vars(p.tiles, depth+1)
	other := affine.Vars(p.width+p.tiles-p.sizes, depth+1)
	same := affine.EqualAll(own[:depth], other[:depth])
	position := func(c *Copy) int { return c.Statement.Path[depth] }
	if first, last := position(copies[0]), position(copies[len(copies)-1]); first != last {
		middle := slices.IndexFunc(copies, func(c *Copy) bool { return position(c) > (first+last)/2 })
		mayPrecede(copies[:middle], copies[middle:], same, depth)
		return p.orderChecks(copies[middle:], depth, p.orderChecks(copies[:middle], depth, checks))
	}
	if copies[0].Statement.Depth() == depth { // the pieces of one statement never run in the same iteration
		return checks
	}
	mayPrecede(copies, copies, same.And(affine.Less(own[depth], other[depth])), depth+1)
	return p.orderChecks(copies, depth+1, checks)
}

// mayTouch is false only if no instance of a statement reads or writes an element that a write does.
func mayTouch(s *addg.Statement, write *addg.Access) bool {
	mayMeet := func(a *addg.Access) bool { return a.Array == write.Array && !a.Misses(write) }
	return mayMeet(s.Target) || slices.ContainsFunc(s.Reads, mayMeet)
}

func byOriginal(copies []*Copy) (groups [][]*Copy) {
	places := map[*addg.Statement]int{}
	for _, c := range copies {
		if at, found := places[c.Original]; found {
			groups[at] = append(groups[at], c)
		} else {
			places[c.Original] = len(groups)
			groups = append(groups, []*Copy{c})
		}
	}
	return groups
}

// refute reports whether none of the pairs runs in the given order, which speaks of so many dimensions.
// It tries whole groups of copies at once, by what all their members have in common, and halves
// a group only for the pairs that this leaves standing.
func (p *prover) refute(a, b []*Copy, order affine.Conj, dims int, pairs []affine.Conj) bool {
	if len(pairs) == 0 {
		return true
	}
	first, second := p.summary(a, max(dims, sharedLoops(a))).earlier, p.summary(b, max(dims, sharedLoops(b))).later
	if len(pairs) > 2 && p.solver.IsEmpty(first, second, order) {
		return true
	}
	var standing []affine.Conj
	for _, pair := range pairs {
		if p.solver.IsEmpty(first, second, order, pair) {
			continue
		}
		if len(a)+len(b) == 2 {
			return p.isEmpty(slices.Concat(first, second, order, pair))
		}
		standing = append(standing, pair)
	}
	if len(a) >= len(b) {
		return p.refute(a[:len(a)/2], b, order, dims, standing) && p.refute(a[len(a)/2:], b, order, dims, standing)
	}
	return p.refute(a, b[:len(b)/2], order, dims, standing) && p.refute(a, b[len(b)/2:], order, dims, standing)
}

// sharedLoops counts the loops around all of a group. Its summary should speak of each: the counter of a wavefront
// is the sum of two tiles' counters, and says little of an instance without them.
func sharedLoops(group []*Copy) int {
	return addg.Shared(group[0].Statement, group[len(group)-1].Statement)
}

// summary is one set, in the variables of either end of a pair.
type summary struct{ earlier, later affine.Conj }

type summaryKey struct {
	first, last *Copy
	dims        int
}

// summary holds for every copy of a group, and relates the original's instance to the first dims dimensions.
// The copies of a tiled statement all lie in the same tiles, so little is lost.
func (p *prover) summary(group []*Copy, dims int) summary {
	if len(group) == 1 {
		dims = 0
	}
	return shared(p.cache, summaryKey{group[0], group[len(group)-1], dims}, func() summary {
		common := p.common(group, dims)
		return summary{common, common.Substitute(p.sizes, affine.Vars(p.width, p.width-p.sizes))}
	})
}

func (p *prover) common(group []*Copy, dims int) affine.Conj {
	if len(group) == 1 {
		return group[0].graph
	}
	bulk := slices.MaxFunc(group, func(a, b *Copy) int { return a.freedom() - b.freedom() })
	var common affine.Conj
	for _, side := range p.sidesOf(bulk, dims) {
		common = common.And(p.widened(side, group, bulk)...)
	}
	// The bulk may lie in a corner, where a size and not the tile bounds it. So other copies may know further sides.
	tried := slices.Clone(common)
	for _, c := range group {
		if c == bulk || c.freedom() < bulk.freedom() {
			continue
		}
		for _, side := range p.sidesOf(c, dims) {
			isOfTile := side.Width() > p.tiles && !slices.ContainsFunc(side.Coef[:min(p.sizes, len(side.Coef))], func(k int64) bool { return k != 0 })
			if isOfTile && !tried.Plainly(affine.Constraint{Expr: side.Plus(maxWidening)}) {
				tried = tried.And(side)
				common = common.And(p.widened(side, group, c)...)
			}
		}
	}
	return common
}

// sidesOf lists the inequalities of a copy that speak of no more than its first dims dimensions.
func (p *prover) sidesOf(c *Copy, dims int) (sides []affine.Constraint) {
	outer, _ := linear.Solve(c.graph, p.tiles+dims)
	for _, k := range outer {
		if k.Width() > p.tiles+dims {
			continue
		}
		sides = append(sides, affine.Constraint{Expr: k.Expr})
		if k.Equal {
			sides = append(sides, affine.Constraint{Expr: k.Scale(-1)})
		}
	}
	return sides
}

// maxWidening allows for the iterations that an optimiser peels off the sides of a tile.
const maxWidening = 3

// widened moves a side of the bulk out until all copies lie within it. It gives nothing if that must go far.
func (p *prover) widened(side affine.Constraint, group []*Copy, bulk *Copy) affine.Conj {
	moves := 0
	for _, c := range group {
		for c != bulk && !p.solver.Implies(c.graph, side) {
			if moves++; moves > maxWidening {
				return nil
			}
			side.Expr = side.Plus(1)
		}
	}
	return affine.Conj{side}
}
