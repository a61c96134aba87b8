package worker

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
)

// thisProgram is the running binary, even if an upgrade has replaced its file.
// The kernel kills it with its parent, which also ends a worker that no longer reads its input.
func thisProgram() (*exec.Cmd, error) {
	return &exec.Cmd{Path: "/proc/self/exe", SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}}, nil
}

// takeParentsName keeps a worker from being listed as "exe". A failure is harmless.
func takeParentsName() { _ = os.WriteFile("/proc/self/comm", []byte(filepath.Base(os.Args[0])), 0) }

// peakResident is in bytes, and 0 if it is not known. getrusage would count the parent's memory too.
func peakResident() int64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes int64
	_, _ = fmt.Sscan(peak, &kibibytes)
	return kibibytes << 10
}
