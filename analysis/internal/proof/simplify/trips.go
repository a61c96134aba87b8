package simplify

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// maxTrips bounds a loop that is written out.
const maxTrips = 64

// shortTrips counts the trips of a loop whose counter picks elements of a small local array, if they are few and fixed.
func (p *propagator) shortTrips(s *ir.Loop) (trips int, isShort bool) {
	if len(s.Head) > 0 || s.Cond == nil || len(s.Step) != 1 || len(ir.ExitsFrom(s.Body)) > 0 {
		return 0, false
	}
	step, isAssign := s.Step[0].(*ir.Assign)
	written := ir.Written(s.Body)
	if !isAssign || p.valueOf(step.Target) == nil || written[step.Target.Var] || !picksElements(s.Body, step.Target.Var) {
		return 0, false
	}
	counter := p.valueOf(step.Target).value
	evaluator := build.Copier{Expr: func(x ir.Expr) ir.Expr {
		a, isAccess := x.(*ir.Access)
		switch {
		case isAccess && a.Var == step.Target.Var:
			return counter
		case isAccess && !written[a.Var] && p.valueOf(a) != nil:
			return p.valueOf(a).value
		}
		return x
	}}
	for ; trips <= maxTrips; trips++ {
		goesOn, isConst := ir.TruthOf(evaluator.Expression(s.Cond))
		if _, isKnown := counter.(*ir.Const); !isConst || !isKnown {
			break
		}
		if !goesOn {
			ir.Walk(s.Body, func(ir.Stmt) { p.room -= trips })
			return trips, p.room > 0
		}
		counter = evaluator.Expression(step.Value)
	}
	return 0, false
}

func picksElements(body []ir.Stmt, counter *ir.Var) (found bool) {
	ir.WalkExprs(body, func(x ir.Expr) bool {
		a, isAccess := x.(*ir.Access)
		found = found || isAccess && isSmallLocal(a.Var) && ir.Reads(a, counter)
		return !found
	})
	return found
}

// withOwnScalars is one trip of a loop, with new variables for the lanes that it declares and keeps to itself.
func (p *propagator) withOwnScalars(s *ir.Loop) []ir.Stmt {
	inside := map[*ir.Var]int{}
	ir.Walk(s.Body, func(inner ir.Stmt) {
		for _, x := range ir.Evaluated(inner) {
			ir.Mentions(x, func(v *ir.Var) bool { inside[v]++; return false })
		}
	})
	own := map[*ir.Var]*ir.Var{}
	ir.Walk(s.Body, func(inner ir.Stmt) {
		if d, isDeclare := inner.(*ir.Declare); isDeclare && d.Var.IsLane && inside[d.Var] == p.reads[d.Var] {
			own[d.Var] = p.temporary(d.Var)
			own[d.Var].IsLane, own[d.Var].Index = true, d.Var.Index
			p.reads[own[d.Var]] = p.reads[d.Var]
		}
	})
	renamer := build.Copier{Var: func(v *ir.Var) *ir.Var { return cmp.Or(own[v], v) }}
	return renamer.Statements(slices.Concat(s.Body, s.Step))
}
