package revision

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// newRepository has one commit, and files that have since been changed, added or left untracked.
// Its configuration would leave the file "ran" behind if git obeyed it.
func newRepository(t *testing.T) string {
	folder := t.TempDir()
	setUp := exec.Command("sh", "-ec", `
		save() { git init -q . && git add . && git -c user.name=test -c user.email=test@example.invalid commit -qm save; }
		mkdir 'src é' module && printf old > 'src é/a.c' && printf top > top.h && ln -s top.h link.h && ln -s loop loop
		(cd module && printf pinned > m.h && save)
		echo '* filter=mark diff=mark' > .gitattributes && echo generated.h > .gitignore
		save
		(cd module && printf moved > m.h && save)
		printf new > 'src é/a.c' && touch added.h generated.h new.h ../outside.h && git add added.h
		ln -sf new.h link.h && ln -s 'src é' shortcut
		for key in core.fsmonitor core.pager filter.mark.smudge diff.mark.textconv; do git config $key "touch '$PWD/ran' #"; done`)
	setUp.Dir = folder
	if printed, err := setUp.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	return folder
}

func TestReadFile(t *testing.T) {
	folder := newRepository(t)
	tree, err := Open(t.Context(), filepath.Join(folder, "src é"), "HEAD")
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		"src é/a.c": "old", "top.h": "top", "link.h": "top", "shortcut/a.c": "old", "module/m.h": "pinned",
		"added.h": "absent", "top.h/x": "absent", "module": "absent", "loop": "its links go round in a circle",
		"generated.h": "on the disk", "../outside.h": "on the disk", "new.h": "perhaps new",
	} {
		if got := read(t, tree, filepath.Join(folder, path)); got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
	if _, err := os.Stat(filepath.Join(folder, "ran")); err == nil {
		t.Error("a command of the repository's configuration was run")
	}
}

func read(t *testing.T, tree *Tree, path string) string {
	data, err := tree.ReadFile(t.Context(), path, 100)
	var untracked *Untracked
	switch {
	case err == nil:
		return string(data)
	case errors.Is(err, fs.ErrNotExist):
		return "absent"
	case !errors.As(err, &untracked):
		return err.Error()
	case untracked.MayBeNew:
		return "perhaps new"
	}
	return "on the disk"
}

func TestInsideAHook(t *testing.T) {
	folder := newRepository(t)
	t.Chdir(folder)
	t.Setenv("GIT_DIR", ".git")
	t.Setenv("GIT_INDEX_FILE", ".git/next-index")
	if printed, err := exec.Command("git", "add", "new.h").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	tree, err := Open(t.Context(), "src é", "HEAD")
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{"src é/a.c": "old", "module/m.h": "pinned", "new.h": "absent"} {
		if got := read(t, tree, path); got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}

func TestOpenRefusesWhatIsNoRevision(t *testing.T) {
	folder := newRepository(t)
	for _, name := range []string{"", "--all", "absent", "HEAD\nHEAD", "HEAD; true"} {
		if _, err := Open(t.Context(), folder, name); err == nil {
			t.Errorf("%q was taken for a revision", name)
		}
	}
}
