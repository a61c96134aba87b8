package addg

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
)

// usage says how a loop treats scalars.
type usage struct {
	changed []*ir.Var                // in order of declaration
	carried map[*ir.Var]bool         // may be read in an iteration before that writes it
	steps   map[*ir.Var][]*ir.Assign // those whose every assignment runs once an iteration
	leaves  bool                     // an Exit goes out of the loop
}

func (p *plan) usage(loop *ir.Loop) *usage {
	if p.uses[loop] != nil {
		return p.uses[loop]
	}
	iteration := iterationOf(loop)
	writes := assigned(iteration)
	u := &usage{carried: map[*ir.Var]bool{}, steps: map[*ir.Var][]*ir.Assign{}, leaves: len(ir.ExitsFrom(iteration)) > 0}
	u.changed = slices.SortedFunc(maps.Keys(writes), func(a, b *ir.Var) int { return a.ID - b.ID })
	u.expose(iteration, map[*ir.Var]bool{})
	for _, s := range iteration {
		if a, ok := s.(*ir.Assign); ok && len(a.Target.Index) == 0 {
			u.steps[a.Target.Var] = append(u.steps[a.Target.Var], a)
		}
	}
	maps.DeleteFunc(u.steps, func(v *ir.Var, steps []*ir.Assign) bool { return len(steps) != writes[v] })
	p.uses[loop] = u
	return u
}

// iterationOf spells out one iteration, with the loop's condition as an empty branch.
func iterationOf(loop *ir.Loop) []ir.Stmt {
	return slices.Concat(loop.Head, []ir.Stmt{&ir.If{Cond: loop.Cond}}, loop.Body, loop.Step)
}

// assigned counts the assignments and declarations of each scalar.
func assigned(list []ir.Stmt) map[*ir.Var]int {
	counts := map[*ir.Var]int{}
	ir.Walk(list, func(s ir.Stmt) {
		if v := ir.Changed(s); v != nil && len(v.Dims) == 0 {
			counts[v]++
		}
	})
	return counts
}

// expose marks the scalars that are read where they are not certainly written. Missing one is safe:
// its value is then unknown.
func (u *usage) expose(list []ir.Stmt, written map[*ir.Var]bool) {
	for _, s := range list {
		if loop, ok := s.(*ir.Loop); ok {
			u.expose(iterationOf(loop), maps.Clone(written))
			continue
		}
		for _, e := range ir.Evaluated(s) {
			ir.WalkExpr(e, func(e ir.Expr) bool {
				if a, ok := e.(*ir.Access); ok && !written[a.Var] {
					u.carried[a.Var] = true
				}
				return true
			})
		}
		switch s := s.(type) {
		case *ir.Assign:
			written[s.Target.Var] = true
		case *ir.Declare:
			written[s.Var] = true
		case *ir.If:
			u.expose(s.Then, maps.Clone(written))
			u.expose(s.Else, maps.Clone(written))
		case *ir.Block:
			u.expose(s.Body, maps.Clone(written))
		case *ir.Exit, *ir.Loop, *ir.Undefined, *ir.Opaque:
		}
	}
}
