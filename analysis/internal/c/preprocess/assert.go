package preprocess

import (
	"cmp"
	"slices"
	"strings"

	"loopeq/analysis/internal/source"
)

// An assert is taken to hold. Its condition is dropped if it plainly has no effect, since conditions
// are full of what kernels are not, such as casts of pointers to integers. Any other is evaluated.

// assertion is what the macro assert has besides the body that evaluates its condition.
type assertion struct {
	dropped []element // the body that does not
	doubt   *Reason   // about NDEBUG
}

func (p *preprocessor) defineAssert() {
	m := p.parseBuiltIn("assert(...) ((void)0)")
	doubt := p.doubtAbout("NDEBUG")
	if doubt != nil || !p.isDefined("NDEBUG") {
		dropped := m.body
		m = p.parseBuiltIn("assert(...) ((void)!(__VA_ARGS__))")
		m.assertion = &assertion{dropped, doubt}
	}
	m.isSystem = true
	p.parsed[m.name] = m
	delete(p.unsure, m.name)
}

// assertBody chooses the body for one use of assert.
func (c *call) assertBody() []element {
	c.use.isAssertion = true
	if !c.p.mayHaveEffect(c.argument(0, false)) {
		return c.macro.assertion.dropped
	}
	c.use.doubt = cmp.Or(c.macro.assertion.doubt, c.use.doubt)
	return c.macro.body
}

// pureWords may stand before a parenthesis with no effect. Some also have a form with a final f or l.
var pureWords = strings.Fields(`sizeof _Alignof __alignof__ typeof __typeof__ return if while for switch void char short int long
	float double signed unsigned abs labs llabs fabs sqrt floor ceil round trunc fmod fmin fmax pow exp log log2 log10 sin cos
	isnan isinf isfinite isnormal signbit strlen strcmp strncmp strchr memcmp memchr isalpha isdigit isalnum isspace isupper islower
	expect constant_p offsetof popcount popcountll clz clzll ctz ctzll`)

func isPureWord(name string) bool {
	name = strings.TrimPrefix(name, "__builtin_")
	return slices.Contains(pureWords, name) || slices.Contains(pureWords, strings.TrimSuffix(name, "f")) ||
		slices.Contains(pureWords, strings.TrimSuffix(name, "l"))
}

// mayHaveEffect errs towards true. It follows calls into the functions that are defined so far.
func (p *preprocessor) mayHaveEffect(tokens []Token) bool {
	for i := range tokens {
		switch tokens[i].Text {
		case "=", "+=", "-=", "*=", "/=", "%=", "<<=", ">>=", "&=", "|=", "^=", "++", "--", "asm", "__asm", "__asm__", "volatile":
			return true
		case "(":
			if i > 0 && p.mayCallWithEffect(tokens[:i]) {
				return true
			}
		}
	}
	return false
}

// mayCallWithEffect judges a parenthesis by the tokens before it.
func (p *preprocessor) mayCallWithEffect(before []Token) bool {
	last := &before[len(before)-1]
	switch {
	case last.Text == "]":
		return true
	case last.Text == ")":
		return !endsWithCast(before)
	case last.Kind != Identifier:
		return false
	case len(before) > 1 && (before[len(before)-2].Text == "." || before[len(before)-2].Text == "->"):
		return true
	}
	hasEffect, isKnown := p.effects[last.Text]
	if !isKnown {
		p.effects[last.Text] = true // for a function that calls itself
		body := p.bodyOf(last.Text)
		hasEffect = body == nil && !isPureWord(last.Text) || body != nil && p.mayHaveEffect(body)
		p.effects[last.Text] = hasEffect
	}
	return hasEffect
}

// endsWithCast reports whether the parenthesis at the end of the tokens surely closes the name of a type.
func endsWithCast(tokens []Token) bool {
	if len(tokens) < len("(T)") {
		return false
	}
	last := tokens[len(tokens)-2].Text
	isAlone := tokens[len(tokens)-3].Text == "("
	return last == "*" || isAlone && strings.HasSuffix(last, "_t") || slices.Contains([]string{"char", "short", "int", "long", "unsigned", "float", "double"}, last)
}

// bodyOf finds the body of a function in the output so far, or gives nil.
func (p *preprocessor) bodyOf(name string) []Token {
	p.spend(&Token{Span: source.Span{File: p.mainFile}}, len(p.output)/scansPerStep)
	for i := 0; i+1 < len(p.output); i++ {
		if p.output[i].Text != name || p.output[i+1].Text != "(" {
			continue
		}
		rest := p.output[i+1:]
		rest = rest[closer(rest, "(", ")"):]
		if len(rest) > 1 && rest[1].Text == "{" {
			if end := closer(rest[1:], "{", "}"); end < len(rest[1:]) {
				return rest[1 : 1+end]
			}
		}
	}
	return nil
}

// scansPerStep is a guess at how many tokens can be looked at in the time that it takes to expand one.
const scansPerStep = 16

// closer is the index of the bracket that closes the one at the start, or the count of the tokens.
func closer(tokens []Token, opening, closing string) int {
	depth := 0
	for i := range tokens {
		switch tokens[i].Text {
		case opening:
			depth++
		case closing:
			depth--
		}
		if depth == 0 {
			return i
		}
	}
	return len(tokens)
}
