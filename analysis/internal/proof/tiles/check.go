package tiles

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// tiled is a statement of the sliding form, with what its loops over tiles do.
type tiled struct {
	*addg.Statement
	// points gives, by the dimension of a tile, the one that runs over it. Both are numbered as variables.
	points map[int]int
	// ofOne is the value of every variable where tiles have one element.
	ofOne []affine.Expr
}

type checker struct {
	*tiling
	model  *addg.Model
	solver *polyhedra.Solver
}

func (t *tiling) sizeNeverMatters(model *addg.Model) bool {
	c := checker{t, model, model.Solver()}
	if _, _, isEndless := model.Endless(); isEndless {
		return false
	}
	var all []tiled
	for _, s := range model.Graphs[ir.Transformed].Statements {
		own, ok := c.read(s)
		if !ok || len(own.points) > 0 && !c.ignoresTiles(own) {
			return false
		}
		if len(own.points) > 0 {
			all = append(all, own)
		}
	}
	for _, a := range all {
		if slices.ContainsFunc(all, func(b tiled) bool { return c.mayBeReversed(a, b) }) {
			return false
		}
	}
	return true
}

// sizeVariable is the number of one of the sliding form's own sizes, or -1.
func (c checker) sizeVariable(size *ir.Var) int {
	return slices.IndexFunc(c.model.Pair.Sizes, func(port *ir.Port) bool { return port.Vars[ir.Transformed] == size })
}

// read reports whether a statement runs just where it would with tiles of one, in each tile that holds that point.
func (c checker) read(s *addg.Statement) (own tiled, ok bool) {
	own = tiled{s, map[int]int{}, affine.Vars(0, c.model.Sizes+s.Depth())}
	for _, size := range c.free {
		if c.sizeVariable(size) < 0 {
			return own, false
		}
		own.ofOne[c.sizeVariable(size)] = affine.Const(1)
	}
	var inTiles affine.Conj
	for depth, loop := range s.Loops {
		tile, isTile := c.slid[loop.Source]
		if !isTile {
			continue
		}
		at := c.model.Sizes + depth
		start, isAffine := loop.Start.Affine()
		point, holds := c.pointOf(own, at, affine.Var(c.sizeVariable(tile.size)))
		if loop.Counter != tile.counter || !affine.Same(loop.Value, affine.Var(at)) || !isAffine || own.dependsOnTiles(start) || point < 0 {
			return own, false
		}
		own.points[at], own.ofOne[at] = point, affine.Var(point)
		inTiles = inTiles.And(holds...).And(affine.AtLeast(affine.Var(at), start))
	}
	alone := s.Domain.Substitute(0, own.ofOne)
	return own, len(own.points) == 0 || c.solver.Implies(s.Domain, alone...) && c.solver.Implies(c.model.Assumed.And(alone...).And(inTiles...), s.Domain...)
}

// pointOf finds the dimension that keeps within a tile, and gives that condition too. It is -1 if there is none.
func (c checker) pointOf(s tiled, tile int, size affine.Expr) (point int, within affine.Conj) {
	taken := slices.Collect(maps.Values(s.points))
	for point = tile + 1; point < len(s.ofOne); point++ {
		_, isTile := c.slid[s.Loops[point-c.model.Sizes].Source]
		within = affine.Conj{affine.AtLeast(affine.Var(point), affine.Var(tile)), affine.Less(affine.Var(point), size.Add(affine.Var(tile)))}
		if !isTile && !slices.Contains(taken, point) && c.solver.Implies(s.Domain, within...) {
			return point, within
		}
	}
	return -1, nil
}

// dependsOnTiles reports whether an expression has the start or the size of a tile in it.
func (s tiled) dependsOnTiles(e affine.Expr) bool {
	for v, value := range s.ofOne {
		if e.Uses(v) && !affine.Same(value, affine.Var(v)) {
			return true
		}
	}
	return false
}

func (s tiled) accesses() []*addg.Access { return append([]*addg.Access{s.Target}, s.Reads...) }

// ignoresTiles reports whether an instance does the same whichever tile it is in.
func (c checker) ignoresTiles(s tiled) bool {
	var used []affine.Expr
	for _, a := range s.accesses() {
		element := a.Array.Element(a.Index)
		used = append(used, element...)
		own := c.model.Sizes + len(a.Index) - len(element) // each iteration of the loops before this has its own copy
		for tile, point := range s.points {
			if tile < own && own <= point { // the points of a tile would share one
				return false
			}
		}
	}
	s.Value.Walk(func(n *addg.Node) {
		used = append(used, n.Expr)
		for _, k := range slices.Concat(n.Guards...) {
			used = append(used, k.Expr)
		}
	})
	return !slices.ContainsFunc(used, s.dependsOnTiles)
}

// mayBeReversed reports whether larger tiles could put an instance of b before one of a that it conflicts with.
func (c checker) mayBeReversed(a, b tiled) bool {
	sizes := c.model.Sizes
	later := affine.SubstituteAll(b.ofOne, sizes, affine.Vars(len(a.ofOne), b.Depth()))
	both := a.Domain.Substitute(0, a.ofOne).And(b.Domain.Substitute(0, later)...)
	i, j := a.ofOne[sizes:], later[sizes:]
	for _, x := range a.accesses() {
		for _, y := range b.accesses() {
			if x.Array != y.Array || x != a.Target && y != b.Target {
				continue
			}
			conflict := both.And(affine.EqualAll(affine.SubstituteAll(x.Index, 0, a.ofOne), affine.SubstituteAll(y.Index, 0, later))...)
			for _, inOrder := range addg.Before(a.Statement, i, b.Statement, j) {
				if slices.ContainsFunc(c.reversals(a, i, b, j), func(r affine.Conj) bool { return !c.solver.IsEmpty(conflict, inOrder, r) }) {
					return true
				}
			}
		}
	}
	return false
}

// reversals covers the ways in which instance j of b runs before instance i of a, for tiles of some size.
// Any two points may share a tile, and a later tile takes a later point.
func (c checker) reversals(a tiled, i []affine.Expr, b tiled, j []affine.Expr) (ways []affine.Conj) {
	shared := addg.Shared(a.Statement, b.Statement)
	var same affine.Conj
	for depth := range shared {
		ways = append(ways, same.And(affine.Less(j[depth], i[depth])))
		if _, isTile := a.points[c.model.Sizes+depth]; !isTile {
			same = same.And(affine.Equal(i[depth], j[depth]))
		}
	}
	if b.Path[shared] < a.Path[shared] || a.Statement == b.Statement {
		ways = append(ways, same)
	}
	return ways
}
