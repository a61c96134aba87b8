package insight

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/traverse"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// Limits on the guesses that are made where the proof found no match.
const (
	maxGuessedWriters = 24 // the guesses pair writers, so they grow with the square
	maxAlignments     = 4  // each is one more pin to prove
)

// candidate is a pin that may hold. Its subscripts are over the sizes and then its free indices.
type candidate struct {
	arrays     [2]*addg.Array
	subscripts [2][]affine.Expr
	free       int
	strided    bool // it speaks only of the elements that two statements write
	writers    [2]*addg.Statement
}

// intermediates finds the arrays that a pin can name and that are no outputs.
func (s *side) intermediates() map[*addg.Array]bool {
	type key struct {
		name string
		rank int
	}
	named, found := map[key]bool{}, map[*addg.Array]bool{}
	for _, v := range s.pair.Functions[s.graph.Side].Vars {
		if v.Synthetic || named[key{v.Name, len(v.Dims)}] {
			continue
		}
		named[key{v.Name, len(v.Dims)}] = true // a pin means the first variable of its name
		a := s.graph.Arrays[v.ID]
		if a != nil && len(a.Writers) > 0 && (a.Memory == nil || s.whole[a.Memory] == nil) && s.layout(a) == nil {
			found[a] = true
		}
	}
	return found
}

// candidates proposes pins, the likeliest first: from the proof's matches, from names, and from the inputs taken.
func (e *Explainer) candidates() (list []candidate) {
	intermediate := [2]map[*addg.Array]bool{e.sides[0].intermediates(), e.sides[1].intermediates()}
	var writers [2][]*addg.Statement
	for i, g := range e.model.Graphs {
		writers[i] = slices.DeleteFunc(slices.Clone(g.Statements), func(s *addg.Statement) bool { return !intermediate[i][s.Target.Array] })
	}
	var guesses []traverse.Match
	for _, s := range writers[ir.Original] {
		for _, t := range e.links.namesakes(s) {
			if !slices.Contains(e.links.partners[s], t) || len(e.links.matches) == 0 {
				guesses = append(guesses, e.sameElement(s, t)...)
			}
		}
	}
	for _, s := range writers[ir.Original][:min(len(writers[ir.Original]), maxGuessedWriters)] {
		for _, t := range writers[ir.Transformed][:min(len(writers[ir.Transformed]), maxGuessedWriters)] {
			if len(e.links.partners[s]) == 0 || len(e.links.partners[t]) == 0 {
				guesses = append(guesses, e.sameInputs(s, t)...)
			}
		}
	}
	for _, m := range slices.Concat(e.links.matches, guesses) {
		a, b := m.Statements[ir.Original].Target.Array, m.Statements[ir.Transformed].Target.Array
		if intermediate[ir.Original][a] && intermediate[ir.Transformed][b] && a.Var.Type == b.Var.Type {
			e.step(func() { list = append(list, e.candidatesOf(m)...) })
		}
	}
	return list
}

// after is the dimensions of a transformed statement in a relation, where they follow the original's.
func (e *Explainer) after(s, t *addg.Statement) []affine.Expr {
	return affine.Vars(e.model.Sizes+s.Depth(), t.Depth())
}

// aligned guesses that two statements agree at the instances where two indices do.
func (e *Explainer) aligned(s, t *addg.Statement, a, b []affine.Expr) []traverse.Match {
	if len(a) != len(b) {
		return nil
	}
	sizes, theirs := e.model.Sizes, e.after(s, t)
	relation := affine.EqualAll(a, affine.SubstituteAll(b, sizes, theirs)).And(s.Domain...).And(t.Domain.Substitute(sizes, theirs)...)
	return []traverse.Match{{Statements: [2]*addg.Statement{s, t}, Relation: relation}}
}

func target(s *addg.Statement) []affine.Expr { return s.Target.Array.Element(s.Target.Index) }

func (e *Explainer) sameElement(s, t *addg.Statement) []traverse.Match {
	return e.aligned(s, t, target(s), target(t))
}

// sameInputs pairs statements that depend on the same inputs, at the instances that take the same element of one.
func (e *Explainer) sameInputs(s, t *addg.Statement) (guesses []traverse.Match) {
	ours := known(e.sides[ir.Original].origins, s).list
	theirs := known(e.sides[ir.Transformed].origins, t).list
	lacks := func(list []mapping) func(mapping) bool {
		return func(m mapping) bool {
			return !slices.ContainsFunc(list, func(other mapping) bool { return other.input == m.input })
		}
	}
	if slices.ContainsFunc(ours, lacks(theirs)) || slices.ContainsFunc(theirs, lacks(ours)) {
		return nil
	}
	var widest mapping
	for _, m := range ours {
		if len(m.index) > len(widest.index) {
			widest = m
		}
	}
	for _, m := range theirs {
		if m.input == widest.input && len(guesses) < maxAlignments {
			guesses = append(guesses, e.aligned(s, t, widest.index, m.index)...)
		}
	}
	sameIteration := e.aligned(s, t, affine.Vars(e.model.Sizes, s.Depth()), affine.Vars(e.model.Sizes, t.Depth()))
	return slices.Concat(guesses, e.sameElement(s, t), sameIteration)
}

// candidatesOf turns a relation of instances into ones of elements: first for all the elements
// that its equations allow, and then for just those that the two statements write.
func (e *Explainer) candidatesOf(m traverse.Match) (list []candidate) {
	s := m.Statements[ir.Original]
	t := m.Statements[ir.Transformed]
	sizes := e.model.Sizes
	indices := slices.Concat(target(s), affine.SubstituteAll(target(t), sizes, e.after(s, t)))
	if (len(target(s)) == 0) != (len(target(t)) == 0) || e.solver.IsEmpty(m.Relation) {
		return nil
	}
	elements := affine.Vars(sizes, len(indices))
	instances := affine.Vars(sizes+len(indices), s.Depth()+t.Depth())
	relation := m.Relation.Substitute(sizes, instances).And(affine.EqualAll(elements, affine.SubstituteAll(indices, sizes, instances))...)
	for i, subscripts := range [][]affine.Expr{elements, indices} {
		on, width := relation, sizes+len(indices)
		if i > 0 {
			on = m.Relation
			width = sizes + len(instances)
		}
		solved, free, ok := e.parameterise(subscripts, on, width)
		c := candidate{
			arrays: [2]*addg.Array{s.Target.Array, t.Target.Array}, writers: m.Statements, free: free, strided: i > 0,
			subscripts: [2][]affine.Expr{solved[:len(target(s))], solved[len(target(s)):]},
		}
		if ok && c.isBalanced(sizes) && e.isSpread(c) {
			list = append(list, c)
		}
	}
	return list
}

// isBalanced reports whether each free index is on both sides.
func (c candidate) isBalanced(sizes int) bool {
	for v := sizes; v < sizes+c.free; v++ {
		if !anyUses(c.subscripts[ir.Original], v) || !anyUses(c.subscripts[ir.Transformed], v) {
			return false
		}
	}
	return true
}

// isSpread reports whether the free indices really range. They do not in t[-i] = t[i], which holds because i is 0.
func (e *Explainer) isSpread(c candidate) bool {
	sizes, next := e.model.Sizes, e.model.Sizes+c.free
	var written affine.Conj
	for v := sizes; v < next; v++ {
		written = written.And(affine.Constraint{Expr: affine.Var(v)})
	}
	for side, w := range c.writers {
		instance := affine.Vars(next, w.Depth())
		written = written.And(w.Domain.Substitute(sizes, instance)...)
		written = written.And(affine.EqualAll(c.subscripts[side], affine.SubstituteAll(target(w), sizes, instance))...)
		next += w.Depth()
	}
	return !e.solver.IsEmpty(written) && e.equations(written, sizes+c.free).Width() <= sizes
}

func anyUses(list []affine.Expr, v int) bool {
	return slices.ContainsFunc(list, func(e affine.Expr) bool { return e.Uses(v) })
}

// parameterise solves the equations that a set has over its first variables, and writes the subscripts
// over those that stay free, renumbered and turned so that they count upward.
func (e *Explainer) parameterise(subscripts []affine.Expr, on affine.Conj, width int) (solved []affine.Expr, free int, ok bool) {
	sizes := e.model.Sizes
	unsolved, solution := linear.Solve(e.equations(on, width), sizes)
	solved = solution.ApplyAll(subscripts)
	renumbered := make([]affine.Expr, width-sizes)
	for v := sizes; v < width; v++ {
		if anyUses(solved, v) {
			renumbered[v-sizes] = affine.Var(sizes + free)
			if e.solver.Implies(on, affine.Constraint{Expr: affine.Var(v).Scale(-1)}) {
				renumbered[v-sizes] = renumbered[v-sizes].Scale(-1)
			}
			free++
		}
	}
	ok = unsolved.Width() <= sizes && !slices.ContainsFunc(solved, func(s affine.Expr) bool { return len(s.Floors) > 0 })
	return affine.SubstituteAll(solved, sizes, renumbered), free, ok
}
