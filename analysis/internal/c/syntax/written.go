package syntax

import "loopeq/analysis/internal/source"

// This file serves those who show or edit the code, and do not lower it.

// Code is the text that stands for the tokens from first to last, with every use of a macro taken whole.
func (t *Tree) Code(first, last int32) source.Span { return hull(t.code(first), t.code(last)) }

func (t *Tree) code(i int32) source.Span {
	if use := t.Tokens[i].Expansion; use != nil {
		return outermostUse(use)
	}
	return t.Tokens[i].Span
}

// Unfold lists the indices of the tokens that spell a declaration or a function, with each
// repeated group written out again. Tokens with no text are left out.
func (t *Tree) Unfold(item *Node) (indices []int32) {
	repeated := map[int32]*Node{} // by stand-in: what is between the parentheses
	item.Walk(func(n *Node) bool {
		if n.Kind == Group && n.First == n.Last {
			repeated[n.First] = n.Children[0]
		}
		return true
	})
	var unfold func(first, last int32)
	unfold = func(first, last int32) {
		for i := first; i <= last; i++ {
			if inner := repeated[i]; inner != nil {
				unfold(inner.First-1, inner.Last+1)
			} else if t.Tokens[i].Text != "" {
				indices = append(indices, i)
			}
		}
	}
	unfold(item.First, item.Last)
	return indices
}
