// Package garbage tunes Go's collector for the two lives that a process can have: one short check,
// or many checks around caches that stay. Go's own rule collects far too often while a heap is small.
package garbage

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

// longCheckHeadroom is more, since a check that gets so far soon ends, and gives its memory back.
const longCheckHeadroom = 96 << 20

// maxGrowth, in percent of what is live, keeps a small session small.
const maxGrowth = 400

// CollectSeldom keeps the headroom until ctx ends. It leaves a user's GOGC alone.
func CollectSeldom(ctx context.Context) {
	if os.Getenv("GOGC") == "" {
		keepHeadroom(ctx, headroom)
	}
}

func keepHeadroom(ctx context.Context, bytes uint64) {
	if ctx.Err() != nil {
		debug.SetGCPercent(100)
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(min(max(100*bytes/(live[0].Value.Uint64()+1), 100), maxGrowth)))
	afterCollection(func() { keepHeadroom(ctx, bytes) })
}

func afterCollection(do func()) { runtime.AddCleanup(new(*byte), func(do func()) { do() }, do) }

// CollectLate lets the heap grow to about 24 MB before the first garbage collection, which most checks never reach.
func CollectLate() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(600)
		afterCollection(func() { keepHeadroom(context.Background(), longCheckHeadroom) })
	}
}
