package frontend

import (
	"context"
	"errors"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/project/revision"
	"loopeq/analysis/internal/source"
)

// Revision is the files of a check as they were at a git revision. What git does not track comes from the disk.
type Revision struct {
	ctx   context.Context
	files *Files
	name  string
	tree  *revision.Tree
}

// AtRevision opens a revision of the repository that holds a folder.
func (f *Files) AtRevision(ctx context.Context, folder, name string) (*Revision, error) {
	tree, err := revision.Open(ctx, folder, name)
	if err != nil {
		return nil, err
	}
	return &Revision{ctx, f, name, tree}, nil
}

// Read is the Reader of the revision. A file that may be newer is a *preprocess.LastResort,
// so that it hides no header that the revision has.
func (r *Revision) Read(path string) (*source.File, error) {
	file, err := r.files.decode(path, r.name, func() ([]byte, error) { return r.tree.ReadFile(r.ctx, path, sourceLimit) })
	var untracked *revision.Untracked
	if !errors.As(err, &untracked) {
		return file, err
	}
	file, err = r.files.Read(diskPath(path, untracked))
	if err == nil && untracked.MayBeNew {
		return nil, &preprocess.LastResort{File: file}
	}
	return file, err
}

// Database is like Files.Database. It also says whether git lacks the file, and if so whether the file may be newer.
func (r *Revision) Database(path string) ([]byte, *revision.Untracked, error) {
	data, err := r.tree.ReadFile(r.ctx, path, databaseLimit)
	var untracked *revision.Untracked
	if errors.As(err, &untracked) {
		data, err = r.files.Database(diskPath(path, untracked))
	}
	return data, untracked, err
}

// diskPath is the path as it was given, unless one of the revision's links has changed since.
func diskPath(path string, untracked *revision.Untracked) string {
	if path == untracked.Path || source.RealPath(path) == untracked.Path {
		return path
	}
	return untracked.Path
}
