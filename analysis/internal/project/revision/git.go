package revision

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"loopeq/analysis/internal/source"
)

// repository is where git runs.
type repository struct {
	top       string // of the work tree, with no links in it
	gitFolder string
	variables []string // that say where its parts are
}

// locating are the variables by which a hook is told of its repository. Most are relative to the folder that it
// starts in, and GIT_DIR alone makes git take any folder for the top, so none is passed on as it is.
var locating = []string{"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY"}

// discover finds the repository from the folder alone, or else from the environment.
func discover(ctx context.Context, path, name string) (folder, error) {
	root, err := resolve(ctx, &repository{top: path}, name)
	if err != nil && os.Getenv("GIT_DIR") != "" {
		named := &repository{top: path, variables: []string{"GIT_WORK_TREE=" + source.RealPath(".")}}
		for _, variable := range locating {
			if value := os.Getenv(variable); value != "" {
				named.variables = append(named.variables, variable+"="+source.RealPath(value))
			}
		}
		if root, err := resolve(ctx, named, name); err == nil {
			return root, nil
		}
	}
	if err != nil {
		return folder{}, err
	}
	// "git commit -a" shows its hooks an index of its own.
	if index := os.Getenv("GIT_INDEX_FILE"); index != "" && filepath.Dir(source.RealPath(index)) == root.gitFolder {
		root.variables = []string{"GIT_INDEX_FILE=" + source.RealPath(index)}
	}
	return root, nil
}

// resolve finds the tree of a revision, from any folder of the work tree.
func resolve(ctx context.Context, from *repository, name string) (folder, error) {
	printed, err := from.git(ctx, "rev-parse", "--show-toplevel", "--absolute-git-dir", "--quiet", "--verify", "--end-of-options", name+"^{tree}").Output()
	var exit *exec.ExitError
	switch {
	case errors.As(err, &exit) && len(exit.Stderr) > 0:
		reason, _, _ := strings.Cut(strings.TrimPrefix(string(exit.Stderr), "fatal: "), "\n")
		return folder{}, fmt.Errorf("git: %s", reason)
	case errors.As(err, &exit):
		return folder{}, fmt.Errorf("git knows no revision %q", name)
	case err != nil:
		return folder{}, err
	}
	lines := strings.Split(strings.TrimSuffix(string(printed), "\n"), "\n")
	if len(lines) != 3 {
		return folder{}, fmt.Errorf("git knows no revision %q", name)
	}
	return folder{&repository{top: source.RealPath(lines[0]), gitFolder: source.RealPath(lines[1]), variables: from.variables}, lines[2]}, nil
}

// submodule finds the repository of one, which outlives its checkout.
func (r *repository) submodule(path string) (*repository, bool) {
	name, _ := filepath.Rel(r.top, path) // both are absolute
	for _, gitFolder := range []string{filepath.Join(path, ".git"), filepath.Join(r.gitFolder, "modules", name)} {
		if !Exists(gitFolder) {
			continue
		}
		top := path
		if !Exists(top) { // git needs a folder to run in
			top = r.top
		}
		return &repository{top: top, gitFolder: gitFolder, variables: []string{"GIT_DIR=" + gitFolder, "GIT_WORK_TREE=" + top}}, true
	}
	return nil, false
}

// entry is a name in a tree. The zero value is one that is not there.
type entry struct {
	kind entryKind
	hash string
}

type entryKind uint8

const (
	absent entryKind = iota
	fileEntry
	linkEntry
	folderEntry
	submoduleEntry
)

var kindsByMode = map[string]entryKind{"120000": linkEntry, "040000": folderEntry, "160000": submoduleEntry}

func (r *repository) list(ctx context.Context, hash string, flags ...string) (map[string]entry, error) {
	printed, err := r.git(ctx, slices.Concat([]string{"ls-tree", "--full-tree", "-z"}, flags, []string{hash})...).Output()
	if err != nil {
		return nil, fmt.Errorf("the repository in %s lacks the object %s", r.top, hash)
	}
	listing := map[string]entry{}
	for line := range strings.SplitSeq(string(printed), "\x00") {
		about, name, _ := strings.Cut(line, "\t")
		if words := strings.Fields(about); len(words) == 3 { // the mode, the type and the hash
			listing[name] = entry{cmp.Or(kindsByMode[words[0]], fileEntry), words[2]}
		}
	}
	return listing, nil
}

func (r *repository) blob(ctx context.Context, hash string, limit int64) ([]byte, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	git := r.git(ctx, "cat-file", "blob", hash)
	pipe, err := git.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := git.Start(); err != nil {
		return nil, err
	}
	data, errOfRead := io.ReadAll(io.LimitReader(pipe, limit))
	isCutShort := int64(len(data)) == limit
	if isCutShort {
		stop()
	}
	errOfGit := git.Wait()
	if errOfRead != nil || errOfGit != nil && !isCutShort {
		return nil, errors.New("git cannot read the file")
	}
	return data, nil
}

func (r *repository) isStaged(ctx context.Context, path string) bool {
	return r.git(ctx, "--literal-pathspecs", "ls-files", "--error-unmatch", "--", path).Run() == nil
}

func (r *repository) isIgnored(ctx context.Context, path string) bool {
	return r.git(ctx, "check-ignore", "--quiet", "--", path).Run() == nil
}

func (r *repository) git(ctx context.Context, args ...string) *exec.Cmd {
	git := exec.CommandContext(ctx, "git", append([]string{"--no-pager", "-c", "core.fsmonitor=false"}, args...)...)
	git.Dir = r.top
	inherited := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.Contains(locating, name)
	})
	git.Env = slices.Concat(inherited, r.variables, []string{"GIT_ALLOW_PROTOCOL=", "GIT_NO_LAZY_FETCH=1", "GIT_OPTIONAL_LOCKS=0"})
	return git
}
