package threads

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// Adviser says which clauses the loops of a function would need. It only guesses, and a proof must follow.
type Adviser struct {
	body     []ir.Stmt
	liveness *ir.Liveness
}

// NewAdviser takes the body that the loops are in.
func NewAdviser(f *ir.Function, body []ir.Stmt) Adviser { return Adviser{body, livenessOf(f, body)} }

// Clauses gives one for each variable that the iterations of a loop would otherwise share, if any suits it.
func (a Adviser) Clauses(loop *ir.Loop) (clauses []ir.Clause) {
	skipped := ir.VarSet{}
	ir.Walk(loop.Body, func(s ir.Stmt) {
		v := ir.Changed(s)
		if _, isDeclare := s.(*ir.Declare); isDeclare {
			skipped[v] = true
		}
		if v == nil || skipped[v] || len(v.Dims) > 0 || v.Field != "" || v.IsPhase || v.Storage != ir.Local && v.Storage != ir.Value {
			return
		}
		skipped[v] = true
		c := ir.Clause{Var: v, Name: v.Span.Text()} // the offset of a pointer has the pointer's place
		at := slices.IndexFunc(loop.Body, func(s ir.Stmt) bool { return ir.Changed(s) == v })
		switch op, isReduced := reducedBy(v, loop.Body); {
		case !isNeeded(a.liveness, loop.Body, v):
			c.IsLast = a.liveness.After[loop][v]
			c.IsFirst = c.IsLast && isSetBefore(a.body, loop, v) // which keeps its value if the loop has no iteration
		case isReduced && !v.Synthetic:
			c.IsReduction, c.Op = true, op
		case at >= 0 && stepOf(loop.Body[at]) != 0:
			c.Step = stepOf(loop.Body[at])
		default:
			return
		}
		clauses = append(clauses, c)
	})
	if counter := loop.CounterStep(); counter != nil && a.liveness.After[loop][counter.Target.Var] {
		clauses = append(clauses, ir.Clause{Var: counter.Target.Var, Name: counter.Target.Var.Span.Text(), IsLast: true})
	}
	return clauses
}

// isSetBefore reports whether a variable is a parameter, or is set earlier in the text than a loop.
func isSetBefore(body []ir.Stmt, loop *ir.Loop, v *ir.Var) bool {
	isSet, isBefore := v.Storage == ir.Value, true
	ir.Walk(body, func(s ir.Stmt) {
		a, isAssign := s.(*ir.Assign)
		isBefore = isBefore && s != loop
		isSet = isSet || isBefore && isAssign && a.Target.Var == v
	})
	return isSet
}
