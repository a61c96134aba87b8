package explain

import (
	"slices"

	"loopeq/analysis/internal/addg"
	"loopeq/analysis/internal/affine"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/prove"
)

// Limits on the guesses that are made where the proof found no match.
const (
	maxGuessedWriters = 24
	maxAlignments     = 4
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
	var guesses []prove.Match
	for _, s := range writers[ir.Original] {
		for _, t := range e.links.namesakes(s) {
			guesses = append(guesses, e.sameElement(s, t)...)
		}
	}
	for _, s := range writers[ir.Original][:min(len(writers[ir.Original]), maxGuessedWriters)] {
		for _, t := range writers[ir.Transformed][:min(len(writers[ir.Transformed]), maxGuessedWriters)] {
			guesses = append(guesses, e.sameInputs(s, t)...)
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

// after moves expressions over a transformed statement's dimensions behind those of an original one.
func (e *Explainer) after(s, t *addg.Statement) []affine.Expr {
	return affine.Vars(e.model.Sizes+s.Depth(), t.Depth())
}

// aligned guesses that two statements agree at the instances where two indices do.
func (e *Explainer) aligned(s, t *addg.Statement, a, b []affine.Expr) []prove.Match {
	if len(a) != len(b) {
		return nil
	}
	sizes, theirs := e.model.Sizes, e.after(s, t)
	relation := affine.EqualAll(a, affine.SubstituteAll(b, sizes, theirs)).And(s.Domain...).And(t.Domain.Substitute(sizes, theirs)...)
	return []prove.Match{{Statements: [2]*addg.Statement{s, t}, Relation: relation}}
}

func written(s *addg.Statement) []affine.Expr { return s.Target.Array.Element(s.Target.Index) }

func (e *Explainer) sameElement(s, t *addg.Statement) []prove.Match {
	return e.aligned(s, t, written(s), written(t))
}

// sameInputs pairs statements that depend on the same inputs, at the instances that take the same element of one.
func (e *Explainer) sameInputs(s, t *addg.Statement) (guesses []prove.Match) {
	ours, theirs := known(e.sides[ir.Original].origins, s).list, known(e.sides[ir.Transformed].origins, t).list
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
	return append(guesses, e.sameElement(s, t)...)
}

// candidatesOf turns a relation of instances into ones of elements: first for all the elements
// that its equations allow, and then for just those that the two statements write.
func (e *Explainer) candidatesOf(m prove.Match) (list []candidate) {
	s, t, sizes := m.Statements[ir.Original], m.Statements[ir.Transformed], e.model.Sizes
	indices := slices.Concat(written(s), affine.SubstituteAll(written(t), sizes, e.after(s, t)))
	if (len(written(s)) == 0) != (len(written(t)) == 0) || e.solver.IsEmpty(m.Relation) {
		return nil
	}
	elements, instances := affine.Vars(sizes, len(indices)), affine.Vars(sizes+len(indices), s.Depth()+t.Depth())
	relation := m.Relation.Substitute(sizes, instances).And(affine.EqualAll(elements, affine.SubstituteAll(indices, sizes, instances))...)
	for i, subscripts := range [][]affine.Expr{elements, indices} {
		on, width := relation, sizes+len(indices)
		if i > 0 {
			on, width = m.Relation, sizes+len(instances)
		}
		if solved, free, ok := e.parameterise(subscripts, on, width); ok {
			list = append(list, candidate{
				arrays: [2]*addg.Array{s.Target.Array, t.Target.Array}, writers: m.Statements, free: free, strided: i > 0,
				subscripts: [2][]affine.Expr{solved[:len(written(s))], solved[len(written(s)):]},
			})
		}
	}
	return list
}

// parameterise solves the equations that a set has over its first variables, and writes the subscripts
// over those that stay free, renumbered and turned so that they count upward.
func (e *Explainer) parameterise(subscripts []affine.Expr, on affine.Conj, width int) (solved []affine.Expr, free int, ok bool) {
	sizes := e.model.Sizes
	unsolved, solution := e.solver.Hull(on).Project(width).Conj().Solve(sizes)
	solved = solution.ApplyAll(subscripts)
	renumbered := make([]affine.Expr, width-sizes)
	for v := sizes; v < width; v++ {
		if slices.ContainsFunc(solved, func(s affine.Expr) bool { return s.Uses(v) }) {
			if renumbered[v-sizes] = affine.Var(sizes + free); e.solver.Implies(on, affine.Constraint{Expr: affine.Var(v).Scale(-1)}) {
				renumbered[v-sizes] = renumbered[v-sizes].Scale(-1)
			}
			free++
		}
	}
	ok = unsolved.Width() <= sizes && !slices.ContainsFunc(solved, func(s affine.Expr) bool { return len(s.Floors) > 0 })
	return affine.SubstituteAll(solved, sizes, renumbered), free, ok
}
