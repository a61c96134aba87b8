package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
)

// Arithmetic that is marked does not overflow. All other arithmetic wraps, so its value here is only
// congruent to C's until fit has brought it into range.

// wraps reports whether a type is one whose arithmetic is never marked.
func wraps(t ir.Type) bool { return t != ir.Int32 && t != ir.Int64 }

// isExact reports whether congruent gives the very value of e.
func (x *extractor) isExact(e ir.Expr) bool {
	if wraps(e.Type()) {
		return false
	}
	switch e := e.(type) {
	case *ir.Const, *ir.Convert:
		return true
	case *ir.Access:
		return len(e.Index) > 0 || x.holdsExactly(e.Var)
	case *ir.Select:
		return x.isExact(e.Then) && x.isExact(e.Else)
	case *ir.Unary, *ir.Binary, *ir.Call:
		if ir.MayOverflow(e) {
			return ir.NodeOf(e).NoOverflow
		}
		return !isBitwise(e) || isMasked(e) || !slices.ContainsFunc(ir.Operands(e), func(e ir.Expr) bool { return !x.isExact(e) })
	}
	panic(ir.Unknown(e))
}

// isBitwise reports whether each bit of e depends only on that bit of its operands, which may so be congruent.
func isBitwise(e ir.Expr) bool {
	row := ir.OperationOf(e)
	return row == ir.And.Row() || row == ir.Or.Row() || row == ir.Xor.Row() || row == ir.Complement.Row()
}

// isMasked reports whether e keeps only some low bits of an operand.
func isMasked(e ir.Expr) bool {
	return ir.OperationOf(e) == ir.And.Row() && slices.ContainsFunc(ir.Operands(e), func(operand ir.Expr) bool {
		mask, isConst := ir.IntegerOf(operand)
		return isConst && mask >= 0
	})
}

// holdsExactly reports whether the value that is kept for a scalar is its very value.
func (x *extractor) holdsExactly(v *ir.Var) bool {
	return !wraps(v.Type) && (v.Index || x.assignments[v] == 0)
}

// held is the value to keep for a scalar that is assigned e.
func (x *extractor) held(v *ir.Var, e ir.Expr) *piecewise.Value {
	if x.holdsExactly(v) {
		return x.exact(e)
	}
	return x.congruent(e)
}

// operand is the value of an operand of e: exact if e is marked, since then so is the result.
func (x *extractor) operand(e, operand ir.Expr) *piecewise.Value {
	if ir.NodeOf(e).NoOverflow {
		return x.exact(operand)
	}
	return x.congruent(operand)
}

// exact is the value of an integer expression over sizes and counters, or nil if it is not one.
func (x *extractor) exact(e ir.Expr) *piecewise.Value {
	v := x.congruent(e)
	if v == nil || x.isExact(e) {
		return v
	}
	return x.fit(v, e)
}
