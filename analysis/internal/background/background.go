// Package background starts work on another core before its result is needed.
package background

import "sync"

// Start calls compute on a goroutine of its own. The function that it gives waits for the result, or panics as compute did.
func Start[T any](compute func() T) (result func() T) {
	result = sync.OnceValue(compute)
	go func() {
		defer func() { _ = recover() }() // the caller's call panics alike
		result()
	}()
	return result
}
