package project

import (
	"slices"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/selection"
	"loopeq/analysis/internal/source"
)

// A static variable is state if any function of its file can read what a call leaves in it, and else scratch.
// Where only the compared function can reach it, package decide finds out which. Here the other functions have their say.

// sharers lists the other entries that may use a static variable, as far as old callers can reach them.
func (b *binder) sharers(side ir.Side, v *ir.Var) []string {
	functions := b.run.functions
	if b.sides != b.run.sides { // a fix is being tried
		functions = selection.New(b.sides[ir.Original].Functions(), b.sides[ir.Transformed].Functions())
	}
	uses := func(d *lower.Definition) bool { return d.Name == v.Owner }
	if v.Owner == "" {
		uses = func(d *lower.Definition) bool { return slices.Contains(d.Variables, baseName(v)) }
	}
	return slices.DeleteFunc(functions.Sharers(side, b.match[side].Name, uses), func(name string) bool {
		return name != "main" && functions.Find(1-side, name) == nil
	})
}

// isShared reports whether anything but the compared function can reach a static variable, on either side.
func (b *binder) isShared(v *ir.Var) bool {
	return len(b.sharers(ir.Original, v))+len(b.sharers(ir.Transformed, v)) > 0 || b.isHandedOut(v)
}

// isHandedOut reports whether a variable's address may reach other files.
func (b *binder) isHandedOut(v *ir.Var) bool {
	return v.Owner == "" && (b.sides[ir.Original].IsInExport(baseName(v)) || b.sides[ir.Transformed].IsInExport(baseName(v)))
}

// privateVariables lists the static variables at file scope that only the compared function can reach.
func (b *binder) privateVariables() (names []string) {
	for _, f := range b.functions {
		for _, v := range f.Interface {
			if v.Storage == ir.Global && v.Internal && !slices.Contains(names, baseName(v)) && !b.isShared(v) {
				names = append(names, baseName(v))
			}
		}
	}
	return names
}

// findReaders says who can read each static variable that is shared. Where another function can read a static
// local that one side never mentions, that side gets it too, and so is seen to leave it as it was.
func (b *binder) findReaders() map[*ir.Var]ir.Readers {
	readers := map[*ir.Var]ir.Readers{}
	for side, f := range b.functions {
		for _, v := range f.Interface {
			switch {
			case v.Storage == ir.Global && v.Internal && !b.isHandedOut(v) && !b.isReadByOthers(v) && !b.isReadByItself(v):
				readers[v] = ir.NoReaders
			case v.Storage == ir.Static && v.Owner != "" && b.isReadByOthers(v):
				readers[v] = ir.OtherReaders
				if counterpart(b.functions[1-side], v) == nil {
					b.functions[1-side] = b.functions[1-side].WithUnused(v)
				}
			}
		}
	}
	return readers
}

// counterpart finds the same static variable in another function, or gives nil.
func counterpart(f *ir.Function, v *ir.Var) *ir.Var {
	for _, other := range f.Interface {
		if other.Name == v.Name && other.Owner == v.Owner && other.Storage == v.Storage {
			return other
		}
	}
	return nil
}

func (b *binder) isReadByItself(v *ir.Var) bool {
	return slices.ContainsFunc(b.functions[:], func(f *ir.Function) bool { return b.mayRead(f, v) })
}

func (b *binder) isReadByOthers(v *ir.Var) bool {
	for side, translation := range b.sides {
		for _, name := range b.sharers(ir.Side(side), v) {
			f, err := translation.Function(name)
			if err != nil || b.mayRead(f, v) {
				return true
			}
		}
	}
	return false
}

// mayRead reports whether f may read the value that a static variable has when f is called.
func (b *binder) mayRead(f *ir.Function, v *ir.Var) bool {
	return slices.ContainsFunc(f.Interface, func(own *ir.Var) bool {
		isSame := own.Name == v.Name && own.Owner == v.Owner && own.Storage == v.Storage
		return isSame && decide.MayReadOnEntry(b.ctx, f, own)
	})
}

// setReaders puts on the ports what findReaders found.
func setReaders(pair *ir.Pair, readers map[*ir.Var]ir.Readers) error {
	for _, port := range pair.Ports {
		original, transformed := port.Vars[ir.Original], port.Vars[ir.Transformed]
		port.Readers = max(readers[original], readers[transformed])
		if port.Readers == ir.OtherReaders && (!port.IsShared() || original.Owner != transformed.Owner) {
			return &source.Unsupported{Span: port.Var().Span,
				Construct: "a static that another function reads too, " + port.Var().Name + ", with another type or place on one side,"}
		}
	}
	return nil
}

// shareStatics takes every static for state that others read, as code that is not modelled may.
func (b *binder) shareStatics() error {
	readers := map[*ir.Var]ir.Readers{}
	for _, v := range slices.Concat(b.functions[ir.Original].Interface, b.functions[ir.Transformed].Interface) {
		if v.Storage == ir.Static {
			readers[v] = ir.OtherReaders
		}
	}
	return setReaders(b.pair, readers)
}
