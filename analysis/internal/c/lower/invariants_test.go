package lower_test

import (
	"slices"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/testing/irtest"
)

// checkInvariants holds a function to what package ir promises its readers.
func checkInvariants(t *testing.T, f *ir.Function) {
	t.Helper()
	c := checker{t, f, map[*ir.Var]bool{}}
	ir.Walk(f.Body, func(s ir.Stmt) {
		if d, ok := s.(*ir.Declare); ok {
			c.require(d.Var.Storage == ir.Local && !slices.Contains(d.Var.Dims, nil), "declares", d.Var.Name)
			c.declared[d.Var] = true
		}
	})
	for id, v := range f.Vars {
		c.require(v.ID == id && (v.Storage != ir.Table || v.Init != nil), "lists", v.Name)
	}
	c.statements(f.Body, nil)
}

type checker struct {
	t        *testing.T
	f        *ir.Function
	declared map[*ir.Var]bool
}

func (c checker) require(holds bool, verb, what string) {
	if !holds {
		c.t.Fatalf("%s wrongly %s %s in\n%s", c.f.Name, verb, what, irtest.Print(c.f))
	}
}

func (c checker) statements(list []ir.Stmt, open []*ir.Block) {
	for _, s := range list {
		c.require(s.Where().File != nil, "places", "a statement")
		for _, e := range ir.Expressions(s) {
			ir.WalkExpr(e, func(e ir.Expr) bool {
				if e.Where().File == nil || !c.isWellTyped(e) {
					c.require(false, "types or places", irtest.Expr(e))
				}
				return true
			})
		}
		switch s := s.(type) {
		case *ir.Assign:
			c.require(s.Target.T == s.Value.Type() && s.Target.Var.Storage != ir.Table, "assigns", s.Target.Var.Name)
		case *ir.If:
			c.statements(slices.Concat(s.Then, s.Else), open)
		case *ir.Loop:
			c.statements(slices.Concat(s.Head, s.Body, s.Step), open)
		case *ir.Block:
			c.statements(s.Body, append(open, s))
		case *ir.Exit:
			c.require(slices.Contains(open, s.Target), "leaves", "a block that it is not in")
		}
	}
}

func (c checker) isWellTyped(e ir.Expr) bool {
	switch e := e.(type) {
	case *ir.Access:
		return c.f.Vars[e.Var.ID] == e.Var && e.T == e.Var.Type && len(e.Index) == len(e.Var.Dims) &&
			(e.Var.Storage != ir.Local || c.declared[e.Var]) &&
			!slices.ContainsFunc(e.Index, func(e ir.Expr) bool { return e.Type().IsFloat() })
	case *ir.Select:
		return e.Then.Type() == e.T && e.Else.Type() == e.T
	case *ir.Binary:
		switch {
		case e.Op == ir.LogicalAnd, e.Op == ir.LogicalOr:
			return e.T == ir.Int32
		case e.Op.IsComparison():
			return e.T == ir.Int32 && e.X.Type() == e.Y.Type()
		}
		return e.T == e.X.Type() && (e.T == e.Y.Type() || e.Op == ir.Shl || e.Op == ir.Shr)
	}
	return true
}
