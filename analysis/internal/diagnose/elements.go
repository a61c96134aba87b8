package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/diagnose/outline"
	"loopeq/analysis/internal/diagnose/spell"
	"loopeq/analysis/internal/execute"
	"loopeq/analysis/internal/ir"
)

// failing is the wrong elements of the witness's output, on a run that is large enough to show a pattern.
type failing struct {
	probe    *probe
	port     *ir.Port
	offsets  []int64
	values   [][]int64 // by dimension, ascending
	counters []string  // a name for each dimension
}

func (d *diagnosis) failingElements() (f failing) {
	b := d.bench
	if f.probe, f.port = b.first, d.witness.Port; f.port == nil || len(f.port.Var().Dims) == 0 || b.first.original.Steps > traceSteps || d.witness.Skip {
		return f
	}
	f.offsets = b.wrongOffsets(b.first, b.first.result, f.port)
	for i := 0; (i == 0 || i < 4 && len(f.offsets) < 3) && b.first.original.Steps < probeSteps && b.probe(i) != nil; i++ {
		if p := b.probe(i); p.wrong < faulty {
			if offsets := b.wrongOffsets(p, p.result, f.port); len(offsets) > len(f.offsets) {
				f.probe, f.offsets = p, offsets
			}
		}
	}
	f.values, f.counters = make([][]int64, len(f.port.Var().Dims)), d.counterNames(f.port)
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

// counterNames names the subscripts of an output as the original does, if it uses plain counters.
func (d *diagnosis) counterNames(port *ir.Port) []string {
	rank := len(port.Var().Dims)
	if v := port.Vars[ir.Original]; v != nil {
		for _, writer := range d.outlines[ir.Original].Writers(v) {
			var names []string
			for _, subscript := range writer.Stmt.(*ir.Assign).Target.Index {
				a, ok := outline.Bare(subscript).(*ir.Access)
				if ok && len(a.Index) == 0 && !a.Var.Synthetic && !slices.Contains(names, a.Var.Name) {
					names = append(names, a.Var.Name)
				}
			}
			if len(names) == rank {
				return names
			}
		}
	}
	names := make([]string, rank)
	for i := range names {
		names[i] = string(rune('i' + i))
	}
	return names
}

// pattern writes the failing elements as C[k], with a number for a subscript that is the same in all.
func (f failing) pattern() string {
	index := slices.Clone(f.counters)
	for dimension, values := range f.values {
		if len(values) == 1 {
			index[dimension] = fmt.Sprint(values[0])
		}
	}
	return subscripted(f.port.Var(), index)
}

// subscripted writes an element as the executor names it, but with text for its subscripts.
func subscripted(v *ir.Var, index []string) string {
	parts := strings.Split(execute.ElementName(v, make([]int64, len(index))), "[0]")
	text := parts[0]
	for i, part := range parts[1:] {
		text += "[" + index[i] + "]" + part
	}
	return text
}

// describe puts the failing elements in words. If named, the message has said what they are elements of.
func (f failing) describe(named bool) string {
	var clauses []string
	box, regular := 1, true
	for dimension, values := range f.values {
		if box *= len(values); len(values) > 1 {
			clause, ok := describeValues(f.counters[dimension], values)
			clauses, regular = append(clauses, clause), regular && ok
		}
	}
	name := func(offset int64) string {
		return execute.ElementName(f.port.Var(), execute.Subscripts(f.extents(), offset))
	}
	first, last := name(f.offsets[0]), name(f.offsets[len(f.offsets)-1])
	switch {
	case len(f.offsets) == 2:
		return first + " and " + last + " are wrong"
	case !regular || box != len(f.offsets):
		return fmt.Sprintf("%d elements are wrong, from %s to %s", len(f.offsets), first, last)
	case named:
		return "wrong for " + spell.List(clauses)
	}
	return f.pattern() + " is wrong for " + spell.List(clauses)
}

// describeValues writes ascending values that are evenly spaced, as in "even k, 2 <= k <= 8".
func describeValues(name string, values []int64) (text string, ok bool) {
	first, step := values[0], values[1]-values[0]
	for i, value := range values {
		if value != first+int64(i)*step {
			return "", false
		}
	}
	text = fmt.Sprintf("%d <= %s <= %d", first, name, values[len(values)-1])
	switch residue := (first%step + step) % step; {
	case step == 2:
		return [...]string{"even ", "odd "}[residue] + name + ", " + text, true
	case step > 2:
		return fmt.Sprintf("%s %% %d == %d, %s", name, step, residue, text), true
	}
	return text, true
}

// details gives the failing elements and the example.
func (d *diagnosis) details(f failing, named bool) []string {
	w := d.witness
	sizes := d.withSizes(w.Sizes)
	if w.Port == nil {
		if sizes == "" {
			return []string{"the original runs to its end with no such fault"}
		}
		return []string{"this happens " + sizes + "where the original has no such fault"}
	}
	example := fmt.Sprintf("for example %s%s is %s in the original and %s here", sizes, d.element(), w.Original, w.Transformed)
	switch {
	case len(f.offsets) < 2:
		return []string{example}
	case sizes == "":
		return []string{f.describe(named) + "; " + example}
	}
	return []string{d.withSizes(f.probe.run.Sizes) + f.describe(false), example}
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
