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

// Definition is a macro that a file defines.
type Definition struct {
	Parameters []string
	Body       []Token
	// Substituted gives, for each token of the body that an expanded argument replaces, the number of that argument.
	Substituted map[int]int
}

// Definition finds the last one of a name.
func (m Macros) Definition(name string) (d Definition, found bool) {
	definition := m.parsed[name]
	if definition == nil || definition.isBuiltIn || definition.isSystem || definition.isVariadic {
		return d, false
	}
	d = Definition{Parameters: definition.parameters, Substituted: map[int]int{}}
	for i, e := range definition.body {
		d.Body = append(d.Body, e.Token)
		isPasted := e.pastesNext || i > 0 && definition.body[i-1].pastesNext
		if e.parameter != noParameter && !e.stringified && !isPasted {
			d.Substituted[i] = e.parameter
		}
	}
	return d, true
}
