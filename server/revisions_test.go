package server

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"go.lsp.dev/protocol"
)

func TestARevisionIsShownAndFollowedInAWorktree(t *testing.T) {
	const file = "linked/kernel.c"
	c := start(t, nil, map[string]string{"main/kernel.c": "// loopeq: original git:HEAD\n" + doubling}, capable)
	git := func(folder string, args ...string) {
		command := exec.CommandContext(t.Context(), "git", append([]string{"-c", "user.name=test", "-c", "user.email=test@example.invalid"}, args...)...)
		command.Dir = c.path(folder)
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
	git("main", "init")
	git("main", "add", ".")
	git("main", "commit", "-m", "first")
	git("main", "worktree", "add", "../linked")
	c.write(file, "// loopeq: original git:HEAD\n"+mirrored)
	c.open(file)
	c.expect(checking, different)

	var found []protocol.Location
	c.call(protocol.MethodTextDocumentImplementation, c.at(file, "out[k]"), &found)
	copied, err := os.ReadFile(found[0].URI.FsPath())
	must(t, err)
	expectEqual(t, strings.Split(string(copied), "\n")[found[0].Range.Start.Line][found[0].Range.Start.Character:], "out[i] = twice[i] + 1;")

	git("linked", "commit", "-am", "second")
	c.expect(checking, equivalent)
}
