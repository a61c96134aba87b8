// Package revision reads files as they were at a git revision.
//
// It uses only plumbing that runs no hook, filter or pager, and it forbids every transport,
// so that nothing in a repository's configuration is executed.
package revision

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
)

// Prefix marks an original that is a revision.
const Prefix = "git:"

// ErrUntracked means that git knows nothing of a file, so that the disk's is the only version.
var ErrUntracked = errors.New("not tracked by git")

// Tree is the files of one revision.
type Tree struct {
	folder string // absolute; where git runs
	prefix string // the path of folder within the repository
	hash   string
}

// Open finds a revision in the repository that holds folder.
func Open(ctx context.Context, folder, name string) (*Tree, error) {
	if name == "" || name[0] == '-' || strings.ContainsFunc(name, unicode.IsControl) {
		return nil, fmt.Errorf("%q is not a git revision", name)
	}
	folder, err := filepath.Abs(folder)
	if err != nil {
		return nil, err
	}
	t := &Tree{folder: folder}
	printed, err := t.git(ctx, "rev-parse", "--show-prefix", "--quiet", "--verify", "--end-of-options", name+"^{tree}").Output()
	var exit *exec.ExitError
	switch {
	case errors.As(err, &exit) && len(exit.Stderr) > 0:
		reason, _, _ := strings.Cut(strings.TrimPrefix(string(exit.Stderr), "fatal: "), "\n")
		return nil, fmt.Errorf("git: %s", reason)
	case errors.As(err, &exit):
		return nil, fmt.Errorf("git knows no revision %q", name)
	case err != nil:
		return nil, err
	}
	t.prefix, t.hash, _ = strings.Cut(strings.TrimSuffix(string(printed), "\n"), "\n")
	return t, nil
}

// ReadFile gives at most limit bytes of the file at a path on the disk. Its error wraps
// ErrUntracked for a file that is in neither the revision nor the index, such as a generated
// header, and fs.ErrNotExist for one that was added since.
func (t *Tree) ReadFile(ctx context.Context, path string, limit int64) ([]byte, error) {
	path, err := filepath.Abs(path)
	if err == nil {
		path, err = filepath.Rel(t.folder, path)
	}
	if err != nil {
		return nil, err
	}
	path = filepath.Join(t.prefix, path)
	if !filepath.IsLocal(path) || strings.ContainsFunc(path, unicode.IsControl) {
		return nil, ErrUntracked
	}
	path = filepath.ToSlash(path)
	data, err := t.blob(ctx, t.hash+":"+path, limit)
	if errors.Is(err, fs.ErrNotExist) {
		if _, inIndex := t.blob(ctx, ":0:"+path, 0); errors.Is(inIndex, fs.ErrNotExist) {
			return nil, ErrUntracked
		}
	}
	return data, err
}

// blob names the object on standard input, where it cannot be taken for an option.
func (t *Tree) blob(ctx context.Context, object string, limit int64) ([]byte, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	git := t.git(ctx, "cat-file", "--batch", "--follow-symlinks")
	git.Stdin = strings.NewReader(object + "\n")
	pipe, err := git.StdoutPipe()
	if err == nil {
		err = git.Start()
	}
	if err != nil {
		return nil, err
	}
	data, err := readBlob(bufio.NewReader(pipe), limit)
	stop()
	_ = git.Wait() // it was killed if it had more to say; what was read is checked already
	return data, err
}

func readBlob(answer *bufio.Reader, limit int64) ([]byte, error) {
	header, err := answer.ReadString('\n')
	if err != nil {
		return nil, errors.New("git cannot read the file")
	}
	words := strings.Fields(header)
	if len(words) != 3 || words[1] != "blob" {
		return nil, fs.ErrNotExist
	}
	size, err := strconv.ParseInt(words[2], 10, 64)
	if err != nil {
		return nil, fs.ErrNotExist
	}
	data := make([]byte, min(size, limit))
	_, err = io.ReadFull(answer, data)
	return data, err
}

func (t *Tree) git(ctx context.Context, args ...string) *exec.Cmd {
	git := exec.CommandContext(ctx, "git", append([]string{"--no-pager", "-c", "core.fsmonitor=false"}, args...)...)
	git.Dir = t.folder
	git.Env = append(os.Environ(), "GIT_ALLOW_PROTOCOL=", "GIT_NO_LAZY_FETCH=1", "GIT_OPTIONAL_LOCKS=0")
	return git
}
