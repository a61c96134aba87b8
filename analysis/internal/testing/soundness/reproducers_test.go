package soundness

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"loopeq/analysis/internal/testing/gcc"
)

var reproducerName = regexp.MustCompile(`\b(loopeq_\w+|LOOPEQ_\w+|(original|transformed|opaque)_\w+|\w+_[ot]\d+)\b`)

// runReproducers runs each program and says what is wrong with it, or nothing if it shows a difference.
func runReproducers(ctx context.Context, dir string, programs []string) ([]string, error) {
	if len(programs) == 0 {
		return nil, nil
	}
	shared, units := shareRuntime(programs)
	program := filepath.Join(dir, "reproducers")
	rejected, err := gcc.Build(ctx, program, mustRead("reproducers.c")+shared, units)
	if err != nil {
		return nil, err
	}
	output, err := exec.CommandContext(ctx, program, strconv.Itoa(len(units))).Output()
	if err != nil {
		return nil, fmt.Errorf("the reproducers: %w", err)
	}
	complaints := make([]string, len(units))
	for i, shown := range strings.SplitAfter(string(output), "\x00")[:len(units)] {
		originalRan := !strings.HasPrefix(shown, "transformed")
		differs := strings.HasSuffix(shown, "status 1\x00") && strings.Contains(shown, "transformed")
		if rejected[i] != "" || !originalRan || !differs {
			complaints[i] = rejected[i] + strings.TrimSuffix(shown, "\x00")
		}
	}
	return complaints, nil
}

// shareRuntime makes units of the programs. Most of each is the same run-time support, which is compiled once.
func shareRuntime(programs []string) (shared string, units []string) {
	isShared := map[string]bool{}
	for i, text := range programs {
		for _, support := range reproducerSupport() {
			before, after, found := strings.Cut(text, support)
			if !found {
				continue
			}
			text = before + after
			if !isShared[support] {
				isShared[support] = true
				shared += support
				for _, name := range reproducerName.FindAllString(support, -1) {
					isShared[name] = true
				}
			}
		}
		text = reproducerName.ReplaceAllStringFunc(text, func(name string) string {
			if isShared[name] {
				return name
			}
			return name + "_u" + strconv.Itoa(i)
		})
		units = append(units, strings.Replace(text, "int main(", fmt.Sprintf("int entry_%d(", i), 1))
	}
	return shared, units
}
