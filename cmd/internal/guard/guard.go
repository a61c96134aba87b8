// Package guard lets the command survive a crash in its only check, without the cost of a worker.
//
// Starting the program takes a good part of a usual check's time, and a worker would start it twice. So, before Go's
// runtime starts, C code forks. The child runs the whole command, and checks in its own process. The parent only waits:
//
//	the child exits              the parent exits with the same code, and never starts Go
//	the child dies in a check    the parent runs the command itself, as the survivor, and there Run gives the loss
//
// The child's standard error goes to a file in memory, so no user sees a dump of Go's stacks.
// What the command itself prints there, through os.Stderr, still reaches the user.
package guard

import "loopeq/internal/worker"

// stage is how far the child has come.
type stage uint8

// These are the values of enum stage in guard_linux.h.
const (
	outside stage = iota
	checking
	done
)

// Run does the only check of a command, within a limit on memory. The command must be Present, and must not have
// printed anything yet. In the survivor it does not call check, and tells how the child died in it.
func Run(memoryLimit int64, check func()) *worker.Loss {
	if end, died := childsEnd(); died {
		return end.Loss(memoryLimit)
	}
	enter(checking)
	worker.WithinMemory(memoryLimit, check)
	enter(outside)
	return nil
}

// Done says that the coming exit is the command's own. Go exits with 2 on a fatal error, as the command does on bad input.
func Done() { enter(done) }
