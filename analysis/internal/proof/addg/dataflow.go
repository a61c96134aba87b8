package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/internal/checked"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// Sources is the dependency mapping of a read, by exact dataflow. Its guards are disjoint, and cover
// the read's domain.
func (a *Access) Sources() []Source {
	if !a.resolved {
		a.sources = a.Statement.Graph.model.sources(a)
		a.resolved = true
	}
	return a.sources
}

// Final is a read of every element of a port after the function has returned. The element's index
// stands where the dimensions of a statement would.
func (g *Graph) Final(memory *Memory) *Access {
	array := memory.Arrays[g.Side]
	if array == nil {
		array = &Array{Var: memory.Port.Var(), Memory: memory}
	}
	return g.readAtEnd(array, affine.Vars(g.model.Sizes, memory.Rank), memory.Rank)
}

func (g *Graph) readAtEnd(array *Array, index []affine.Expr, depth int) *Access {
	m := g.model
	end := &Statement{ID: -1, Graph: g, Domain: m.Assumed, Path: make([]int, depth+1), Span: m.Pair.Functions[g.Side].End}
	end.Path[0] = 1 << 30
	end.Reads = []*Access{{Statement: end, Array: array, Index: index, Domain: m.Assumed, Span: end.Span}}
	return end.Reads[0]
}

// Pinned is a read of one side of a pin after the function has returned, with the pin's free indices
// as dimensions. It is nil if the subscripts are not affine, or the array is not indexed as declared.
func (g *Graph) Pinned(pin ir.Pin) *Access {
	m, element := g.model, pin.Elements[g.Side]
	x := &extractor{flow: flow{[]affine.Conj{m.Assumed}, map[*ir.Var]*piecewise.Value{}},
		model: m, solver: m.solver, graph: g, known: piecewise.True, plan: &plan{}}
	for v, port := range m.Pair.Sizes {
		x.values[port.Vars[g.Side]] = piecewise.Affine(affine.Var(v))
	}
	for i, v := range pin.Free {
		x.values[v] = piecewise.Affine(affine.Var(m.Sizes + i))
		x.domain[0] = x.domain[0].And(affine.Constraint{Expr: affine.Var(m.Sizes + i)})
	}
	array := g.Arrays[element.Var.ID]
	if array == nil || len(array.Writers) == 0 || len(array.Writers[0].Target.Index) != len(array.private)+len(element.Index) {
		return nil
	}
	index := make([]affine.Expr, len(element.Index))
	for i, subscript := range element.Index {
		var ok bool
		index[i], ok = x.extent(subscript).Affine()
		if !ok {
			return nil
		}
	}
	return g.readAtEnd(array, index, len(pin.Free))
}

// Shared is the number of loops around both statements.
func Shared(a, b *Statement) (depth int) {
	for depth < a.Depth() && depth < b.Depth() && a.Path[depth] == b.Path[depth] {
		depth++
	}
	return depth
}

// Before lists disjoint conditions under which instance i of a runs before instance j of b, innermost first.
func Before(a *Statement, i []affine.Expr, b *Statement, j []affine.Expr) (cases []affine.Conj) {
	shared := Shared(a, b)
	var same affine.Conj
	for depth := 0; depth < shared && !same.IsFalse(); depth++ {
		if earlier := same.And(affine.Less(i[depth], j[depth])); !earlier.IsFalse() {
			cases = append(cases, earlier)
		}
		same = same.And(affine.Equal(i[depth], j[depth]))
	}
	if a.Path[shared] < b.Path[shared] && !same.IsFalse() {
		cases = append(cases, same)
	}
	slices.Reverse(cases)
	return cases
}

// Misses is true only if two accesses to an array never touch one element. It sees that where their last subscripts
// differ in a remainder, as those of unrolled code do, and costs next to nothing.
func (a *Access) Misses(b *Access) bool {
	if len(a.Index) == 0 || len(b.Index) == 0 {
		return false
	}
	x, y := &a.Index[len(a.Index)-1], &b.Index[len(b.Index)-1]
	stride := checked.GCD(x.Content(), y.Content())
	if stride == 0 {
		return x.Const != y.Const
	}
	return (x.Const%stride-y.Const%stride)%stride != 0
}

// dataflow looks for the last write, from the read's own iteration outward. What is found at one
// distance is later than all that lies further out, so only the rest of the domain goes on.
func (m *Model) dataflow(read *Access) []Source {
	reader := read.Statement
	open, found := []Source{{Guard: read.Domain}}, []Source(nil)
	settle := func() {
		open = slices.DeleteFunc(open, func(s Source) bool {
			if s.Statement != nil {
				found = append(found, s)
			}
			return s.Statement != nil
		})
	}
	own := affine.Vars(m.Sizes, reader.Depth())
	theirs := affine.Vars(m.Sizes+reader.Depth(), reader.Depth())
	for depth := reader.Depth(); depth >= 0 && len(open) > 0 && len(read.Array.Writers) > 0; depth-- {
		position := reader.Path[depth]
		for _, w := range slices.Backward(read.Array.Writers) { // earlier in the same iteration
			if Shared(w, reader) != depth || w.Path[depth] >= reader.Path[depth] || read.Misses(w.Target) {
				continue
			}
			if w.Path[depth] < position { // all that is still to come runs before what has been found
				position = w.Path[depth]
				settle()
			}
			if len(open) == 0 {
				break
			}
			open = m.overlay(open, read, w, affine.EqualAll(theirs[:depth], own[:depth]))
		}
		settle()
		if depth == 0 || len(open) == 0 {
			break
		}
		inEarlierIteration := affine.EqualAll(theirs[:depth-1], own[:depth-1]).And(affine.Less(theirs[depth-1], own[depth-1]))
		for _, w := range slices.Backward(read.Array.Writers) {
			if Shared(w, reader) >= depth && !read.Misses(w.Target) {
				open = m.overlay(open, read, w, inEarlierIteration)
			}
		}
		settle()
	}
	found = append(found, open...)
	for i, s := range found {
		found[i].Guard = s.Guard.Filter(func(k affine.Constraint) bool { return !read.Domain.Plainly(k) })
	}
	return found
}

// overlay lets the last instance of w that writes the element, in the given order to the read, take over
// wherever it is later than the source found so far.
func (m *Model) overlay(pieces []Source, read *Access, w *Statement, order affine.Conj) (result []Source) {
	inputs := m.Sizes + read.Statement.Depth()
	instance := affine.Vars(inputs, w.Depth())
	written := w.Target.Index[len(w.Target.Index)-len(read.Index):] // a pin names no private dimension
	writes := order.And(affine.EqualAll(affine.SubstituteAll(written, m.Sizes, instance), read.Index)...)
	if writes.IsFalse() {
		return pieces
	}
	writes = writes.And(w.Domain.Substitute(m.Sizes, instance)...)
	_, solution := linear.Solve(order, inputs)
	pinned := solution.ApplyAll(instance)
	for _, old := range pieces {
		rest := []affine.Conj{old.Guard}
		if old.Statement != nil && len(Before(old.Statement, old.Instance, w, pinned)) == 0 {
			result = append(result, old)
			continue
		}
		for _, last := range m.solver.LexMax([]affine.Conj{old.Guard.And(writes...)}, inputs, w.Depth()) {
			later := []affine.Conj{nil}
			if old.Statement != nil {
				later = Before(old.Statement, old.Instance, w, last.Values)
			}
			for _, c := range later {
				var taken []affine.Conj
				taken, rest = m.solver.Partition(rest, last.Guard.And(c...))
				for _, guard := range taken {
					result = append(result, Source{guard, w, last.Values})
				}
			}
		}
		for _, guard := range rest {
			result = append(result, Source{guard, old.Statement, old.Instance})
		}
	}
	return result
}
