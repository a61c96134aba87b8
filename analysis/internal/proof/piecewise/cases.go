package piecewise

import (
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// Within is the part of a set where f holds, in disjoint, non-empty pieces.
func (f *Formula) Within(solver *polyhedra.Solver, set ...affine.Conj) (pieces []affine.Conj) {
	for _, c := range set {
		pieces = append(pieces, f.within(solver, c)...)
	}
	return pieces
}

func (f *Formula) within(solver *polyhedra.Solver, c affine.Conj) []affine.Conj {
	var choices []*Formula
	var constraints []affine.Constraint
	f.conjuncts(&constraints, &choices)
	c = c.And(constraints...)
	if len(constraints) > 0 && solver.IsEmpty(c) {
		return nil
	}
	pieces := []affine.Conj{c}
	for _, choice := range choices {
		var next []affine.Conj
		for _, piece := range pieces {
			next = append(next, choice.alternatives(solver, piece)...)
		}
		pieces = next
	}
	return pieces
}

func (f *Formula) conjuncts(constraints *[]affine.Constraint, choices *[]*Formula) {
	switch {
	case f.form == and:
		f.a.conjuncts(constraints, choices)
		f.b.conjuncts(constraints, choices)
	case f.form == or:
		*choices = append(*choices, f)
	case f != True:
		*constraints = append(*constraints, f.constraint)
	}
}

// alternatives splits c for a disjunction, but only if each side adds points of its own.
func (f *Formula) alternatives(solver *polyhedra.Solver, c affine.Conj) []affine.Conj {
	first, second := f.a.within(solver, c), f.b.within(solver, c)
	if len(solver.Subtract(first, second...)) == 0 {
		return second
	}
	second = solver.Subtract(second, first...)
	if all := append(first, second...); len(second) == 0 || len(solver.Subtract([]affine.Conj{c}, all...)) > 0 {
		return all
	}
	return []affine.Conj{c}
}

// Piece is a value on part of its domain.
type Piece struct {
	Domain affine.Conj
	Poly   Poly
}

// Pieces divides c into disjoint, non-empty parts on each of which v is one polynomial.
func (v *Value) Pieces(solver *polyhedra.Solver, c affine.Conj) ([]Piece, bool) {
	if v == nil {
		return nil, false
	}
	if v.form == plain {
		return []Piece{{c, v.poly}}, true
	}
	when := v.chooser()
	if v.form != either && v.otherOperandServes(solver, c) {
		when = False
	}
	unless := when.Not()
	if unless == nil {
		return nil, false
	}
	parts := [2][]affine.Conj{when.Within(solver, c), unless.Within(solver, c)}
	var pieces []Piece
	for i, operand := range []*Value{v.a, v.b} {
		if len(parts[1-i]) == 0 {
			return operand.Pieces(solver, c)
		}
		for _, part := range parts[i] {
			more, ok := operand.Pieces(solver, part)
			if !ok {
				return nil, false
			}
			pieces = append(pieces, more...)
		}
	}
	return pieces, true
}

// otherOperandServes reports whether the first operand of a minimum or maximum wins only ties.
func (v *Value) otherOperandServes(solver *polyhedra.Solver, c affine.Conj) bool {
	loses := (&Value{form: v.form, a: v.b, b: v.a}).chooser().Not()
	return loses != nil && len(loses.Within(solver, c)) == 0
}

// Simplified is v less the choices that the set settles.
func (v *Value) Simplified(solver *polyhedra.Solver, set []affine.Conj) *Value {
	if v == nil || v.form == plain {
		return v
	}
	a, b := v.a.Simplified(solver, set), v.b.Simplified(solver, set)
	if v.form == either {
		return Either(v.when.Simplified(solver, set), a, b)
	}
	switch first, second := (&Value{form: v.form, a: a, b: b}), (&Value{form: v.form, a: b, b: a}); {
	case first.chooser().Always(solver, set):
		return a
	case second.chooser().Always(solver, set):
		return b
	}
	return extreme(v.form, a, b)
}

// Simplified is True or False where the set settles f, and otherwise f.
func (f *Formula) Simplified(solver *polyhedra.Solver, set []affine.Conj) *Formula {
	switch {
	case f.Always(solver, set):
		return True
	case f.Not().Always(solver, set):
		return False
	}
	return f
}

// Always reports whether f is known and holds throughout the set.
func (f *Formula) Always(solver *polyhedra.Solver, set []affine.Conj) bool {
	not := f.Not()
	return not == False || not != nil && len(not.Within(solver, set...)) == 0
}
