package preprocess

import (
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/source"
)

// openFile is a file that is being read.
type openFile struct {
	*lexer
	foundAt      int           // the index of its folder in the search path, or notSearched or besideIncluder
	conditionals []conditional // the innermost last
	skipped      *skippedGroup // the group that is being skipped, if it is to be listed
	firstToken   source.Span
	lineShift    int    // set by #line
	shownName    string // set by #line: the string that __FILE__ gives
}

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

func (p *preprocessor) open(file *source.File, foundAt int) {
	l := newLexer(file.Whole(), p.target.Spelling, nil)
	p.files = append(p.files, &openFile{lexer: l, foundAt: foundAt, firstToken: l.ahead.Span})
}

func (p *preprocessor) file() *openFile { return p.files[len(p.files)-1] }

func (f *openFile) skipping() bool {
	n := len(f.conditionals)
	return n > 0 && !f.conditionals[n-1].active
}

// advanceFile obeys the directive ahead, or leaves a file that has ended.
// It reports whether any input is left.
func (p *preprocessor) advanceFile() bool {
	f := p.file()
	if f.done {
		p.stop(f.err)
		if n := len(f.conditionals); n > 0 {
			opening := f.conditionals[n-1].opening
			f.conditionals = nil // the fault is there whichever group the build takes
			p.fail(&opening, codeDirective, "this #%s has no #endif", opening.Text)
		}
		if len(p.files) == 1 {
			return false
		}
		p.files = p.files[:len(p.files)-1]
		return true
	}
	whole := f.take().Span
	if line := f.restOfLine(); len(line) > 0 {
		whole.End = line[len(line)-1].Span.End
		p.obey(f, whole, &line[0], line[1:])
	}
	if f.skipping() {
		p.skipCode(f)
	}
	return true
}

// skipCode passes over the text up to the next directive.
func (p *preprocessor) skipCode(f *openFile) {
	last := ""
	for !f.done && !f.atDirective() {
		last = f.ahead.Text
		p.skip(f, f.take())
	}
	if c := p.doubtfulConditional(); c != nil && last != "" {
		c.skipsCode = true
		c.endsMidway = c.endsMidway || last != ";" && last != "}"
	}
}

func (p *preprocessor) obey(f *openFile, whole source.Span, directive *Token, line []Token) {
	if p.obeyConditional(f, whole, directive, line) {
		return
	}
	if c := p.doubtfulConditional(); c != nil {
		p.suspectDirective(c, directive, line, f.skipping())
	}
	if f.skipping() {
		p.skipDirective(f, directive, line)
		return
	}
	switch directive.Text {
	case "define":
		if m := p.parseMacro(directive, line); m != nil {
			p.define(m)
		}
	case "undef":
		p.undefine(p.macroName(directive, line))
	case "include", "include_next":
		p.include(directive, line)
	case "pragma":
		p.pragma(line, whole)
	case "error":
		p.fail(directive, codeDirective, "#error %s", spell(line, plain))
	case "line":
		p.renumber(f, whole, directive, p.expandAlone(nil, line))
	case "warning", "ident", "sccs":
	case "import", "embed", "assert", "unassert":
		p.stop(&source.Unsupported{Span: directive.Span, Construct: "#" + directive.Text})
	default:
		if directive.Kind != Number {
			p.fail(directive, codeDirective, "#%s is not a directive", directive.Text)
		}
		p.renumber(f, whole, directive, slices.Insert(line, 0, *directive)) // a line marker, as gcc -E prints
	}
}

func (p *preprocessor) skipDirective(f *openFile, directive *Token, line []Token) {
	if directive.Text == "error" || directive.Text == "warning" { // they change no program that compiles
		return
	}
	p.skip(f, Token{Text: "#"}, *directive)
	p.skip(f, line...)
	p.skip(f, Token{Text: "\n"})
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

// renumber obeys #line. It moves __LINE__ and __FILE__ only: diagnostics stay where the text is.
func (p *preprocessor) renumber(f *openFile, whole source.Span, directive *Token, line []Token) {
	if len(line) == 0 {
		p.fail(directive, codeDirective, "#line needs a line number")
		return
	}
	next, err := strconv.Atoi(line[0].Text)
	if err != nil {
		p.fail(directive, codeDirective, "#line needs a line number")
		return
	}
	lastLine, _ := whole.File.Position(max(whole.End, f.lineEnd))
	f.lineShift = next - lastLine - 1
	if len(line) > 1 && line[1].Kind == String {
		f.shownName = line[1].Text
	}
}
