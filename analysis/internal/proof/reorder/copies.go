package reorder

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

func (p *prover) findCopies() (copies []*Copy, ok bool) {
	candidates := map[*addg.Statement][]*addg.Statement{}
	var live []*addg.Statement
	for _, t := range p.model.Graphs[ir.Transformed].Statements {
		if t.Target.Array.IsIdle() || p.solver.IsEmpty(p.context.And(t.Domain...)) {
			continue
		}
		for _, s := range p.arrays[t.Target.Array].Writers {
			if len(s.Target.Index) == len(t.Target.Index) && !s.Target.Misses(t.Target) && p.alike(s.Value, t.Value, nil) {
				candidates[t] = append(candidates[t], s)
			}
		}
		live = append(live, t)
		if len(candidates[t]) == 0 {
			return nil, false
		}
	}
	for _, t := range live {
		c := p.solveCopy(t, candidates[t])
		if c == nil {
			c = p.sampleCopy(t)
			if c == nil || !p.isCopy(c) {
				return nil, false
			}
		}
		own := affine.Vars(p.tiles, t.Depth())
		c.graph = p.context.And(t.Domain.Substitute(p.sizes, own)...).
			And(affine.EqualAll(affine.Vars(p.sizes, len(c.Instance)), affine.SubstituteAll(c.Instance, p.sizes, own))...)
		copies = append(copies, c)
	}
	return copies, true
}

// alike compares the shapes of two values, and reports the expressions that stand in the same place.
func (p *prover) alike(s, t *addg.Node, pair func(s, t []affine.Expr)) bool {
	switch {
	case s.Kind == addg.Cases || t.Kind == addg.Cases:
		return true
	case !p.sameOperation(s, t):
		return false
	case s.Kind == addg.Read && pair != nil:
		pair(s.Access.Index, t.Access.Index)
	case s.Kind == addg.Index && pair != nil:
		pair([]affine.Expr{s.Expr}, []affine.Expr{t.Expr})
	}
	return p.sameOperands(s, t, func(s, t *addg.Node) bool { return p.alike(s, t, pair) })
}

func (p *prover) sameOperation(s, t *addg.Node) bool {
	switch {
	case s.Kind == addg.Index && t.Kind == addg.Const, s.Kind == addg.Const && t.Kind == addg.Index:
		return s.Type == t.Type && s.Type == ir.Int32
	case s.Kind != t.Kind || s.Op != t.Op || s.Type != t.Type || s.Word != t.Word || s.Real != t.Real || s.Name != t.Name ||
		s.Library != t.Library || len(s.Args) != len(t.Args):
		return false
	case s.Kind == addg.Read:
		return p.arrays[t.Access.Array] == s.Access.Array && len(s.Access.Index) == len(t.Access.Index) && addg.SameBounds(s.Access, t.Access)
	case s.Kind == addg.Lookup:
		return s.Array.Memory == t.Array.Memory && addg.SameExtents(s.Array, t.Array)
	}
	return true
}

// solveCopy reads the original's instance off the subscripts, if they determine it and leave one candidate.
func (p *prover) solveCopy(t *addg.Statement, candidates []*addg.Statement) (found *Copy) {
	first := p.sizes + t.Depth()
	for _, s := range candidates {
		unknown := affine.Vars(first, s.Depth())
		var equations affine.Conj
		pair := func(original, own []affine.Expr) {
			// An equation that holds only on the copy's domain says nothing about the instance.
			for i, e := range affine.SubstituteAll(original, p.sizes, unknown) {
				if more := equations.And(affine.Equal(e, own[i])); e.Width() > first && !more.IsFalse() {
					equations = more
				}
			}
		}
		pair(s.Target.Index, t.Target.Index)
		p.alike(s.Value, t.Value, pair)
		_, solution := linear.SolveDividing(equations, first)
		c := &Copy{Statement: t, Original: s, Instance: solution.ApplyAll(unknown)}
		switch {
		case slices.ContainsFunc(c.Instance, func(e affine.Expr) bool { return e.Width() > first }):
			sameElement := affine.EqualAll(affine.SubstituteAll(s.Target.Index, p.sizes, unknown), t.Target.Index)
			if !p.solver.IsEmpty(t.Domain, s.Domain.Substitute(p.sizes, unknown), sameElement) {
				return nil
			}
		case !p.isCopy(c):
		case found != nil:
			return nil
		default:
			found = c
		}
	}
	return found
}

// isCopy proves that each instance of the copy is one of the original, with the same accesses and operations.
func (p *prover) isCopy(c *Copy) bool {
	s, t := c.Original, c.Statement
	if isNestedCondition(s) || isNestedCondition(t) {
		return false
	}
	domain := p.context.And(t.Domain...)
	needed := s.Domain.Substitute(p.sizes, c.Instance).And(affine.EqualAll(affine.SubstituteAll(s.Target.Index, p.sizes, c.Instance), t.Target.Index)...)
	p.failing = nil
	return p.implies(domain, needed) && addg.SameBounds(s.Target, t.Target) && p.sameValue(c, s.Value, t.Value, domain)
}

// isNestedCondition reports whether a condition is evaluated under another, which its value does not show.
func isNestedCondition(s *addg.Statement) bool {
	return s.Condition && slices.ContainsFunc(s.Reads, func(read *addg.Access) bool { return read.Array.IsFlag() })
}

func (p *prover) sameValue(c *Copy, s, t *addg.Node, domain affine.Conj) bool {
	inEach := func(n *addg.Node, guard func(affine.Conj) affine.Conj, same func(arm *addg.Node, part affine.Conj) bool) bool {
		for i, arm := range n.Args {
			if part := domain.And(guard(n.Guards[i])...); !p.solver.IsEmpty(part) && !same(arm, part) {
				return false
			}
		}
		return true
	}
	switch {
	case s.Kind == addg.Cases:
		return inEach(s, func(g affine.Conj) affine.Conj { return g.Substitute(p.sizes, c.Instance) },
			func(arm *addg.Node, part affine.Conj) bool { return p.sameValue(c, arm, t, part) })
	case t.Kind == addg.Cases:
		return inEach(t, func(g affine.Conj) affine.Conj { return g },
			func(arm *addg.Node, part affine.Conj) bool { return p.sameValue(c, s, arm, part) })
	case !p.sameOperation(s, t):
		return false
	case s.Kind == addg.Read:
		return p.implies(domain, affine.EqualAll(affine.SubstituteAll(s.Access.Index, p.sizes, c.Instance), t.Access.Index))
	case s.Kind == addg.Index || t.Kind == addg.Index:
		return p.implies(domain, affine.Conj{affine.Equal(indexOf(s).Substitute(p.sizes, c.Instance), indexOf(t))})
	}
	return p.sameOperands(s, t, func(s, t *addg.Node) bool { return p.sameValue(c, s, t, domain) })
}

func indexOf(n *addg.Node) affine.Expr {
	if n.Kind == addg.Const {
		return affine.Const(int64(n.Word))
	}
	return n.Expr
}
