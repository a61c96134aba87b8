package lower

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
)

// Item is a declaration or a function at file scope, as linking sees it.
type Item struct {
	Tokens preprocess.Range
	// Defines lists the names to which it gives a meaning: types, tags, constants, bodies and storage.
	Defines  []string
	IsPublic bool // other files can see what it defines
	// HasState says that it has a static variable in it, of which each file has its own.
	HasState bool
}

// Items lists them in the order of the file.
func (u *Unit) Items() (items []Item) {
	defined := map[*item][]string{}
	public := map[*item]bool{}
	for key, declarations := range u.names {
		for _, d := range declarations {
			isObject := d.part.Role == syntax.Declarator && !u.hasWord(d.node, "typedef")
			isPromise := isObject && d.name == nil && d.part.Kind != syntax.InitDeclarator && (declaresFunction(d.part) || u.hasWord(d.node, "extern"))
			if !isPromise || u.isStatic(key) {
				defined[d.item] = append(defined[d.item], key)
				public[d.item] = public[d.item] || isObject && !u.isStatic(key)
			}
		}
	}
	for _, it := range u.items {
		slices.Sort(defined[it])
		items = append(items, Item{Tokens: u.tokensOf(it), Defines: defined[it], IsPublic: public[it], HasState: u.hasState(it)})
	}
	return items
}

// Spelling is the identifier in a name of Item.Defines, which may be that of a tag.
func Spelling(name string) string { return strings.TrimPrefix(name, tagKey("")) }

func (u *Unit) hasState(it *item) (found bool) {
	it.node.Walk(func(n *syntax.Node) bool {
		isVariable := func(d *syntax.Node) bool { return d.Role == syntax.Declarator && !declaresFunction(d) }
		found = found || n.Kind == syntax.Declaration && u.hasWord(n, "static") && slices.ContainsFunc(n.Children, isVariable)
		return !found
	})
	return found
}

// FieldNames has the index of each token that declares a field.
func (u *Unit) FieldNames() map[int]bool {
	fields := map[int]bool{}
	u.tree.Root.Walk(func(n *syntax.Node) bool {
		if n.Kind != syntax.Struct && n.Kind != syntax.Union || n.Child(syntax.Body) == nil {
			return true
		}
		for _, field := range n.Child(syntax.Body).Children {
			for _, d := range field.Children {
				if name := declaredName(d); d.Role == syntax.Declarator && name != nil {
					fields[int(u.tree.Tokens[name.First].Index)] = true
				}
			}
		}
		return true
	})
	return fields
}

// DefinitionAt is the index of a token of the body or the storage that a name has, or -1 if it has neither.
func (u *Unit) DefinitionAt(name string) int {
	for _, d := range u.names[name] {
		isStorage := d.part.Kind == syntax.InitDeclarator || !declaresFunction(d.part) && !u.hasWord(d.node, "extern")
		if d.name != nil || isStorage {
			return u.tokensOf(d.item).End - 1
		}
	}
	return -1
}

// Lacks lists what a function reaches that the file declares for another to define.
func (u *Unit) Lacks(function string) (names []string) {
	closure(function, func(name string) (mentions []string) {
		if u.Declares(name) && u.DefinitionAt(name) < 0 {
			names = append(names, name)
		}
		for _, d := range u.names[name] {
			if d.name != nil || d.part.Kind == syntax.InitDeclarator {
				mentions = append(mentions, u.identifiersIn(d.node)...)
			}
		}
		return mentions
	})
	return names
}
