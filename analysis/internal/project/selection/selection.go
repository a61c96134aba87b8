// Package selection decides which functions of two files are to be compared, from their call graphs alone.
//
// An entry is a function that other files can call, or whose address is taken. The roots are the entries that both
// files define. A static helper is inlined into the roots that call it, so it may change as it likes while they are proved.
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

// isHelper reports whether only the calls in its own file can reach the function, on both sides.
func (m Match) isHelper() bool { return !isEntry(m[ir.Original]) && !isEntry(m[ir.Transformed]) }

// isEntry reports whether a function can be called in a way that its file does not show.
func isEntry(d *lower.Definition) bool { return !d.Static || d.Escapes }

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
// by name or through a pointer, and the static ones that no such function calls.
func (f *Functions) Roots() []Match {
	common := f.Common()
	isRoot := map[string]bool{}
	var roots, all []string
	for _, m := range common {
		all = append(all, m.Name())
	}
	isCalled := f.reachedOnEitherSide(all)
	for _, m := range common {
		isRoot[m.Name()] = !m.isHelper() || !isCalled[m.Name()]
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

// Sharers lists the entries of one side, other than the function given, that reach code which uses something.
// A caller of that function is none, if it gets there only through it.
func (f *Functions) Sharers(side ir.Side, function string, uses func(*lower.Definition) bool) (sharers []string) {
	for i := range f.listed[side] {
		entry := &f.listed[side][i]
		if isEntry(entry) && f.reaches(side, entry, uses, map[string]bool{function: true}) {
			sharers = append(sharers, entry.Name)
		}
	}
	return sharers
}

func (f *Functions) reaches(side ir.Side, from *lower.Definition, wanted func(*lower.Definition) bool, seen map[string]bool) bool {
	if seen[from.Name] {
		return false
	}
	seen[from.Name] = true
	return wanted(from) || slices.ContainsFunc(from.Callees, func(callee string) bool { return f.reaches(side, f.Find(side, callee), wanted, seen) })
}

// Variables lists the names at file scope that a function or one of its callees mentions.
func (f *Functions) Variables(side ir.Side, function string) []string {
	variables := slices.Clone(f.Find(side, function).Variables)
	for callee := range f.reachedFrom(side, []string{function}) {
		variables = append(variables, f.Find(side, callee).Variables...)
	}
	slices.Sort(variables)
	return slices.Compact(variables)
}

// OneSidedRunners lists the functions that run unasked on this side, and that the other lacks.
func (f *Functions) OneSidedRunners(side ir.Side) (runners []*lower.Definition) {
	for i, d := range f.listed[side] {
		if d.Runs && f.Find(1-side, d.Name) == nil {
			runners = append(runners, &f.listed[side][i])
		}
	}
	return runners
}

// ReachesDirectives reports whether the transformed function, or one that it calls, has any.
func (f *Functions) ReachesDirectives(m Match) bool {
	for name := range f.reachedFrom(ir.Transformed, []string{m[ir.Transformed].Name}) {
		if d := f.Find(ir.Transformed, name); d != nil && d.HasDirectives {
			return true
		}
	}
	return m[ir.Transformed].HasDirectives
}

// OutOfReach lists the functions of one side that are not among some, and that those do not call.
func (f *Functions) OutOfReach(side ir.Side, callers []string) []lower.Definition {
	reached := f.reachedFrom(side, callers)
	return slices.DeleteFunc(slices.Clone(f.listed[side]), func(d lower.Definition) bool { return reached[d.Name] || slices.Contains(callers, d.Name) })
}
