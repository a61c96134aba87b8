package server

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"time"
)

var patient = object{"initializationOptions": object{"timeoutSeconds": hangLimit.Seconds()}}

// prove waits for a verdict that must be equivalent, and gives it with the time since start.
func (c *client) prove(start time.Time) (status, time.Duration) {
	c.t.Helper()
	last := c.verdict()
	if last.State != equivalent {
		c.t.Fatalf("the pair is %s: %v", last.State, c.diagnostics)
	}
	return last, time.Since(start)
}

// BenchmarkSave edits each stage of a long pipeline in turn, and compares save-to-verdict with the cold check.
// To discount the machine's noise, the cold check and each stage count with the best of three tries.
func BenchmarkSave(b *testing.B) {
	const stages, tries = 200, 3
	for b.Loop() {
		var cold status
		coldTime, times, mostGoals := hangLimit, slices.Repeat([]time.Duration{hangLimit}, stages), 0
		var all []time.Duration
		for range tries {
			debug.FreeOSMemory() // each try starts with the heap of a new server
			c := start(b, nil, pipeline(stages, 4096), patient)
			opened := time.Now()
			c.open(transformed)
			var took time.Duration
			cold, took = c.prove(opened)
			coldTime = min(coldTime, took)
			for i := range stages {
				old, replacement := rewrite(i+1, i+1)
				c.replace(transformed, old, replacement)
				saved := time.Now()
				c.save(transformed)
				warm, took := c.prove(saved)
				times[i], all, mostGoals = min(times[i], took), append(all, took), max(mostGoals, warm.GoalsProved)
				c.replace(transformed, replacement, old)
			}
			must(b, c.raw.Close())
			<-c.ended
		}
		slices.Sort(times)
		slices.Sort(all)
		b.ReportMetric(coldTime.Seconds()*1000, "best-of-3-cold-ms")
		b.ReportMetric(times[stages/2].Seconds()/coldTime.Seconds(), "median-best-of-3-warm/cold")
		b.ReportMetric(times[stages-1].Seconds()/coldTime.Seconds(), "worst-best-of-3-warm/cold")
		b.ReportMetric(all[len(all)/2].Seconds()/coldTime.Seconds(), "median-of-all-warm/cold")
		b.ReportMetric(100*float64(mostGoals)/float64(cold.GoalsProved), "worst-%reproved")
	}
}

// BenchmarkMemory compares resident memory after 1,000 rounds of edit, save and hover with that after 100.
func BenchmarkMemory(b *testing.B) {
	const stages = 20
	// Only a test binary has the heap profiler on, and its table of stacks keeps growing.
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 0
	for b.Loop() {
		c := start(b, nil, pipeline(stages, 4096), patient)
		c.open(transformed)
		c.prove(time.Now())
		var early float64
		for round := 1; round <= 1000; round++ {
			old, replacement := rewrite(1+round%stages, round)
			c.replace(transformed, old, replacement)
			c.save(transformed)
			c.prove(time.Now())
			c.hover(transformed, "out[i]")
			c.replace(transformed, replacement, old)
			if round == 100 {
				early = residentMegabytes(b)
			}
		}
		late := residentMegabytes(b)
		b.ReportMetric(late, "MB")
		b.ReportMetric(late/early, "round1000/round100")
	}
}

// residentMegabytes counts C's memory too. Go's garbage is dropped first, as it comes and goes.
func residentMegabytes(b *testing.B) float64 {
	debug.FreeOSMemory()
	statm, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		b.Skip("resident memory is read from /proc:", err)
	}
	var size, resident int
	_, err = fmt.Sscan(string(statm), &size, &resident)
	must(b, err)
	return float64(resident*os.Getpagesize()) / (1 << 20)
}
