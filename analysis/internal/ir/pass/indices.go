package pass

import (
	"slices"
	"sync"

	"loopeq/analysis/internal/ir"
)

// markIndexArithmetic says which signed arithmetic is taken not to overflow. It is the one place that tells
// an index from data. The marks go on arithmetic with no data in it that leads to
//
//   - a subscript, an extent or the condition of a loop;
//   - a guard in which one of the scalars of those takes part.
//
// They stop at a mask or a narrowing conversion, which need only the low bits: a hash may well wrap.
func markIndexArithmetic(f *ir.Function) {
	m := marker{function: f, flows: ir.NewFlows(f, isDataArray)}
	m.guardFlows = sync.OnceValue(func() *ir.Flows { return ir.NewFlows(f, func(*ir.Var) bool { return true }) })
	for _, v := range f.Vars {
		m.markUnlessData(v.Requires)
		for _, extent := range v.Dims {
			m.markUnlessData(extent)
		}
	}
	ir.Walk(f.Body, func(s ir.Stmt) {
		if loop, ok := s.(*ir.Loop); ok {
			m.eachTest(loop.Cond, m.mark)
			m.eachTest(closingTest(loop), m.mark)
		}
		if branch, ok := s.(*ir.If); ok {
			m.eachTest(branch.Cond, m.noteGuard)
		}
	})
	ir.WalkExprs(f.Body, func(e ir.Expr) bool {
		if access, ok := e.(*ir.Access); ok {
			for _, subscript := range access.Index {
				m.markUnlessData(subscript)
			}
		}
		if choice, ok := e.(*ir.Select); ok {
			m.eachTest(choice.Cond, m.noteGuard)
		}
		return true
	})
	m.markIndexGuards()
}

// closingTest is the condition of a do loop, or nil.
func closingTest(loop *ir.Loop) ir.Expr {
	if loop.Cond != nil || len(loop.Step) == 0 {
		return nil
	}
	if test, isBranch := loop.Step[len(loop.Step)-1].(*ir.If); isBranch && len(ir.ExitsFrom([]ir.Stmt{test})) > 0 {
		return test.Cond
	}
	return nil
}

// MarkSetting marks the arithmetic of an assume or of a pin's subscript, which speak of unbounded integers.
func MarkSetting(e ir.Expr) {
	ir.WalkExpr(e, func(e ir.Expr) bool {
		ir.NodeOf(e).NoOverflow = isMarkable(e)
		return true
	})
}

type marker struct {
	function *ir.Function
	flows    *ir.Flows
	// guardFlows takes tables for data too. What is merely compared with an entry is no size, and so no index.
	guardFlows func() *ir.Flows
	guards     []ir.Expr // those with no data in them that are not yet marked
}

// maxOffset separates the offsets and masks of index arithmetic from the constants of a hash.
const maxOffset = 1 << 21

// isDataArray is false for a constant table of small integers, such as offsets to neighbours.
func isDataArray(v *ir.Var) bool {
	isLarge := func(entry *ir.Const) bool { return entry.Value+maxOffset > 2*maxOffset }
	return v.Storage != ir.Table || v.Type.IsFloat() || slices.ContainsFunc(v.Init, isLarge)
}

// isMarkable leaves out a shift by a variable, which makes bits and not a multiple.
func isMarkable(e ir.Expr) bool {
	if b, ok := e.(*ir.Binary); ok && b.Op == ir.Shl {
		count, isConst := ir.IntegerOf(b.Y)
		return ir.MayOverflow(e) && isConst && 0 <= count && count < 31
	}
	return ir.MayOverflow(e)
}

// eachTest visits the parts of a condition that have no data in them.
func (m *marker) eachTest(condition ir.Expr, visit func(ir.Expr)) {
	if b, ok := condition.(*ir.Binary); ok && b.Op.ShortCircuits() {
		m.eachTest(b.X, visit)
		m.eachTest(b.Y, visit)
	} else if u, ok := condition.(*ir.Unary); ok && u.Op == ir.Not {
		m.eachTest(u.X, visit)
	} else if condition != nil && !m.flows.HasData(condition) {
		visit(condition)
	}
}

func (m *marker) noteGuard(test ir.Expr) {
	if !m.guardFlows().HasData(test) {
		m.guards = append(m.guards, test)
	}
}

func (m *marker) markUnlessData(e ir.Expr) {
	if !m.flows.HasData(e) {
		m.mark(e)
	}
}

// mark takes an expression with no data in it, and follows its scalars to all that is assigned to them.
func (m *marker) mark(e ir.Expr) {
	ir.WalkExpr(e, func(e ir.Expr) bool {
		if isMarkable(e) {
			ir.NodeOf(e).NoOverflow = true
			m.function.Assumptions.Add(ir.NoIndexOverflow, "")
		}
		if access, ok := e.(*ir.Access); ok && len(access.Index) == 0 && !access.Var.Index {
			access.Var.Index = true
			for _, value := range m.flows.Into(access.Var) {
				m.mark(value)
			}
		}
		return !needsOnlyLowBits(e)
	})
}

func needsOnlyLowBits(e ir.Expr) bool {
	if c, ok := e.(*ir.Convert); ok {
		return !c.T.IsFloat() && c.T != ir.Bool && c.T.Bits() < c.X.Type().Bits() && c.T.Bits() < 32
	}
	isMask := func(operand ir.Expr) bool {
		mask, isConst := ir.IntegerOf(operand)
		return isConst && 0 <= mask && mask < maxOffset
	}
	b, ok := e.(*ir.Binary)
	return ok && b.Op == ir.And && (isMask(b.X) || isMask(b.Y))
}

// markIndexGuards marks each guard that an index flows into, until that makes no more indices.
func (m *marker) markIndexGuards() {
	for before := -1; before != len(m.guards); {
		before = len(m.guards)
		m.guards = slices.DeleteFunc(m.guards, func(guard ir.Expr) bool {
			if !m.dependsOnIndex(guard, map[*ir.Var]bool{}) {
				return false
			}
			m.mark(guard)
			return true
		})
	}
}

func (m *marker) dependsOnIndex(e ir.Expr, seen map[*ir.Var]bool) bool {
	return ir.Mentions(e, func(v *ir.Var) bool {
		if v.Index || seen[v] {
			return v.Index
		}
		seen[v] = true
		return slices.ContainsFunc(m.flows.Into(v), func(value ir.Expr) bool { return m.dependsOnIndex(value, seen) })
	})
}
