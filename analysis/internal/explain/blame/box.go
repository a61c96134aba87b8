package blame

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/internal/sums"
)

const maxLimitFactor = 4 // in a limit such as 4*n; a larger one would too often fit a few runs by chance

// limit is an end of an interval: a constant plus a multiple of one size.
type limit struct {
	name             string // of the size
	size             int    // its place in the pair's Sizes
	factor, constant int64
}

func (l limit) at(sizes []int64) int64 {
	if l.factor == 0 {
		return l.constant
	}
	return l.factor*sizes[l.size] + l.constant
}

func (l limit) String() string {
	return sums.Format([]sums.Term{{Coef: l.factor, Text: l.name}}, l.constant)
}

// interval is the subscripts from low to high that leave a given residue.
type interval struct {
	low, high     limit
	step, residue int64
}

// describe writes an interval, as in "even k, 2 <= k < n".
func (r interval) describe(name string) string {
	text := fmt.Sprintf("%s <= %s <= %s", r.low, name, r.high)
	if end := r.high; end.factor != 0 && end.constant < 0 {
		end.constant++
		text = fmt.Sprintf("%s <= %s < %s", r.low, name, end)
	}
	switch {
	case r.step == 2:
		return [...]string{"even ", "odd "}[r.residue] + name + ", " + text
	case r.step > 2:
		return fmt.Sprintf("%s %% %d == %d, %s", name, r.step, r.residue, text)
	}
	return text
}

func (r interval) holds(value int64, sizes []int64) bool {
	return r.low.at(sizes) <= value && value <= r.high.at(sizes) && (value-r.residue)%r.step == 0
}

func (r interval) count(sizes []int64) int64 {
	low := r.low.at(sizes)
	first := low + ((r.residue-low)%r.step+r.step)%r.step
	return max((r.high.at(sizes)-first+r.step)/r.step, 0)
}

// isExact reports whether a run must show every wrong element. On plain data, some are right by chance.
func (f failing) isExact(runs []failing) bool { return f.probe.data != nil || len(runs) == 1 }

// fitBox gives an interval for each dimension, such that the wrong elements of every run are their product, or else nil.
// Limits may depend on the given sizes, each of which must then vary among the runs.
func fitBox(runs []failing, sizes []*ir.Port) (box []interval) {
	if len(fullest(runs).offsets) == 0 || !eachSizeVaries(runs, sizes) {
		return nil
	}
	for dimension := range runs[0].values {
		r, ok := fitInterval(runs, dimension, sizes)
		if !ok {
			return nil
		}
		box = append(box, r)
	}
	for _, f := range runs {
		volume := int64(1)
		for _, r := range box {
			volume *= r.count(f.probe.run.Sizes)
		}
		if f.isExact(runs) && volume != int64(len(f.offsets)) {
			return nil
		}
	}
	return box
}

func eachSizeVaries(runs []failing, sizes []*ir.Port) bool {
	for i := range sizes {
		seen := map[int64]bool{}
		for _, f := range runs {
			if f.isExact(runs) && len(f.offsets) > 0 {
				seen[f.probe.run.Sizes[i]] = true
			}
		}
		if len(seen) < 2 {
			return false
		}
	}
	return true
}

// fitInterval takes its guesses from the fullest run, and gives the simplest that fits one dimension of all.
func fitInterval(runs []failing, dimension int, sizes []*ir.Port) (r interval, ok bool) {
	model := fullest(runs)
	values := model.values[dimension]
	r.step = 1
	if len(values) > 1 {
		r.step = values[1] - values[0]
	}
	r.residue = (values[0]%r.step + r.step) % r.step
	misfits := func(f failing) bool {
		own, at := f.values[dimension], f.probe.run.Sizes
		return slices.ContainsFunc(own, func(value int64) bool { return !r.holds(value, at) }) ||
			f.isExact(runs) && len(own) > 0 && r.count(at) != int64(len(own))
	}
	for _, r.low = range model.limitsAt(values[0], sizes) {
		for slack := range min(r.step, maxLimitFactor) {
			for _, r.high = range model.limitsAt(values[len(values)-1]+slack, sizes) {
				if !slices.ContainsFunc(runs, misfits) {
					return r, true
				}
			}
		}
	}
	return r, false
}

// limitsAt lists the limits that have a given value in this run, the simplest first.
func (f failing) limitsAt(value int64, sizes []*ir.Port) []limit {
	limits := []limit{{constant: value}}
	for factor := int64(1); factor <= maxLimitFactor; factor++ {
		for i, port := range sizes {
			limits = append(limits, limit{port.Var().Name, i, factor, value - factor*f.probe.run.Sizes[i]})
		}
	}
	return limits
}
