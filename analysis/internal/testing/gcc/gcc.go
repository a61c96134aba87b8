// Package gcc compiles many small C texts into one program, for tests that take gcc as their judge.
// Starting the compiler and the linker costs far more than a small text does.
package gcc

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
)

// contract makes gcc's code mean what loopeq takes C to mean: data wraps, and floats are IEEE 754 step by step.
var contract = []string{"-O0", "-fwrapv", "-ffp-contract=off", "-frounding-math"}

// frugal leaves out work that no run needs.
var frugal = []string{"-w", "-pipe", "-s", "-fno-asynchronous-unwind-tables", "-fno-diagnostics-show-caret", "-ftrack-macro-expansion=0"}

var unitError = regexp.MustCompile(`(?m)^unit(\d+):\d+:\d+: error.*`)

// Build writes a program made of a driver and units, whose file-scope names must all differ.
// Unit i defines the function entry_i, and the driver finds it in the table "entries".
// A unit that gcc refuses has a null entry, and gcc's messages in rejected.
func Build(ctx context.Context, program, driver string, units []string, flags ...string) (rejected map[int]string, err error) {
	rejected = map[int]string{}
	arguments := slices.Concat(contract, frugal, flags, []string{"-xc", "-", "-o", program, "-lm"})
	for {
		compiler := exec.CommandContext(ctx, "gcc", arguments...)
		compiler.Stdin = join(driver, units, rejected)
		output, err := compiler.CombinedOutput()
		if err == nil {
			return rejected, nil
		}
		before := len(rejected)
		for _, match := range unitError.FindAllStringSubmatch(string(output), -1) {
			i, _ := strconv.Atoi(match[1])
			rejected[i] += match[0] + "\n"
		}
		if len(rejected) == before {
			return nil, fmt.Errorf("gcc: %w\n%s", err, output)
		}
	}
}

func join(driver string, units []string, rejected map[int]string) *bytes.Buffer {
	text := bytes.NewBufferString(driver)
	var table bytes.Buffer
	for i, unit := range units {
		if rejected[i] == "" {
			fmt.Fprintf(text, "\n#pragma pack()\n#line 1 \"unit%d\"\n%s\n", i, unit)
			fmt.Fprintf(&table, "[%d] = entry_%[1]d, ", i)
		}
	}
	fmt.Fprintf(text, "#line 1 \"table\"\nint (*const entries[%d])() = {%s};\n", len(units)+1, &table)
	return text
}
