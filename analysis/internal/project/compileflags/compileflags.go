// Package compileflags finds the -D, -U and -I flags that a project builds a file with.
// Commands are only split into words, never run.
package compileflags

import (
	"bytes"
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"loopeq/analysis/internal/source"
)

// Flags are the preprocessor's flags for one file.
type Flags struct {
	From     string // the file that they were read from; empty if there is none
	Defines  []string
	Includes []string
}

// Finder remembers the last database that it parsed. It is safe for concurrent use.
type Finder struct {
	mu      sync.Mutex // guards data and entries
	data    []byte
	entries []entry
}

// entry is one element of compile_commands.json.
type entry struct {
	Directory, File, Command string
	Arguments                []string
}

// Find looks where clangd does: in the file's folder and then those above it, and in their "build".
// A database that does not list the file is passed over. The error is a *source.Error.
func (f *Finder) Find(path string, read func(path string) ([]byte, error)) (Flags, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return Flags{}, nil
	}
	for folder := filepath.Dir(path); ; folder = filepath.Dir(folder) {
		for _, name := range []string{"compile_commands.json", "build/compile_commands.json"} {
			from := filepath.Join(folder, name)
			if data, err := read(from); err == nil {
				if flags, err := f.fromDatabase(from, data, path); err != nil || flags.From != "" {
					return flags, err
				}
			}
		}
		from := filepath.Join(folder, "compile_flags.txt")
		if data, err := read(from); err == nil {
			return fromList(from, data)
		}
		if folder == filepath.Dir(folder) {
			return Flags{}, nil
		}
	}
}

func (f *Finder) fromDatabase(from string, data []byte, path string) (Flags, error) {
	entries, err := f.parse(from, bytes.TrimPrefix(data, []byte("\ufeff")))
	for _, e := range entries {
		folder := resolve(filepath.Dir(from), e.Directory)
		if filepath.Base(e.File) != filepath.Base(path) || !samePath(resolve(folder, e.File), path) {
			continue
		}
		if e.Arguments == nil {
			e.Arguments = splitCommand(e.Command)
		}
		return fromArguments(from, folder, e.Arguments), nil
	}
	return Flags{}, err
}

func (f *Finder) parse(from string, data []byte) ([]entry, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if bytes.Equal(data, f.data) {
		return f.entries, nil
	}
	var entries []entry
	if err := json.Unmarshal(data, &entries); err != nil {
		at := source.Span{File: source.NewFile(from, string(data))}
		message := "this is not a list of compile commands"
		if syntax := (*json.SyntaxError)(nil); errors.As(err, &syntax) {
			at.Start = max(0, int(syntax.Offset)-1)
			at.End = int(syntax.Offset)
			message += ": " + err.Error()
		}
		return nil, &source.Error{Span: at, Code: "bad-compile-flags", Message: message}
	}
	f.data, f.entries = data, entries
	return entries, nil
}

// fromList reads compile_flags.txt, which has one argument a line.
func fromList(from string, data []byte) (Flags, error) {
	file, err := source.Decode(from, data)
	if err != nil {
		return Flags{}, err
	}
	var arguments []string
	for line := range strings.Lines(file.Text) {
		arguments = append(arguments, strings.TrimSpace(line))
	}
	return fromArguments(from, filepath.Dir(from), arguments), nil
}

func fromArguments(from, folder string, arguments []string) Flags {
	flags := Flags{From: from}
	for i := 0; i < len(arguments); i++ {
		flag := arguments[i][:min(2, len(arguments[i]))]
		if flag != "-D" && flag != "-U" && flag != "-I" {
			continue
		}
		value := strings.TrimSpace(arguments[i][2:])
		if value == "" && i+1 < len(arguments) {
			i++
			value = arguments[i]
		}
		switch flag {
		case "-D":
			flags.Defines = append(flags.Defines, value)
		case "-U":
			flags.Defines = slices.DeleteFunc(flags.Defines, func(define string) bool {
				return define == value || strings.HasPrefix(define, value+"=") || strings.HasPrefix(define, value+"(")
			})
		case "-I":
			flags.Includes = append(flags.Includes, resolve(folder, value))
		}
	}
	return flags
}

func resolve(folder, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(folder, path)
}

func samePath(a, b string) bool {
	if a == b {
		return true
	}
	a, errA := filepath.EvalSymlinks(a)
	b, errB := filepath.EvalSymlinks(b)
	return errA == nil && errB == nil && a == b
}

// splitCommand splits words by a shell's rules for quotes and backslashes, and expands nothing.
func splitCommand(command string) (words []string) {
	var word strings.Builder
	var quote byte
	for i := 0; i < len(command); i++ {
		switch c := command[i]; {
		case c == '\\' && i+1 < len(command) && (quote == 0 || quote == '"' && strings.Contains("\"\\$`", command[i+1:i+2])):
			i++
			word.WriteByte(command[i])
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case quote == 0 && (c == ' ' || c == '\t' || c == '\n'):
			words = append(words, word.String())
			word.Reset()
		default:
			word.WriteByte(c)
		}
	}
	return slices.DeleteFunc(append(words, word.String()), func(word string) bool { return word == "" })
}
