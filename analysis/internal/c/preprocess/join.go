package preprocess

import "slices"

// Followed gives an output with the tokens of another after its own, less those that are marked.
// Its macros and its target stay its own.
func (o *Output) Followed(other *Output, isLeftOut []bool) *Output {
	joined := *o
	joined.Tokens = slices.Clone(o.Tokens)
	places := make([]int, len(other.Tokens)+1) // by old index: the new one, or that of the next token that is kept
	for i, token := range other.Tokens {
		places[i] = len(joined.Tokens)
		if !isLeftOut[i] {
			token.Index = int32(len(joined.Tokens))
			joined.Tokens = append(joined.Tokens, token)
		}
	}
	places[len(other.Tokens)] = len(joined.Tokens)
	place := func(old int) int { return places[min(max(old, 0), len(other.Tokens))] }
	moved := func(r Range) Range { return Range{place(r.Start), place(r.End)} }
	for _, pragma := range other.Pragmas {
		pragma.Before = place(pragma.Before)
		joined.Pragmas = append(slices.Clip(joined.Pragmas), pragma)
	}
	for _, group := range other.Groups {
		group.Before = place(group.Before)
		joined.Groups = append(slices.Clip(joined.Groups), group)
	}
	for _, doubt := range other.Doubts {
		doubt.Tokens = moved(doubt.Tokens)
		joined.Doubts = append(slices.Clip(joined.Doubts), doubt)
	}
	for _, assert := range other.Asserts {
		joined.Asserts = append(slices.Clip(joined.Asserts), moved(assert))
	}
	joined.Files = slices.Concat(o.Files, other.Files)
	joined.SystemHeaders = slices.Concat(o.SystemHeaders, other.SystemHeaders)
	joined.MissingHeaders = slices.Concat(o.MissingHeaders, other.MissingHeaders)
	return &joined
}
