// Package revision reads files as they were at a git revision.
//
// A path is resolved one name at a time, as the system would have resolved it in a checkout of the
// revision: with the revision's links, and with the commit that it records for each submodule. Only
// where the revision has no such name does the walk go on over the disk, since a header may be
// generated, or lie outside the repository.
//
// It uses only plumbing that runs no hook, filter or pager, and it forbids every transport,
// so that nothing in a repository's configuration is executed.
package revision

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"unicode"
)

// Prefix marks an original that is a revision.
const Prefix = "git:"

// Split parts "git:REV" or "git:REV:PATH", where the path is that of a file which has been renamed since.
func Split(original string) (name, path string, isRevision bool) {
	name, isRevision = strings.CutPrefix(original, Prefix)
	depth := 0
	for i, c := range name { // git's own syntax has colons at the start, and in braces
		depth += strings.Count(string(c), "{") - strings.Count(string(c), "}")
		if c == ':' && i > 0 && depth == 0 && name[0] != ':' {
			return name[:i], name[i+1:], isRevision
		}
	}
	return name, "", isRevision
}

// Untracked is the error for a file that git knows nothing of, so that the disk's is the only version.
type Untracked struct {
	Path string // where the links lead
	// MayBeNew is set for a file in the work tree that is not ignored: it may not have been there at the revision.
	MayBeNew bool
}

func (*Untracked) Error() string { return "not tracked by git" }

// Tree is the files of one revision. It is safe for concurrent use.
type Tree struct {
	root folder

	mu       sync.Mutex // guards listings
	listings map[string]map[string]entry
}

// folder is a tree in a repository.
type folder struct {
	*repository
	hash string
}

// Open finds a revision in the repository that holds a folder.
func Open(ctx context.Context, path, name string) (*Tree, error) {
	if name == "" || name[0] == '-' || strings.ContainsFunc(name, unicode.IsControl) {
		return nil, fmt.Errorf("%q is not a git revision", name)
	}
	root, err := discover(ctx, path, name)
	if err != nil {
		return nil, err
	}
	return &Tree{root: root, listings: map[string]map[string]entry{}}, nil
}

// maxLinks is how many links Linux follows in one path.
const maxLinks = 40

// ReadFile gives at most limit bytes of the file at a path on the disk. Its error is an *Untracked for a
// file that is in neither the revision nor the index, and wraps fs.ErrNotExist for one that was added since.
func (t *Tree) ReadFile(ctx context.Context, path string, limit int64) ([]byte, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	for range maxLinks {
		data, next, err := t.walk(ctx, path, limit)
		if next == "" {
			return data, err
		}
		path = next
	}
	return nil, errors.New("its links go round in a circle")
}

// walk reads the file at an absolute path, or gives the path that its first link leads to.
func (t *Tree) walk(ctx context.Context, path string, limit int64) (data []byte, next string, err error) {
	var current folder    // the revision's at the path so far, if it has one
	var owner *repository // the innermost whose work tree holds the path so far
	at := string(filepath.Separator)
	names := strings.Split(path, at)
	for i, name := range names {
		parent := at
		at = filepath.Join(at, name)
		follow := func(link string) string {
			if filepath.IsAbs(link) {
				parent = ""
			}
			return filepath.Join(parent, link, filepath.Join(names[i+1:]...))
		}
		e, err := t.lookup(ctx, current, name)
		if err != nil {
			return nil, "", err
		}
		switch e.kind {
		case absent:
			if link, err := os.Readlink(at); err == nil {
				return nil, follow(link), nil
			}
			current = folder{}
			if at == t.root.top {
				current = t.root
			}
		case fileEntry:
			if i < len(names)-1 {
				return nil, "", fs.ErrNotExist
			}
			data, err := current.blob(ctx, e.hash, limit)
			return data, "", err
		case linkEntry:
			link, err := current.blob(ctx, e.hash, limit)
			if err != nil {
				return nil, "", err
			}
			return nil, follow(string(link)), nil
		case folderEntry:
			current.hash = e.hash
		case submoduleEntry:
			submodule, found := current.submodule(at)
			if !found && Exists(path) {
				return nil, "", fmt.Errorf("the submodule %s has no repository; run git submodule update --init", at)
			}
			if !found {
				return nil, "", fs.ErrNotExist
			}
			current = folder{submodule, e.hash}
		}
		owner = cmp.Or(current.repository, owner)
	}
	if current.repository != nil {
		return nil, "", fs.ErrNotExist
	}
	return nil, "", classify(ctx, owner, path)
}

// classify gives the error for a path that the revision lacks.
func classify(ctx context.Context, owner *repository, path string) error {
	switch {
	case owner == nil:
		return &Untracked{Path: path}
	case !Exists(path): // but an editor may hold it
		return &Untracked{Path: path, MayBeNew: true}
	case owner.isStaged(ctx, path):
		return fs.ErrNotExist
	}
	return &Untracked{Path: path, MayBeNew: !owner.isIgnored(ctx, path)}
}

// Exists reports whether the disk has something at a path.
func Exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// lookup finds a name in a folder, which may be the zero folder.
func (t *Tree) lookup(ctx context.Context, in folder, name string) (entry, error) {
	if in.repository == nil {
		return entry{}, nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.listings[in.hash] == nil {
		listing, err := in.list(ctx, in.hash)
		if err != nil {
			return entry{}, err
		}
		t.listings[in.hash] = listing
	}
	return t.listings[in.hash][name], nil
}
