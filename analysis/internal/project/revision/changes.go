package revision

import (
	"context"
	"crypto/sha1" //nolint:gosec // git names its objects so
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// git's own diff would run the repository's filters, so this compares the names of objects itself.

// Listing gives each file of a revision, by its absolute path, the name of its contents.
type Listing map[string]string

// Files lists the revision's, those of its submodules too.
func (t *Tree) Files(ctx context.Context) (Listing, error) {
	files := Listing{}
	return files, t.root.addFiles(ctx, t.root.top, files)
}

func (f folder) addFiles(ctx context.Context, top string, files Listing) error {
	entries, err := f.list(ctx, f.hash, "-r")
	for name, e := range entries {
		path := filepath.Join(top, name)
		if e.kind != submoduleEntry {
			files[path] = e.hash
		} else if submodule, found := f.submodule(path); found {
			err = errors.Join(err, folder{submodule, e.hash}.addFiles(ctx, path, files))
		}
	}
	return err
}

// WorkingFiles lists those that are in the index, or else on the disk and not ignored.
func (t *Tree) WorkingFiles(ctx context.Context) (paths []string, err error) {
	printed, err := t.root.git(ctx, "ls-files", "-z", "--cached", "--others", "--exclude-standard").Output()
	if err != nil {
		return nil, fmt.Errorf("git cannot list the files in %s", t.root.top)
	}
	for name := range strings.SplitSeq(strings.TrimSuffix(string(printed), "\x00"), "\x00") {
		paths = append(paths, filepath.Join(t.root.top, name))
	}
	return paths, nil
}

// IsAsListed reports whether the disk has a file, or a link, just as the revision has it.
func (l Listing) IsAsListed(path string) bool {
	target, err := os.Readlink(path)
	data := []byte(target)
	if err != nil {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return false
		}
		data, err = os.ReadFile(path)
	}
	object := append(fmt.Appendf(nil, "blob %d\x00", len(data)), data...)
	if len(l[path]) == 2*sha256.Size {
		return err == nil && l[path] == fmt.Sprintf("%x", sha256.Sum256(object))
	}
	return err == nil && l[path] == fmt.Sprintf("%x", sha1.Sum(object)) //nolint:gosec // as above
}
