package preprocess

import (
	"strconv"

	"loopeq/analysis/internal/source"
)

// openFile is a file that is being read.
type openFile struct {
	*lexer
	conditionals []conditional // the innermost last
	lineShift    int           // set by #line
}

// conditional is an #if whose #endif is still to come.
type conditional struct {
	opening  Token
	active   bool // the current group is kept
	settled  bool // no later group may be kept
	seenElse bool
}

func (p *preprocessor) open(file *source.File) {
	p.files = append(p.files, &openFile{lexer: newLexer(file.Whole(), nil)})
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
			opening := &f.conditionals[n-1].opening
			p.fail(opening, codeDirective, "this #%s has no #endif", opening.Text)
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
	for f.skipping() && !f.done && !f.atDirective() {
		f.advance()
	}
	return true
}

func (p *preprocessor) obey(f *openFile, whole source.Span, directive *Token, line []Token) {
	if p.obeyConditional(f, directive, line) || f.skipping() {
		return
	}
	switch directive.Text {
	case "define":
		if m := p.parseMacro(directive, line); m != nil {
			p.macros[m.name] = m
		}
	case "undef":
		delete(p.macros, p.macroName(directive, line))
	case "include":
		p.include(directive, line)
	case "pragma":
		p.pragma(line, whole)
	case "error":
		p.fail(directive, codeDirective, "#error %s", spell(line, plain))
	case "line":
		p.renumber(f, directive, p.expandAlone(nil, line))
	case "warning", "ident", "sccs":
	case "include_next", "import", "embed":
		p.stop(&source.Unsupported{Span: directive.Span, Construct: "#" + directive.Text})
	default:
		if directive.Kind != Number {
			p.fail(directive, codeDirective, "#%s is not a directive", directive.Text)
		}
		p.renumber(f, directive, []Token{*directive}) // a line marker, as gcc -E prints
	}
}

// obeyConditional reports whether the directive is one of the #if family.
func (p *preprocessor) obeyConditional(f *openFile, directive *Token, line []Token) bool {
	switch directive.Text {
	case "if", "ifdef", "ifndef":
		f.conditionals = append(f.conditionals, conditional{opening: *directive, settled: f.skipping()})
	case "elif", "elifdef", "elifndef", "else", "endif":
	default:
		return false
	}
	n := len(f.conditionals)
	if n == 0 {
		p.fail(directive, codeDirective, "this #%s has no #if", directive.Text)
		return true
	}
	switch c := &f.conditionals[n-1]; {
	case directive.Text == "endif":
		f.conditionals = f.conditionals[:n-1]
	case c.seenElse:
		p.fail(directive, codeDirective, "this #%s comes after #else", directive.Text)
	default:
		c.active = !c.settled && p.holds(directive, line)
		c.settled = c.settled || c.active
		c.seenElse = directive.Text == "else"
	}
	return true
}

func (p *preprocessor) holds(directive *Token, line []Token) bool {
	switch directive.Text {
	case "else":
		return true
	case "ifdef", "elifdef":
		return p.isDefined(p.macroName(directive, line))
	case "ifndef", "elifndef":
		return !p.isDefined(p.macroName(directive, line))
	}
	return p.evaluate(directive, line)
}

func (p *preprocessor) isDefined(name string) bool { return p.macros[name] != nil }

// renumber obeys #line. It moves __LINE__ only: diagnostics stay where the text is.
func (p *preprocessor) renumber(f *openFile, directive *Token, line []Token) {
	if len(line) > 0 {
		if next, err := strconv.Atoi(line[0].Text); err == nil {
			f.lineShift = next - directive.Span.Line() - 1
			return
		}
	}
	p.fail(directive, codeDirective, "#line needs a line number")
}
