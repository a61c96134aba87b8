package guard

// #include "guard_linux.h"
import "C"

import (
	"os"
	"syscall"

	"loopeq/internal/worker"
)

func init() {
	if C.loopeq_guard.role == C.ROLE_CHILD {
		runtimesStderr = os.Stderr
		os.Stderr = os.NewFile(uintptr(C.loopeq_guard.user_stderr), runtimesStderr.Name())
	}
}

// runtimesStderr keeps the garbage collector from closing the descriptor that leads to the log.
var runtimesStderr *os.File

// Present reports whether this command has a guard.
func Present() bool { return C.loopeq_guard.role != C.ROLE_NONE }

func enter(next stage) {
	if C.loopeq_guard.role == C.ROLE_CHILD {
		*C.loopeq_guard.stage = C.enum_stage(next)
	}
}

func childsEnd() (end worker.End, died bool) {
	if C.loopeq_guard.role != C.ROLE_SURVIVOR {
		return worker.End{}, false
	}
	log := make([]byte, worker.LogSize)
	length, _ := syscall.Pread(int(C.loopeq_guard.log), log, 0) // the status alone gives a reason too
	return worker.End{Status: syscall.WaitStatus(C.loopeq_guard.status), Log: string(log[:max(length, 0)])}, true
}
