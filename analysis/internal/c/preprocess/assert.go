package preprocess

import (
	"cmp"
	"slices"
	"strings"
)

// An assert becomes a call to AssertName, with its condition and whether that may have an effect. Conditions are full
// of what kernels are not, so lowering drops one that it does not take, unless it may have an effect.

// AssertName is the function that assert calls.
const AssertName = "__loopeq_assert"

// assertion is what the macro assert has besides the body for a condition that may have an effect.
type assertion struct {
	pure    []element
	dropped []element
	doubt   *Reason // about NDEBUG
}

func (p *preprocessor) defineAssert() {
	m := p.parseBuiltIn("assert(...) ((void)0)")
	doubt := p.doubtAbout("NDEBUG")
	if doubt != nil || !p.isDefined("NDEBUG") {
		dropped := m.body
		pure := p.parseBuiltIn("assert(...) ((void)" + AssertName + "((__VA_ARGS__), 0))").body
		m = p.parseBuiltIn("assert(...) ((void)" + AssertName + "((__VA_ARGS__), 1))")
		m.assertion = &assertion{pure, dropped, doubt}
	}
	m.isSystem = true
	p.parsed[m.name] = m
	delete(p.unsure, m.name)
}

// assertBody chooses the body for one use of assert.
func (c *call) assertBody() []element {
	c.use.isAssertion = true
	condition := c.argument(0, false)
	if c.p.mayHaveEffect(condition, func(string) bool { return false }) {
		c.use.doubt = cmp.Or(c.macro.assertion.doubt, c.use.doubt)
		return c.macro.body
	}
	if c.p.target.CPlusPlus || slices.ContainsFunc(condition, func(t Token) bool { return t.doubt() != nil || isNeverParsed(t) }) {
		return c.macro.assertion.dropped
	}
	return c.macro.assertion.pure
}

// isNeverParsed reports whether a token starts a form that would have the whole function refused.
func isNeverParsed(t Token) bool { return strings.HasSuffix(t.Text, "offsetof") }
