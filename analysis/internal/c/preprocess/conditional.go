package preprocess

import (
	"strings"

	"loopeq/analysis/internal/source"
)

// conditional is an #if whose #endif is still to come.
type conditional struct {
	opening  Token
	active   bool // the current group is kept
	settled  bool // no later group may be kept
	seenElse bool
	isNested bool // it lies in a skipped group
	isGuard  bool // it keeps a header from being read twice

	directives string  // the names of those so far
	tests      []Token // and their operands

	// doubt is set from the first test on whose answer is a guess.
	doubt      *Reason
	doubtSpan  source.Span
	doubtStart int  // in the output
	skipsCode  bool // since then
	endsMidway bool // some of that code ends within a declaration or a statement
}

// obeyConditional reports whether the directive is one of the #if family.
func (p *preprocessor) obeyConditional(f *openFile, whole source.Span, directive *Token, line []Token) bool {
	switch directive.Text {
	case "if", "ifdef", "ifndef":
		isNested := f.skipping()
		isGuard := whole.Start == f.firstToken.Start && f.startsGuard(directive, line)
		f.conditionals = append(f.conditionals, conditional{opening: *directive, settled: isNested, isNested: isNested, isGuard: isGuard})
	case "elifdef", "elifndef":
		if !p.target.ElifDef {
			return false
		}
	case "elif", "else", "endif":
	default:
		return false
	}
	n := len(f.conditionals)
	if n == 0 {
		p.fail(directive, codeDirective, "this #%s has no #if", directive.Text)
		return true
	}
	c := &f.conditionals[n-1]
	if c.isNested {
		p.skipDirective(f, directive, line)
	} else {
		p.endGroup(f)
	}
	switch {
	case directive.Text == "endif":
		if c.doubt != nil {
			p.closeDoubt(c)
		}
		f.conditionals = f.conditionals[:n-1]
	case c.seenElse:
		p.fail(directive, codeDirective, "this #%s comes after #else", directive.Text)
	default:
		c.seenElse = directive.Text == "else"
		if !c.isNested {
			p.chooseGroup(f, c, whole, directive, line)
		}
	}
	return true
}

// chooseGroup decides whether the group after a directive is kept.
func (p *preprocessor) chooseGroup(f *openFile, c *conditional, whole source.Span, directive *Token, line []Token) {
	c.isGuard = c.isGuard && c.directives == ""
	c.directives += "#" + directive.Text
	c.tests = append(c.tests, line...)
	c.active = false
	if !c.settled {
		holds, doubt := p.test(directive, line)
		c.active = holds
		c.settled = holds
		if doubt != nil && !c.isGuard && p.doubtfulConditional() == nil {
			c.doubt = doubt
			c.doubtSpan = whole
			c.doubtStart = len(p.output)
		}
	}
	p.beginGroup(f, c, whole)
}

// test gives the answer to a directive of the #if family, and the reason to doubt it, if any.
func (p *preprocessor) test(directive *Token, line []Token) (bool, *Reason) {
	switch directive.Text {
	case "else":
		return true, nil
	case "ifdef", "elifdef":
		name := p.macroName(directive, line)
		return p.isDefined(name), p.doubtAbout(name)
	case "ifndef", "elifndef":
		name := p.macroName(directive, line)
		return !p.isDefined(name), p.doubtAbout(name)
	}
	return p.evaluate(directive, line)
}

// startsGuard reports whether the directive tests that a name is not defined, and the next one defines it as a mere mark.
func (f *openFile) startsGuard(directive *Token, line []Token) bool {
	if !f.atDirective() {
		return false
	}
	ahead := *f.lexer
	ahead.advance()
	next := ahead.restOfLine()
	if len(next) < 2 || next[0].Text != "define" {
		return false
	}
	name, value := next[1].Text, spell(next[2:], plain)
	isMark := value == "" || value == "1" && strings.Contains(name, "_H")
	test := directive.Text + strings.ReplaceAll(spell(line, plain), " ", "")
	return isMark && (test == "ifndef"+name || test == "if!defined"+name || test == "if!defined("+name+")")
}
