package blame

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
	"loopeq/internal/sums"
)

const (
	maxNamed     = 4      // inputs in one list, so that a message stays one line
	mappingSteps = 60_000 // of the run to which a mapping is fitted, and of the cones walked for it
)

// mismatch is how the output-input mappings of the two sides differ at one element.
type mismatch struct {
	surplus, lacking []trace.Leaf // of the transformed side, and of the original
	byCount          bool         // the other side has some of them too, on fewer paths
	work             int
}

func (c comparison) mismatch(port *ir.Port, offset int64) (m mismatch) {
	var leaves [2][]trace.Leaf
	for side, v := range port.Vars {
		t := c.side(ir.Side(side))
		cone := t.Cone(t.LastWrite(trace.Cell{Var: v, Offset: offset}))
		leaves[side] = t.Leaves(cone)
		m.work = m.work + len(cone)
	}
	ours, theirs := leaves[ir.Transformed], leaves[ir.Original]
	m.surplus = exceeding(ours, theirs, false)
	m.lacking = exceeding(theirs, ours, false)
	if len(m.surplus) == 0 && (len(m.lacking) == 0 || len(exceeding(ours, theirs, true)) == len(m.lacking)) {
		m.surplus = exceeding(ours, theirs, true)
		m.byCount = true
	}
	if len(m.lacking) == 0 && len(exceeding(theirs, ours, true)) == len(m.surplus) {
		m.lacking = exceeding(theirs, ours, true)
		m.byCount = true
	}
	return m
}

// exceeding lists the leaves that the others lack or, by count, have on fewer paths.
func exceeding(leaves, others []trace.Leaf, byCount bool) []trace.Leaf {
	paths := make(map[uint64]float64, len(others))
	for _, leaf := range others {
		paths[leaf.Key] = leaf.Paths
	}
	return slices.DeleteFunc(slices.Clone(leaves), func(leaf trace.Leaf) bool {
		return paths[leaf.Key] >= leaf.Paths || paths[leaf.Key] > 0 && !byCount
	})
}

// describeMismatch says how the inputs of the wrong element differ.
func (d *diagnosis) describeMismatch(m mismatch) string {
	ours := d.names(ir.Transformed, m.surplus)
	theirs := d.names(ir.Original, m.lacking)
	switch {
	case ours == "":
		return fmt.Sprintf("%s leaves out %s, which the original takes", d.element(), theirs)
	case theirs != "":
		return fmt.Sprintf("%s takes %s; the original takes %s", d.element(), ours, theirs)
	case m.byCount:
		return fmt.Sprintf("%s takes %s more often than in the original", d.element(), ours)
	}
	return fmt.Sprintf("%s takes %s; in the original it does not", d.element(), ours)
}

func (d *diagnosis) names(side ir.Side, leaves []trace.Leaf) string {
	var words []string
	for _, leaf := range leaves[:min(len(leaves), maxNamed)] {
		if leaf.Cell == d.output(side) {
			words = append(words, "its own old value")
		} else {
			words = append(words, d.run.side(side).Name(leaf.Cell))
		}
	}
	if len(leaves) > maxNamed {
		words[maxNamed-1] = fmt.Sprintf("%d more", len(leaves)-maxNamed+1)
	}
	return source.Enumerate(words)
}

// sample is a wrong element with the inputs in which the sides differ there, the transformed side's first.
type sample struct {
	output  []int64
	vars    []*ir.Var
	inputs  [][]int64
	surplus int
}

// sample gives nil if the inputs of some element are too many, or don't pair up.
func (c comparison) sample(port *ir.Port, offsets []int64) (samples []sample) {
	work := 0
	for _, offset := range offsets {
		m := c.mismatch(port, offset)
		work += m.work
		if work > mappingSteps || min(len(m.surplus), len(m.lacking)) == 0 || max(len(m.surplus), len(m.lacking)) > maxNamed {
			return nil
		}
		s := sample{output: c.original.Subscripts(trace.Cell{Var: port.Var(), Offset: offset}), surplus: len(m.surplus)}
		for i, leaf := range slices.Concat(m.surplus, m.lacking) {
			t := c.original
			if i < s.surplus {
				t = c.transformed
			}
			s.vars = append(s.vars, leaf.Var)
			s.inputs = append(s.inputs, t.Subscripts(leaf.Cell))
		}
		samples = append(samples, s)
	}
	return samples
}

// describeMappings gives both output-input mappings of the failing elements, if subscripts that are affine
// in the output's fit every one of them, and the witness too. Otherwise it gives nothing.
func (d *diagnosis) describeMappings(f failing, through source.Span) string {
	if len(f.offsets) < 2 || f.probe.original.Steps > mappingSteps || slices.Contains(f.port.Vars[:], nil) {
		return ""
	}
	run := d.run
	if len(d.witness.Sizes) > 0 && f.probe != d.bench.first {
		run = d.compare(f.probe)
	}
	samples := run.sample(f.port, f.offsets)
	own := d.run.sample(f.port, []int64{d.witness.Offset})
	samples = append(samples, own...)
	if own == nil || len(samples) <= 2 {
		return ""
	}
	for dimension, values := range f.values {
		if len(values) == 1 && own[0].output[dimension] != values[0] { // the element depends on a size
			return ""
		}
	}
	first := samples[0]
	if slices.ContainsFunc(samples, func(s sample) bool { return s.surplus != first.surplus || !slices.Equal(s.vars, first.vars) }) {
		return ""
	}
	inputs := make([]string, len(first.vars))
	for i, v := range first.vars {
		var index []string
		for dimension := range first.inputs[i] {
			subscript, ok := fitAffine(samples, f.counters, func(s sample) int64 { return s.inputs[i][dimension] })
			if !ok {
				return ""
			}
			index = append(index, subscript)
		}
		inputs[i] = v.Subscripted(index)
	}
	ours := source.Enumerate(inputs[:first.surplus])
	route := " through " + quote(through)
	if strings.ReplaceAll(ours, " ", "") == strings.ReplaceAll(quote(through), " ", "") {
		route = ""
	}
	return fmt.Sprintf("%s takes %s%s; the original takes %s", f.pattern(), ours, route, source.Enumerate(inputs[first.surplus:]))
}

// fitAffine writes a number as an affine function of the output's subscripts, if that is exact on all samples.
func fitAffine(samples []sample, counters []string, value func(sample) int64) (text string, ok bool) {
	first := samples[0]
	terms, constant := make([]sums.Term, len(counters)), value(first)
	for d, name := range counters {
		terms[d].Text = name
		for _, s := range samples {
			if step := s.output[d] - first.output[d]; step != 0 && apart([][]int64{s.output}, [][]int64{first.output}) == max(step, -step) {
				terms[d].Coef = (value(s) - value(first)) / step
				break
			}
		}
		constant -= terms[d].Coef * first.output[d]
	}
	for _, s := range samples {
		predicted := constant
		for d, term := range terms {
			predicted += term.Coef * s.output[d]
		}
		if predicted != value(s) {
			return "", false
		}
	}
	return sums.Format(terms, constant), true
}
