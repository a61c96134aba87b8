package intrinsics

import (
	"bytes"
	"encoding/binary"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/testing/irtest"
)

var (
	seed   = flag.Uint64("seed", 1, "of the calls and their data")
	nested = flag.Int("nested", 300, "how many calls with further calls as operands each processor gets")
	only   = flag.String("only", "", "test just the intrinsics with this in their name")
)

// processor is a set of intrinsics that one program can use.
type processor struct {
	name, compiler, header, flags string
	features                      string // as /proc/cpuinfo names them
	emulator                      string // a command, or empty if there is none
	isAArch64                     bool
}

var processors = []processor{
	{"AVX2", "gcc", "immintrin.h", "-mavx2 -mfma", "avx2 fma", "qemu-x86_64 -cpu max", false},
	{"AVX-512", "gcc", "immintrin.h", "-march=icelake-server", "avx512bw avx512dq avx512vl avx512cd avx512vbmi avx512_vnni avx512_bitalg avx512_vpopcntdq", "", false},
	{"NEON", "aarch64-linux-gnu-gcc", "arm_neon.h", "-march=armv8.6-a", "asimddp i8mm", "qemu-aarch64 -cpu max", true},
}

// runner is the command that a program for the processor needs before it, or skips the test.
func (p processor) runner(t *testing.T) []string {
	t.Helper()
	if _, err := exec.LookPath(p.compiler); err != nil || !p.isAArch64 && runtime.GOARCH != "amd64" {
		t.Skipf("skipped %s: there is no compiler for it", p.name)
	}
	cpu, _ := os.ReadFile("/proc/cpuinfo")
	if !slices.ContainsFunc(strings.Fields(p.features), func(feature string) bool { return !slices.Contains(strings.Fields(string(cpu)), feature) }) {
		return nil
	}
	command := strings.Fields(p.emulator)
	if len(command) > 0 {
		if _, err := exec.LookPath(command[0]); err == nil {
			return command
		}
	}
	t.Skipf("skipped %s: this processor lacks it, and there is no emulator", p.name)
	return nil
}

func TestEachIntrinsicIsTheProcessors(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles thousands of functions")
	}
	for _, p := range processors {
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			runner := p.runner(t)
			available, count := declared(t, p)
			isWide := func(f *prototype) bool { return strings.HasPrefix(f.header, "avx512") }
			if p.name == "AVX2" {
				available = slices.DeleteFunc(available, isWide)
			}
			own := slices.DeleteFunc(slices.Clone(available), func(f *prototype) bool {
				return isWide(f) != (p.name == "AVX-512") || !strings.Contains(f.name, *only)
			})
			w := newWriter(*seed, p, available)
			var bodies []string
			for _, f := range own {
				bodies = append(bodies, w.body(f, 0))
			}
			for range min(len(own), 1) * *nested {
				bodies = append(bodies, w.body(w.maker(own), 2))
			}
			compare(t, p, runner, bodies, len(own))
			t.Logf("%d intrinsics; its header has %d", len(own), count)
		})
	}
}

const trials = 6

// data is what an input holds in a trial: any bits, small numbers, or mostly the ends of ranges.
func data(trial, array int) execute.Input {
	t := inputs[array]
	in := execute.Input{Key: execute.Mix(*seed, uint64(trial*len(inputs)+array)), Scale: 0.25}
	switch {
	case trial%3 == 1:
		in.Low, in.Count = -6, 40
	case t.IsFloat():
		in.Low, in.Count, in.Scale = -1<<40, 1<<41, 0x1p-30
	}
	if trial%3 != 2 {
		return in
	}
	in.Share = 13
	for bits := 7; bits < 64 && !t.IsFloat(); bits += 8 {
		in.Pool = append(in.Pool, 0, ir.Wrap(t, ^ir.Word(0)), ir.Wrap(t, 1<<bits), ir.Wrap(t, 1<<bits-1), ir.Wrap(t, 0x8000800080008000), 1)
	}
	for _, x := range []float64{0, 0.5, 1.5, 0x1p31, 0x1p32, 0x1p63, 0x1p64, 0x1p-140, 3e38, math.Inf(1), math.NaN()} {
		if t.IsFloat() {
			in.Pool = append(in.Pool, ir.FloatWord(t, x), ir.FloatWord(t, -x))
		}
	}
	return in
}

func bytesOf(t ir.Type, w ir.Word) []byte {
	if t == ir.Float32 {
		w = ir.Word(math.Float32bits(float32(w.Float())))
	}
	return binary.LittleEndian.AppendUint64(nil, uint64(w))[:t.Bytes()]
}

// native gives all the outputs of each function in each trial.
func native(t *testing.T, p processor, runner []string, functions string, count int) []byte {
	t.Helper()
	var given []byte
	for trial := range trials {
		for array, lane := range inputs {
			in := data(trial, array)
			for i := range arrayBytes / lane.Bytes() {
				given = append(given, bytesOf(lane, in.At(lane, i))...)
			}
		}
	}
	var table strings.Builder
	for i := range count {
		fmt.Fprintf(&table, "f%d,", i)
	}
	text := fmt.Sprintf(`#include <%s>
#include <stdio.h>
#include <string.h>
%s
void (*const all[])() = {%s};
_Alignas(64) char in[%d][6][%d], out[3][%[5]d];
int main(void) {
	fread(in, sizeof in, 1, stdin);
	for (int i = 0; i < %d; i++)
		for (int t = 0; t < %[4]d; t++) {
			memset(out, 0, sizeof out);
			all[i](in[t][0], in[t][1], in[t][2], in[t][3], in[t][4], in[t][5], out[0], out[1], out[2]);
			fwrite(out, sizeof out, 1, stdout);
		}
}`, p.header, functions, &table, trials, arrayBytes, count)
	program := filepath.Join(t.TempDir(), "program")
	flags := strings.Fields(p.flags + " -O1 -fno-tree-ccp -fno-tree-forwprop -fno-tree-fre -fno-tree-dominator-opts -w -static -fwrapv -frounding-math -ffp-contract=off -xc - -o")
	compiler := exec.CommandContext(t.Context(), p.compiler, append(flags, program)...)
	compiler.Stdin = strings.NewReader(text)
	if output, err := compiler.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%.6000s", err, output)
	}
	runner = append(runner, program)
	run := exec.CommandContext(t.Context(), runner[0], runner[1:]...)
	run.Stdin = bytes.NewReader(given)
	results, err := run.Output()
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// compare runs some bodies both ways. Each of the first so many must get through some trial.
func compare(t *testing.T, p processor, runner, bodies []string, required int) {
	t.Helper()
	var functions strings.Builder
	for i, body := range bodies {
		fmt.Fprintf(&functions, "void f%d%s { %s }\n", i, signature, body)
	}
	results := native(t, p, runner, functions.String(), len(bodies))
	for i, body := range bodies {
		unit, err := irtest.Unit("f.c", "void f"+signature+"{"+body+"}", nil)
		if err != nil {
			t.Fatal(body, err)
		}
		unit.Dialect.IsAArch64 = p.isAArch64
		f, err := unit.Lower("f")
		if err == nil {
			err = ir.Verify(f)
		}
		if err != nil {
			t.Errorf("%s: %.200v", body, err)
			continue
		}
		const each = trials * 3 * arrayBytes
		if finished, difference := runAll(t, f, results[i*each:][:each]); difference != "" || finished == 0 && i < required {
			t.Errorf("%s: %d trials finished; %s", body, finished, difference)
		}
	}
}

// runAll leaves out a trial that needs the bits of a NaN, which are open.
func runAll(t *testing.T, f *ir.Function, results []byte) (finished int, difference string) {
	t.Helper()
	program := execute.Compile(f)
	for trial := range trials {
		result := program.Run(t.Context(), execute.Options{Steps: 1e7, Variable: func(v *ir.Var) execute.Input {
			if v.Position < len(inputs) {
				return data(trial, v.Position)
			}
			return execute.Input{Count: 1}
		}})
		if result.Outcome == execute.Indefinite {
			continue
		}
		if result.Outcome != execute.Finished {
			return finished, fmt.Sprint("it stops: ", result.Fault)
		}
		finished++
		for array, lane := range outputs {
			want := results[(trial*len(outputs)+array)*arrayBytes:]
			for i := range arrayBytes / lane.Bytes() {
				got := result.Of(f.Interface[len(inputs)+array]).At(i)
				if real := want[i*lane.Bytes():][:lane.Bytes()]; got.Poison != nil || !isAlike(lane, got.Word, real) {
					return finished, fmt.Sprintf("in trial %d, %s element %d is %x, and really %x", trial, lane, i, bytesOf(lane, got.Word), real)
				}
			}
		}
	}
	return finished, ""
}

func isAlike(t ir.Type, w ir.Word, real []byte) bool {
	switch {
	case t == ir.Float32 && math.IsNaN(w.Float()):
		return math.IsNaN(float64(math.Float32frombits(binary.LittleEndian.Uint32(real))))
	case t == ir.Float64 && math.IsNaN(w.Float()):
		return math.IsNaN(math.Float64frombits(binary.LittleEndian.Uint64(real)))
	}
	return bytes.Equal(bytesOf(t, w), real)
}
