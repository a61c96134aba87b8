package lower

import (
	"slices"
	"sort"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
)

// extensionsIn lists what was cut from the tokens of a node, or from just after the closing brace of a type.
func (u *Unit) extensionsIn(n *syntax.Node) []syntax.Extension {
	if isTagged(n) {
		return u.extensionsBetween(n.First, n.Last+1)
	}
	return u.extensionsBetween(n.First, n.Last)
}

// extensionsBetween lists those that stand before one of the tokens from first to last.
func (u *Unit) extensionsBetween(first, last int32) []syntax.Extension {
	all := u.tree.Extensions
	from := func(token int32) int {
		return sort.Search(len(all), func(i int) bool { return all[i].Before >= token })
	}
	return all[from(first):from(last+1)]
}

// withBearing finds the first extension that has a bearing, or gives nil.
func withBearing(list []syntax.Extension, bearing syntax.Bearing) *syntax.Extension {
	if i := slices.IndexFunc(list, func(e syntax.Extension) bool { return e.Bearing == bearing }); i >= 0 {
		return &list[i]
	}
	return nil
}

// obeyExtensions is called for each declaration and each function that the compared one reaches.
func (l *lowerer) obeyExtensions(it *item) {
	for _, e := range l.extensionsIn(it.node) {
		switch e.Bearing {
		case syntax.Unmodelled, syntax.Runs:
			if !l.isTolerated(it, e) {
				panic(unsupported(e.Span, e.Construct, ""))
			}
		case syntax.Vector:
			if !l.isVectorTypedef(it, e) {
				panic(unsupported(e.Span, e.Construct+" anywhere but in a typedef of one name", ""))
			}
		case syntax.Claim:
			l.assumptions.Add(ir.TrueClaim, e.Text)
		case syntax.Directive:
			l.admitDirective(it, e)
		case syntax.Foreign:
			l.assumptions.Add(ir.IgnoredPragma, e.Text)
		case syntax.NonNull:
			l.nonNull = &e
		case syntax.Harmless, syntax.Layout, syntax.Minimum: // types and parameters look for theirs
		}
	}
}

// obeyDeclarations covers the prototypes of a function too, whose attributes count for its definition.
func (l *lowerer) obeyDeclarations(name string) {
	for _, d := range l.names[name] {
		l.obeyExtensions(d.item)
	}
}

// isVectorTypedef reports whether an attribute is that of a typedef with nothing else in it to apply to.
func (u *Unit) isVectorTypedef(it *item, e syntax.Extension) (found bool) {
	it.node.Walk(func(n *syntax.Node) bool {
		isPart := func(child *syntax.Node) bool { return child.Role == syntax.Declarator || isTagged(child) }
		if n.Kind == syntax.Declaration && n.First <= e.Before && e.Before <= n.Last && u.hasWord(n, "typedef") {
			parts := slices.DeleteFunc(slices.Clone(n.Children), func(child *syntax.Node) bool { return !isPart(child) })
			found = len(parts) == 1 && parts[0].Kind == syntax.Name
		}
		return true
	})
	return found
}
