package project

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// checkNullTests refuses a pair in which only one side asks whether a parameter is null.
func checkNullTests(functions [2]*ir.Function) error {
	for side, function := range functions {
		for _, v := range function.Interface {
			isCounterpart := func(w *ir.Var) bool { return w.Storage == ir.Value && w.Position == v.Position && w.Field == v.Field }
			if v.NullOf != "" && v.Storage == ir.Value &&
				!slices.ContainsFunc(functions[1-side].Interface, isCounterpart) {
				return &source.Unsupported{Span: v.Span, Construct: "a test of whether " + v.NullOf + " is null, in " + sideNames[side] + " only,",
					Advice: "make the test on both sides, or on neither"}
			}
		}
	}
	return nil
}
