package preprocess

import (
	"errors"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/source"
)

// ErrNeedsAArch64 means that nothing has named the processor, and that the file includes a header such as <arm_neon.h>.
var ErrNeedsAArch64 = errors.New("the file is for AArch64")

// LastResort is an error of Options.Read. Its file counts only if the search finds no other.
type LastResort struct{ File *source.File }

func (*LastResort) Error() string { return "not tracked by git" }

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
		p.fail(at, codeMissingHeader, "cannot find the header %q; name its folder with -I, or with a `loopeq: include` comment", h.name)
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

// builtIn stands in the search path for the system's folders.
const builtIn = "<built in>"

// searchPath lists the folders for a <header> in gcc's order. A folder counts once, and one that is
// named both by -I and as a system folder keeps its later place.
func searchPath(options Options) (folders []string) {
	late := slices.Concat(options.SystemIncludes, []string{builtIn}, options.LateIncludes)
	for i, folder := range slices.Concat(options.Includes, late) {
		isSame := func(other string) bool { return filepath.Clean(folder) == filepath.Clean(other) }
		isDemoted := i < len(options.Includes) && slices.ContainsFunc(late, isSame)
		if !isDemoted && !isSystemFolder(folder) && !slices.ContainsFunc(folders, isSame) {
			folders = append(folders, folder)
		}
	}
	return slices.Concat(options.QuoteIncludes, folders)
}

func isSystemFolder(folder string) bool {
	folder = filepath.Clean(folder) + "/"
	return strings.HasPrefix(folder, "/usr/include/") || strings.HasPrefix(folder, "/usr/lib/gcc/")
}

// The values of foundAt that are no index.
const (
	besideIncluder = -1
	notSearched    = -2
)

// location is where a header was found. The zero value is nowhere.
type location struct {
	file    *source.File
	foundAt int
	builtIn []target.Group // in place of a file
}

// findHeader searches as gcc does.
func (p *preprocessor) findHeader(at *Token, h header) location {
	name := strings.ReplaceAll(h.name, `\`, "/")
	var lastResort location
	for foundAt, folder := range p.foldersFor(h) {
		if folder == builtIn {
			if groups, found := p.target.Header(name, p.systemModes()); found {
				return location{builtIn: groups}
			}
			continue
		}
		if p.options.Read == nil {
			continue
		}
		file, err := p.options.Read(source.Join(folder, name))
		var located *source.Error
		var untracked *LastResort
		switch {
		case err == nil:
			return location{file: file, foundAt: foundAt}
		case errors.As(err, &untracked):
			if lastResort.file == nil {
				lastResort = location{file: untracked.File, foundAt: foundAt}
			}
		case errors.As(err, &located):
			p.stop(err)
		case !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.EISDIR):
			p.fail(at, codeMissingHeader, "cannot read the header: %v", err)
		}
	}
	return lastResort
}

// foldersFor gives the folders in which to look for a header, each with its value of foundAt.
func (p *preprocessor) foldersFor(h header) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		first := len(p.options.QuoteIncludes)
		switch {
		case filepath.IsAbs(h.name):
			yield(notSearched, "")
			return
		case len(p.files) == 0: // the text is a setting's
		case h.isNext && p.file().foundAt != notSearched:
			first = p.file().foundAt + 1
		case h.isQuoted:
			first = 0
			if !yield(besideIncluder, filepath.Dir(p.file().span.File.Path)) {
				return
			}
		}
		for i := first; i < len(p.folders); i++ {
			if !yield(i, p.folders[i]) {
				return
			}
		}
	}
}

// isInstalled reports whether this machine has a header that is not built in. It is still not read.
func (p *preprocessor) isInstalled(name string) bool {
	if p.options.Read == nil || filepath.IsAbs(name) {
		return false
	}
	triple := string(p.target.Arch) + "-linux-gnu"
	folders := []string{"/usr/local/include", "/usr/include", "/usr/include/" + triple, "/usr/lib/gcc/" + triple + "/12/include"}
	for _, folder := range slices.Concat(p.options.Includes, p.options.SystemIncludes, p.options.LateIncludes) {
		if isSystemFolder(folder) {
			folders = append(folders, folder)
		}
	}
	return slices.ContainsFunc(folders, func(folder string) bool {
		_, err := p.options.Read(filepath.Join(folder, name))
		return err == nil
	})
}
