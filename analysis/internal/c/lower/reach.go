package lower

import (
	"slices"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
)

// Declares reports whether a name is declared at file scope.
func (u *Unit) Declares(name string) bool { return len(u.names[name]) > 0 }

// Reach gives the tokens of each declaration of a name at file scope, and of all that those mention,
// directly or not. It may give more than a function needs, and never less.
func (u *Unit) Reach(name string) (reach []preprocess.Range) {
	for _, it := range u.itemsReachedBy(name) {
		reach = append(reach, u.tokensOf(it))
	}
	return reach
}

func (u *Unit) itemsReachedBy(name string) (items []*item) {
	reached := map[*item]bool{}
	closure(name, func(name string) (mentions []string) {
		for _, d := range slices.Concat(u.names[name], u.names[tagKey(name)]) {
			if !reached[d.item] {
				reached[d.item] = true
				items = append(items, d.item)
				mentions = append(mentions, u.identifiersIn(d.node)...)
			}
		}
		return mentions
	})
	return items
}

func (u *Unit) identifiersIn(n *syntax.Node) (names []string) {
	for _, token := range u.tree.Tokens[n.First : n.Last+1] {
		if token.Kind == preprocess.Identifier {
			names = append(names, token.Text)
		}
	}
	return names
}

// tokensOf starts at the end of the item before, since the parser drops some words.
func (u *Unit) tokensOf(it *item) preprocess.Range {
	own := preprocess.Range{End: int(u.tree.Tokens[it.node.Last].Index) + 1}
	if it.node.First > 0 {
		own.Start = int(u.tree.Tokens[it.node.First-1].Index) + 1
	}
	return own
}
