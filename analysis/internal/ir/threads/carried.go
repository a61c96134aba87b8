package threads

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// A thread keeps its own variables from one task to the next, and only it has what it wrote there. Which tasks it
// gets is not fixed, so no result may depend on that.

// checkCarriedValues looks at the variables that are a thread's own, and that outlive one task of a block.
func (o *obeyer) checkCarriedValues(block *ir.Block) {
	d := block.Directive
	if d.Kind == ir.Parallel {
		for _, v := range o.ownOf(block) {
			for _, inner := range sharedIn(block.Body) {
				o.checkCarried(block, inner, v)
			}
		}
	}
	if d.HasLoops() {
		for _, s := range block.Body { // lowering puts the copies of pointers and vectors here
			if declare, isDeclare := s.(*ir.Declare); isDeclare {
				o.checkCarried(block, block, declare.Var)
			}
		}
	}
}

// ownOf lists the variables of which each thread of a team has one.
func (o *obeyer) ownOf(team *ir.Block) (own []*ir.Var) {
	for _, c := range team.Directive.Clauses {
		if !c.IsReduction {
			own = append(own, c.Var)
		}
	}
	ir.Walk(replicated(team.Body), func(s ir.Stmt) {
		if declare, isDeclare := s.(*ir.Declare); isDeclare {
			own = append(own, declare.Var)
		}
	})
	return own
}

// sharedIn lists the blocks whose work is dealt out to a team, and not to one inside it.
func sharedIn(code []ir.Stmt) (blocks []*ir.Block) {
	inner := map[*ir.Block]bool{}
	for _, block := range Directives(code) {
		if !inner[block] && isShared(block) {
			blocks = append(blocks, block)
		}
		if isShared(block) || block.Directive.Kind == ir.Parallel {
			for _, nested := range Directives(block.Body) {
				inner[nested] = true
			}
		}
	}
	return blocks
}

func (o *obeyer) checkCarried(team, block *ir.Block, v *ir.Var) {
	d, task := block.Directive, taskOf(block)
	isCopied := slices.ContainsFunc(d.Clauses, func(c ir.Clause) bool { return c.Var == v })
	if !ir.Written(*task)[v] || isCopied && (team == block || !hasResult(d, v)) {
		return
	}
	isReadAfter := o.live().After[block][v]
	switch {
	case !isReadAfter && (!d.HasLoops() || !isNeeded(o.live(), *task, v)):
	case len(v.Dims) > 0 && v.Storage == ir.Local: // the proof that no unset value matters will tell
		unset := &ir.Declare{At: block.At, Var: v}
		if d.HasLoops() {
			*task = slices.Insert(*task, 0, ir.Stmt(unset))
		}
		block.Body = append(block.Body, new(*unset))
		o.Unsure[v] = true
		o.liveness = nil
	case !o.isSubtotal(team, v):
		o.doubt(d, "", "a value in %s, which each thread has for itself, that outlives the iteration or the block that set it,", v.Name)
	}
}

func hasResult(d *ir.Directive, v *ir.Var) bool {
	return slices.ContainsFunc(d.Clauses, func(c ir.Clause) bool { return c.Var == v && (c.IsLast || c.IsReduction || c.Step != 0) })
}

// isSubtotal reports whether a variable makes a reduction by hand: each thread starts it at the operator's identity,
// updates it in its share of the work, and at the end joins it to a total, one thread at a time.
func (o *obeyer) isSubtotal(team *ir.Block, v *ir.Var) bool {
	return subtotalJoin(team, v, o.Real) != nil
}

// subtotalJoin gives the statement that joins such a variable to its total, or nil.
func subtotalJoin(team *ir.Block, v *ir.Var, floatsAreReals bool) ir.Stmt {
	uses := slices.DeleteFunc(slices.Clone(team.Body), func(s ir.Stmt) bool { return !isMentioned(v, []ir.Stmt{s}) })
	if len(uses) < 3 {
		return nil
	}
	start, isAssign := uses[0].(*ir.Assign)
	work := uses[1 : len(uses)-1]
	end, isBlock := uses[len(uses)-1].(*ir.Block)
	if !isAssign || start.Target.Var != v || !isBlock || end.Directive == nil || end.Directive.Kind != ir.Exclusive {
		return nil
	}
	joins := slices.DeleteFunc(slices.Clone(end.Body), func(s ir.Stmt) bool { return !isMentioned(v, []ir.Stmt{s}) })
	join, isUpdate := UpdateOf(joins[0])
	op, isReduced := reducedBy(v, work)
	if len(joins) > 1 || !isUpdate || !isReduced || op != join.Op || !join.Commutes(floatsAreReals) || isMentioned(v, replicated(work)) {
		return nil
	}
	operands := join.Operands[:len(join.Operands)-len(join.Target.Index)]
	isWhole := len(operands) == 1 && ir.SameExpr(plain(operands[0]), start.Target) && join.Target.T == v.Type
	isSteady := !slices.ContainsFunc(join.Target.Index, func(e ir.Expr) bool { return ir.Reads(e, v) })
	if !isWhole || !isSteady || !join.IsIdempotent() && !ir.SameExpr(start.Value, identity(op, v.Type, start.Span)) {
		return nil
	}
	return joins[0]
}
