package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/polyhedra/affine"
)

// Link computes the dataflow of all that the roots depend on, and sets Cycle and Height there.
// It lists those statements, each after the ones that it reads, cycles aside.
func Link(roots []*Statement) (order []*Statement) {
	producers := func(s *Statement) (list []*Statement) {
		for _, read := range s.Reads {
			for _, source := range read.Sources() {
				if source.Statement != nil {
					list = append(list, source.Statement)
				}
			}
		}
		return list
	}
	for _, component := range Components(roots, producers) {
		var cycle *Cycle
		height := 0
		for _, s := range component {
			for _, producer := range producers(s) {
				if slices.Contains(component, producer) {
					cycle = &Cycle{component}
				} else {
					height = max(height, producer.Height+1)
				}
			}
		}
		for _, s := range component {
			s.Cycle, s.Height = cycle, height
		}
		order = append(order, component...)
	}
	return order
}

// Components lists the strongly connected components that the roots reach, each after those that it
// reaches. It is Tarjan's algorithm.
func Components(roots []*Statement, next func(*Statement) []*Statement) (components [][]*Statement) {
	const done = 1 << 30
	number := map[*Statement]int{}
	var stack []*Statement
	var visit func(s *Statement) int
	visit = func(s *Statement) int {
		if n, seen := number[s]; seen {
			return n
		}
		own, base := len(number), len(stack)
		number[s] = own
		stack = append(stack, s)
		low := own
		for _, t := range next(s) {
			low = min(low, visit(t))
		}
		if low < own {
			return low
		}
		components = append(components, slices.Clone(stack[base:]))
		for _, t := range stack[base:] {
			number[t] = done
		}
		stack = stack[:base]
		return done
	}
	for _, root := range roots {
		visit(root)
	}
	return components
}

// UnsetReads is the def-use check. It lists the reads of locals that no write comes before, each with
// the instances that do so.
func (g *Graph) UnsetReads() (reads []*Access, domains []affine.Conj) {
	for _, s := range g.Statements {
		for _, read := range s.Reads {
			if read.Array.Memory != nil || len(read.conditions) > 0 {
				continue
			}
			for _, source := range read.Sources() {
				if source.Statement == nil {
					reads = append(reads, read)
					domains = append(domains, read.Domain.And(source.Guard...))
					break
				}
			}
		}
	}
	return reads, domains
}

// ReadsOnEntry reports whether the original may read a value that one of its ports had before the call.
func (m *Model) ReadsOnEntry(v *ir.Var) bool {
	g := m.Graphs[ir.Original]
	a := g.Arrays[v.ID]
	if a.Memory.Size >= 0 || slices.ContainsFunc(g.lookups, func(n *Node) bool { return n.Array == a }) {
		return true
	}
	fromEntry := func(s Source) bool { return s.Statement == nil }
	return slices.ContainsFunc(a.accesses, func(read *Access) bool {
		return read != read.Statement.Target && slices.ContainsFunc(read.Sources(), fromEntry)
	})
}
