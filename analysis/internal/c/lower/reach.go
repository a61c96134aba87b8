package lower

import (
	"slices"

	"loopeq/analysis/internal/c/preprocess"
)

// Declares reports whether a name is declared at file scope.
func (u *Unit) Declares(name string) bool { return len(u.names[name]) > 0 }

// Reach gives the tokens of each declaration of a name at file scope, and of all that those mention,
// directly or not. It may give more than a function needs, and never less.
func (u *Unit) Reach(name string) (reach []preprocess.Range) {
	tokens := u.tree.Tokens
	reached := map[*item]bool{}
	closure(name, func(name string) (mentions []string) {
		for _, d := range slices.Concat(u.names[name], u.names[tagKey(name)]) {
			if reached[d.item] {
				continue
			}
			reached[d.item] = true
			own := preprocess.Range{End: int(tokens[d.node.Last].Index) + 1}
			if d.node.First > 0 { // from the end of the item before, since the parser drops some words
				own.Start = int(tokens[d.node.First-1].Index) + 1
			}
			reach = append(reach, own)
			for _, token := range tokens[d.node.First : d.node.Last+1] {
				if token.Kind == preprocess.Identifier {
					mentions = append(mentions, token.Text)
				}
			}
		}
		return mentions
	})
	return reach
}
