package server

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// headroom is how much garbage may gather between collections, however little is live. By Go's own rule,
// a recheck that leaves as much garbage as the caches hold would have all of them traced at every save.
// Much more would be slower again: touching a fresh page costs more than collecting an old one.
const headroom = 32 << 20

// collectSeldom keeps the headroom until ctx ends. It leaves a user's GOGC alone.
func collectSeldom(ctx context.Context) {
	if os.Getenv("GOGC") != "" {
		return
	}
	if ctx.Err() != nil {
		debug.SetGCPercent(100)
		return
	}
	const leastHeap = 4 << 20 // the percentage scales this floor of Go's too
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(max(100, 100*headroom/max(live[0].Value.Uint64(), leastHeap))))
	runtime.AddCleanup(new(*byte), collectSeldom, ctx) // runs after the next collection
}
