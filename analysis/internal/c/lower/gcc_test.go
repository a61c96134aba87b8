package lower_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/testing/irtest"
)

const arrayLength = 32

func TestLoweredProgramsAgreeWithGCC(t *testing.T) {
	text := readFile(t, "testdata/programs.c")
	unit, err := irtest.Unit("programs.c", text, nil)
	if err != nil {
		t.Fatal(err)
	}
	var calls strings.Builder
	var want []string
	for _, definition := range unit.Functions() {
		if !strings.HasPrefix(definition.Name, "case_") {
			continue
		}
		f, err := unit.Lower(definition.Name)
		if err != nil {
			t.Errorf("%s: %v", definition.Name, err)
			continue
		}
		if err := ir.Verify(f); err != nil {
			t.Fatal(err)
		}
		for seed, n := range []int64{0, 1, 2, 3, 7, 20} {
			data := execute.Input{Key: uint64(seed), Low: -999, Count: 1999}
			want = append(want, fmt.Sprintf("%s(%d):%s", f.Name, n, run(f, n, data)))
			fmt.Fprintf(&calls, "RUN(%s, %d, %s)\n", f.Name, n, elements(", ", func(i int64) ir.Word { return data.At(ir.Int32, i) }))
		}
	}
	got := compileAndRun(t, text+harness+"int main(void) {\n"+calls.String()+"}\n")
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("gcc's program printed %d lines, want %d", len(got), len(want))
	}
	for i := range want {
		if got[i] != want[i] {
			t.Errorf("gcc gives\n%s\nand the lowered code\n%s", got[i], want[i])
		}
	}
}

// harness runs each call in a process of its own, so that statics start afresh.
const harness = `
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>
#define RUN(f, n, ...) if (fork() == 0) { \
  static const int in[] = {__VA_ARGS__}; static long out[32]; \
  f(n, in, out); show(#f "(" #n "):", out); } wait(NULL);
static void show(const char *title, const long *out) {
  for (int i = 0; i < 32; i++) printf("%s%ld", i ? " " : title, out[i]);
  puts("");
  exit(0);
}
`

func run(f *ir.Function, n int64, data execute.Input) string {
	inputs := []execute.Input{{Low: n, Count: 1}, data, {Count: 1}}
	result := execute.Compile(f).Run(context.Background(), execute.Options{
		Variable: func(v *ir.Var) execute.Input {
			if v.NullOf != "" {
				return execute.Input{Count: 1}
			}
			return inputs[v.Position]
		},
		Steps: 1 << 20,
	})
	if result.Outcome != execute.Finished {
		return fmt.Sprintf("outcome %d: %v", result.Outcome, result.Fault)
	}
	return elements(" ", func(i int64) ir.Word { return result.Of(f.Interface[2]).At(i).Word })
}

func elements(separator string, at func(int64) ir.Word) string {
	texts := make([]string, arrayLength)
	for i := range texts {
		texts[i] = fmt.Sprint(int64(at(int64(i))))
	}
	return strings.Join(texts, separator)
}

func compileAndRun(t *testing.T, text string) (lines []string) {
	program := filepath.Join(t.TempDir(), "program")
	compile := exec.Command("gcc", "-std=gnu11", "-w", "-fwrapv", "-ffp-contract=off", "-xc", "-", "-o", program, "-lm")
	compile.Stdin = strings.NewReader(text)
	if output, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("gcc: %v\n%s", err, output)
	}
	output, err := exec.Command(program).Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(output)), "\n")
}

func readFile(t testing.TB, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
