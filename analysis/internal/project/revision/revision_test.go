package revision

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// repository has one commit, a changed file, an added one and an untracked one.
// Its configuration would leave the file "ran" behind if git obeyed it.
func repository(t *testing.T) string {
	folder := t.TempDir()
	setUp := exec.Command("sh", "-ec", `
		git init -q . && mkdir 'src é' && printf old > 'src é/a.c' && printf top > top.h
		echo '* filter=mark diff=mark' > .gitattributes
		git add . && git -c user.name=test -c user.email=test@example.invalid commit -qm first
		printf new > 'src é/a.c' && touch added.h generated.h && git add added.h
		for key in core.fsmonitor core.pager filter.mark.smudge diff.mark.textconv; do git config $key "touch '$PWD/ran' #"; done`)
	setUp.Dir = folder
	if printed, err := setUp.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	return folder
}

func TestReadFile(t *testing.T) {
	folder := repository(t)
	tree, err := Open(t.Context(), filepath.Join(folder, "src é"), "HEAD")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		path, want string
		err        error
	}{
		{"src é/a.c", "old", nil},
		{"top.h", "top", nil},
		{"added.h", "", fs.ErrNotExist},
		{"generated.h", "", ErrUntracked},
		{"../outside.h", "", ErrUntracked},
	} {
		if got, err := tree.ReadFile(t.Context(), filepath.Join(folder, c.path), 100); string(got) != c.want || !errors.Is(err, c.err) {
			t.Errorf("%s: got %q, %v, want %q, %v", c.path, got, err, c.want, c.err)
		}
	}
	if _, err := os.Stat(filepath.Join(folder, "ran")); err == nil {
		t.Error("a command of the repository's configuration was run")
	}
}

func TestOpenRefusesWhatIsNoRevision(t *testing.T) {
	folder := repository(t)
	for _, name := range []string{"", "--all", "absent", "HEAD\nHEAD", "HEAD; true"} {
		if _, err := Open(t.Context(), folder, name); err == nil {
			t.Errorf("%q was taken for a revision", name)
		}
	}
}
