// Package selection decides which functions of two files are to be compared.
package selection

import (
	"slices"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/ir"
)

// Match is a function of the original with its counterpart, by ir.Side.
type Match [2]*lower.Definition

// Changed reports whether the two differ in their tokens, callees or globals.
func (m Match) Changed() bool { return m[ir.Original].Digest != m[ir.Transformed].Digest }

// OnlyCalleesChanged reports whether all that differs lies in the functions that they call.
func (m Match) OnlyCalleesChanged() bool {
	return m.Changed() && m[ir.Original].OwnDigest == m[ir.Transformed].OwnDigest
}

// Name is the function's name, or "old=new".
func (m Match) Name() string {
	if m[ir.Original].Name == m[ir.Transformed].Name {
		return m[ir.Original].Name
	}
	return m[ir.Original].Name + "=" + m[ir.Transformed].Name
}

func (m Match) isStatic() bool { return m[ir.Original].Static && m[ir.Transformed].Static }

// Functions holds the definitions of both files.
type Functions struct {
	listed [2][]lower.Definition
	byName [2]map[string]*lower.Definition
}

// New indexes the definitions of the original and of the transformed file.
func New(original, transformed []lower.Definition) *Functions {
	f := &Functions{listed: [2][]lower.Definition{original, transformed}}
	for side, list := range f.listed {
		f.byName[side] = make(map[string]*lower.Definition, len(list))
		for i := range list {
			f.byName[side][list[i].Name] = &list[i]
		}
	}
	return f
}

// Find gives a definition, or nil.
func (f *Functions) Find(side ir.Side, name string) *lower.Definition { return f.byName[side][name] }

// Names lists the functions of one side.
func (f *Functions) Names(side ir.Side) (names []string) {
	for _, d := range f.listed[side] {
		names = append(names, d.Name)
	}
	return names
}

// Common lists the functions that both sides define, in the order of the transformed file.
func (f *Functions) Common() (common []Match) {
	for i, d := range f.listed[ir.Transformed] {
		if original := f.Find(ir.Original, d.Name); original != nil {
			common = append(common, Match{original, &f.listed[ir.Transformed][i]})
		}
	}
	return common
}

// Unmatched lists the functions that only this side defines and that none of its others calls,
// with main, which is taken for a test driver, left out.
func (f *Functions) Unmatched(side ir.Side) (unmatched []*lower.Definition) {
	var callers []string
	for _, d := range f.listed[side] {
		if d.Name != "main" || f.Find(1-side, d.Name) != nil {
			callers = append(callers, d.Name)
		}
	}
	called := f.reachedFrom(side, callers)
	for i, d := range f.listed[side] {
		if d.Name != "main" && !d.Static && !called[d.Name] && f.Find(1-side, d.Name) == nil {
			unmatched = append(unmatched, &f.listed[side][i])
		}
	}
	return unmatched
}

// Roots lists the common functions that the verdict is about: those that other files can call,
// and the static ones that no such function calls.
func (f *Functions) Roots() []Match {
	common := f.Common()
	isRoot := map[string]bool{}
	var roots, all []string
	for _, m := range common {
		all = append(all, m.Name())
	}
	isHelper := f.reachedOnEitherSide(all)
	for _, m := range common {
		isRoot[m.Name()] = !m.isStatic() || !isHelper[m.Name()]
		if isRoot[m.Name()] {
			roots = append(roots, m.Name())
		}
	}
	// Static functions that only call each other are helpers of no root.
	covered := f.reachedOnEitherSide(roots)
	return slices.DeleteFunc(common, func(m Match) bool { return !isRoot[m.Name()] && covered[m.Name()] })
}

func (f *Functions) reachedOnEitherSide(callers []string) map[string]bool {
	reached := f.reachedFrom(ir.Original, callers)
	for name := range f.reachedFrom(ir.Transformed, callers) {
		reached[name] = true
	}
	return reached
}

// reachedFrom marks what the callers reach through one call or more.
func (f *Functions) reachedFrom(side ir.Side, callers []string) map[string]bool {
	reached := map[string]bool{}
	for pending := slices.Clone(callers); len(pending) > 0; pending = pending[1:] {
		if d := f.Find(side, pending[0]); d != nil {
			for _, callee := range d.Callees {
				if !reached[callee] {
					reached[callee] = true
					pending = append(pending, callee)
				}
			}
		}
	}
	return reached
}

// ChangedCallees lists the functions whose proofs together stand for that of m. There are none
// unless only callees changed, and each of those has a body on both sides.
func (f *Functions) ChangedCallees(m Match) (changed []Match) {
	if !m.OnlyCalleesChanged() {
		return nil
	}
	for _, name := range slices.Concat(m[ir.Original].Callees, m[ir.Transformed].Callees) {
		switch callee := (Match{f.Find(ir.Original, name), f.Find(ir.Transformed, name)}); {
		case callee == Match{}:
		case slices.Contains(callee[:], nil):
			return nil
		case callee.Changed() && !slices.Contains(changed, callee):
			changed = append(changed, callee)
		}
	}
	return changed
}
