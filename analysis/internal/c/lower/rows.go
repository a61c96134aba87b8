package lower

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// The rows behind a T ** that the caller supplies are one array of two dimensions, with very long rows.
// C gives a row no bounds, so a verdict assumes that the original keeps within RowLength, and must be
// confirmed with Centred: an original that indexes below 0 would otherwise be taken for undefined.
const (
	RowLength  = 1 << 20
	rowsSuffix = "[]" // ends the Field of such an array
)

// IsRows reports whether a variable stands for the rows behind an array of pointers.
func IsRows(v *ir.Var) bool { return strings.HasSuffix(v.Field, rowsSuffix) }

// Centred gives a unit in which each of those pointers points at the middle of a row twice as long.
func (u *Unit) Centred() *Unit {
	centred := *u
	centred.rowStart = RowLength
	return &centred
}

// supplyRows gives rows to an array of pointers to numbers that has too many for a cell each.
func (l *lowerer) supplyRows(pointers *object, n *syntax.Node, like ir.Var) bool {
	if len(pointers.dims) != 1 || pointers.outer != 0 || pointers.typ.elem.kind != scalarKind {
		return false
	}
	like.Field, like.Dims = like.Field+rowsSuffix, nil
	row := arrayOf(pointers.typ.elem, integer(ir.Int32, RowLength+l.rowStart, source.Span{}))
	pointers.rows = l.shape(l.newObject(n), arrayOf(row, nil), like)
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
	row.index = append(slices.Clip(p.index), integer(ir.Int32, l.rowStart, p.span))
	return row, true
}

func hasRows(o *object) bool { return o.rows != nil }
