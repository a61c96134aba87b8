package ir

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Subscripted writes an element in C notation, with any text for its subscripts.
func (v *Var) Subscripted(subscripts []string) string {
	var name strings.Builder
	copied := 0
	for d, subscript := range subscripts {
		next := len(v.Name)
		if d < len(v.Brackets) {
			next = v.Brackets[d]
		}
		fmt.Fprintf(&name, "%s[%s]", v.Name[copied:next], subscript)
		copied = next
	}
	return name.String() + v.Name[copied:]
}

// Format prints a value with the fewest digits that tell it from its neighbours.
func (t Type) Format(w Word) string {
	switch x := w.Float(); {
	case !t.IsFloat() && t.Signed():
		return strconv.FormatInt(int64(w), 10)
	case !t.IsFloat():
		return strconv.FormatUint(uint64(w), 10)
	case math.IsNaN(x) || math.IsInf(x, 0):
		return strings.ToLower(strings.TrimPrefix(fmt.Sprint(x), "+"))
	case x == 0 && math.Signbit(x):
		return "-0.0"
	case 1e-4 <= math.Abs(x) && math.Abs(x) < 1e15:
		return strconv.FormatFloat(x, 'f', -1, t.Bits())
	default:
		return strconv.FormatFloat(x, 'g', -1, t.Bits())
	}
}
