// Package reorder proves a transformation that keeps statements and storage and changes only the order,
// as tiling and skewing do. It needs no dataflow.
//
// It guesses which instance of the original each transformed instance is. If that map is a bijection,
// each instance computes the same from the same elements, and no two instances that touch one element,
// one of them writing it, have changed places, then the sides are equivalent. Two updates that commute may change places.
package reorder

import (
	"slices"
	"sync"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// Copy is a transformed statement, as some instances of an original one.
type Copy struct {
	Statement *addg.Statement
	Original  *addg.Statement
	Instance  []affine.Expr // of the original, over the sizes and the copy's own dimensions

	// graph is the map as a set, over the sizes, the original's dimensions, and from prover.tiles up the copy's.
	graph affine.Conj
}

// Outcome is what an attempt found.
type Outcome struct {
	Proved bool
	Copies []*Copy
	// Failing is where an instance is wrong, missing, repeated or out of order, or nil. It starts with the sizes.
	Failing affine.Conj
}

type prover struct {
	model   *addg.Model
	solver  *polyhedra.Solver
	context affine.Conj
	sizes   int
	tiles   int                         // the first variable after the deepest original's dimensions
	width   int                         // the first after the deepest copy's
	arrays  map[*addg.Array]*addg.Array // from the transformed side to the original
	failing affine.Conj

	writers map[*addg.Statement]*writer
	cache   *sync.Map // of forbidden pairs and summaries
}

// Prove attempts the proof on one piece of the defined sizes.
func Prove(model *addg.Model, context affine.Conj) Outcome {
	p := &prover{model: model, solver: model.Solver(), context: context, sizes: model.Sizes,
		writers: map[*addg.Statement]*writer{}, cache: &sync.Map{}}
	p.tiles = p.sizes + Depth(model.Graphs[ir.Original])
	p.width = p.tiles + Depth(model.Graphs[ir.Transformed])
	if !p.pairArrays() {
		return Outcome{}
	}
	copies, ok := p.findCopies()
	if ok {
		p.failing = nil
	}
	ok = ok && p.check(copies)
	return Outcome{ok, copies, p.failing}
}

// manyChecks is the number of copies at which the checks are worth spreading over all cores.
const manyChecks = 16

// check proves the map a bijection that keeps the dependences. Its parts are independent of each other.
func (p *prover) check(copies []*Copy) bool {
	parts := p.orderChecks(copies, 0, []func(*prover) bool{func(p *prover) bool { return p.covers(copies) }})
	if len(copies) < manyChecks {
		return !slices.ContainsFunc(parts, func(part func(*prover) bool) bool { return !part(p) })
	}
	failing := make([]affine.Conj, len(parts))
	first := p.solver.FirstFalse(len(parts), func(solver *polyhedra.Solver, i int) bool {
		own := *p
		own.solver = solver
		ok := parts[i](&own)
		failing[i] = own.failing
		return ok
	})
	if first < len(parts) {
		p.failing = failing[first]
	}
	return first == len(parts)
}

// shared computes a value once, or at worst twice, for all the goroutines of a check.
func shared[V any](cache *sync.Map, key any, compute func() V) V {
	value, done := cache.Load(key)
	if !done {
		value, _ = cache.LoadOrStore(key, compute())
	}
	return value.(V)
}

// Depth is that of the deepest statement.
func Depth(g *addg.Graph) (depth int) {
	for _, s := range g.Statements {
		depth = max(depth, s.Depth())
	}
	return depth
}

// pairArrays pairs ports and tables as the model does, and locals by name.
func (p *prover) pairArrays() bool {
	type key struct {
		memory *addg.Memory
		name   string
	}
	keyOf := func(a *addg.Array) key {
		if a.Memory != nil {
			return key{memory: a.Memory}
		}
		return key{name: a.Var.Name}
	}
	unpaired := map[key][]*addg.Array{}
	for _, a := range p.model.Graphs[ir.Original].Arrays {
		if a != nil && a.IsAccessed() {
			unpaired[keyOf(a)] = append(unpaired[keyOf(a)], a)
		}
	}
	p.arrays = map[*addg.Array]*addg.Array{}
	for _, a := range p.model.Graphs[ir.Transformed].Arrays {
		if a == nil || !a.IsAccessed() || a.IsIdle() {
			continue
		}
		partners := unpaired[keyOf(a)]
		if len(partners) == 0 || partners[0].Var.Type != a.Var.Type {
			return false
		}
		p.arrays[a], unpaired[keyOf(a)] = partners[0], partners[1:]
	}
	return true
}

// isEmpty notes a set that is not, since the proof then fails there.
func (p *prover) isEmpty(c affine.Conj) bool {
	if p.solver.IsEmpty(c) {
		return true
	}
	if p.failing == nil {
		p.failing = c
	}
	return false
}

func (p *prover) implies(domain, condition affine.Conj) bool {
	_, outside := p.solver.Split(domain, condition)
	return len(outside) == 0 || p.isEmpty(outside[0])
}

// freedom is greatest for the copy that runs the bulk of the instances.
func (c *Copy) freedom() int {
	return c.Statement.Depth() - len(c.Statement.Domain.Filter(func(k affine.Constraint) bool { return k.Equal }))
}
