package lower

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// The functions here build expressions, and fold those whose operands are constants.

func constant(t ir.Type, w ir.Word, span source.Span) *ir.Const {
	return &ir.Const{Node: ir.Node{T: t, Span: span}, Value: w}
}

func integer(t ir.Type, k int64, span source.Span) *ir.Const {
	w, _ := ir.Cast(ir.Int64, t, ir.Word(k))
	return constant(t, w, span)
}

func read(v *ir.Var, span source.Span) *ir.Access {
	return &ir.Access{Node: ir.Node{T: v.Type, Span: span}, Var: v}
}

// constantOf is the value of an integer constant.
func constantOf(e ir.Expr) (int64, bool) {
	if c, ok := e.(*ir.Const); ok && !c.T.IsFloat() {
		return int64(c.Value), true
	}
	return 0, false
}

func isZero(e ir.Expr) bool {
	k, isConst := constantOf(e)
	return isConst && k == 0
}

// truthOf is the truth of a constant condition.
func truthOf(e ir.Expr) (truth, isConst bool) {
	c, isConst := e.(*ir.Const)
	return isConst && ir.IsTrue(c.T, c.Value), isConst
}

// product multiplies constant extents, up to a ceiling far above every limit.
func product(extents []ir.Expr) (int, bool) {
	total := int64(1)
	for _, extent := range extents {
		k, isConst := constantOf(extent)
		if !isConst {
			return 0, false
		}
		total = min(total*min(k, math.MaxInt32), math.MaxInt32)
	}
	return int(total), true
}

func convert(e ir.Expr, to ir.Type) ir.Expr {
	if e.Type() == to {
		return e
	}
	if c, ok := e.(*ir.Const); ok {
		if w, defined := ir.Cast(c.T, to, c.Value); defined {
			return constant(to, w, c.Span)
		}
	}
	if e.Type() == ir.Float64 && !to.IsFloat() && to.Bits() >= 32 && to.Signed() {
		if rounded := roundedQuotient(e); rounded != nil {
			return convert(rounded, to)
		}
	}
	return &ir.Convert{Node: ir.Node{T: to, Span: e.Where()}, X: e}
}

func unary(op ir.Op, x ir.Expr, span source.Span) ir.Expr {
	t := x.Type()
	if op == ir.Not {
		t = ir.Int32
	}
	if c, ok := x.(*ir.Const); ok {
		return constant(t, ir.ApplyUnary(op, c.T, c.Value), span)
	}
	return &ir.Unary{Node: ir.Node{T: t, Span: span}, Op: op, X: x}
}

// binary builds an operation that the user did not spell.
func binary(op ir.Op, x, y ir.Expr, span source.Span) ir.Expr {
	return arithmetic(op, x, y, span, span)
}

// arithmetic applies an operator to operands of any arithmetic types, which it converts as C does.
func arithmetic(op ir.Op, x, y ir.Expr, span, opSpan source.Span) ir.Expr {
	switch op {
	case ir.LogicalAnd, ir.LogicalOr:
		return logical(op, x, y, span, opSpan)
	case ir.Shl, ir.Shr:
		x = convert(x, promote(x.Type()))
		y = convert(y, promote(y.Type()))
	default:
		t := commonType(x.Type(), y.Type())
		x = convert(x, t)
		y = convert(y, t)
	}
	result := x.Type()
	if op.IsComparison() {
		x, y = comparedAsIntegers(x, y)
		result = ir.Int32
	}
	if a, ok := x.(*ir.Const); ok {
		if b, ok := y.(*ir.Const); ok {
			if w, defined := ir.Apply(op, a.T, a.Value, b.Value); defined {
				return constant(result, w, span)
			}
		}
	}
	return &ir.Binary{Node: ir.Node{T: result, Span: span}, Op: op, X: x, Y: y, OpSpan: opSpan}
}

func logical(op ir.Op, x, y ir.Expr, span, opSpan source.Span) ir.Expr {
	switch truth, isConst := truthOf(x); {
	case !isConst:
		return &ir.Binary{Node: ir.Node{T: ir.Int32, Span: span}, Op: op, X: x, Y: y, OpSpan: opSpan}
	case truth == (op == ir.LogicalOr):
		return boolean(truth, span)
	}
	return zeroOrOne(y, span)
}

func boolean(truth bool, span source.Span) ir.Expr {
	if truth {
		return integer(ir.Int32, 1, span)
	}
	return integer(ir.Int32, 0, span)
}

// zeroOrOne is the truth of a condition as an Int32.
func zeroOrOne(e ir.Expr, span source.Span) ir.Expr {
	if b, ok := e.(*ir.Binary); ok && (b.Op.IsComparison() || b.Op == ir.LogicalAnd || b.Op == ir.LogicalOr) {
		return e
	}
	return binary(ir.NotEqual, e, integer(ir.Int32, 0, span), span)
}

// choose builds cond ? then : otherwise, for arms of one type.
func choose(cond, then, otherwise ir.Expr, span source.Span) ir.Expr {
	if truth, isConst := truthOf(cond); isConst {
		if !truth {
			then = otherwise
		}
		if c, ok := then.(*ir.Const); ok {
			return constant(c.T, c.Value, span)
		}
		return then
	}
	if shaped := recognise(cond, then, otherwise, span); shaped != nil {
		return shaped
	}
	return &ir.Select{Node: ir.Node{T: then.Type(), Span: span}, Cond: cond, Then: then, Else: otherwise}
}

// substitute rebuilds e with its scalar variables replaced. What does not change keeps its identity.
func substitute(e ir.Expr, replace func(*ir.Access) ir.Expr) ir.Expr {
	if a, ok := e.(*ir.Access); ok && len(a.Index) == 0 {
		return replace(a)
	}
	old := ir.Operands(e)
	operands := make([]ir.Expr, len(old))
	for i, operand := range old {
		operands[i] = substitute(operand, replace)
	}
	if slices.Equal(operands, old) {
		return e
	}
	switch e := e.(type) {
	case *ir.Access:
		return &ir.Access{Node: e.Node, Var: e.Var, Index: operands, Flat: e.Flat}
	case *ir.Unary:
		return unary(e.Op, operands[0], e.Span)
	case *ir.Binary:
		return arithmetic(e.Op, operands[0], operands[1], e.Span, e.OpSpan)
	case *ir.Convert:
		return convert(operands[0], e.T)
	case *ir.Call:
		return &ir.Call{Node: e.Node, Name: e.Name, Args: operands, Library: e.Library}
	}
	return choose(operands[0], operands[1], operands[2], e.Where())
}

// respan gives an expression the place of the call or the macro that it came out of.
// An Access keeps its own, which is what a person would edit.
func respan(e ir.Expr, span source.Span) ir.Expr {
	switch e := e.(type) {
	case *ir.Const:
		return constant(e.T, e.Value, span)
	case *ir.Binary:
		if e.Op == ir.Min || e.Op == ir.Max || e.Op == ir.FloorDiv {
			moved := *e
			moved.Span = span
			return &moved
		}
	}
	return e
}

// contains reports whether e, or anything in it, matches.
func contains(e ir.Expr, matches func(ir.Expr) bool) (found bool) {
	ir.WalkExpr(e, func(e ir.Expr) bool {
		found = found || matches(e)
		return !found
	})
	return found
}

// size counts the nodes of e as a tree, and stops soon after limit.
func size(e ir.Expr, limit int) (count int) {
	contains(e, func(ir.Expr) bool { count++; return count >= limit })
	return count
}

func isElement(e ir.Expr) bool {
	a, ok := e.(*ir.Access)
	return ok && len(a.Index) > 0
}

func reads(e ir.Expr, v *ir.Var) bool {
	return contains(e, func(e ir.Expr) bool {
		a, ok := e.(*ir.Access)
		return ok && a.Var == v
	})
}
