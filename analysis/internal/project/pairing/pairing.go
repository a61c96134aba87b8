// Package pairing finds which files are to be compared, by their comments and their names.
//
// Every pair is found from its transformed file: by its "original" comment, or else by a partner
// with a matching name, as fir.c is for fir_opt.c, or else because it names two of its own functions.
// To find the pairs of an original, its neighbours are asked in the same way.
package pairing

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"loopeq/analysis/internal/project/compileflags"
	"loopeq/analysis/internal/project/revision"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// Pair names the two files of a check.
type Pair struct{ Original, Transformed string }

// Read gives the contents of a file.
type Read func(path string) ([]byte, error)

// endings are how the names of a pair end, after a common stem.
var endings = []Pair{
	{".orig.c", ".c"}, {"_ref.c", ".c"},
	{".c", "_opt.c"}, {".c", ".opt.c"}, {".c", ".pluto.c"}, {".c", ".ppcg.c"},
}

// OfFile lists the pairs in which a file takes part. As an original, it is found from its own folder only.
func OfFile(path string, read Read) []Pair {
	path = filepath.Clean(path)
	pairs := asTransformed(path, read)
	candidates := partners(path, func(p Pair) (string, string) { return p.Original, p.Transformed })
	entries, _ := os.ReadDir(filepath.Dir(path)) // an unsaved buffer may have no folder
	for _, entry := range entries {
		if isSource(entry) {
			candidates = append(candidates, filepath.Join(filepath.Dir(path), entry.Name()))
		}
	}
	slices.Sort(candidates)
	for _, other := range slices.Compact(candidates) {
		if pair := (Pair{path, other}); other != path && slices.Contains(asTransformed(other, read), pair) {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

// InFolder lists the pairs whose transformed file is in or below a folder, hidden folders aside.
func InFolder(folder string, read Read) (pairs []Pair) {
	for _, path := range sourcesIn(folder) {
		pairs = append(pairs, asTransformed(path, read)...)
	}
	return pairs
}

func sourcesIn(folder string) (paths []string) {
	entries, _ := os.ReadDir(folder) // a folder that cannot be read holds no pair that could be checked
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case entry.IsDir():
			paths = append(paths, sourcesIn(path)...)
		case isSource(entry):
			paths = append(paths, path)
		}
	}
	return paths
}

func isSource(entry fs.DirEntry) bool {
	extension := filepath.Ext(entry.Name())
	isCode := extension == ".c" || extension == ".h" || slices.Contains(compileflags.CPlusPlusExtensions, extension)
	return isCode && entry.Type()&^fs.ModeSymlink == 0
}

// asTransformed lists the pairs that have the file as their transformed side.
func asTransformed(path string, read Read) (pairs []Pair) {
	data, err := read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	comments := &settings.Set{}
	if file, err := source.Decode(path, data); err == nil { // else the check will say what is wrong
		comments = settings.FromComments(file)
	}
	if named := comments.All(settings.Original); len(named) > 0 {
		if strings.HasPrefix(named[0].Text(), revision.Prefix) {
			return []Pair{{named[0].Text(), path}}
		}
		return []Pair{{named[0].Path(), path}}
	}
	for _, original := range partners(path, func(p Pair) (string, string) { return p.Transformed, p.Original }) {
		if _, err := read(original); !errors.Is(err, fs.ErrNotExist) {
			pairs = append(pairs, Pair{original, path})
		}
	}
	if len(pairs) == 0 && standsAlone(comments) {
		return []Pair{{path, path}}
	}
	return pairs
}

// standsAlone reports whether a file names two of its own functions or a macro for one side, or has a slip
// in the comment that was to pair it, which its check will point out.
func standsAlone(comments *settings.Set) bool {
	functions := comments.All(settings.Function)
	return comments.DefinesOneSide() || slices.Contains(comments.Attempted, settings.Original) ||
		slices.Contains(comments.Attempted, settings.Function) && len(functions) == 0 ||
		slices.ContainsFunc(functions, func(s settings.Setting) bool {
			original, transformed := s.Names()
			return original != transformed
		})
}

// partners lists the paths that would pair with this one by name. Direction tells the sides apart.
func partners(path string, direction func(Pair) (own, other string)) (paths []string) {
	folder, name := filepath.Split(path)
	if own, other := direction(Pair{"original.c", "transformed.c"}); name == own {
		paths = append(paths, folder+other)
	}
	for _, ending := range endings {
		own, other := direction(ending)
		if stem, ok := strings.CutSuffix(name, own); ok {
			paths = append(paths, folder+stem+other)
		}
	}
	return paths
}
