package preprocess

import (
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
}

func (p *preprocessor) evaluate(directive *Token, line []Token) bool {
	p.inCondition = true
	c := condition{p: p, directive: directive, tokens: p.expandAlone(nil, line)}
	p.inCondition = false
	value := c.expression(true)
	if len(c.tokens) > 0 {
		c.expected("an operator")
	}
	return value.bits != 0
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
	chosen := c.expression(live && test.bits != 0)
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
			if live {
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
		x := c.expression(live)
		if !c.accept(")") {
			c.expected(")")
		}
		return x
	}
	if len(c.tokens) > 0 {
		if x, ok := operand(&c.tokens[0]); ok {
			c.tokens = c.tokens[1:]
			return x
		}
	}
	c.expected("an integer")
	return integer{}
}

func operand(t *Token) (x integer, ok bool) {
	switch t.Kind {
	case Identifier:
		return integer{}, true
	case Number:
		digits := strings.TrimRight(t.Text, "uUlL")
		bits, err := strconv.ParseUint(digits, 0, 64)
		return integer{bits, int64(bits) < 0 || strings.ContainsAny(t.Text[len(digits):], "uU")}, err == nil
	case Character:
		prefix, text, _ := strings.Cut(strings.TrimSuffix(t.Text, "'"), "'")
		value, ok := characterValue(text)
		if prefix == "" {
			value = int64(int8(value))
		}
		return integer{bits: uint64(value)}, ok
	}
	return integer{}, false
}

func characterValue(text string) (int64, bool) {
	if escaped, ok := strings.CutPrefix(text, `\`); ok {
		digits, base := escaped, 8
		if hex, ok := strings.CutPrefix(escaped, "x"); ok {
			digits, base = hex, 16
		}
		if value, err := strconv.ParseInt(digits, base, 64); err == nil {
			return value, true
		}
		if escaped == `"` || escaped == "?" {
			text = escaped
		}
	}
	r, _, rest, err := strconv.UnquoteChar(text, '\'')
	return int64(r), err == nil && rest == ""
}
