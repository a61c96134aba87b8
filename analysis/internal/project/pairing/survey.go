package pairing

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"loopeq/analysis/internal/project/compileflags"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// Survey is what a search of a folder has found. It passes nothing over in silence.
type Survey struct {
	Pairs    []Pair
	Findings []source.Finding // about files and folders that are in no pair
}

const codeUnpaired = "unpaired"

func (s *Survey) note(severity source.Severity, code, path, format string, args ...any) {
	s.Findings = append(s.Findings, source.Finding{Span: source.NewFile(path, "").Whole(), Severity: severity, Code: code, Message: fmt.Sprintf(format, args...)})
}

func (s *Survey) unpaired(path, format string, args ...any) {
	s.note(source.SeverityWarning, codeUnpaired, path, format, args...)
}

// sourcesIn lists those in or below a folder, hidden folders aside.
func (s *Survey) sourcesIn(folder string) (paths []string) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		s.note(source.SeverityError, "unreadable-file", folder, "cannot read the folder %s: %v", folder, errors.Unwrap(err))
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case entry.IsDir():
			paths = append(paths, s.sourcesIn(path)...)
		case isSource(entry):
			paths = append(paths, path)
		}
	}
	return paths
}

func isSource(entry fs.DirEntry) bool {
	return isCode(entry.Name()) && entry.Type()&^fs.ModeSymlink == 0
}

func isCode(path string) bool {
	extension := filepath.Ext(path)
	return extension == ".c" || extension == ".h" || slices.Contains(compileflags.CPlusPlusExtensions, extension)
}

func isHeader(path string) bool { return strings.HasPrefix(strings.ToLower(filepath.Ext(path)), ".h") }

// InFolder finds the pairs whose transformed file is in or below a folder.
func InFolder(folder string, read Read) (s Survey) {
	paths, isPaired := s.sourcesIn(folder), map[string]bool{}
	for _, path := range paths {
		for _, pair := range asTransformed(path, read) {
			s.Pairs = append(s.Pairs, pair)
			isPaired[filepath.Clean(pair.Original)], isPaired[pair.Transformed] = true, true
		}
	}
	for _, path := range paths {
		if !isPaired[path] {
			s.noteLoner(path, read)
		}
	}
	return s
}

// noteLoner reports a file that looks as if it were meant to be in a pair.
func (s *Survey) noteLoner(path string, read Read) {
	if file := decode(path, read); file != nil {
		s.Findings = append(s.Findings, settings.FromComments(file).NearMisses...)
	}
	if lacking := lackedPartner(path); lacking != "" && (!isHeader(path) || len(definitionsIn(path, read)) > 0) {
		s.unpaired(path, "%s is named like half of a pair, but there is no %s; it is not checked", filepath.Base(path), filepath.Base(lacking))
	}
}

// InTwoFolders pairs the files that have the same path in each.
func InTwoFolders(original, transformed string, read Read) (s Survey) {
	counterpart := func(path, from, to string) string {
		relative, _ := filepath.Rel(from, path) // it was found there
		return filepath.Join(to, relative)
	}
	originals, others := s.sourcesIn(original), s.sourcesIn(transformed)
	for _, path := range others {
		old := counterpart(path, transformed, original)
		switch isFound, hasCode := slices.Contains(originals, old), len(definitionsIn(path, read))+len(definitionsIn(old, read)) > 0; {
		case isFound && (hasCode || !isHeader(path) && !haveSameTokens(decode(old, read), decode(path, read))):
			s.Pairs = append(s.Pairs, Pair{old, path})
		case !isFound && hasCode:
			s.unpaired(path, "there is no %s to compare it with", old)
		}
	}
	for _, path := range originals {
		if other := counterpart(path, original, transformed); !slices.Contains(others, other) && len(definitionsIn(path, read)) > 0 {
			s.unpaired(path, "there is no %s to compare it with", other)
		}
	}
	return s
}

// decode gives nil for a file that cannot be read. If it is in a pair, the check will say why.
func decode(path string, read Read) *source.File {
	data, err := read(path)
	if err != nil {
		return nil
	}
	file, _ := source.Decode(path, data)
	return file
}
