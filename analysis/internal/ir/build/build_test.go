package build_test

import (
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

func TestTheBuilderConvertsFoldsAndRecognises(t *testing.T) {
	var at source.Span
	read := func(name string, typ ir.Type) ir.Expr { return build.Read(&ir.Var{Name: name, Type: typ}, at) }
	c := read("c", ir.Int8)
	i := read("i", ir.Int32)
	u := read("u", ir.Uint32)
	x := read("x", ir.Float32)
	integer := func(k int64) ir.Expr { return build.Integer(ir.Int32, k, at) }
	eighth := build.Binary(ir.Div, i, build.Integer(ir.Float64, 8, at), at)
	for want, e := range map[string]ir.Expr{
		"((long)c + 1l)":              build.Binary(ir.Add, c, build.Integer(ir.Int64, 1, at), at),
		"((unsigned)i < u)":           build.Binary(ir.Less, i, u, at),
		"((int)c << u)":               build.Binary(ir.Shl, c, u, at),
		"-(int)c":                     build.Unary(ir.Negate, c, at),
		"3":                           build.Binary(ir.Div, integer(7), integer(2), at),
		"(7 / 0)":                     build.Binary(ir.Div, integer(7), integer(0), at),
		"(x != 0f)":                   build.Binary(ir.LogicalAnd, integer(2), x, at),
		"max(i, 0)":                   build.Choose(build.Binary(ir.Less, i, integer(0), at), integer(0), i, at),
		"((x < x) ? x : x)":           build.Choose(build.Binary(ir.Less, x, x, at), x, x, at),
		"ceild(i, 8)":                 build.Convert(build.Library(ir.LibraryFunction("ceil"), at, eighth), ir.Int32),
		"(int)rint(((double)i / 8d))": build.Convert(build.Library(ir.LibraryFunction("rint"), at, eighth), ir.Int32),
	} {
		if got := ir.DumpExpr(e); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
