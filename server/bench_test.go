package server

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"loopeq/analysis"
)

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
// The figures over all saves discount nothing, not even the first ones, in which the heap still grows.
func BenchmarkSave(b *testing.B) {
	const stages, tries = 200, 3
	for b.Loop() {
		c, cold, coldTime := openCold(b, stages)
		for range tries - 1 {
			must(b, c.raw.Close())
			must(b, <-c.ended)
			var took time.Duration
			c, cold, took = openCold(b, stages)
			coldTime = min(coldTime, took)
		}

		var all []time.Duration
		best, mostGoals := slices.Repeat([]time.Duration{hangLimit}, stages), 0
		for round := range tries * stages {
			i := round % stages
			old, replacement := rewrite(i+1, round+1)
			c.replace(transformed, old, replacement)
			saved := time.Now()
			c.save(transformed)
			warm, took := c.prove(saved)
			best[i], all, mostGoals = min(best[i], took), append(all, took), max(mostGoals, warm.GoalsProved)
			c.replace(transformed, replacement, old)
		}
		b.ReportMetric(coldTime.Seconds()*1000, "best-of-3-cold-ms")
		for name, times := range map[string][]time.Duration{"best-of-3": best, "of-all": all} {
			slices.Sort(times)
			b.ReportMetric(times[len(times)/2].Seconds()/coldTime.Seconds(), "median-"+name+"-warm/cold")
			b.ReportMetric(times[len(times)-1].Seconds()/coldTime.Seconds(), "worst-"+name+"-warm/cold")
		}
		b.ReportMetric(100*float64(mostGoals)/float64(cold.GoalsProved), "worst-%reproved")
	}
}

// openCold proves a pipeline on a new server, which has no more memory at hand than a new process.
func openCold(b *testing.B, stages int) (*client, status, time.Duration) {
	debug.FreeOSMemory()
	c := start(b, nil, pipeline(stages, 4096), object{})
	opened := time.Now()
	c.open(transformed)
	cold, took := c.prove(opened)
	return c, cold, took
}

// BenchmarkMemory compares resident memory after 1,000 rounds of edit, save and hover with that after 100.
func BenchmarkMemory(b *testing.B) {
	const stages = 20
	// Only a test binary has the heap profiler on, and its table of stacks keeps growing.
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 0
	checker := analysis.NewChecker() // in this process, which is the one that is measured
	defer checker.Close()
	for b.Loop() {
		c := start(b, checker, pipeline(stages, 4096), object{})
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
