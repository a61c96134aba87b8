package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// stuckGit says which process ran it, and keeps that in mid-check for as long as the test holds a pipe open.
const stuckGit = "#!/bin/sh\ncd \"$(dirname \"$0\")\"\nexec <hold\necho $PPID >checker\ncat\n"

func TestNoCheckOutlivesTheCommand(t *testing.T) {
	for name, path := range map[string]string{"under the guard": "a.c", "in a worker": "."} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			folder, err := os.Getwd()
			must(t, err)
			must(t, os.WriteFile("git", []byte(stuckGit), 0o700))
			must(t, os.WriteFile("a.c", []byte("// loopeq: original git:HEAD\n"), 0o600))
			must(t, os.WriteFile("b.c", []byte("// loopeq: original b.c\n"), 0o600))
			must(t, syscall.Mkfifo("checker", 0o600))
			must(t, syscall.Mkfifo("hold", 0o600))
			hold, err := os.OpenFile("hold", os.O_RDWR, 0)
			must(t, err)
			defer func() { must(t, hold.Close()) }()

			command := exec.Command("loopeq", "check", "--timeout=0", path)
			command.Env = append(os.Environ(), "PATH="+folder+string(filepath.ListSeparator)+os.Getenv("PATH"))
			must(t, command.Start())
			checker, err := os.ReadFile("checker")
			must(t, err)
			must(t, command.Process.Kill())
			_ = command.Wait() // it reports the kill

			const hangLimit = 5 * time.Minute
			for limit := time.Now().Add(hangLimit); isRunning(strings.TrimSpace(string(checker))); time.Sleep(10 * time.Millisecond) {
				if time.Now().After(limit) {
					t.Fatalf("the process %s lives on", checker)
				}
			}
		})
	}
}

// isRunning does not count a dead process whose status nobody has collected.
func isRunning(pid string) bool {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%s/status", pid))
	return err == nil && !strings.Contains(string(status), "(zombie)")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
