package preprocess

import (
	"slices"
	"strings"
)

// call is one use of a macro, while its replacement is built.
type call struct {
	p           *preprocessor
	macro       *macro
	name        Token
	use         *Expansion
	written     []Token // the arguments as written, end to end
	expanded    []Token // those that have been expanded, end to end
	arguments   []argument
	omitsVarArg bool
}

// workOfACall is about as many tokens as can be copied in the time that a call takes.
const workOfACall = 4

// argument holds the bounds of one argument in call.written and call.expanded.
type argument struct {
	start, end                 int
	expandedStart, expandedEnd int
	isExpanded                 bool
}

func (c *call) readArguments() {
	p, m := c.p, c.macro
	c.written = p.buffer()
	c.arguments = make([]argument, 0, max(1, len(m.parameters)))
	var token Token
	p.read(&token)
	for depth, start := 1, 0; depth > 0; {
		if !p.read(&token) {
			p.fail(&c.name, codeDirective, "the arguments of macro %s are never closed", m.name)
			return
		}
		depth += nesting(&token)
		inVarArg := m.isVariadic && len(c.arguments) == len(m.parameters)-1
		if depth == 0 || depth == 1 && token.Text == "," && !inVarArg {
			c.arguments = append(c.arguments, argument{start: start, end: len(c.written)})
			start = len(c.written)
			continue
		}
		if token.Kind == Identifier {
			p.paint(&token)
		}
		c.written = append(p.grow(c.written, &c.name, 1), token)
	}
	p.spend(&c.name, len(c.written)+len(c.arguments))
	c.closeUse(&token)
	c.countArguments()
}

// closeUse extends the use to its closing parenthesis, and makes it the origin of the arguments.
func (c *call) closeUse(closing *Token) {
	for outer := c.use.Parent; outer != nil; outer = outer.Parent {
		if c.use.Parent == closing.Expansion {
			break
		}
		c.use.Use, c.use.Parent = outer.Use, outer.Parent // the name came out of another macro
	}
	if use := &c.use.Use; use.File == closing.Span.File && use.End <= closing.Span.Start {
		use.End = closing.Span.End
	}
	for i := range c.written {
		if c.written[i].Expansion == c.use.Parent {
			c.written[i].Expansion = c.use
		}
	}
}

func (c *call) countArguments() {
	given, wanted := len(c.arguments), len(c.macro.parameters)
	isBare := given == 1 && len(c.written) == 0
	switch {
	case c.macro.isVariadic && given == wanted-1:
		c.arguments = append(c.arguments, argument{})
		c.omitsVarArg = true
	case isBare && wanted <= 1:
		c.omitsVarArg = true
	case given != wanted:
		c.p.fail(&c.name, codeDirective, "macro %s takes %d arguments, not %d", c.macro.name, wanted, given)
	}
}

func (c *call) replacement() []Token {
	out := c.p.buffer()
	if c.macro.compute != nil {
		token := c.macro.compute(c)
		out = append(out, c.made(token.Kind, token.Text))
	}
	body := c.macro.body
	if c.macro.assertion != nil {
		body = c.assertBody()
	}
	out = c.substitute(out, body)
	if len(out) > 0 {
		out[0].spaceLike(&c.name)
	}
	c.p.spend(&c.name, len(out)+len(c.macro.body)+workOfACall)
	c.p.release(c.written)
	c.p.release(c.expanded)
	return out
}

// made is a token that is spelt nowhere.
func (c *call) made(kind Kind, text string) Token {
	return Token{Kind: kind, Text: text, Span: c.use.Use, Expansion: c.use}
}

func (c *call) substitute(out []Token, body []element) []Token {
	chain := 0 // where the operands that ## joins begin
	for i := 0; i < len(body) && c.p.err == nil; i++ {
		e, start := &body[i], len(out)
		pasted := i > 0 && body[i-1].pastesNext
		out = c.appendElement(out, e, pasted || e.pastesNext)
		if len(out) > start {
			out[start].spaceLike(&e.Token)
		}
		switch {
		case !pasted || c.p.err != nil:
			chain = start
		case body[i-1].Text == "," && c.macro.isVariadic && e.parameter == len(c.arguments)-1 && !e.stringified:
			if c.omitsVarArg { // gcc's ", ## __VA_ARGS__" drops the comma
				out = out[:start-1]
			}
		case chain < start && start < len(out):
			out[start-1] = c.paste(&out[start-1], &out[start])
			out = slices.Delete(out, start, start+1)
		}
	}
	return out
}

func (c *call) appendElement(out []Token, e *element, asWritten bool) []Token {
	start := len(out)
	switch {
	case e.isOptional:
		if len(c.argument(len(c.arguments)-1, false)) > 0 {
			out = c.substitute(out, e.optional)
		}
	case e.parameter != noParameter:
		argument := c.argument(e.parameter, asWritten || e.stringified)
		out = append(c.p.grow(out, &c.name, len(argument)), argument...)
	case c.macro.isBuiltIn:
		out = append(out, c.made(e.Kind, e.Text))
	default:
		out = append(out, e.Token)
		out[start].Expansion = c.use
	}
	if e.stringified && c.p.err == nil {
		text := stringify(out[start:])
		c.p.spend(&c.name, len(text))
		out = append(out[:start], c.made(String, text))
	}
	return out
}

func (c *call) argument(index int, asWritten bool) []Token {
	a := &c.arguments[index]
	written := c.written[a.start:a.end]
	if asWritten {
		return written
	}
	if !a.isExpanded {
		if c.expanded == nil {
			c.expanded = c.p.buffer()
		}
		a.isExpanded = true
		a.expandedStart = len(c.expanded)
		c.expanded = c.p.expandAlone(c.expanded, written)
		a.expandedEnd = len(c.expanded)
	}
	if c.p.err != nil {
		return nil
	}
	return c.expanded[a.expandedStart:a.expandedEnd]
}

func (c *call) paste(left, right *Token) Token {
	text := left.Text + right.Text
	c.p.spend(&c.name, len(text))
	kind, length := scan(text)
	if length != len(text) {
		c.p.fail(&c.name, codeDirective, "pasting %s and %s in macro %s gives no valid token", left.Text, right.Text, c.macro.name)
	}
	token := c.made(kind, resolveDigraph(text))
	token.spaceLike(left)
	return token
}

func stringify(tokens []Token) string {
	return `"` + spell(tokens, func(t *Token) string {
		if t.Kind == String || t.Kind == Character {
			return escape(t.Text)
		}
		return t.Text
	}) + `"`
}

func escape(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, `\`, `\\`), `"`, `\"`)
}

func plain(t *Token) string { return t.Text }

// spell joins tokens, with one space where there was any.
func spell(tokens []Token, textOf func(*Token) string) string {
	var text strings.Builder
	for i := range tokens {
		if text.Len() > maxWork {
			break // the caller is over its limit already
		}
		if i > 0 && tokens[i].has(afterSpace) {
			text.WriteByte(' ')
		}
		text.WriteString(textOf(&tokens[i]))
	}
	return text.String()
}
