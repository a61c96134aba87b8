package preprocess

import "iter"

// Objects yields the name and the body of each object-like macro that a file defines, in no fixed order.
func (m Macros) Objects() iter.Seq2[string, []Token] {
	return func(yield func(string, []Token) bool) {
		for name, definition := range m.parsed {
			if definition == nil || definition.isFunction || definition.isBuiltIn || definition.isSystem {
				continue
			}
			body := make([]Token, len(definition.body))
			for i, e := range definition.body {
				body[i] = e.Token
			}
			if !yield(name, body) {
				return
			}
		}
	}
}
