package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/spf13/cobra"

	"loopeq/analysis"
	"loopeq/cmd/internal/guard"
	"loopeq/internal/garbage"
	"loopeq/internal/worker"
)

// isolatedChecks runs checks so that none can end the command, by a crash or by its want of memory.
type isolatedChecks struct {
	checkFlags
	memoryLimit memorySize
}

func (c *isolatedChecks) addTo(command *cobra.Command) {
	c.checkFlags.addTo(command)
	c.memoryLimit = worker.DefaultMemoryLimit
	command.Flags().Var(&c.memoryLimit, "memory-limit", "give up on a pair that needs more memory than this `SIZE`, with unknown; 0 never does")
}

// start checks the pairs on all cores. Each channel gives the report of the pair at its index.
// stop ends the checks that are left, and returns when their workers are gone.
func (c *isolatedChecks) start(ctx context.Context, pairs []analysis.Pair, options analysis.Options) (reports []chan *analysis.Report, stop func()) {
	for range pairs {
		reports = append(reports, make(chan *analysis.Report, 1))
	}
	options.MemoryLimit = int64(c.memoryLimit)
	if len(pairs) == 1 && guard.Present() {
		go func() { reports[0] <- c.checkUnderGuard(ctx, pairs[0], options) }()
		return reports, func() {}
	}

	options.Cold = true // so that a pair's report does not depend on which pairs came before
	ctx, cancel := context.WithCancel(ctx)
	var taken atomic.Int64
	var lanes sync.WaitGroup
	for range min(len(pairs), runtime.GOMAXPROCS(0)) {
		lanes.Go(func() {
			checker := analysis.NewIsolatedChecker()
			defer checker.Close()
			for ctx.Err() == nil {
				i := int(taken.Add(1)) - 1
				if i >= len(pairs) {
					return
				}
				reports[i] <- c.check(ctx, checker, pairs[i], options)
			}
		})
	}
	return reports, func() {
		cancel()
		lanes.Wait()
	}
}

func (c *isolatedChecks) checkUnderGuard(ctx context.Context, pair analysis.Pair, options analysis.Options) *analysis.Report {
	garbage.CollectLate()
	var report *analysis.Report
	loss := guard.Run(options.MemoryLimit, func() {
		checker := analysis.NewChecker()
		defer checker.Close()
		report = c.check(ctx, checker, pair, options)
	})
	if loss != nil {
		return analysis.Failed(pair, loss)
	}
	return report
}

// memorySize is a flag's number of bytes.
type memorySize int64

// memoryUnits gives the binary logarithm of each unit.
var memoryUnits = map[string]int{"M": 20, "MB": 20, "MIB": 20, "G": 30, "GB": 30, "GIB": 30}

func (m *memorySize) Set(text string) error {
	unit := strings.TrimLeft(text, "0123456789")
	count, err := strconv.ParseInt(strings.TrimSuffix(text, unit), 10, 32)
	shift, known := memoryUnits[strings.ToUpper(unit)]
	if err != nil || !known && text != "0" {
		return errors.New("give a whole number of MiB or GiB, such as 512MiB, or 0")
	}
	*m = memorySize(count << shift)
	return nil
}

func (m *memorySize) String() string { return fmt.Sprint(int64(*m)>>20, "MiB") }

func (*memorySize) Type() string { return "size" }
