package server

import (
	"os"
	"path/filepath"
	"testing"

	"go.lsp.dev/protocol"
)

// deadlyGit crashes the process that runs it, which is in the middle of a check.
const deadlyGit = "#!/bin/sh\nkill -SEGV $PPID\nwhile kill -0 $PPID; do sleep 0.05; done\n"

func (c *client) expectCode(name, code string) {
	c.t.Helper()
	expectEqual[protocol.ProgressToken](c.t, c.expectDiagnostics(name, 1)[0].Code, protocol.String(code))
}

func TestTheCheckerDiesInMidCheckAndTheServerGivesTheNextVerdict(t *testing.T) {
	bin := t.TempDir()
	must(t, os.WriteFile(filepath.Join(bin, "git"), []byte(deadlyGit), 0o700))
	t.Setenv("PATH", bin+string(filepath.ListSeparator)+os.Getenv("PATH"))

	const atRevision = "// loopeq: original git:HEAD\n"
	c := start(t, nil, map[string]string{original: doubling, transformed: mirrored, "deadly.c": atRevision + doubling}, object{})
	c.open(transformed)
	c.expect(checking, different)
	c.open("deadly.c")
	c.expect(checking, unknown)
	c.expectCode("deadly.c", "internal-error")

	c.replace(transformed, "back[k]", "back[n - 1 - k]")
	c.notify(protocol.MethodTextDocumentDidSave, c.about(transformed)) // only the buffer has the fix
	c.expect(stale, checking, equivalent)
}

func TestTheMemoryLimitIsAnOption(t *testing.T) {
	c := start(t, nil, map[string]string{original: doubling, transformed: mirrored}, object{"initializationOptions": object{"memoryLimitMiB": 1}})
	c.open(transformed)
	c.expect(checking, unknown)
	c.expectCode(transformed, "limit-exceeded")

	c.notify(protocol.MethodWorkspaceDidChangeConfiguration, object{"settings": object{"loopeq": object{"memoryLimitMiB": 1024}}})
	c.save(transformed)
	c.expect(checking, different)
}
