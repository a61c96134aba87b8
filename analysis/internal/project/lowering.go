package project

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/ir"
)

// lowerAlike lowers both functions, and then again if the two together call for other options.
func (b *binder) lowerAlike(options lower.Options) error {
	if err := b.lowerBoth(options); err != nil {
		return err
	}
	options.Indexed = indexedParameters(b.functions)
	options.Private = b.privateVariables()
	options.Nullable = testedByOneSide(b.functions)
	if len(options.Indexed)+len(options.Private)+len(options.Nullable) == 0 {
		return nil
	}
	return b.lowerBoth(options)
}

func (b *binder) lowerBoth(options lower.Options) error {
	var errs [2]error
	for side, translation := range b.sides {
		b.functions[side], errs[side] = translation.FunctionWith(b.match[side].Name, options)
	}
	return cmp.Or(errs[ir.Transformed], errs[ir.Original])
}

// indexedParameters lists those that one side takes for an array of structs, and the other for one struct.
func indexedParameters(functions [2]*ir.Function) (positions []int) {
	for _, a := range functions[ir.Original].Interface {
		for _, b := range functions[ir.Transformed].Interface {
			isPort := a.Storage == ir.Reference && b.Storage == ir.Reference && a.Position == b.Position && a.Field == b.Field
			if isPort && len(a.Brackets) != len(b.Brackets) && !slices.Contains(positions, a.Position) {
				positions = append(positions, a.Position)
			}
		}
	}
	return positions
}

// testedByOneSide lists the pointers of the caller's that only one side compares with null.
func testedByOneSide(functions [2]*ir.Function) (pointers []lower.Slot) {
	for side, function := range functions {
		for _, v := range function.Interface {
			isCounterpart := func(w *ir.Var) bool { return w.Storage == ir.Value && lower.SlotOf(w) == lower.SlotOf(v) }
			if v.NullOf != "" && v.Storage == ir.Value && !slices.ContainsFunc(functions[1-side].Interface, isCounterpart) {
				pointers = append(pointers, lower.SlotOf(v))
			}
		}
	}
	return pointers
}
