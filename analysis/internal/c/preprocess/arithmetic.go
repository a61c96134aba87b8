package preprocess

import (
	"cmp"
	"strconv"
	"strings"

	"loopeq/analysis/internal/source"
)

// integer is a value in an #if, where all arithmetic is 64 bits wide.
type integer struct {
	bits     uint64
	unsigned bool
}

func truth(b bool) integer {
	if b {
		return integer{bits: 1}
	}
	return integer{}
}

// condition evaluates the expanded operand of an #if.
type condition struct {
	p         *preprocessor
	directive *Token
	tokens    []Token
	depth     int
	doubt     *Reason // about an operand that counts
}

// evaluate gives the answer to an #if or an #elif, and the reason to doubt it, if any.
func (p *preprocessor) evaluate(directive *Token, line []Token) (bool, *Reason) {
	p.inCondition = true
	c := condition{p: p, directive: directive, tokens: p.expandAlone(nil, line)}
	p.inCondition = false
	value := c.list(true)
	if len(c.tokens) > 0 {
		c.expected("an operator")
	}
	return value.bits != 0, c.doubt
}

// list parses expressions with commas between them.
func (c *condition) list(live bool) integer {
	value := c.expression(live)
	for c.accept(",") {
		value = c.expression(live)
	}
	return value
}

func (c *condition) expected(what string) {
	at := c.directive
	if len(c.tokens) > 0 {
		at = &c.tokens[0]
	}
	c.p.fail(at, codeDirective, "expected %s in this #%s", what, c.directive.Text)
	c.tokens = nil
}

func (c *condition) accept(text string) bool {
	found := len(c.tokens) > 0 && c.tokens[0].Text == text
	if found {
		c.tokens = c.tokens[1:]
	}
	return found
}

// descend guards the stack; its caller decrements depth.
func (c *condition) descend() {
	c.depth++
	if c.depth > maxMacroNesting {
		c.p.fail(c.directive, source.CodeLimit, "this condition nests deeper than the limit of %d", maxMacroNesting)
		c.tokens = nil
	}
}

// expression parses a conditional expression. Where it is not live, a division by zero is no fault.
func (c *condition) expression(live bool) integer {
	c.descend()
	defer func() { c.depth-- }()
	test := c.binary(1, live)
	if !c.accept("?") {
		return test
	}
	chosen := c.list(live && test.bits != 0)
	if !c.accept(":") {
		c.expected(":")
	}
	other := c.expression(live && test.bits == 0)
	if test.bits == 0 {
		chosen, other = other, chosen
	}
	return integer{chosen.bits, chosen.unsigned || other.unsigned}
}

func precedence(operator string) int {
	for i, level := range [...]string{" || ", " && ", " | ", " ^ ", " & ", " == != ", " < > <= >= ", " << >> ", " + - ", " * / % "} {
		if strings.Contains(level, " "+operator+" ") {
			return i + 1
		}
	}
	return 0
}

func (c *condition) binary(lowest int, live bool) integer {
	x := c.unary(live)
	for len(c.tokens) > 0 && precedence(c.tokens[0].Text) >= lowest {
		operator := &c.tokens[0]
		c.tokens = c.tokens[1:]
		decided := operator.Text == "&&" && x.bits == 0 || operator.Text == "||" && x.bits != 0
		y := c.binary(precedence(operator.Text)+1, live && !decided)
		if (operator.Text == "/" || operator.Text == "%") && y.bits == 0 {
			y.bits = 1
			if live && c.doubt == nil {
				c.p.fail(operator, codeDirective, "this #%s divides by zero", c.directive.Text)
			}
		}
		x = apply(operator.Text, x, y)
	}
	return x
}

func apply(operator string, x, y integer) integer {
	unsigned := x.unsigned || y.unsigned
	if operator == "<<" || operator == ">>" {
		unsigned = x.unsigned
		if !y.unsigned && int64(y.bits) < 0 { // gcc shifts the other way
			operator = map[string]string{"<<": ">>", ">>": "<<"}[operator]
			y.bits = -y.bits
		}
	}
	if unsigned {
		return applyAs(operator, x.bits, y.bits, true)
	}
	return applyAs(operator, int64(x.bits), int64(y.bits), false)
}

func applyAs[T int64 | uint64](operator string, x, y T, unsigned bool) integer {
	switch operator {
	case "||":
		return truth(x != 0 || y != 0)
	case "&&":
		return truth(x != 0 && y != 0)
	case "==":
		return truth(x == y)
	case "!=":
		return truth(x != y)
	case "<":
		return truth(x < y)
	case ">":
		return truth(x > y)
	case "<=":
		return truth(x <= y)
	case ">=":
		return truth(x >= y)
	case "|":
		x |= y
	case "^":
		x ^= y
	case "&":
		x &= y
	case "<<":
		x <<= uint64(y)
	case ">>":
		x >>= uint64(y)
	case "+":
		x += y
	case "-":
		x -= y
	case "*":
		x *= y
	case "/":
		x /= y
	case "%":
		x %= y
	}
	return integer{uint64(x), unsigned}
}

func (c *condition) unary(live bool) integer {
	c.descend()
	defer func() { c.depth-- }()
	switch {
	case c.accept("+"):
		return c.unary(live)
	case c.accept("-"):
		x := c.unary(live)
		return integer{-x.bits, x.unsigned}
	case c.accept("~"):
		x := c.unary(live)
		return integer{^x.bits, x.unsigned}
	case c.accept("!"):
		return truth(c.unary(live).bits == 0)
	case c.accept("("):
		x := c.list(live)
		if !c.accept(")") {
			c.expected(")")
		}
		return x
	}
	x, ok := c.operand(live)
	if !ok {
		c.expected("an integer")
	}
	return x
}

// operand takes a constant, or a name that is no macro and so counts as 0.
func (c *condition) operand(live bool) (x integer, ok bool) {
	if len(c.tokens) == 0 {
		return integer{}, false
	}
	t := &c.tokens[0]
	doubt := t.doubt()
	length := 1
	switch t.Kind {
	case Identifier:
		ok = true
		doubt = cmp.Or(doubt, c.p.doubtAbout(t.Text))
		if doubt != nil && len(c.tokens) > 1 && c.tokens[1].Text == "(" { // the build may have a macro that takes these
			length = min(closer(c.tokens[1:], "(", ")")+2, len(c.tokens))
		}
	case Number:
		x, ok = numberValue(t.Text)
	case Character:
		c.p.respell(t)
		doubt = t.doubt()
		x, ok = c.p.characterValue(t.Text)
	case String, Punctuator:
	}
	if live {
		c.doubt = cmp.Or(c.doubt, doubt)
	}
	if ok {
		c.tokens = c.tokens[length:]
	}
	return x, ok
}

func numberValue(text string) (x integer, ok bool) {
	digits := strings.TrimRight(text, "uUlL")
	bits, err := strconv.ParseUint(digits, 0, 64)
	isUnsigned := int64(bits) < 0 || strings.ContainsAny(text[len(digits):], "uU")
	return integer{bits, isUnsigned}, err == nil && !strings.ContainsAny(text, "_oO") // Go's spellings
}
