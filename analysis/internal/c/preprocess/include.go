package preprocess

import (
	"errors"
	"io/fs"
	"path/filepath"
	"strings"

	"loopeq/analysis/internal/source"
)

// header is the operand of #include.
type header struct {
	name     string
	isQuoted bool
}

func parseHeader(tokens []Token) (h header, ok bool) {
	if len(tokens) > 0 && tokens[0].Kind == String {
		return header{strings.Trim(tokens[0].Text, `"`), true}, true
	}
	name, opens := strings.CutPrefix(spell(tokens, plain), "<")
	name, _, closes := strings.Cut(name, ">")
	return header{name: name}, opens && closes
}

func (p *preprocessor) include(directive *Token, line []Token) {
	h, ok := parseHeader(line)
	if !ok {
		h, ok = parseHeader(p.expandAlone(nil, line))
	}
	if !ok {
		p.fail(directive, codeDirective, `#include needs "FILE" or <FILE>`)
		return
	}
	at := &line[0]
	p.includes++
	if p.includes > maxIncludes {
		p.fail(at, source.CodeLimit, "there are more than the limit of %d includes", maxIncludes)
		return
	}
	file := p.findHeader(at, h)
	macros, isSystem := systemHeader(h.name)
	if file == nil {
		p.unread = append(p.unread, h.name)
	}
	switch {
	case file != nil:
		p.enter(at, file)
	case h.name == "tgmath.h": // to skip it would change the type of every call
		p.stop(&source.Unsupported{Span: directive.Span, Construct: "<tgmath.h>", Advice: "include <math.h>, and call sqrtf and the like by name"})
	case isSystem && !p.finished["<"+h.name]:
		p.finished["<"+h.name] = true
		p.defineAll(macros)
	case !isSystem && h.isQuoted:
		p.fail(at, codeMissingHeader, "cannot find the header %q; name its folder with -I, or with a `loopeq: include` comment", h.name)
	}
}

func (p *preprocessor) enter(at *Token, file *source.File) {
	if len(p.files) > maxIncludeDepth {
		p.fail(at, source.CodeLimit, "includes nest deeper than the limit of %d", maxIncludeDepth)
	} else if !p.finished[filepath.Clean(file.Path)] {
		p.spend(at, len(file.Text)/4) // skipped groups and comments take time too
		p.open(file)
	}
}

// findHeader reads a header of the user's, or gives nil.
func (p *preprocessor) findHeader(at *Token, h header) *source.File {
	if p.options.Read == nil {
		return nil
	}
	for _, path := range p.candidates(h) {
		file, err := p.options.Read(path)
		var located *source.Error
		switch {
		case err == nil:
			return file
		case errors.As(err, &located):
			p.stop(err)
		case !errors.Is(err, fs.ErrNotExist):
			p.fail(at, codeMissingHeader, "cannot read the header: %v", err)
		}
	}
	return nil
}

func (p *preprocessor) candidates(h header) (paths []string) {
	name := strings.ReplaceAll(h.name, `\`, "/")
	if filepath.IsAbs(name) {
		return []string{name}
	}
	if h.isQuoted && len(p.files) > 0 {
		paths = append(paths, filepath.Join(filepath.Dir(p.file().span.File.Path), name))
	}
	for _, folder := range p.options.Includes {
		if !isSystemFolder(folder) {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	return paths
}

func isSystemFolder(folder string) bool {
	folder = filepath.Clean(folder) + "/"
	return strings.HasPrefix(folder, "/usr/include/") || strings.HasPrefix(folder, "/usr/lib/gcc/")
}
