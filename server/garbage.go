package server

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// headroom is how much garbage may gather between collections. By Go's own rule,
// a recheck that leaves as much garbage as the caches hold would have all of them traced at every save.
// Much more would be slower again: touching a fresh page costs more than collecting an old one.
const headroom = 32 << 20

// maxGrowth, in percent of what is live, keeps a small session small.
const maxGrowth = 400

// collectSeldom keeps the headroom until ctx ends. It leaves a user's GOGC alone.
func collectSeldom(ctx context.Context) {
	if os.Getenv("GOGC") != "" {
		return
	}
	if ctx.Err() != nil {
		debug.SetGCPercent(100)
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(min(max(100*headroom/(live[0].Value.Uint64()+1), 100), maxGrowth)))
	runtime.AddCleanup(new(*byte), collectSeldom, ctx) // runs after the next collection
}
