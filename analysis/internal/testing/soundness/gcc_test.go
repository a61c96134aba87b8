package soundness

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var unitError = regexp.MustCompile(`(?m)^unit(\d+):\d+:\d+: error.*`)

// compile makes one program of a driver in testdata and many units, since starting gcc is what costs.
// Unit i defines entry_i, and the driver gets a table of them. Units that gcc refuses are left out, with its messages.
func compile(ctx context.Context, dir, driver string, units []string) (program string, rejected map[int]string, err error) {
	prelude, err := os.ReadFile(filepath.Join("testdata", driver+".c"))
	if err != nil {
		return "", nil, err
	}
	program, rejected = filepath.Join(dir, driver), map[int]string{}
	for {
		text, table := bytes.NewBuffer(slices.Clone(prelude)), ""
		for i, unit := range units {
			if rejected[i] == "" {
				fmt.Fprintf(text, "#line 1 \"unit%d\"\n%s\n", i, unit)
				table += fmt.Sprintf("[%d] = entry_%[1]d, ", i)
			}
		}
		fmt.Fprintf(text, "#line 1 \"table\"\nint (*const entries[%d])() = {%s};\n", len(units)+1, table)
		gcc := exec.CommandContext(ctx, "gcc", "-O0", "-w", "-pipe", "-fwrapv", "-ffp-contract=off", "-frounding-math",
			"-fno-asynchronous-unwind-tables", "-xc", "-", "-o", program, "-lm")
		gcc.Stdin = text
		output, err := gcc.CombinedOutput()
		if err == nil {
			return program, rejected, nil
		}
		before := len(rejected)
		for _, match := range unitError.FindAllStringSubmatch(string(output), -1) {
			i, _ := strconv.Atoi(match[1])
			rejected[i] += match[0] + "\n"
		}
		if len(rejected) == before {
			return "", nil, fmt.Errorf("gcc: %w\n%s", err, output)
		}
	}
}

var reproducerName = regexp.MustCompile(`\b(loopeq_\w+|LOOPEQ_\w+|(original|transformed|opaque)_\w+|\w+_[ot]\d+)\b`)

// runReproducers runs each program and says what is wrong with it, or nothing if it shows a difference.
func runReproducers(ctx context.Context, dir string, programs []string) ([]string, error) {
	if len(programs) == 0 {
		return nil, nil
	}
	units := make([]string, len(programs))
	for i, text := range programs {
		text = reproducerName.ReplaceAllString(text, fmt.Sprintf("${1}_u%d", i))
		units[i] = strings.Replace(text, "int main(", fmt.Sprintf("int entry_%d(", i), 1)
	}
	program, rejected, err := compile(ctx, dir, "reproducers", units)
	if err != nil {
		return nil, err
	}
	output, err := exec.CommandContext(ctx, program, strconv.Itoa(len(units))).Output()
	if err != nil {
		return nil, fmt.Errorf("the reproducers: %w", err)
	}
	complaints := make([]string, len(units))
	for i, shown := range strings.SplitAfter(string(output), "\x00")[:len(units)] {
		if rejected[i] != "" || !strings.HasSuffix(shown, "status 1\x00") || !strings.Contains(shown, "transformed") ||
			strings.HasPrefix(shown, "transformed") {
			complaints[i] = rejected[i] + strings.TrimSuffix(shown, "\x00")
		}
	}
	return complaints, nil
}
