package worker

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
)

// Cause is the kind of a worker's death.
type Cause uint8

// The causes.
const (
	Crashed     Cause = iota + 1 // by a fault in the program
	Killed                       // from outside, as the system does when memory is short
	OverLimit                    // it passed the limit of its job
	OutOfMemory                  // the system refused it memory
)

// Loss is the error of a job whose worker died.
type Loss struct {
	Cause  Cause
	Reason string // one line, for the user
}

func (l *Loss) Error() string { return l.Reason }

// LogSize is how much of a worker's standard error is kept. A fatal error is named in its first few lines.
const LogSize = 4096

// End is how a process ended.
type End struct {
	Status syscall.WaitStatus
	Log    string // the start of its standard error
}

// refusals are what Go, its threads, GMP, tree-sitter and the loader print when they get no memory.
// They leave no other sign: their exit codes are those of any crash.
var refusals = []string{
	"out of memory", "cannot allocate memory", "failed to allocate", "failed to reallocate", "cannot reallocate memory",
	"failed to reserve", "failed to map segment", "pthread_create failed", "failed to create new os thread",
}

// Loss explains the death of a process that had a memory limit of so many bytes.
func (e End) Loss(memoryLimit int64) *Loss {
	log := strings.ToLower(e.Log)
	switch {
	case e.Status.ExitStatus() == exitOverLimit:
		return &Loss{OverLimit, fmt.Sprintf("the check needs more memory than its limit of %d MiB", memoryLimit>>20)}
	case slices.ContainsFunc(refusals, func(words string) bool { return strings.Contains(log, words) }):
		return &Loss{OutOfMemory, "the check needs more memory than the system allows it"}
	case e.Status.Signal() == syscall.SIGKILL, e.Status.Signal() == syscall.SIGTERM, e.Status.Signal() == syscall.SIGINT:
		return &Loss{Killed, fmt.Sprintf("the check's process was ended from outside (%v)", e.Status.Signal())}
	}
	return &Loss{Crashed, fmt.Sprintf("the check's process crashed (%s)", e.headline())}
}

// headline is the line with which Go names a fatal error, or else the status.
func (e End) headline() string {
	for line := range strings.Lines(e.Log) {
		for _, opening := range []string{"fatal error: ", "panic: ", "SIG"} {
			if strings.HasPrefix(line, opening) {
				return strings.TrimSpace(line)
			}
		}
	}
	if e.Status.Signaled() {
		return e.Status.Signal().String()
	}
	return fmt.Sprint("exit code ", e.Status.ExitStatus())
}
