// Package build makes well-typed expressions. It is the one place that knows C's implicit conversions.
//
// Each function converts its operands as C does, folds constants, and recognises a few shapes that are
// exactly an operator of the ir. So Binary(ir.Add, c, Integer(ir.Int64, 1, at), at) for a char c
// gives ((long)c + 1l), and Choose(a < b, a, b) gives min(a, b).
package build

import (
	"math/big"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Const is a constant, whose word must be of type t.
func Const(t ir.Type, w ir.Word, span source.Span) *ir.Const {
	return &ir.Const{Node: ir.Node{T: t, Span: span}, Value: w}
}

// Integer is k converted to type t.
func Integer(t ir.Type, k int64, span source.Span) *ir.Const {
	w, _ := ir.Cast(ir.Int64, t, ir.Word(k))
	return Const(t, w, span)
}

// Read is a scalar, or the element of an array at the subscripts.
func Read(v *ir.Var, span source.Span, subscripts ...ir.Expr) *ir.Access {
	return &ir.Access{Node: ir.Node{T: v.Type, Span: span}, Var: v, Index: subscripts}
}

// Convert is e as another type.
func Convert(e ir.Expr, to ir.Type) ir.Expr {
	if e.Type() == to {
		return e
	}
	if c, ok := e.(*ir.Const); ok {
		w, defined := ir.Cast(c.T, to, c.Value)
		if to.IsFloat() {
			return Rounded(to, w, realOf(c), c.Span)
		}
		if defined {
			return Const(to, w, c.Span)
		}
	}
	if e.Type() == ir.Float64 && !to.IsFloat() && to.Bits() >= 32 && to.Signed() {
		if rounded := roundedQuotient(e); rounded != nil {
			return Convert(rounded, to)
		}
	}
	return &ir.Convert{Node: ir.Node{T: to, Span: e.Where()}, X: e}
}

// Unary is a prefix operator on x, which it promotes as C does.
func Unary(op ir.Op, x ir.Expr, span source.Span) ir.Expr {
	if op.Row().Typing != ir.Logical {
		x = Convert(x, x.Type().Promoted())
	}
	t := op.Row().ResultFor(x.Type())
	c, isConst := x.(*ir.Const)
	if isConst && op == ir.Negate && c.Real != "" {
		return Rounded(t, ir.ApplyUnary(op, c.T, c.Value), new(big.Rat).Neg(realOf(c)), span)
	}
	if isConst && (c.Real == "" || !t.IsFloat()) {
		return Const(t, ir.ApplyUnary(op, c.T, c.Value), span)
	}
	return &ir.Unary{Node: ir.Node{T: t, Span: span}, Op: op, X: x}
}

// Binary builds an operation that the user did not spell.
func Binary(op ir.Op, x, y ir.Expr, span source.Span) ir.Expr {
	return Spelled(op, x, y, span, span)
}

// Spelled applies an operator to operands of any arithmetic types, which it converts as C does.
func Spelled(op ir.Op, x, y ir.Expr, span, opSpan source.Span) ir.Expr {
	switch typing := op.Row().Typing; typing {
	case ir.Logical:
		return logical(op, x, y, span, opSpan)
	case ir.Shift:
		x = Convert(x, x.Type().Promoted())
		y = Convert(y, y.Type().Promoted())
	case ir.Arithmetic:
		x, y = inCommonType(x, y)
	case ir.Comparison:
		x, y = comparedAsIntegers(inCommonType(x, y))
	case ir.Prototype:
		panic(ir.Unknown(typing))
	}
	result := op.Row().ResultFor(x.Type())
	if folded := fold(op, result, x, y, span); folded != nil {
		return folded
	}
	return &ir.Binary{Node: ir.Node{T: result, Span: span}, Op: op, X: x, Y: y, OpSpan: opSpan}
}

// fold gives nil unless the operands are constants and the result is defined.
func fold(op ir.Op, result ir.Type, x, y ir.Expr, span source.Span) *ir.Const {
	a, isConst := x.(*ir.Const)
	b, isConstToo := y.(*ir.Const)
	if !isConst || !isConstToo {
		return nil
	}
	w, defined := ir.Apply(op, a.T, a.Value, b.Value)
	switch {
	case !defined:
		return nil
	case result.IsFloat():
		return foldFloats(op, w, a, b, span)
	}
	return Const(result, w, span)
}

// Boolean is 1 or 0 as an Int32.
func Boolean(truth bool, span source.Span) ir.Expr {
	if truth {
		return Integer(ir.Int32, 1, span)
	}
	return Integer(ir.Int32, 0, span)
}

// Truth is the truth of a condition as an Int32.
func Truth(e ir.Expr, span source.Span) ir.Expr {
	if b, ok := e.(*ir.Binary); ok && (b.Op.IsComparison() || b.Op.ShortCircuits()) {
		return e
	}
	return Binary(ir.NotEqual, e, Integer(ir.Int32, 0, span), span)
}

// Choose builds cond ? then : otherwise, converting the arms only if their types differ.
func Choose(cond, then, otherwise ir.Expr, span source.Span) ir.Expr {
	if then.Type() != otherwise.Type() {
		then, otherwise = inCommonType(then, otherwise)
	}
	if truth, isConst := ir.TruthOf(cond); isConst {
		if !truth {
			then = otherwise
		}
		if c, ok := then.(*ir.Const); ok {
			return Moved(c, span)
		}
		return then
	}
	if shaped := asExtremum(cond, then, otherwise, span); shaped != nil {
		return shaped
	}
	return &ir.Select{Node: ir.Node{T: then.Type(), Span: span}, Cond: cond, Then: then, Else: otherwise}
}

// Substitute rebuilds e with its scalar variables replaced. What does not change keeps its identity.
func Substitute(e ir.Expr, replace func(*ir.Access) ir.Expr) ir.Expr {
	if a, ok := e.(*ir.Access); ok && len(a.Index) == 0 {
		return replace(a)
	}
	old := ir.Operands(e)
	operands := make([]ir.Expr, len(old))
	for i, operand := range old {
		operands[i] = Substitute(operand, replace)
	}
	if slices.Equal(operands, old) {
		return e
	}
	return Rebuilt(e, operands)
}

func logical(op ir.Op, x, y ir.Expr, span, opSpan source.Span) ir.Expr {
	switch truth, isConst := ir.TruthOf(x); {
	case !isConst:
		return &ir.Binary{Node: ir.Node{T: ir.Int32, Span: span}, Op: op, X: x, Y: y, OpSpan: opSpan}
	case truth == (op == ir.LogicalOr):
		return Boolean(truth, span)
	}
	return Truth(y, span)
}

func inCommonType(x, y ir.Expr) (ir.Expr, ir.Expr) {
	t := ir.CommonType(x.Type(), y.Type())
	return Convert(x, t), Convert(y, t)
}

// Library calls a function of the C library, and converts its arguments as the prototype does.
func Library(function *ir.Operation, span source.Span, arguments ...ir.Expr) ir.Expr {
	call := &ir.Call{Node: ir.Node{T: function.Result, Span: span}, Name: function.Name, Library: function}
	for i, argument := range arguments {
		call.Args = append(call.Args, Convert(argument, function.Parameters[i]))
	}
	return call
}

// Rebuilt is e with other operands, converted and folded anew. An operation on integers stays one.
func Rebuilt(e ir.Expr, operands []ir.Expr) ir.Expr {
	if row := ir.OperationOf(e); row != nil && !row.TakesFloats() {
		operands = slices.Clone(operands)
		for i, old := range ir.Operands(e) {
			if operands[i].Type().IsFloat() {
				operands[i] = Convert(operands[i], old.Type())
			}
		}
	}
	switch e := e.(type) {
	case *ir.Const:
		return e
	case *ir.Access:
		return &ir.Access{Node: e.Node, Var: e.Var, Index: operands, Flat: e.Flat}
	case *ir.Unary:
		return Unary(e.Op, operands[0], e.Span)
	case *ir.Binary:
		return Spelled(e.Op, operands[0], operands[1], e.Span, e.OpSpan)
	case *ir.Convert:
		return Convert(operands[0], e.T)
	case *ir.Select:
		return Choose(operands[0], operands[1], operands[2], e.Span)
	case *ir.Call:
		call := &ir.Call{Node: e.Node, Name: e.Name, Library: e.Library}
		for i, operand := range operands {
			call.Args = append(call.Args, Convert(operand, e.Args[i].Type()))
		}
		return call
	}
	panic(ir.Unknown(e))
}
