package build

import "loopeq/analysis/internal/ir"

// Exactly applies an operator to two positions or counts, as index arithmetic on longs.
func Exactly(op ir.Op, x, y ir.Expr) ir.Expr {
	result := Binary(op, Convert(x, ir.Int64), Convert(y, ir.Int64), x.Where())
	if ir.MayOverflow(result) {
		ir.NodeOf(result).NoOverflow = true
	}
	return result
}
