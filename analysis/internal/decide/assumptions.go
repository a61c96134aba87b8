package decide

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
)

// assumptions lists what a verdict on the pair rests on.
func assumptions(pair *ir.Pair) (list []string) {
	add := func(applies bool, format string, args ...any) {
		if applies {
			list = append(list, fmt.Sprintf(format, args...))
		}
	}
	var arrays, extents []string
	wide := false
	for _, port := range pair.Ports {
		v := port.Var()
		if v.Storage == ir.Reference || v.Storage == ir.Global && len(v.Dims) > 0 {
			arrays = appendNew(arrays, v.Name)
		}
		for _, extent := range v.Dims {
			if _, constant := extent.(*ir.Const); extent != nil && !constant && port.Vars[ir.Original] != nil {
				extents = appendNew(extents, strings.Join(strings.Fields(extent.Where().Text()), " "))
			}
		}
	}
	for side, f := range pair.Functions {
		for _, v := range f.Vars {
			wide = wide || pair.Steering[side][v.ID] && v.Type.Bits() == 64 && !v.Synthetic
		}
	}
	add(len(arrays) > 1, "%s do not overlap", enumerate(arrays))
	add(len(extents) == 1, "the extent %s is positive", enumerate(extents))
	add(len(extents) > 1, "the extents %s are positive", enumerate(extents))
	for _, assume := range pair.Assumes {
		add(true, "%s", assume.Where().Text())
	}
	add(len(pair.Sizes) > 0, "signed index arithmetic does not overflow")
	add(wide, "64-bit sizes and counters stay below 2^62")
	add(mayLeaveRange(pair.Functions[ir.Transformed]), "an unused shift or conversion that is out of range does no harm")
	add(pair.Real, "floats are reals")
	var pure []string
	for _, call := range pair.UninterpretedCalls() {
		pure = appendNew(pure, call.Name)
	}
	add(len(pure) == 1, "%s is a pure function", enumerate(pure))
	add(len(pure) > 1, "%s are pure functions", enumerate(pure))
	return list
}

func appendNew(list []string, item string) []string {
	if item == "" || slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// enumerate writes "a, b and c".
func enumerate(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}
