package blame

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
)

// leastRangeBits keeps a range wide enough to be real data.
const leastRangeBits = 7

// rangeFixes gives the widest range of data that it finds on which the pair is proved, as where a lane saturates
// and plain C wraps. All arrays of integers that the wrong element takes get the same range.
func (d *diagnosis) rangeFixes() []source.Fix {
	arrays := d.integerInputs()
	if len(arrays) == 0 {
		return nil
	}
	bits := 0
	for _, v := range arrays {
		bits = max(bits, min(v.Type.Bits(), 32))
	}
	for _, isSymmetric := range []bool{true, false} {
		var settings []string // from the narrowest
		for k := leastRangeBits; k < bits; k++ {
			settings = append(settings, d.rangeSetting(arrays, k, isSymmetric))
		}
		settings = slices.Compact(slices.DeleteFunc(settings, func(setting string) bool { return setting == "" }))
		if len(settings) == 0 || !d.agreesUnder(settings[0]) {
			continue
		}
		tooWide, _ := slices.BinarySearchFunc(settings[1:], true, func(setting string, _ bool) int {
			if d.agreesUnder(setting) {
				return -1
			}
			return 1
		})
		for _, setting := range slices.Backward(settings[max(tooWide+1-maxProofs, 0) : tooWide+1]) {
			if d.judge(nil, setting) == proved {
				return []source.Fix{{Title: setting, Setting: setting, Proved: true}}
			}
		}
	}
	return nil
}

// integerInputs lists the original's arrays of integers that feed the wrong element.
func (d *diagnosis) integerInputs() (arrays []*ir.Var) {
	if d.witness.Port == nil || d.witness.Fault != nil || !d.run.original.Complete() {
		return nil
	}
	for _, leaf := range d.run.original.Leaves(d.cone(ir.Original)) {
		v := leaf.Var
		if len(v.Dims) > 0 && !v.Type.IsFloat() && v.Storage != ir.Static && !slices.Contains(arrays, v) {
			arrays = append(arrays, v)
		}
	}
	return arrays
}

// rangeSetting keeps the arrays below 2^bits, and above -2^bits or else from 0 on. It is empty if their types do that.
func (d *diagnosis) rangeSetting(arrays []*ir.Var, bits int, isSymmetric bool) string {
	var conditions []string
	for _, v := range arrays {
		element := v.Subscripted(d.freeIndices(len(v.Dims)))
		valueBits := v.Type.Bits()
		if v.Type.Signed() {
			valueBits--
		}
		switch {
		case v.Type.Signed() && !isSymmetric:
			conditions = append(conditions, element+" >= 0")
		case v.Type.Signed() && bits <= valueBits:
			conditions = append(conditions, fmt.Sprintf("%s > %d", element, -1<<bits))
		}
		if bits < valueBits {
			conditions = append(conditions, fmt.Sprintf("%s < %d", element, 1<<bits))
		}
	}
	if len(conditions) == 0 {
		return ""
	}
	return "assume " + strings.Join(conditions, " && ")
}

// freeIndices gives names that the original's interface does not have.
func (d *diagnosis) freeIndices(count int) (names []string) {
	for _, name := range []string{"i", "j", "k"} {
		for slices.ContainsFunc(d.pair.Functions[ir.Original].Interface, func(v *ir.Var) bool { return v.Name == name }) {
			name += name
		}
		names = append(names, name)
	}
	for len(names) < count {
		names = append(names, fmt.Sprint(names[0], len(names)))
	}
	return names[:count]
}

func (d *diagnosis) agreesUnder(setting string) bool {
	narrowed, err := d.recheck.Rebuild(nil, setting)
	if err != nil {
		return false
	}
	search := witness.NewSearch(narrowed.Pair)
	if len(narrowed.Pair.Sizes) == len(d.witness.Sizes) && search.At(d.ctx, d.witness.Sizes) != nil {
		return false
	}
	return search.Quick(d.ctx) == nil
}
