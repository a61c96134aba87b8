package project

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/project/compileflags"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// build is one way to compile the pair: the flags of each side.
type build [2]compileflags.Flags

// maxBuilds bounds the time for a file that is compiled in many ways, since each is a check of its own.
// It allows for a few sample formats, each in a static and a shared library.
const maxBuilds = 16

// findBuilds lists the ways in which the project compiles the pair. There is at least one.
func (r *run) findBuilds(original *source.File) error {
	transformed, err := r.findFlags(r.File.Path, r.Files.Database)
	if err != nil {
		return err
	}
	originals := transformed
	if r.revision != nil {
		originals, err = r.findFlagsAtRevision()
	} else if original != r.File {
		originals, err = r.findFlags(original.Path, r.Files.Database)
		originals, transformed = orElse(originals, transformed), orElse(transformed, originals) // a file that is not built takes its partner's
	}
	if err != nil {
		return err
	}
	plain := []compileflags.Flags{{}}
	r.builds = matchFlags(orElse(originals, plain), orElse(transformed, plain))
	if len(r.builds) > maxBuilds {
		return &preprocess.Doubt{Reason: preprocess.Reason{
			Code:    preprocess.CodeUnmodelledFlag,
			Message: fmt.Sprintf("the project compiles the pair in %d ways, and loopeq checks at most %d", len(r.builds), maxBuilds),
			Advice:  "give -p a folder whose compile_commands.json has only the entries to check",
		}}
	}
	return nil
}

func orElse(flags, others []compileflags.Flags) []compileflags.Flags {
	if len(flags) == 0 {
		return others
	}
	return flags
}

// matchFlags pairs each way to compile a side with the same way for the other side, or else with every way.
func matchFlags(originals, transformed []compileflags.Flags) (builds []build) {
	for _, t := range transformed {
		for _, o := range originals {
			if o.IsLike(t) || !slices.ContainsFunc(originals, t.IsLike) || !slices.ContainsFunc(transformed, o.IsLike) {
				builds = append(builds, build{o, t})
			}
		}
	}
	return builds
}

func (r *run) findFlags(path string, readFile compileflags.Read) ([]compileflags.Flags, error) {
	read := func(path string) ([]byte, error) {
		data, err := readFile(path)
		if err == nil && filepath.Ext(path) == ".json" {
			r.database = cmp.Or(r.database, path)
		}
		return data, err
	}
	return r.lookUpFlags(path, read)
}

func (r *run) lookUpFlags(path string, read compileflags.Read) ([]compileflags.Flags, error) {
	places := r.Settings.All(settings.Build)
	if len(places) == 0 {
		return r.Caches.CompileFlags.Find(path, read)
	}
	flags, err := r.Caches.CompileFlags.FindIn(places[0].Path(), path, read)
	var located *source.Error
	if err == nil || errors.As(err, &located) {
		return flags, err
	}
	message := fmt.Sprintf("cannot read the flags in %s: %v", places[0].Text(), err)
	if errors.Is(err, fs.ErrNotExist) {
		message = fmt.Sprintf("%s has no %s or %s", places[0].Text(), compileflags.DatabaseName, compileflags.ListName)
	}
	return nil, &source.Error{Span: places[0].Value, Code: "bad-compile-flags", Message: message}
}

// findFlagsAtRevision takes a compile_flags.txt that may be newer than the revision only if there are no other flags.
func (r *run) findFlagsAtRevision() ([]compileflags.Flags, error) {
	takesNewLists := len(r.Settings.All(settings.Build)) > 0
	read := func(path string) ([]byte, error) {
		data, untracked, err := r.revision.Database(path)
		if err != nil || untracked == nil {
			return data, err
		}
		if untracked.MayBeNew && !takesNewLists && filepath.Base(path) == compileflags.ListName {
			return nil, fs.ErrNotExist
		}
		r.untrackedFlags = append(r.untrackedFlags, path)
		return data, nil
	}
	flags, err := r.findFlags(r.original.Path, read)
	if err != nil || len(flags) > 0 {
		return flags, err
	}
	takesNewLists = true
	return r.findFlags(r.original.Path, read)
}
