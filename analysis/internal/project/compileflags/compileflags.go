// Package compileflags finds the flags that a project builds a file with.
//
// They come from compile_commands.json or compile_flags.txt. A command is only split into words,
// never run. From "cc -Iinc -DN=4 -O2 -Wall -o a.o -c a.c" this package keeps -I and -D for the
// preprocessor, drops what is known to bear only on warnings and output (-Wall, -o, -c), and hands
// every other flag (-O2) to package target, which models it or names it.
package compileflags

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/source"
)

// The names of the files that hold flags.
const (
	DatabaseName = "compile_commands.json"
	ListName     = "compile_flags.txt"
)

const codeBadFlags = "bad-compile-flags"

// Flags are one way in which a file is built. The zero value is plain gcc.
type Flags struct {
	From    string   // the file that they were read from; empty if there is none
	Entry   int      // the number of the entry in a database, from 1
	Files   []string // From, and the @files that it names
	Options preprocess.Options
	// Compiler names one that is not gcc, but is for one of loopeq's targets.
	Compiler string
	// Foreign is a compiler, or the flag of one, for some other system.
	Foreign  string
	language language
}

// IsLike reports whether two sets of flags mean the same, wherever they are from.
func (f Flags) IsLike(other Flags) bool {
	return f.Options.Equal(other.Options) && f.Compiler == other.Compiler && f.Foreign == other.Foreign && f.language == other.language
}

// Read gives the contents of a file.
type Read func(path string) ([]byte, error)

// Finder remembers the databases that it parsed last. It is safe for concurrent use.
type Finder struct {
	mu     sync.Mutex  // guards recent
	recent [2]database // one for each side of a pair, the latest first
}

type database struct {
	data    []byte
	entries []entry
}

// entry is one element of compile_commands.json.
type entry struct {
	Directory, File, Command string
	Arguments                []string
}

// Find lists the different ways in which a file is built. It looks where clangd does: in the file's folder
// and then those above it, and in their "build". A database that does not list the file is passed over.
// The error is a *source.Error.
func (f *Finder) Find(path string, read Read) ([]Flags, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, nil
	}
	for folder := filepath.Dir(path); ; folder = filepath.Dir(folder) {
		for _, name := range []string{DatabaseName, filepath.Join("build", DatabaseName), ListName} {
			from := filepath.Join(folder, name)
			data, err := read(from)
			if err != nil {
				continue
			}
			found, err := f.fromFile(from, data, path, read)
			if err != nil || len(found) > 0 {
				return found, err
			}
		}
		if folder == filepath.Dir(folder) {
			return nil, nil
		}
	}
}

// FindIn is Find with the place given: a folder, or a database itself.
// Its error wraps fs.ErrNotExist if there is no file of flags there.
func (f *Finder) FindIn(place, path string, read Read) ([]Flags, error) {
	place, errOfPlace := filepath.Abs(place)
	path, errOfPath := filepath.Abs(path)
	if err := cmp.Or(errOfPlace, errOfPath); err != nil {
		return nil, err
	}
	candidates := []string{filepath.Join(place, DatabaseName), filepath.Join(place, ListName)}
	if filepath.Ext(place) == ".json" {
		candidates = []string{place}
	}
	for _, from := range candidates {
		data, err := read(from)
		if err == nil {
			return f.fromFile(from, data, path, read)
		}
		if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return nil, fs.ErrNotExist
}

func (f *Finder) fromFile(from string, data []byte, path string, read Read) ([]Flags, error) {
	if filepath.Base(from) != ListName {
		return f.fromDatabase(from, data, path, read)
	}
	file, err := source.Decode(from, data)
	if err != nil {
		return nil, err
	}
	c := newCommand(from, filepath.Dir(from), path, read)
	c.parse(splitList(file.Text))
	return []Flags{c.finish()}, nil
}

func (f *Finder) fromDatabase(from string, data []byte, path string, read Read) (found []Flags, err error) {
	entries, err := f.parse(from, bytes.TrimPrefix(data, []byte("\ufeff")))
	realPath := source.RealPath(path)
	for i, e := range entries {
		if name := filepath.Base(e.File); name != filepath.Base(path) && name != filepath.Base(realPath) {
			continue
		}
		folder := source.Join(filepath.Dir(from), e.Directory)
		if source.RealPath(source.Join(folder, e.File)) != realPath {
			continue
		}
		if e.Arguments == nil {
			e.Arguments = splitCommand(e.Command)
		}
		c := newCommand(from, folder, e.File, read)
		c.Entry = i + 1
		c.parse(c.takeCompiler(e.Arguments))
		if flags := c.finish(); !slices.ContainsFunc(found, flags.IsLike) {
			found = append(found, flags)
		}
	}
	return found, err
}

func (f *Finder) parse(from string, data []byte) ([]entry, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, known := range f.recent {
		if known.data != nil && bytes.Equal(data, known.data) {
			return known.entries, nil
		}
	}
	var entries []entry
	if err := json.Unmarshal(data, &entries); err != nil {
		at := source.Span{File: source.NewFile(from, string(data))}
		message := "this is not a list of compile commands"
		var syntax *json.SyntaxError
		if errors.As(err, &syntax) {
			at.Start = max(0, int(syntax.Offset)-1)
			at.End = int(syntax.Offset)
			message += ": " + err.Error()
		}
		return nil, &source.Error{Span: at, Code: codeBadFlags, Message: message}
	}
	f.recent = [2]database{{data, entries}, f.recent[0]}
	return entries, nil
}

// Sources lists the files that a database has commands for.
func (f *Finder) Sources(from string, read Read) (paths []string) {
	data, err := read(from)
	if err != nil {
		return nil
	}
	entries, _ := f.parse(from, bytes.TrimPrefix(data, []byte("\ufeff"))) // its flags were read before, with any error
	for _, e := range entries {
		paths = append(paths, source.Join(source.Join(filepath.Dir(from), e.Directory), e.File))
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}
