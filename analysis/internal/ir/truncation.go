package ir

import (
	"fmt"
	"math"
	"strings"
)

// truncations are the rows for the processors' own conversions of floats to integers. Each agrees with C's wherever
// that is defined. Elsewhere x86 gives the least integer, and Arm the nearest one, or 0 for NaN.
func truncations() (rows []Operation) {
	for _, from := range []Type{Float32, Float64} {
		for _, to := range []Type{Int32, Uint32, Int64, Uint64} {
			rows = append(rows, truncation(from, to, true))
			if to.Signed() {
				rows = append(rows, truncation(from, to, false))
			}
		}
	}
	return rows
}

func truncation(from, to Type, saturates bool) Operation {
	lowest, beyond := Word(0), math.Exp2(float64(to.Bits()))
	if to.Signed() {
		lowest, beyond = Wrap(to, 1<<(to.Bits()-1)), beyond/2
	}
	above, ofNaN := lowest, lowest
	if saturates {
		above, ofNaN = Wrap(to, ^lowest), 0
	}
	floor := float64(int64(lowest))
	spell := func(w Word) string { return fmt.Sprintf("(%s)%#xul", to, uint64(w)) }
	return Operation{Name: truncationName(from, to, saturates), Parameters: []Type{from}, Result: to, Sense: Truncates, Course: Total | Exact,
		Definition: fmt.Sprintf("x != x ? %s : x >= %x ? %s : x < %x ? %s : (%s)x", spell(ofNaN), beyond, spell(above), floor, spell(lowest), to),
		bits: func(w Word) Word {
			switch x := w.Float(); {
			case math.IsNaN(x):
				return ofNaN
			case x >= beyond:
				return above
			case x < floor:
				return lowest
			}
			result, _ := Cast(from, to, w)
			return result
		}}
}

func truncationName(from, to Type, saturates bool) string {
	name := fmt.Sprintf("__%s_to_%s", from, strings.ReplaceAll(to.String(), " ", "_"))
	if saturates {
		name += "_saturating"
	}
	return name
}

// Truncation is the row of one of those. It is nil if no processor has it.
func Truncation(from, to Type, saturates bool) *Operation {
	return LibraryFunction(truncationName(from, to, saturates))
}
