package lower

import (
	"math"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

func isZero(e ir.Expr) bool {
	k, isConst := ir.IntegerOf(e)
	return isConst && k == 0
}

// product multiplies constant extents, up to a ceiling far above every limit.
func product(extents []ir.Expr) (int, bool) {
	total := int64(1)
	for _, extent := range extents {
		k, isConst := ir.IntegerOf(extent)
		if !isConst {
			return 0, false
		}
		total = min(total*min(k, math.MaxInt32), math.MaxInt32)
	}
	return int(total), true
}

// respan gives an expression the place of the call or the macro that it came out of.
// An Access keeps its own, which is what a person would edit.
func respan(e ir.Expr, span source.Span) ir.Expr {
	switch e := e.(type) {
	case *ir.Const:
		return build.Moved(e, span)
	case *ir.Binary:
		if e.Op.Row().Form == ir.Named {
			moved := *e
			moved.Span = span
			return &moved
		}
	case *ir.Access, *ir.Call, *ir.Convert, *ir.Select, *ir.Unary:
	}
	return e
}

// size counts the nodes of e as a tree, and stops soon after limit.
func size(e ir.Expr, limit int) (count int) {
	ir.Contains(e, func(ir.Expr) bool { count++; return count >= limit })
	return count
}
