package traverse

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/proof/hull"
	"loopeq/polyhedra/affine"
)

// reductionOperators are the associative and commutative ones.
var reductionOperators = []ir.Op{ir.Add, ir.Max, ir.Min, ir.Xor, ir.Or, ir.And}

// chain is the closure of a recurrence that carries one value along: for an instance of its last
// statement, all the instances that the value has passed through.
type chain struct {
	op      ir.Op
	carried map[*addg.Statement]*addg.Access // the read by which each statement takes the value over
	links   []link
}

// link is some of a chain's instances. Its variables are the sizes, the last statement's dimensions,
// and its own statement's.
type link struct {
	statement *addg.Statement
	domain    affine.Conj
}

type chainKey struct {
	statement *addg.Statement
	op        ir.Op
}

// reductionOperator is the chain that ends at s under the first operator that has one.
func (p *prover) reductionOperator(s *addg.Statement) *chain {
	for _, op := range reductionOperators {
		if c := p.chainOf(s, op); c != nil {
			return c
		}
	}
	return nil
}

func (p *prover) chainOf(last *addg.Statement, op ir.Op) *chain {
	if last.Cycle == nil {
		return nil
	}
	c, seen := p.chains[chainKey{last, op}]
	if seen {
		return c
	}
	c = &chain{op: op, carried: map[*addg.Statement]*addg.Access{}}
	components := addg.Components([]*addg.Statement{last}, func(s *addg.Statement) []*addg.Statement {
		c.carried[s] = p.carriedRead(s, op)
		if c.carried[s] == nil {
			return nil
		}
		return producers(c.carried[s])
	})
	members := components[len(components)-1]
	for s := range c.carried {
		if !slices.Contains(members, s) {
			delete(c.carried, s)
		}
	}
	if c.carried[last] == nil || !slices.ContainsFunc(producers(c.carried[last]), c.has) || !p.close(c, last, members) {
		c = nil
	}
	p.chains[chainKey{last, op}] = c
	return c
}

func (c *chain) has(s *addg.Statement) bool { return c.carried[s] != nil }

// isPlain reports whether nothing but the carried value comes from the chain's own recurrence.
// A stencil in time has chains too, but is better proved step by step.
func (c *chain) isPlain() bool {
	for s, carried := range c.carried {
		for _, read := range s.Reads {
			other := read.Array != carried.Array || !slices.EqualFunc(read.Index, carried.Index, affine.Same)
			if other && !read.Array.IsFlag() && len(producers(read)) > 0 {
				return false
			}
		}
	}
	return true
}

// producers lists the statements of the same recurrence that a read takes values from.
func producers(a *addg.Access) (list []*addg.Statement) {
	for _, source := range a.Sources() {
		if source.Statement != nil && source.Statement.Cycle == a.Statement.Cycle {
			list = append(list, source.Statement)
		}
	}
	return list
}

func updatesInPlace(a *addg.Access) bool {
	target := a.Statement.Target
	return a.Array == target.Array && slices.EqualFunc(a.Index, target.Index, affine.Same)
}

// carriedRead finds a read to which the statement only joins something else by op. A wrong choice
// costs a proof, not soundness: remainder checks each step again.
func (p *prover) carriedRead(s *addg.Statement, op ir.Op) (best *addg.Access) {
	r := p.newRegion(p.context.And(s.Domain...), p.model.Sizes+s.Depth(), 1)
	if r == nil || s.Value.Type.IsFloat() && !p.model.Pair.Real && !rootOf(s).isCopy() {
		return nil
	}
	r.mode = unreduced
	at := affine.Vars(p.model.Sizes, s.Depth())
	width := s.Value.Type.Bits()
	if s.Value.Type.IsFloat() {
		width = 0
	}
	value := r.define(rootOf(s), at)
	for _, read := range s.Reads {
		if len(producers(read)) == 0 || read.Array.IsFlag() || !p.solver.Implies(s.Domain, read.Domain...) {
			continue
		}
		carried := r.read(read, at)
		rest, ok := p.remainder(op, width, value, carried)
		if ok && !slices.ContainsFunc(rest, func(m algebra.Monomial) bool { return slices.Contains(m.Product.Symbols(), carried) }) &&
			(best == nil || updatesInPlace(read) || !updatesInPlace(best) && len(read.Array.Var.Dims) == 0) {
			best = read
		}
	}
	return best
}

// operands takes a term apart as a sum modulo 2^width, or as a chain of another operator.
func (p *prover) operands(op ir.Op, width int, t *algebra.Term) (list []algebra.Monomial) {
	if op == ir.Add {
		return p.terms.PolyModulo(t, width)
	}
	for _, operand := range t.Operands(op) {
		if w, known := operand.Word(); !known || w != 0 || op != ir.Xor && op != ir.Or {
			list = append(list, algebra.Monomial{Coef: algebra.Int(1), Product: operand})
		}
	}
	return list
}

// remainder lists what must be joined to carried by op to give value.
func (p *prover) remainder(op ir.Op, width int, value, carried *algebra.Term) ([]algebra.Monomial, bool) {
	switch op {
	case ir.Add:
		return p.operands(op, width, p.terms.AddScaled(value, -1, carried)), true
	case ir.Xor:
		return p.operands(op, width, p.terms.Chain(op, value, carried)), !p.model.Pair.Real || value.Operator() == op
	case ir.Min, ir.Max, ir.And, ir.Or: // these are idempotent
	default:
		panic(ir.Unknown(op))
	}
	old := carried.Operands(op)
	rest := slices.DeleteFunc(p.operands(op, width, value), func(m algebra.Monomial) bool { return slices.Contains(old, m.Product) })
	return rest, !slices.ContainsFunc(old, func(t *algebra.Term) bool { return !slices.Contains(value.Operands(op), t) })
}

// close finds the chain's instances. It guesses that they are all the earlier ones within the affine hull
// of the dependences, which is closed under them, and then checks that each hands its value to another.
// Following those successors from any of them must end at the last instance, so the guess is exact.
func (p *prover) close(c *chain, last *addg.Statement, members []*addg.Statement) bool {
	sizes, first := p.model.Sizes, p.model.Sizes+last.Depth()
	end := affine.Vars(sizes, last.Depth())
	base := p.context.And(last.Domain...)
	hulls := p.chainHulls(c, last, base)
	inPlace := !slices.ContainsFunc(members, func(s *addg.Statement) bool { return !updatesInPlace(c.carried[s]) })
	for _, s := range members {
		spanned, reached := hulls[s]
		own := affine.Vars(first, s.Depth())
		candidates := base.And(spanned.Conj()...).And(s.Domain.Substitute(sizes, own)...)
		if inPlace {
			candidates = candidates.And(affine.EqualAll(affine.SubstituteAll(s.Target.Index, sizes, own), last.Target.Index)...)
		}
		for _, earlier := range addg.Before(s, own, last, end) {
			if domain := candidates.And(earlier...); reached && !p.solver.IsEmpty(domain) {
				c.links = append(c.links, link{s, domain})
			}
		}
	}
	earlier := len(c.links)
	c.links = append(c.links, link{last, base.And(affine.EqualAll(affine.Vars(first, last.Depth()), end)...)})
	handed := map[*addg.Statement][]affine.Conj{}
	for _, l := range c.links {
		p.eachPredecessor(c, l, first, func(s *addg.Statement, relation affine.Conj) {
			handed[s] = append(handed[s], p.solver.Project(relation, first+s.Depth())...)
		})
	}
	return !slices.ContainsFunc(c.links[:earlier], func(l link) bool {
		return len(p.solver.Subtract([]affine.Conj{l.domain}, handed[l.statement]...)) > 0
	})
}

// eachPredecessor gives the instances that a link takes its values from. In each relation they stand at
// first, and the link's own come after them.
func (p *prover) eachPredecessor(c *chain, l link, first int, visit func(*addg.Statement, affine.Conj)) {
	sizes := p.model.Sizes
	for _, source := range c.carried[l.statement].Sources() {
		if source.Statement == nil || !c.has(source.Statement) {
			continue
		}
		own := affine.Vars(first+source.Statement.Depth(), l.statement.Depth())
		relation := l.domain.Substitute(first, own).And(source.Guard.Substitute(sizes, own)...).
			And(affine.EqualAll(affine.Vars(first, source.Statement.Depth()), affine.SubstituteAll(source.Instance, sizes, own))...)
		if !p.solver.IsEmpty(relation) {
			visit(source.Statement, relation)
		}
	}
}

func (p *prover) chainHulls(c *chain, last *addg.Statement, base affine.Conj) map[*addg.Statement]hull.Hull {
	sizes, first := p.model.Sizes, p.model.Sizes+last.Depth()
	hulls := map[*addg.Statement]hull.Hull{
		last: hull.Of(p.solver, affine.EqualAll(affine.Vars(first, last.Depth()), affine.Vars(sizes, last.Depth()))),
	}
	for work := []*addg.Statement{last}; len(work) > 0; work = work[1:] {
		s := work[0]
		domain := base.And(hulls[s].Conj()...).And(s.Domain.Substitute(sizes, affine.Vars(first, s.Depth()))...)
		p.eachPredecessor(c, link{s, domain}, first, func(producer *addg.Statement, relation affine.Conj) {
			spanned := hull.Of(p.solver, relation).Project(first + producer.Depth())
			old, reached := hulls[producer]
			if reached {
				spanned = spanned.Join(old)
			}
			if !reached || len(spanned) < len(old) {
				hulls[producer] = spanned
				work = append(work, producer)
			}
		})
	}
	return hulls
}
