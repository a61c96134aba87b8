package project

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/compileflags"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/analysis/internal/project/revision"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

func (r *run) readSettings() error {
	file, err := r.Files.Read(r.Transformed)
	if err != nil {
		return unreadable(err, r.Transformed, startOf(r.Transformed))
	}
	r.File = file
	r.Settings = settings.Override(settings.FromComments(file), r.Flags)
	for _, problem := range r.Settings.Problems {
		r.report(problem)
	}
	return nil
}

func unreadable(err error, name string, at source.Span) error {
	var located *source.Error
	var ofPath *fs.PathError
	code := "unreadable-file"
	switch {
	case errors.As(err, &located):
		return err
	case errors.Is(err, fs.ErrNotExist):
		code = "missing-file"
		err = errors.New("there is no such file")
	case errors.As(err, &ofPath):
		err = ofPath.Err
	}
	return &source.Error{Span: at, Code: code, Message: fmt.Sprintf("cannot read %s: %v", name, err)}
}

// readOriginal blames a failure on the comment that names the original, if there is one.
func (r *run) readOriginal() (file *source.File, err error) {
	r.readers = [2]frontend.Reader{r.Files.Read, r.Files.Read}
	at, name := startOf(r.Original), r.Original
	if rev, isRevision := strings.CutPrefix(r.Original, revision.Prefix); isRevision {
		at = startOf(r.Transformed)
		name = filepath.Base(r.Transformed) + " at " + r.Original
		file, err = r.readRevision(rev)
	} else {
		file, err = r.Files.Read(r.Original)
	}
	if err == nil || r.ctx.Err() != nil {
		return file, r.ctx.Err()
	}
	for _, named := range r.Settings.All(settings.Original) {
		if named.Path() == r.Original || named.Text() == r.Original {
			at = named.Value
		}
	}
	return nil, unreadable(err, name, at)
}

func (r *run) readRevision(name string) (*source.File, error) {
	read, err := r.Files.AtRevision(r.ctx, filepath.Dir(r.Transformed), name)
	if err != nil {
		return nil, err
	}
	r.readers[ir.Original] = read
	file, err := read(r.Transformed)
	if err == nil && file.Revision == "" { // it would be compared with itself
		return nil, revision.ErrUntracked
	}
	return file, err
}

// translate runs the front end on both files at once.
func (r *run) translate() error {
	original, err := r.readOriginal()
	if err != nil {
		return err
	}
	files := [2]*source.File{original, r.File}
	flags, err := r.compileFlags(files)
	if err != nil {
		return err
	}
	sides := []ir.Side{ir.Transformed, ir.Original}
	if original == r.File {
		sides = sides[:1]
	}
	errs := inParallel(len(sides), func(i int) (err error) {
		side := sides[i]
		r.sides[side], err = r.Caches.Translations.Translate(r.ctx, r.input(files[side], r.readers[side], flags[side]))
		return err
	})
	if original == r.File {
		r.sides[ir.Original] = r.sides[ir.Transformed]
	}
	return cmp.Or(errs...)
}

// compileFlags gives a file that the project does not build the flags of its partner.
func (r *run) compileFlags(files [2]*source.File) (flags [2]compileflags.Flags, err error) {
	for side, file := range files {
		flags[side], err = r.Caches.CompileFlags.Find(file.Path, r.Files.Database)
		if err != nil {
			return flags, err
		}
	}
	for side := range flags {
		if flags[side].From == "" {
			flags[side] = flags[1-side]
		}
	}
	r.FlagsFrom = flags[ir.Transformed].From
	return flags, nil
}

func (r *run) input(file *source.File, read frontend.Reader, project compileflags.Flags) frontend.Input {
	var includes []string
	for _, include := range r.Settings.All(settings.Include) {
		includes = append(includes, include.Path())
	}
	return frontend.Input{
		File:       file,
		Defines:    slices.Concat(project.Defines, r.Settings.Texts(settings.Define)),
		Includes:   slices.Concat(includes, project.Includes),
		Read:       read,
		KeepTokens: r.Options.Reproducer,
	}
}
