//go:build !linux

package guard

import "loopeq/internal/worker"

// Present reports whether this command has a guard.
func Present() bool { return false }

func enter(stage) {}

func childsEnd() (end worker.End, died bool) { return worker.End{}, false }
