package blame

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/source"
)

const patternRuns = 4 // beside the witness: enough for each size to vary

// failing is the wrong elements of the witness's output in one run.
type failing struct {
	probe    *probe
	port     *ir.Port
	offsets  []int64
	values   [][]int64 // by dimension, ascending
	counters []string  // a name for each dimension
}

// failingRuns gives the wrong elements in the witness, and then in a few runs that may be large enough to show a pattern.
func (d *diagnosis) failingRuns() []failing {
	b, port := d.bench, d.witness.Port
	if port == nil || len(port.Var().Dims) == 0 || b.first.original.Steps > traceSteps || d.witness.Skip != execute.SkipNothing {
		return []failing{{probe: b.first, port: port}}
	}
	counters := d.counterNames(port)
	runs := []failing{b.failing(b.first, port, counters)}
	for i := 0; i < patternRuns && b.first.original.Steps < probeSteps && b.probe(i) != nil; i++ {
		if p := b.probe(i); p.wrong < faulty {
			runs = append(runs, b.failing(p, port, counters))
		}
		if len(d.witness.Sizes) == 0 && len(fullest(runs).offsets) >= 3 {
			break
		}
	}
	return runs
}

func fullest(runs []failing) failing {
	return slices.MaxFunc(runs, func(a, b failing) int { return len(a.offsets) - len(b.offsets) })
}

func (b *bench) failing(p *probe, port *ir.Port, counters []string) failing {
	f := failing{p, port, b.wrongOffsets(p, p.result, port), make([][]int64, len(counters)), counters}
	extents := f.extents()
	for _, offset := range f.offsets {
		for dimension, i := range execute.Subscripts(extents, offset) {
			f.values[dimension] = append(f.values[dimension], i)
		}
	}
	for dimension, values := range f.values {
		slices.Sort(values)
		f.values[dimension] = slices.Compact(values)
	}
	return f
}

func (f failing) extents() []int64 {
	if f.port.Vars[ir.Original] == nil {
		return f.probe.result.Of(f.port.Var()).Extents()
	}
	return f.probe.original.Of(f.port.Var()).Extents()
}

// counterNames names each subscript of an output after the counter that the transformed side has there, since
// messages quote its code. Where that is no plain counter, the name is the original's, or else one that means nothing there.
func (d *diagnosis) counterNames(port *ir.Port) []string {
	var targets [2][]ir.Expr
	for side, v := range port.Vars {
		t := d.run.side(ir.Side(side))
		if last := t.LastWrite(d.output(ir.Side(side))); last != trace.None {
			targets[side] = t.At(last).Assign.Target.Index
		} else if v != nil && len(t.Outline.Writers(v)) > 0 {
			targets[side] = t.Outline.Writers(v)[0].Stmt.(*ir.Assign).Target.Index
		}
	}
	var taken []string
	for _, subscript := range targets[ir.Transformed] {
		for _, v := range outline.Scalars(subscript) {
			taken = append(taken, v.Name)
		}
	}
	for _, p := range d.pair.Ports {
		taken = append(taken, p.Var().Name)
	}
	names := make([]string, len(port.Var().Dims))
	for dimension := range names {
		name := plainCounter(targets[ir.Transformed], dimension)
		if name == "" || slices.Contains(names, name) {
			name = plainCounter(targets[ir.Original], dimension)
			for i := 0; name == "" || slices.Contains(taken, name); i++ {
				name = spareCounter(i)
			}
		}
		names[dimension] = name
		taken = append(taken, name)
	}
	return names
}

// plainCounter is the name of a subscript that is just a local, or else empty.
func plainCounter(subscripts []ir.Expr, dimension int) string {
	if dimension < len(subscripts) {
		if a, ok := outline.Bare(subscripts[dimension]).(*ir.Access); ok && len(a.Index) == 0 && a.Var.Storage == ir.Local && !a.Var.Synthetic {
			return a.Var.Name
		}
	}
	return ""
}

func spareCounter(i int) string {
	const letters = "ijkpqr"
	if i < len(letters) {
		return letters[i : i+1]
	}
	return fmt.Sprint("i", i)
}

// pattern writes the failing elements as C[k], with a number for a subscript that is the same in all.
func (f failing) pattern() string {
	index := slices.Clone(f.counters)
	for dimension, values := range f.values {
		if len(values) == 1 {
			index[dimension] = fmt.Sprint(values[0])
		}
	}
	return f.port.Var().Subscripted(index)
}

// describe puts the failing elements in words. If named, the message has said what they are elements of.
func (f failing) describe(named bool) string {
	name := func(offset int64) string {
		return execute.ElementName(f.port.Var(), execute.Subscripts(f.extents(), offset))
	}
	first, last := name(f.offsets[0]), name(f.offsets[len(f.offsets)-1])
	if len(f.offsets) == 2 {
		return first + " and " + last + " are wrong"
	}
	if box := fitBox([]failing{f}, nil); box != nil {
		return f.describeBox(box, named)
	}
	return fmt.Sprintf("%d elements are wrong, from %s to %s", len(f.offsets), first, last)
}

func (f failing) describeBox(box []interval, named bool) string {
	index, clauses := slices.Clone(f.counters), []string{}
	for dimension, r := range box {
		if r.low == r.high {
			index[dimension] = r.low.String()
		} else {
			clauses = append(clauses, r.describe(f.counters[dimension]))
		}
	}
	element := f.port.Var().Subscripted(index)
	switch {
	case len(clauses) == 0:
		return element + " is wrong"
	case named && element == f.pattern():
		return "wrong for " + source.Enumerate(clauses)
	}
	return element + " is wrong for " + source.Enumerate(clauses)
}

// details gives the failing elements and the example. The only sizes that they quote are the witness's.
func (d *diagnosis) details(runs []failing, named bool) []string {
	w := d.example
	sizes := d.withSizes(w.Sizes)
	given := sizes
	if data := w.Data(); data != "" {
		given = cmp.Or(sizes, "with ") + data + ", "
	}
	if w.Port == nil {
		if given == "" {
			return []string{"the original runs to its end with no such fault"}
		}
		return []string{"this happens " + given + "where the original has no such fault"}
	}
	if given != "" {
		given = " " + strings.TrimSuffix(given, ", ")
	}
	example := fmt.Sprintf("for example%s: %s is %s in the original and %s here", given, d.element(), w.Original, w.Transformed)
	shown := fullest(runs)
	if sizes != "" {
		if box := fitBox(runs, d.pair.Sizes); box != nil {
			return []string{shown.describeBox(box, named) + " in the runs tried", example}
		}
		shown = runs[0]
	}
	if len(shown.offsets) < 2 {
		return []string{example}
	}
	if sizes == "" {
		return []string{shown.describe(named), example}
	}
	return []string{shown.describe(named) + " in one run " + strings.TrimSuffix(sizes, ", "), example}
}

// withSizes gives "with n = 3, ", or nothing if there are no sizes.
func (d *diagnosis) withSizes(sizes []int64) string {
	var values []string
	for i, port := range d.pair.Sizes {
		if port.Var().Storage != ir.Static {
			values = append(values, fmt.Sprintf("%s = %d", port.Var().Name, sizes[i]))
		}
	}
	if len(values) == 0 {
		return ""
	}
	return "with " + strings.Join(values, ", ") + ", "
}
