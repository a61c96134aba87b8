package project

import (
	"slices"

	"loopeq/analysis/internal/decide"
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

// checkNullWitness withdraws a witness that may pass a null pointer: the run would not have noticed
// an access through it, which would leave the original undefined.
func (f *Function) checkNullWitness() {
	for _, port := range f.Pair.Ports {
		v := port.Var()
		if v.NullOf == "" || slices.Contains(f.Result.Witness.Parameters, decide.Parameter{Name: v.Name}) {
			continue
		}
		f.withdraw(source.Finding{Span: v.Span, Code: source.CodeUnsupported,
			Message: "the sides differ when " + v.NullOf + " is null, but the original is not shown to be defined then"})
		return
	}
}
