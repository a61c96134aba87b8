package preprocess

import (
	"slices"
	"strconv"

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
