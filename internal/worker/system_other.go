//go:build !linux

package worker

import (
	"os"
	"os/exec"
	"runtime"
	"syscall"
)

func thisProgram() (*exec.Cmd, error) {
	path, err := os.Executable()
	return &exec.Cmd{Path: path}, err
}

func takeParentsName() {}

// peakResident is in bytes, and 0 if it is not known.
func peakResident() int64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	if runtime.GOOS == "darwin" {
		return usage.Maxrss
	}
	return usage.Maxrss << 10
}
