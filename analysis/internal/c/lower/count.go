package lower

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// elementCount is bytes / sizeof(t) with the division cancelled, or nil if it does not cancel.
// A size that memory can hold is far from wrapping, so the count is taken in the types of its factors.
func (l *lowerer) elementCount(bytes ir.Expr, t *ctype, span source.Span) ir.Expr {
	unit := sizeOf(t, span)
	if count := l.cancel(bytes, unit, span); count != nil {
		return count
	}
	return l.cancel(l.unfold(bytes), unit, span)
}

func (l *lowerer) cancel(bytes, unit ir.Expr, span source.Span) ir.Expr {
	dividend, divisor := factorise(bytes), factorise(unit)
	if divisor.constant > 0 && dividend.constant%divisor.constant == 0 && l.removeFactors(&dividend, divisor.factors) {
		return multiply(dividend.factors, dividend.constant/divisor.constant, span)
	}
	if sum, ok := bytes.(*ir.Binary); ok && (sum.Op == ir.Add || sum.Op == ir.Sub) {
		if x, y := l.cancel(sum.X, unit, span), l.cancel(sum.Y, unit, span); x != nil && y != nil {
			return build.Binary(sum.Op, build.Convert(x, ir.Int64), build.Convert(y, ir.Int64), span)
		}
	}
	return nil
}

func (l *lowerer) removeFactors(from *factors, unwanted []ir.Expr) bool {
	for _, factor := range unwanted {
		i := slices.IndexFunc(from.factors, func(e ir.Expr) bool { return l.sameExtent(e, factor) })
		if i < 0 {
			return false
		}
		from.factors = slices.Delete(from.factors, i, i+1)
	}
	return true
}

// factors is a product.
type factors struct {
	constant int64
	factors  []ir.Expr
}

func factorise(e ir.Expr) factors {
	switch e := e.(type) {
	case *ir.Const:
		return factors{constant: int64(e.Value)}
	case *ir.Convert:
		if widens(e) && (e.T.Bits() == 64 || e.T.Signed()) {
			return factorise(e.X)
		}
	case *ir.Binary:
		shift, isConst := ir.IntegerOf(e.Y)
		switch {
		case e.T == ir.Uint32: // it may wrap well within the size of memory
		case e.Op == ir.Mul:
			x, y := factorise(e.X), factorise(e.Y)
			return factors{x.constant * y.constant, append(x.factors, y.factors...)}
		case e.Op == ir.Shl && isConst && 0 <= shift && shift < 31:
			x := factorise(e.X)
			return factors{x.constant << shift, x.factors}
		}
	case *ir.Access, *ir.Call, *ir.Select, *ir.Unary:
	}
	return factors{1, []ir.Expr{e}}
}

func multiply(list []ir.Expr, k int64, span source.Span) ir.Expr {
	switch {
	case len(list) == 0 && 0 <= k && k <= math.MaxInt32:
		return build.Integer(ir.Int32, k, span)
	case len(list) == 1 && k == 1:
		return build.Convert(list[0], list[0].Type().Promoted())
	case k != 1 || len(list) == 0:
		list = append(list, build.Integer(ir.Int64, k, span))
	}
	total := build.Convert(list[0], ir.Int64)
	for _, factor := range list[1:] {
		total = build.Binary(ir.Mul, total, build.Convert(factor, ir.Int64), span)
	}
	return total
}
