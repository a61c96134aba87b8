package worker

import (
	"math"
	"os"
	"runtime/debug"
	"syscall"
	"time"
)

// DefaultMemoryLimit is twenty times what the output of loop optimisers was seen to need,
// and still lets a small build machine have a worker on each core.
const DefaultMemoryLimit = 2 << 30

// exitOverLimit is the exit code of a process that has passed its limit. Neither Go nor loopeq uses it otherwise.
const exitOverLimit = 97

// watchInterval bounds by how much a process can pass its limit: tens of megabytes, at a few gigabytes a second.
const watchInterval = 20 * time.Millisecond

// WithinMemory runs work, and ends this process if it has ever had more than limit bytes resident. 0 is no limit.
//
// It counts C's memory as well as Go's. A resource limit of the system would do so too, but it also counts
// what is only reserved, such as the stack of each thread, and so would depend on the number of cores.
func WithinMemory(limit int64, work func()) {
	collectBefore(limit)
	if limit == 0 {
		work()
		return
	}
	enforce := func() {
		if peakResident() > limit {
			os.Exit(exitOverLimit)
		}
	}
	done := make(chan struct{})
	defer close(done)
	go func() {
		for ticks := time.Tick(watchInterval); ; {
			select {
			case <-ticks:
				enforce()
			case <-done:
				return
			}
		}
	}()
	work()
	enforce() // so that the outcome does not depend on when the ticks fell
}

// collectBefore has Go collect its garbage before that passes the limit, or one from outside.
// It leaves a quarter for C and for stacks, and leaves a user's GOMEMLIMIT alone.
func collectBefore(limit int64) {
	if os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	least := uint64(math.MaxInt64)
	if limit > 0 {
		least = uint64(limit)
	}
	for _, resource := range []int{syscall.RLIMIT_DATA, syscall.RLIMIT_AS} {
		var outside syscall.Rlimit
		if syscall.Getrlimit(resource, &outside) == nil {
			least = min(least, outside.Cur)
		}
	}
	debug.SetMemoryLimit(int64(least / 4 * 3))
}
