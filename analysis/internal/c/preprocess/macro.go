package preprocess

import (
	"slices"

	"loopeq/analysis/internal/source"
)

// macro is an immutable definition.
type macro struct {
	name       string
	parameters []string
	isFunction bool
	isVariadic bool    // the last parameter takes all further arguments
	isBuiltIn  bool    // its body is in no file, so its tokens take the span of the use
	isSystem   bool    // it is the compiler's, or a system header's
	written    []Token // all that follows its name
	body       []element

	// At most one of these is set.

	compute   func(*call) Token // stands in for the body of a macro such as __LINE__
	opaque    *Reason           // says that the body is not known
	assertion *assertion
}

// element is a token, a parameter or a __VA_OPT__ group in a macro's body.
type element struct {
	Token
	parameter   int // or noParameter
	isOptional  bool
	optional    []element
	stringified bool
	pastesNext  bool
}

const noParameter = -1

// parseBuiltIn reads text as it would follow #define. It gives nil after an error.
func (p *preprocessor) parseBuiltIn(text string) *macro {
	tokens, err := Lex(source.NewFile("<built-in>", text).Whole())
	p.stop(err)
	m := p.parseMacro(&Token{}, tokens)
	if m != nil {
		m.isBuiltIn = true
	}
	return m
}

func (p *preprocessor) parseMacro(directive *Token, line []Token) *macro {
	m := &macro{name: p.macroName(directive, line)}
	if p.err != nil {
		return nil
	}
	body := line[1:]
	m.written = body
	if len(body) > 0 && body[0].Text == "(" && !body[0].has(afterSpace) {
		m.isFunction = true
		var ok bool
		body, ok = m.parseParameters(body[1:])
		if !ok {
			p.fail(&line[0], codeDirective, "the parameter list of macro %s is malformed", m.name)
			return nil
		}
	}
	m.body = p.parseBody(m, body)
	return m
}

func (p *preprocessor) macroName(directive *Token, line []Token) string {
	if len(line) == 0 || line[0].Kind != Identifier || line[0].Text == "defined" {
		p.fail(directive, codeDirective, "#%s needs the name of a macro", directive.Text)
		return ""
	}
	return line[0].Text
}

func (m *macro) parseParameters(tokens []Token) (body []Token, ok bool) {
	const maxParameters = 1000 // each is searched for in a list; C asks for 127
	accept := func(text string) bool {
		found := len(tokens) > 0 && tokens[0].Text == text
		if found {
			tokens = tokens[1:]
		}
		return found
	}
	for !accept(")") {
		if m.isVariadic || len(m.parameters) > 0 && !accept(",") {
			return nil, false
		}
		name := "__VA_ARGS__"
		isNamed := len(tokens) > 0 && tokens[0].Kind == Identifier
		if isNamed {
			name, tokens = tokens[0].Text, tokens[1:]
		}
		m.isVariadic = accept("...")
		if !isNamed && !m.isVariadic || slices.Contains(m.parameters, name) || len(m.parameters) == maxParameters {
			return nil, false
		}
		m.parameters = append(m.parameters, name)
	}
	return tokens, true
}

func (p *preprocessor) parseBody(m *macro, tokens []Token) []element {
	body := make([]element, 0, len(tokens))
	for len(tokens) > 0 && p.err == nil {
		first := &tokens[0]
		switch {
		case first.Text == "##":
			if len(body) == 0 || len(tokens) == 1 {
				p.fail(first, codeDirective, "## needs an operand on each side")
				return nil
			}
			body[len(body)-1].pastesNext, tokens = true, tokens[1:]
		case first.Text == "#" && m.isFunction:
			e := element{parameter: noParameter}
			tokens = tokens[1:]
			if len(tokens) > 0 {
				e, tokens = p.parseElement(m, tokens)
			}
			if e.parameter == noParameter && !e.isOptional {
				p.fail(first, codeDirective, "# must be followed by a parameter of the macro")
			}
			e.stringified = true
			e.spaceLike(first)
			body = append(body, e)
		default:
			var e element
			e, tokens = p.parseElement(m, tokens)
			body = append(body, e)
		}
	}
	return body
}

func (p *preprocessor) parseElement(m *macro, tokens []Token) (e element, rest []Token) {
	e = element{Token: tokens[0], parameter: slices.Index(m.parameters, tokens[0].Text)}
	if e.Text != "__VA_OPT__" || !m.isVariadic {
		return e, tokens[1:]
	}
	depth := 0
	for i := 1; i < len(tokens) && tokens[1].Text == "(" && tokens[i].Text != e.Text; i++ {
		depth += nesting(&tokens[i])
		if depth == 0 {
			e.isOptional = true
			e.optional = p.parseBody(m, tokens[2:i])
			return e, tokens[i+1:]
		}
	}
	p.fail(&tokens[0], codeDirective, "__VA_OPT__ needs one operand in parentheses, with no __VA_OPT__ inside")
	return e, nil
}

// nesting is how the token changes the depth of parentheses.
func nesting(t *Token) int {
	switch t.Text {
	case "(":
		return 1
	case ")":
		return -1
	}
	return 0
}
