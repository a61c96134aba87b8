package examples

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"loopeq/analysis"
	"loopeq/internal/pipelinetest"
)

var folder = flag.String("pairs", ".", "the folder of pairs that BenchmarkAgainstGCC checks")

// cost is that of one whole process.
type cost struct{ seconds, megabytes float64 }

func build(b *testing.B) string {
	loopeq := filepath.Join(b.TempDir(), "loopeq")
	mustRun(b, "go", "build", "-o", loopeq, "../cmd/loopeq")
	return loopeq
}

// measure runs a command, whose exit code must be one of those given.
func measure(b *testing.B, codes []int, name string, args ...string) cost {
	command, start := exec.Command(name, args...), time.Now()
	if printed, err := command.CombinedOutput(); !slices.Contains(codes, command.ProcessState.ExitCode()) {
		b.Fatalf("%s: %v\n%s", command, err, printed)
	}
	return cost{time.Since(start).Seconds(), float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024}
}

// BenchmarkAgainstGCC gives the time of a check over that of compiling the same two files, and its peak memory.
func BenchmarkAgainstGCC(b *testing.B) {
	loopeq := build(b)
	for _, pair := range analysis.FindPairs(*folder, nil) {
		b.Run(filepath.Base(filepath.Dir(pair.Transformed)), func(b *testing.B) {
			var checking, compiling, peak float64
			for b.Loop() {
				check := measure(b, []int{0, 1}, loopeq, "check", pair.Original, pair.Transformed)
				checking, peak = checking+check.seconds, max(peak, check.megabytes)
				b.StopTimer()
				for _, file := range []string{pair.Original, pair.Transformed} {
					compiling += measure(b, []int{0}, "gcc", "-O2", "-w", "-c", "-o", loopeq+".o", file).seconds
				}
				b.StartTimer()
			}
			b.ReportMetric(checking/compiling, "check/gcc")
			b.ReportMetric(peak, "MB")
		})
	}
}

// BenchmarkGrowth compares pairs with more elements, or with more code, to smaller ones.
func BenchmarkGrowth(b *testing.B) {
	loopeq := build(b)
	write := func(original, transformed string) string {
		dir := b.TempDir()
		for name, text := range map[string]string{"original.c": original, "transformed.c": transformed} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
				b.Fatal(err)
			}
		}
		return dir
	}
	pipeline := write(pipelinetest.Pair(100, 1000))
	for _, c := range []struct{ name, small, large string }{
		{"elements=1000000000", pipeline, write(pipelinetest.Pair(100, 1_000_000_000))},
		{"stages=1000", pipeline, write(pipelinetest.Pair(1000, 1000))},
		{"statements=8000", write(pipelinetest.Straight(800)), write(pipelinetest.Straight(8000))},
	} {
		b.Run(c.name, func(b *testing.B) {
			var totals [2]cost
			for b.Loop() {
				for i, dir := range []string{c.small, c.large} {
					spent := measure(b, []int{0}, loopeq, "check", dir)
					totals[i] = cost{totals[i].seconds + spent.seconds, totals[i].megabytes + spent.megabytes}
				}
			}
			b.ReportMetric(totals[1].seconds/totals[0].seconds, "time-ratio")
			b.ReportMetric(totals[1].megabytes/totals[0].megabytes, "memory-ratio")
		})
	}
}
