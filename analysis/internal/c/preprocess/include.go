package preprocess

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/source"
)

// ErrNeedsAArch64 means that nothing has named the processor, and that the file includes a header such as <arm_neon.h>.
var ErrNeedsAArch64 = errors.New("the file is for AArch64")

// header is the operand of #include.
type header struct {
	name     string
	isQuoted bool
	isNext   bool // it follows #include_next
}

func parseHeader(tokens []Token) (h header, ok bool) {
	if len(tokens) > 0 && tokens[0].Kind == String {
		return header{name: strings.Trim(tokens[0].Text, `"`), isQuoted: true}, true
	}
	name, opens := strings.CutPrefix(spell(tokens, plain), "<")
	name, _, closes := strings.Cut(name, ">")
	return header{name: name}, opens && closes
}

// readHeader takes a header's name as it is written, or else from macros.
func (p *preprocessor) readHeader(tokens []Token) (h header, ok bool) {
	if h, ok := parseHeader(tokens); ok {
		return h, true
	}
	tokens = p.expandAlone(nil, tokens)
	for i := range tokens {
		if reason := tokens[i].doubt(); reason != nil && tokens[i].Expansion.Macro != "__FILE__" {
			p.addDoubt(reason, tokens[i].Outermost(), Everywhere)
		}
	}
	return parseHeader(tokens)
}

func (p *preprocessor) include(directive *Token, line []Token) {
	h, ok := p.readHeader(line)
	if !ok {
		p.fail(directive, codeDirective, `#%s needs "FILE" or <FILE>`, directive.Text)
		return
	}
	h.isNext = directive.Text == "include_next"
	p.includeHeader(&line[0], h)
}

func (p *preprocessor) includeHeader(at *Token, h header) {
	p.includes++
	if p.includes > maxIncludes {
		p.fail(at, source.CodeLimit, "there are more than the limit of %d includes", maxIncludes)
		return
	}
	found := p.findHeader(at, h)
	if found.file != nil {
		p.enter(at, found)
		return
	}
	p.unread = append(p.unread, h.name)
	switch {
	case found.builtIn != nil:
		p.includeBuiltIn(h.name, found.builtIn)
	case p.options.Target.Arch == "" && p.target.NeedsAArch64(h.name):
		p.stop(ErrNeedsAArch64)
	case h.isQuoted && !p.isInstalled(h.name):
		p.fail(at, CodeMissingHeader, "cannot find the header %q; name its folder with -I, or with a `loopeq: include` comment", h.name)
	case !slices.ContainsFunc(p.missing, func(m MissingHeader) bool { return m.Name == h.name }):
		p.missing = append(p.missing, MissingHeader{h.name, at.Outermost()})
	}
}

func (p *preprocessor) includeBuiltIn(name string, groups []target.Group) {
	p.defineSystemMacros(groups)
	if name == "assert.h" || name == "cassert" { // it has no guard, and follows NDEBUG each time
		p.defineAssert()
	}
}

// includeForcedHeaders obeys -imacros and -include, as if from an empty file in the compiler's folder.
func (p *preprocessor) includeForcedHeaders() {
	at := &Token{Span: source.Span{File: p.mainFile}}
	for i, name := range slices.Concat(p.options.MacroHeaders, p.options.ForcedHeaders) {
		p.files = nil
		p.open(source.NewFile(filepath.Join(p.options.Folder, "<command line>"), ""), notSearched)
		p.includeHeader(at, header{name: name, isQuoted: true})
		p.expandFiles()
		if i < len(p.options.MacroHeaders) {
			p.output = nil
			p.pragmas = nil
			p.doubts = slices.DeleteFunc(p.doubts, func(d Doubt) bool { return d.Tokens != Everywhere })
		}
	}
}

func (p *preprocessor) enter(at *Token, found location) {
	if len(p.files) > maxIncludeDepth {
		p.fail(at, source.CodeLimit, "includes nest deeper than the limit of %d", maxIncludeDepth)
	} else if !slices.ContainsFunc(p.once, func(earlier *source.File) bool { return isSameFile(earlier, found.file) }) {
		p.spend(at, len(found.file.Text)/4) // skipped groups and comments take time too
		p.open(found.file, found.foundAt)
		if !slices.Contains(p.opened, found.file) {
			p.opened = append(p.opened, found.file)
		}
	}
}

// isSameFile follows gcc's #pragma once, for which a copy is the same file if it was changed in the same second.
func isSameFile(a, b *source.File) bool {
	if a.Text != b.Text || a.Path == b.Path {
		return a.Text == b.Text
	}
	infoOfA, errOfA := os.Stat(a.Path)
	infoOfB, errOfB := os.Stat(b.Path)
	return errOfA == nil && errOfB == nil && infoOfA.ModTime().Unix() == infoOfB.ModTime().Unix()
}
