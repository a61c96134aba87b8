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

	"loopeq/analysis/internal/project/revision"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// Pair names the two files of a check.
type Pair struct{ Original, Transformed string }

// Read gives the contents of a file.
type Read func(path string) ([]byte, error)

// endings are how the names of a pair end, between a common stem and the extension.
var endings = []Pair{{".orig", ""}, {"_ref", ""}, {"", "_opt"}, {"", ".opt"}, {"", ".pluto"}, {"", ".ppcg"}}

// spareEndings count where the transformed file has no other partner.
var spareEndings = []Pair{{".orig", "_opt"}, {"_ref", "_opt"}}

// OfFile lists the pairs in which a file takes part. As an original, it is found from its own folder only.
func OfFile(path string, read Read) []Pair {
	path = filepath.Clean(path)
	pairs := asTransformed(path, read)
	candidates := partners(path, slices.Concat(endings, spareEndings), toTransformed)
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
		rev, former, isRevision := revision.Split(named[0].Text())
		switch {
		case isRevision && former != "":
			return []Pair{{revision.Prefix + rev + ":" + filepath.Join(filepath.Dir(path), former), path}}
		case isRevision:
			return []Pair{{named[0].Text(), path}}
		}
		return []Pair{{named[0].Path(), path}}
	}
	pairs = byName(path, endings, read)
	if len(pairs) == 0 {
		pairs = byName(path, spareEndings, read)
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

// byName leaves out headers that only declare, since each pair of sources may have a pair of those beside it.
func byName(path string, endings []Pair, read Read) (pairs []Pair) {
	for _, original := range partners(path, endings, toOriginal) {
		if _, err := read(original); !errors.Is(err, fs.ErrNotExist) && (!isHeader(path) || shareFunction(original, path, read)) {
			pairs = append(pairs, Pair{original, path})
		}
	}
	return pairs
}

func shareFunction(a, b string, read Read) bool {
	others := definitionsIn(b, read)
	return slices.ContainsFunc(definitionsIn(a, read), func(name string) bool { return slices.Contains(others, name) })
}

func toOriginal(p Pair) (own, other string)    { return p.Transformed, p.Original }
func toTransformed(p Pair) (own, other string) { return p.Original, p.Transformed }

// partners lists the paths that would pair with this one by name. Direction tells the sides apart.
func partners(path string, endings []Pair, direction func(Pair) (own, other string)) (paths []string) {
	folder, name := filepath.Split(path)
	extension := filepath.Ext(name)
	if extension != ".c" && extension != ".h" {
		return nil
	}
	if own, other := direction(Pair{"original", "transformed"}); name == own+extension {
		paths = append(paths, folder+other+extension)
	}
	for _, ending := range endings {
		own, other := direction(ending)
		if stem, ok := strings.CutSuffix(name, own+extension); ok {
			paths = append(paths, folder+stem+other+extension)
		}
	}
	return paths
}

// lackedPartner gives the likeliest partner of a file whose name marks it as one side, or else "".
func lackedPartner(path string) string {
	for _, direction := range []func(Pair) (string, string){toOriginal, toTransformed} {
		marked := slices.DeleteFunc(slices.Clone(endings), func(ending Pair) bool {
			own, _ := direction(ending)
			return own == ""
		})
		if found := partners(path, marked, direction); len(found) > 0 {
			return found[0]
		}
	}
	return ""
}
