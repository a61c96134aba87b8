package pass

import (
	"cmp"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// recogniseRoundedDivisions finds the macros that optimisers print for a division that rounds one way:
//
//	n < 0 ? -((-n + d - 1) / d) : n / d        is floord(n, d)
//	n < 0 ? -(-n / d) : (n + d - 1) / d        is ceild(n, d)
//
// They agree only where the sums and negations do not overflow, so all of those must be marked.
func recogniseRoundedDivisions(f *ir.Function) {
	replace(f, func(e ir.Expr) ir.Expr {
		if choice, ok := e.(*ir.Select); ok {
			return cmp.Or(roundedDivision(choice), e)
		}
		return e
	})
}

// roundedDivision is nil for any other choice.
func roundedDivision(choice *ir.Select) ir.Expr {
	test, ok := choice.Cond.(*ir.Binary)
	if !ok || !test.Op.IsOrder() || choice.T != test.X.Type() {
		return nil
	}
	if limit, isConst := ir.IntegerOf(test.Y); !isConst || limit != 0 {
		return nil
	}
	n := test.X
	negative, positive := choice.Then, choice.Else // they agree at zero
	if test.Op == ir.Greater || test.Op == ir.GreaterEqual {
		negative, positive = positive, negative
	}
	below, d := quotient(negated(negative))
	above, sameD := quotient(positive)
	if d <= 0 || d != sameD {
		return nil
	}
	base, offset := splitOffset(n)
	aboveBase, aboveOffset := splitOffset(above)
	belowBase, belowOffset := splitOffset(below)
	if inner := negated(belowBase); inner == nil || !ir.SameExpr(inner, n) || !ir.SameExpr(aboveBase, base) {
		return nil
	}
	divisor := build.Integer(choice.T, d, choice.Span)
	switch {
	case belowOffset == d-1 && aboveOffset == offset:
		return marked(build.Binary(ir.FloorDiv, n, divisor, choice.Span))
	case belowOffset == 0 && aboveOffset == offset+d-1:
		return marked(build.Binary(ir.CeilDiv, n, divisor, choice.Span))
	}
	return nil
}

// marked hands the marks of the macro's sums on to the division, so that a run still tells where they would overflow.
func marked(e ir.Expr) ir.Expr {
	if division, ok := e.(*ir.Binary); ok {
		division.NoOverflow = true
	}
	return e
}

// negated is the operand of a marked negation, or nil.
func negated(e ir.Expr) ir.Expr {
	if u, ok := e.(*ir.Unary); ok && u.Op == ir.Negate && u.NoOverflow {
		return u.X
	}
	return nil
}

// quotient splits a division by a constant. The divisor is 0 if e is not one.
func quotient(e ir.Expr) (dividend ir.Expr, divisor int64) {
	if b, ok := e.(*ir.Binary); ok && b.Op == ir.Div {
		divisor, _ = ir.IntegerOf(b.Y)
		return b.X, divisor
	}
	return nil, 0
}

// splitOffset takes off the constants that are added to or subtracted from e with no overflow.
func splitOffset(e ir.Expr) (base ir.Expr, offset int64) {
	for {
		b, ok := e.(*ir.Binary)
		if !ok || !b.NoOverflow || b.Op != ir.Add && b.Op != ir.Sub {
			return e, offset
		}
		k, isConst := ir.IntegerOf(b.Y)
		if !isConst {
			return e, offset
		}
		if b.Op == ir.Sub {
			k = -k
		}
		e, offset = b.X, offset+k
	}
}
