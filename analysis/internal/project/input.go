package project

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/analysis/internal/project/revision"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// inputs is what a check knows of where its files and flags come from.
type inputs struct {
	original       *source.File
	revision       *frontend.Revision // nil unless the original is one
	builds         []build
	build          int      // the one that this run checks
	database       string   // the first one that was found, whether or not it lists the files
	untrackedFlags []string // the files of flags that the revision's side read from the disk
}

func (r *run) readSettings() error {
	file, err := r.Files.Read(r.Transformed)
	if err != nil {
		return unreadable(err, r.Transformed, startOf(r.Transformed))
	}
	r.File = file
	r.Settings = settings.Override(settings.FromComments(file), r.Flags)
	for _, problem := range slices.Concat(r.Settings.Problems, r.Settings.NearMisses) {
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
	if rev, former, isRevision := revision.Split(r.Original); isRevision {
		at = startOf(r.Transformed)
		path := cmp.Or(former, r.Transformed)
		name = filepath.Base(path) + " at " + revision.Prefix + rev
		file, err = r.readRevision(rev, path)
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

func (r *run) readRevision(name, path string) (file *source.File, err error) {
	r.revision, err = r.Files.AtRevision(r.ctx, filepath.Dir(r.Transformed), name)
	if err != nil {
		return nil, err
	}
	r.readers[ir.Original] = r.revision.Read
	file, err = r.revision.Read(path)
	if err == nil && file.Revision == "" { // it would be compared with itself
		return nil, &revision.Untracked{Path: path}
	}
	return file, err
}

// translate runs the front end on both files.
func (r *run) translate() error {
	original, err := r.readOriginal()
	if err != nil {
		return err
	}
	r.original = original
	if r.builds == nil {
		if err := r.findBuilds(original); err != nil {
			return err
		}
	}
	r.FlagsFrom = r.builds[r.build][ir.Transformed].From
	files := [2]*source.File{original, r.File}
	errs := r.translateFor("", files)
	if slices.Contains(errs, preprocess.ErrNeedsAArch64) {
		errs = r.translateFor(target.AArch64, files)
	}
	return cmp.Or(errs...)
}

// translateFor translates both files at once. The processor counts if nothing else names one.
func (r *run) translateFor(arch target.Arch, files [2]*source.File) []error {
	sides := []ir.Side{ir.Transformed, ir.Original}
	isOneFile := files[ir.Original] == files[ir.Transformed] && !r.Settings.DefinesOneSide()
	if isOneFile {
		sides = sides[:1]
	}
	errs := inParallel(len(sides), func(i int) (err error) {
		side := sides[i]
		input := frontend.Input{File: files[side], Options: r.options(files[side], side)}
		input.IsTwin = side == ir.Original && files[ir.Original] == files[ir.Transformed]
		input.Options.Target.Arch = cmp.Or(input.Options.Target.Arch, arch)
		if input.Links, err = r.linked(side, input.Options.Target.Arch); err != nil {
			return err
		}
		r.sides[side], err = r.Caches.Translations.Translate(r.ctx, input)
		return err
	})
	if isOneFile {
		r.sides[ir.Original] = r.sides[ir.Transformed]
	}
	return errs
}
