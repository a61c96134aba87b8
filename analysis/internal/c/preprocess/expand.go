package preprocess

import (
	"cmp"

	"loopeq/analysis/internal/source"
)

// frame is a run of tokens that comes before the rest of the input.
type frame struct {
	tokens []Token
	next   int
	// macro is the one whose replacement this is; it does not expand again until the frame is left.
	// With nil, the tokens are expanded alone and the input ends with them.
	macro *macro
}

// peek is the next token before expansion, or nil at the end of a file or before a directive.
func (p *preprocessor) peek() *Token {
	for n := len(p.frames); n > 0; n-- {
		f := &p.frames[n-1]
		if f.next < len(f.tokens) {
			return &f.tokens[f.next]
		}
		if f.macro == nil {
			return nil
		}
		p.release(f.tokens)
		delete(p.replacing, f.macro.name)
		p.frames = p.frames[:n-1]
	}
	if f := p.file(); !f.done && !f.atDirective() {
		return &f.ahead
	}
	return nil
}

// read takes the next token before expansion, obeying the directives on the way to it.
func (p *preprocessor) read(token *Token) bool {
	for p.err == nil {
		next := p.peek()
		switch n := len(p.frames); {
		case next != nil && n > 0:
			*token = *next
			p.frames[n-1].next++
			return true
		case next != nil:
			*token = p.file().take()
			p.spend(token, 1)
			return true
		case n > 0 || !p.advanceFile():
			return false
		}
	}
	return false
}

// next takes the next token after expansion.
func (p *preprocessor) next(token *Token) bool {
	for p.read(token) {
		if token.Kind != Identifier || token.has(painted) || !p.replace(token) {
			return true
		}
	}
	return false
}

// expandFiles expands all the input into the output.
func (p *preprocessor) expandFiles() {
	var token Token
	for p.next(&token) {
		switch {
		case token.Text == pragmaOperator:
			p.obeyPragmaOperator(&token)
			continue
		case token.Kind == String, token.Kind == Character:
			p.respell(&token)
		}
		if reason := token.doubt(); reason != nil && !token.IsFileName() {
			p.addDoubt(reason, token.Outermost(), p.nextToken())
		}
		if token.Expansion != nil && token.Expansion.isAssertion && token.Text == "void" {
			p.asserts = append(p.asserts, p.nextToken())
		}
		token.Index = int32(len(p.output))
		p.output = append(p.grow(p.output, &token, 1), token)
	}
}

// expandAlone appends the expansion of tokens, as if nothing followed them.
func (p *preprocessor) expandAlone(out, tokens []Token) []Token {
	depth := len(p.frames)
	p.frames = append(p.frames, frame{tokens: tokens})
	var token Token
	for p.next(&token) {
		out = append(p.grow(out, &token, 1), token)
	}
	p.frames = p.frames[:depth]
	return out
}

// replace starts the expansion of the macro that name uses, and reports whether it is such a use.
func (p *preprocessor) replace(name *Token) bool {
	m := p.lookup(name.Text)
	doubt := p.unsure[name.Text]
	if m == nil {
		if doubt != nil {
			name.castDoubt(doubt)
		}
		return false
	}
	if name.Text == pragmaOperator || name.Text == "defined" && !p.inCondition || p.paint(name) {
		return false
	}
	if len(p.frames) > maxMacroNesting {
		p.fail(name, source.CodeLimit, "macros nest deeper than the limit of %d", maxMacroNesting)
		return true
	}
	if m.isFunction {
		if next := p.peek(); next == nil || next.Text != "(" {
			return false
		}
	}
	if m.opaque != nil {
		name.castDoubt(m.opaque)
		return false
	}
	if doubt != nil && !p.inCondition { // it may leave no token to carry the doubt
		p.addDoubt(doubt, name.Outermost(), p.nextToken())
	}
	use := &Expansion{Macro: m.name, Use: name.Span, Parent: name.Expansion, doubt: cmp.Or(doubt, name.doubt())}
	c := call{p: p, macro: m, name: *name, use: use}
	if m.isFunction {
		c.readArguments()
	}
	if p.err == nil {
		replacement := c.replacement()
		p.frames = append(p.frames, frame{tokens: replacement, macro: m})
		p.replacing[m.name] = true
	}
	return true
}

// paint marks the name of a macro that is being replaced, and reports whether it is one.
func (p *preprocessor) paint(name *Token) bool {
	if p.replacing[name.Text] {
		name.marks |= painted
	}
	return name.has(painted)
}

// grow makes room for more tokens. It quadruples: room that stays unused costs next to nothing,
// while append's slower growth would copy a large output many times.
func (p *preprocessor) grow(tokens []Token, at *Token, more int) []Token {
	needed := len(tokens) + more
	if needed <= cap(tokens) {
		return tokens
	}
	if needed > maxTokens {
		p.fail(at, source.CodeLimit, "the text expands to more than the limit of %d tokens", maxTokens)
		return tokens[:0]
	}
	p.spend(at, needed)
	return append(make([]Token, 0, min(max(4*cap(tokens), needed, 32), maxTokens)), tokens...)
}

func (p *preprocessor) buffer() (tokens []Token) {
	if n := len(p.spare); n > 0 {
		tokens, p.spare = p.spare[n-1], p.spare[:n-1]
	}
	return tokens
}

func (p *preprocessor) release(tokens []Token) {
	if cap(tokens) > 0 {
		p.spare = append(p.spare, tokens[:0])
	}
}
