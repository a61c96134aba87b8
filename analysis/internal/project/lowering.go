package project

import (
	"cmp"
	"errors"
	"slices"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// lowerAlike lowers both functions, tolerantly if it must, and then again if the two together call for other options.
func (b *binder) lowerAlike(options lower.Options) error {
	err := b.lowerBoth(options)
	if errors.As(err, new(*source.Unsupported)) {
		options.Tolerant = true
		if b.lowerBoth(options) == nil {
			b.tolerated, err = err, nil
		}
	}
	if err != nil {
		return err
	}
	options.Indexed = indexedParameters(b.functions)
	if !b.hasOpaque() { // which may reach them
		options.Private = b.privateVariables()
	}
	options.Asked = testedByOneSide(b.functions)
	options.Elements = agreedElements(b.functions)
	if len(options.Indexed)+len(options.Private)+len(options.Asked)+len(options.Elements) == 0 {
		return nil
	}
	return b.lowerBoth(options)
}

func (b *binder) lowerBoth(options lower.Options) error {
	var errs [2]error
	for side, translation := range b.sides {
		b.functions[side], errs[side] = translation.FunctionWith(b.match[side].Name, b.forSide(options, ir.Side(side)))
	}
	return cmp.Or(errs[ir.Transformed], errs[ir.Original])
}

// forSide adds what tells the two sides apart.
func (r *run) forSide(options lower.Options, side ir.Side) lower.Options {
	options.Asserts = side == ir.Original
	switch {
	case side == ir.Original:
		options.Directives = lower.DropDirectives
	case r.checksDirectives():
		options.Directives = lower.KeepDirectives
	}
	return options
}

func (r *run) checksDirectives() bool {
	return !slices.Contains(r.Settings.Texts(settings.OpenMP), "ignore")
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

// testedByOneSide lists the pointers of the caller's that only one side compares with null, or takes as a number.
func testedByOneSide(functions [2]*ir.Function) (pointers []lower.Slot) {
	for side, function := range functions {
		for _, v := range function.Interface {
			isCounterpart := func(w *ir.Var) bool { return w.Storage == ir.Value && lower.SlotOf(w) == lower.SlotOf(v) }
			if v.IsAboutPointer() && v.Storage == ir.Value && !slices.ContainsFunc(functions[1-side].Interface, isCounterpart) {
				pointers = append(pointers, lower.SlotOf(v))
			}
		}
	}
	return pointers
}

// agreedElements gives one type to each pointer to void that the sides use differently: the narrower.
func agreedElements(functions [2]*ir.Function) map[int]ir.Type {
	uses := map[int][]ir.Type{}
	for _, v := range slices.Concat(functions[ir.Original].Interface, functions[ir.Transformed].Interface) {
		if v.Untyped {
			uses[v.Position] = append(uses[v.Position], v.Type)
		}
	}
	agreed := map[int]ir.Type{}
	for position, types := range uses {
		if len(types) == 1 || types[0] != types[1] {
			agreed[position] = slices.MinFunc(types, func(a, b ir.Type) int { return a.Bits() - b.Bits() })
		}
	}
	return agreed
}

func (b *binder) hasOpaque() bool {
	return b.tolerated != nil && slices.ContainsFunc(b.functions[:], func(f *ir.Function) bool { return len(ir.Opaques(f.Body)) > 0 })
}
