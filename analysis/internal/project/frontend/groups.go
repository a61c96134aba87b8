package frontend

import (
	"cmp"
	"hash/fnv"
	"slices"

	"loopeq/analysis/internal/c/preprocess"
)

// Group is a group of an #if, with its place in the code around it.
type Group struct {
	preprocess.Group
	Place Place
}

// Place tells two places in a declaration apart, however the declarations of a file are ordered.
type Place struct {
	IsInBraces bool
	before     uint64 // a hash of the tokens since the declaration began
}

func placeGroups(expanded *preprocess.Output) (groups []Group) {
	sorted := slices.SortedStableFunc(slices.Values(expanded.Groups), func(a, b preprocess.Group) int { return cmp.Compare(a.Before, b.Before) })
	before := fnv.New64a()
	depth, next := 0, 0
	for _, g := range sorted {
		for ; next < min(g.Before, len(expanded.Tokens)); next++ {
			token := &expanded.Tokens[next]
			isLinkage := next > 0 && expanded.Tokens[next-1].Kind == preprocess.String // the brace of extern "C"
			if token.Text == "{" && !isLinkage {
				depth++
			} else if token.Text == "}" {
				depth = max(depth-1, 0)
			}
			_, _ = before.Write([]byte(token.Text)) // a hash never fails
			if depth == 0 && (token.Text == ";" || token.Text == "}" || token.Text == "{") {
				before.Reset()
			}
		}
		groups = append(groups, Group{g, Place{depth > 0, before.Sum64()}})
	}
	return groups
}
