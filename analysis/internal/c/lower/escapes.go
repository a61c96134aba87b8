package lower

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
)

// escapingFunctions finds the static functions that are named other than to be called or declared.
func (u *Unit) escapingFunctions() map[string]bool {
	escaping := map[string]bool{}
	isHelper := func(it *item) bool { return it.name != nil && u.isStatic(u.tree.Text(it.name)) }
	if !slices.ContainsFunc(u.items, isHelper) {
		return escaping
	}
	for _, it := range u.items {
		u.walkUses(it.node, func(name string) {
			if u.definition(name) != nil && !u.hides(it, name) {
				escaping[name] = true
			}
		})
	}
	for _, e := range u.tree.Extensions { // as in cleanup(f) or alias("f")
		for word := range strings.FieldsSeq(e.Text) {
			if word = strings.Trim(word, `"`); e.Bearing == syntax.Unmodelled && u.definition(word) != nil {
				escaping[word] = true
			}
		}
	}
	return escaping
}

// walkUses visits the names in some code that stand for values, and are not just called.
func (u *Unit) walkUses(root *syntax.Node, visit func(name string)) {
	root.Walk(func(n *syntax.Node) bool {
		switch {
		case n.Kind == syntax.Name && n.Role != syntax.Declarator && n.Role != syntax.Tag:
			visit(u.tree.Text(n))
		case n.Kind == syntax.Call && n.Children[0].Bare().Kind == syntax.Name:
			u.walkUses(n.Children[1], visit)
		case n.Kind == syntax.Member:
			u.walkUses(n.Children[0], visit)
		case n.Kind == syntax.FieldDesignator, n.Kind == syntax.GroupDeclarator && n.Children[0].Kind == syntax.Name:
		default:
			return true
		}
		return false
	})
}

// hides reports whether a function has a parameter of that name, or a local in its outermost block.
// One in an inner block is missed, which at worst costs a needless proof.
func (u *Unit) hides(function *item, name string) bool {
	list := parameterList(function.node.Child(syntax.Declarator))
	if function.name == nil || list == nil {
		return false
	}
	declarations := slices.Concat(list.Children, function.node.Child(syntax.Body).Children)
	return slices.ContainsFunc(declarations, func(n *syntax.Node) bool {
		return n.Kind == syntax.Declaration && slices.ContainsFunc(n.Children, func(d *syntax.Node) bool {
			return d.Role == syntax.Declarator && parameterList(d) == nil && declaredName(d) != nil && u.tree.Text(declaredName(d)) == name
		})
	})
}
