package simplify

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// canonical numbers the variables of some code in the order of their first mention, so that two copies of it
// get one digest. The digest covers the types of the variables and the contents of tables, and no extents of others.
// The code must have no exit that leaves it.
func canonical(list []ir.Stmt) (digest ir.Digest, vars []*ir.Var) {
	alone := &ir.Function{}
	renamed := map[*ir.Var]*ir.Var{}
	copier := build.Copier{Var: func(v *ir.Var) *ir.Var {
		if renamed[v] != nil {
			return renamed[v]
		}
		renamed[v] = &ir.Var{ID: len(vars), Type: v.Type}
		if v.Storage == ir.Table {
			renamed[v].Storage, renamed[v].Dims, renamed[v].Init = v.Storage, v.Dims, v.Init
		}
		alone.Vars = append(alone.Vars, renamed[v])
		vars = append(vars, v)
		return renamed[v]
	}}
	alone.Body = copier.Statements(list)
	return alone.Digest(), vars
}

func declaredIn(list []ir.Stmt) ir.VarSet {
	declared := ir.VarSet{}
	ir.Walk(list, func(s ir.Stmt) {
		if d, ok := s.(*ir.Declare); ok {
			declared[d.Var] = true
		}
	})
	return declared
}
