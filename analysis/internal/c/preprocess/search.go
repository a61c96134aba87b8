package preprocess

import (
	"errors"
	"io/fs"
	"iter"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/source"
)

// LastResort is an error of Options.Read. Its file counts only if the search finds no other.
type LastResort struct{ File *source.File }

func (*LastResort) Error() string { return "not tracked by git" }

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
			p.fail(at, CodeMissingHeader, "cannot read the header: %v", err)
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
