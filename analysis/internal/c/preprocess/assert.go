package preprocess

import (
	"cmp"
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
	if !c.p.mayHaveEffect(c.argument(0, false), func(string) bool { return false }) {
		return c.macro.assertion.dropped
	}
	c.use.doubt = cmp.Or(c.macro.assertion.doubt, c.use.doubt)
	return c.macro.body
}
