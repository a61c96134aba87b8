package reorder

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra/affine"
)

// regroups reports whether an operation may take its operands in any order and grouping: a sum or a product of reals,
// or of integers, which wrap.
func (p *prover) regroups(n *addg.Node) bool {
	return n.Kind == addg.Binary && (n.Op == ir.Add || n.Op == ir.Mul) && (p.model.Pair.Real || !n.Type.IsFloat())
}

// operandsOf lists the terms of a chain of one operation.
func operandsOf(n, chain *addg.Node) []*addg.Node {
	if n.Kind != addg.Binary || n.Op != chain.Op || n.Type != chain.Type {
		return []*addg.Node{n}
	}
	return append(operandsOf(n.Args[0], chain), operandsOf(n.Args[1], chain)...)
}

func (p *prover) sameOperands(s, t *addg.Node, same func(s, t *addg.Node) bool) bool {
	if !p.regroups(s) {
		commutes := s.Kind == addg.Binary && s.Op.Row().Has(ir.Commutes)
		return slices.EqualFunc(s.Args, t.Args, same) || commutes && same(s.Args[0], t.Args[1]) && same(s.Args[1], t.Args[0])
	}
	unmatched := operandsOf(t, s)
	for _, operand := range operandsOf(s, s) {
		at := slices.IndexFunc(unmatched, func(other *addg.Node) bool { return same(operand, other) })
		if at < 0 {
			return false
		}
		unmatched = slices.Delete(unmatched, at, at+1)
	}
	return len(unmatched) == 0
}

// updateOf gives the operation by which a statement only joins something to its target, as in x[i] += e where e does not
// read x. Two such updates by one operation leave the same value in either order. It gives nil for any other statement.
func (p *prover) updateOf(s *addg.Statement) *addg.Node {
	isOfTarget := func(a *addg.Access) bool { return a.Array == s.Target.Array }
	own := slices.DeleteFunc(slices.Clone(s.Reads), func(a *addg.Access) bool { return !isOfTarget(a) })
	if !p.regroups(s.Value) || len(own) != 1 || s.Condition || !slices.EqualFunc(own[0].Index, s.Target.Index, affine.Same) {
		return nil
	}
	count := 0
	s.Value.Walk(func(n *addg.Node) {
		if n.Kind == addg.Read && isOfTarget(n.Access) || n.Kind == addg.Lookup && n.Array == s.Target.Array {
			count++
		}
	})
	if count != 1 || !slices.ContainsFunc(operandsOf(s.Value, s.Value), func(n *addg.Node) bool { return n.Kind == addg.Read && n.Access == own[0] }) {
		return nil
	}
	return s.Value
}

// commute reports whether the two are such updates of one array.
func (p *prover) commute(a, b *addg.Statement) bool {
	if a.Target.Array != b.Target.Array {
		return false
	}
	first, second := p.updateOf(a), p.updateOf(b)
	return first != nil && second != nil && first.Op == second.Op && first.Type == second.Type
}
