package soundness

import (
	"maps"
	"slices"
)

// bindings gives the code that each variable of a pattern stands for.
type bindings map[string]code

// match gives the end of a match of pattern at position i, or -1.
func (b bindings) match(pattern, c code, i int) int {
	if len(pattern) == 0 {
		return i
	}
	name, rest := pattern[0], pattern[1:]
	if name[0] != '$' && name[0] != '@' {
		if i < len(c) && c[i] == name {
			return b.match(rest, c, i+1)
		}
		return -1
	}
	if old, bound := b[name]; bound {
		if i+len(old) <= len(c) && slices.Equal(old, c[i:i+len(old)]) {
			return b.match(rest, c, i+len(old))
		}
		return -1
	}
	for _, end := range ends(name, c, i) {
		b[name] = c[i:end]
		if end = b.match(rest, c, end); end >= 0 {
			return end
		}
	}
	delete(b, name)
	return -1
}

// ends lists where the code for a variable may end, if it starts at i.
func ends(variable string, c code, i int) (list []int) {
	end := i
	switch {
	case variable[0] == '@':
		for ; end < len(c) && !closes(c[end]) && c[end] != ";" && c[end] != "{"; end = c.skip(end) {
			list = append(list, c.skip(end))
		}
		return list
	case variable[1] == 'S':
		end = c.statement(i)
	case variable[1] == 'K':
		if i < len(c) && isNumber(c[i]) {
			end++
		}
	default:
		end = c.operand(i)
	}
	if end == i {
		return nil
	}
	return []int{end}
}

// fill writes out a replacement.
func (b bindings) fill(replacement code) (result code) {
	for i := 0; i < len(replacement); i++ {
		t := replacement[i]
		bound, isVariable := b[t]
		switch {
		case t == "WITH": // WITH($name $body value)
			end := replacement.skip(i + 1)
			value := slices.Concat(code{"("}, b.fill(replacement[i+4:end-1]), code{")"})
			result, i = append(result, b[replacement[i+3]].substitute(b[replacement[i+2]][0], value)...), end-1
		case isVariable:
			result = append(result, bound...)
		default:
			result = append(result, t)
		}
	}
	return result
}

// rewrite applies a random rule of a section at a random place in a random function.
func (g *generator) rewrite(c code, section string) code {
	body := pick(g.Rand, c.bodies())
	for range 200 {
		rule := g.choose(section, 0)
		arrow := slices.Index(rule, "→")
		var found bindings
		b, from, to, count := bindings{}, 0, 0, 0
		for i := body[0]; i < body[1]; i++ {
			if end := b.match(rule[:arrow], c, i); end > i {
				if count++; g.IntN(count) == 0 {
					found, from, to = maps.Clone(b), i, end
				}
			}
			clear(b)
		}
		if count > 0 {
			return c.splice(from, to, found.fill(g.expand(rule[arrow+1:], 0, maxDepth-2)))
		}
	}
	return c
}
