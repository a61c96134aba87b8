package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// The rows behind a T ** that the caller supplies are one array of two dimensions, with very long rows.
// C gives a row no bounds, so a verdict assumes that the original keeps within ir.RowLength, and must be
// confirmed with Options.Centred: an original that indexes below 0 would otherwise be taken for undefined.

// supplyRows gives rows to an array of pointers to numbers that has too many for a cell each.
func (l *lowerer) supplyRows(pointers *object, n *syntax.Node, like ir.Var) bool {
	if len(pointers.dims) != 1 || pointers.outer != 0 || pointers.typ.elem.kind != scalarKind {
		return false
	}
	like.Field += "[]"
	like.Dims = nil
	like.Rows = true
	row := arrayOf(pointers.typ.elem, build.Integer(ir.Int32, ir.RowLength+l.rowStart(), source.Span{}))
	pointers.rows = l.shape(l.newObject(n), arrayOf(row, nil), like)
	pointers.rows.isBehindPointer = true
	pointers.refusal = ""
	return true
}

// loadRow reads a pointer from an array that has rows, if the place may be in one.
func (l *lowerer) loadRow(p place) (row place, ok bool) {
	if !slices.ContainsFunc(p.objects, hasRows) {
		return row, false
	}
	row = p.within(func(o *object) *object {
		if !hasRows(o) {
			panic(unsupported(p.span, "a choice between the caller's row pointers and others", ""))
		}
		return o.rows
	})
	row.typ = p.typ.elem
	row.index = append(slices.Clip(p.index), build.Integer(ir.Int32, l.rowStart(), p.span))
	return row, true
}

func hasRows(o *object) bool { return o.rows != nil }

// rowStart is where in its row a pointer points.
func (l *lowerer) rowStart() int64 {
	if l.options.Centred {
		return ir.RowLength
	}
	return 0
}
