package irtest

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// RunWithGCC compiles a C program as the contract reads it, runs it, and gives what it prints.
func RunWithGCC(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "program")
	if err := os.WriteFile(path+".c", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	if output, err := exec.Command("gcc", "-w", "-fwrapv", "-ffp-contract=off", path+".c", "-o", path, "-lm").CombinedOutput(); err != nil {
		t.Fatalf("gcc: %v\n%s", err, output)
	}
	output, err := exec.Command(path).Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(output)
}
