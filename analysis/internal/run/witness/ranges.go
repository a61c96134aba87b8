package witness

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// An array that an assume is about takes all its elements from a pool, each value of which has been tested.

const (
	poolDraws = 32 // values that are drawn from the trial's own flavour
	leastPool = 8  // with fewer than these, too many elements tie

	rangeSteps = 10 * testSteps // a test that reads an array has to set one up
)

// input is what a variable holds in a trial.
func (a *assumes) input(t Trial, v *ir.Var) execute.Input {
	in := a.data.variable(t, v)
	if len(v.Dims) == 0 || t.listing != nil {
		return in
	}
	if pool := a.allowed(t, v); len(pool) > 0 {
		return execute.Input{Key: in.Key, Pool: pool, Share: 16}
	}
	return in
}

// allowed lists values that the assumes let an array hold. It is empty if they say nothing of it.
func (a *assumes) allowed(t Trial, array *ir.Var) (pool []ir.Word) {
	var about []conjunct
	for _, c := range a.conjuncts {
		if c.array != nil && key(c.array) == key(array) {
			about = append(about, c)
		}
	}
	if len(about) == 0 {
		return nil
	}
	offer := func(w ir.Word) {
		if !slices.ContainsFunc(about, func(c conjunct) bool { return !a.allows(c, t, w) }) {
			pool = append(pool, w)
		}
	}
	own := a.data.variable(t, array)
	for i := range int64(poolDraws) {
		offer(own.At(array.Type, i))
	}
	if len(pool) < leastPool || t.Flavour >= medium {
		for _, w := range nearConstants(array.Type, a.limits(t, about)) {
			offer(w)
		}
	}
	for i := 0; 0 < len(pool) && i < len(pool) && len(pool) < leastPool; i++ {
		offer(between(array.Type, pool[i], pool[execute.Mix(own.Key, uint64(i))%uint64(len(pool))]))
	}
	return pool
}

// allows tests a conjunct on an array that has one value throughout.
func (a *assumes) allows(c conjunct, t Trial, w ir.Word) bool {
	*a.spent += rangeSteps
	return c.holds(func(v *ir.Var) execute.Input {
		if v == c.array {
			return execute.Input{Pool: []ir.Word{w}, Share: 16}
		}
		return a.data.variable(t, v)
	})
}

// allowsListed tests a conjunct on each value that a trial's listing gives its array.
func (a *assumes) allowsListed(c conjunct, t Trial) bool {
	listed := a.data.variable(t, c.array)
	rest := execute.Input{Low: listed.Low, Count: 1, Scale: 1}
	values := append(slices.Collect(maps.Values(listed.Given)), rest.At(c.array.Type, 0))
	slices.Sort(values)
	return !slices.ContainsFunc(slices.Compact(values), func(w ir.Word) bool { return !a.allows(c, t, w) })
}

// limits lists the values at which conjuncts are likely to turn: their constants and their sizes.
func (a *assumes) limits(t Trial, conjuncts []conjunct) (limits []*ir.Const) {
	for _, c := range conjuncts {
		limits = append(limits, c.literals...)
		for _, i := range c.sizes {
			limits = append(limits, &ir.Const{Node: ir.Node{T: ir.Int64}, Value: ir.Word(t.Sizes[i])})
		}
	}
	return limits
}

func between(t ir.Type, x, y ir.Word) ir.Word {
	if t.IsFloat() {
		return ir.FloatWord(t, x.Float()/2+y.Float()/2)
	}
	return ir.Wrap(t, ir.Word(int64(x)/2+int64(y)/2))
}
