package lockstep

import "loopeq/analysis/internal/ir"

// indexArithmetic is the part of a function that is taken not to overflow: signed sums and products of
// counters and sizes that lead, through nothing but more of the kind, to a subscript or a loop's bound.
type indexArithmetic struct {
	operations map[ir.Expr]bool
	scalars    map[*ir.Var]bool
}

type indexFinder struct {
	indexArithmetic
	steering, data []bool
	values         map[*ir.Var][]ir.Expr // all that is assigned to each variable
}

func findIndexArithmetic(f *ir.Function, steering []bool) indexArithmetic {
	x := indexFinder{indexArithmetic{map[ir.Expr]bool{}, map[*ir.Var]bool{}}, steering, f.DataVars(), map[*ir.Var][]ir.Expr{}}
	ir.Walk(f.Body, func(s ir.Stmt) {
		if a, ok := s.(*ir.Assign); ok {
			x.values[a.Target.Var] = append(x.values[a.Target.Var], a.Value)
		}
	})
	ir.Walk(f.Body, func(s ir.Stmt) {
		if loop, ok := s.(*ir.Loop); ok {
			x.markBounds(loop.Cond)
		}
		for _, e := range ir.Expressions(s) {
			ir.WalkExpr(e, x.markSubscripts)
		}
	})
	for _, v := range f.Vars {
		for _, extent := range v.Dims {
			x.mark(extent)
		}
	}
	return x.indexArithmetic
}

func (x *indexFinder) markSubscripts(e ir.Expr) bool {
	if access, ok := e.(*ir.Access); ok {
		for _, subscript := range access.Index {
			x.mark(subscript)
		}
	}
	return true
}

func (x *indexFinder) markBounds(condition ir.Expr) {
	switch b, ok := condition.(*ir.Binary); {
	case ok && b.Op == ir.LogicalAnd:
		x.markBounds(b.X)
		x.markBounds(b.Y)
	case ok && b.Op.IsComparison() && !x.hasData(b):
		x.mark(b.X)
		x.mark(b.Y)
	}
}

func (x *indexFinder) hasData(e ir.Expr) bool {
	return ir.Mentions(e, func(v *ir.Var) bool { return x.data[v.ID] || !x.steering[v.ID] })
}

func (x *indexFinder) mark(e ir.Expr) {
	if e == nil || e.Type() != ir.Int32 && e.Type() != ir.Int64 {
		return
	}
	switch e := e.(type) {
	case *ir.Binary:
		count, constant := e.Y.(*ir.Const)
		if e.Op == ir.Add || e.Op == ir.Sub || e.Op == ir.Mul || e.Op == ir.Shl && constant && count.Value < 31 {
			x.operations[e] = !x.hasData(e)
			x.mark(e.X)
			x.mark(e.Y)
		}
	case *ir.Convert:
		if e.X.Type() == ir.Int32 { // which keeps the value
			x.operations[e] = true
			x.mark(e.X)
		}
	case *ir.Access:
		if !x.hasData(e) && !x.scalars[e.Var] {
			x.scalars[e.Var] = true
			for _, value := range x.values[e.Var] {
				x.mark(value)
			}
		}
	}
}
