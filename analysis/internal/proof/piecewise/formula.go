package piecewise

import (
	"slices"

	"loopeq/polyhedra/affine"
)

type connective uint8

const (
	atom connective = iota
	and
	or
)

// Formula is a condition on sizes and counters, with no negation. A nil Formula is unknown.
type Formula struct {
	form       connective
	constraint affine.Constraint
	a, b       *Formula
	size       int
}

// The constant formulas. No other formula is plainly constant.
var (
	True  = &Formula{}
	False = &Formula{constraint: affine.Constraint{Expr: affine.Const(-1)}}
)

// Atom is the formula of one constraint.
func Atom(k affine.Constraint) *Formula {
	switch c := (affine.Conj{}).And(k); {
	case len(c) == 0:
		return True
	case c.IsFalse():
		return False
	default:
		return &Formula{constraint: c[0], size: 1}
	}
}

// same reports whether two formulas are written alike.
func (f *Formula) same(g *Formula) bool {
	switch {
	case f == g:
		return true
	case f == nil || g == nil || f.form != g.form:
		return false
	case f.form == atom:
		return f.constraint.Equal == g.constraint.Equal && affine.Same(f.constraint.Expr, g.constraint.Expr)
	}
	return f.a.same(g.a) && f.b.same(g.b)
}

// Union is the formula of a set.
func Union(set ...affine.Conj) *Formula {
	some := False
	for _, c := range set {
		all := True
		for _, k := range c {
			all = all.And(Atom(k))
		}
		some = some.Or(all)
	}
	return some
}

// And is f && g.
func (f *Formula) And(g *Formula) *Formula { return connect(and, False, True, f, g) }

// Or is f || g.
func (f *Formula) Or(g *Formula) *Formula { return connect(or, True, False, f, g) }

func connect(form connective, absorbing, neutral, f, g *Formula) *Formula {
	switch {
	case f == nil || g == nil || f.size+g.size > maxSize:
		return nil
	case f == absorbing || g == neutral:
		return f
	case g == absorbing || f == neutral:
		return g
	}
	return &Formula{form: form, a: f, b: g, size: f.size + g.size}
}

// Not is !f.
func (f *Formula) Not() *Formula {
	switch {
	case f == nil:
		return nil
	case f.form == and:
		return f.a.Not().Or(f.b.Not())
	case f.form == or:
		return f.a.Not().And(f.b.Not())
	}
	result := False
	for _, k := range f.constraint.Negations() {
		result = result.Or(Atom(k))
	}
	return result
}

// AtLeast is v >= w.
func AtLeast(v, w *Value) *Formula {
	switch {
	case v == nil || w == nil || v.size*w.size > maxSize:
		return nil
	case v.form == least:
		return AtLeast(v.a, w).And(AtLeast(v.b, w))
	case w.form == greatest:
		return AtLeast(v, w.a).And(AtLeast(v, w.b))
	case v.form == either:
		return v.when.choose(AtLeast(v.a, w), AtLeast(v.b, w))
	case w.form == either:
		return w.when.choose(AtLeast(v, w.a), AtLeast(v, w.b))
	case v.form == greatest:
		return AtLeast(v.a, w).Or(AtLeast(v.b, w))
	case w.form == least:
		return AtLeast(v, w.a).Or(AtLeast(v, w.b))
	}
	if gap := v.poly.AddScaled(-1, w.poly); gap.IsAffine() {
		return Atom(affine.Constraint{Expr: gap.Expr})
	}
	return nil
}

// Equal is v == w.
func Equal(v, w *Value) *Formula {
	switch {
	case v == nil || w == nil:
		return nil
	case v.form == either:
		return v.when.choose(Equal(v.a, w), Equal(v.b, w))
	case v.form == plain && w.form == plain:
		if gap, ok := v.Sub(w).Affine(); ok {
			return Atom(affine.Constraint{Expr: gap, Equal: true})
		}
	}
	return AtLeast(v, w).And(AtLeast(w, v))
}

func (f *Formula) choose(then, otherwise *Formula) *Formula {
	return f.And(then).Or(f.Not().And(otherwise))
}

// Substitute replaces the variable at by an affine value.
func (f *Formula) Substitute(at int, value affine.Expr) *Formula {
	switch f.form {
	case and:
		return f.a.Substitute(at, value).And(f.b.Substitute(at, value))
	case or:
		return f.a.Substitute(at, value).Or(f.b.Substitute(at, value))
	case atom:
		return Atom(affine.Constraint{Expr: f.constraint.Replace(at, value), Equal: f.constraint.Equal})
	}
	panic("a formula of no known form")
}

// Atoms lists the constraints in f.
func (f *Formula) Atoms() []affine.Constraint {
	if f.form == atom {
		return []affine.Constraint{f.constraint}
	}
	return slices.Concat(f.a.Atoms(), f.b.Atoms())
}

func (f *Formula) uses(v int) bool {
	if f.form == atom {
		return f.constraint.Uses(v)
	}
	return f.a.uses(v) || f.b.uses(v)
}

// Holds reports whether f is true at a point.
func (f *Formula) Holds(point []int64) bool {
	switch f.form {
	case and:
		return f.a.Holds(point) && f.b.Holds(point)
	case or:
		return f.a.Holds(point) || f.b.Holds(point)
	case atom:
		return f.constraint.Holds(point)
	}
	panic("a formula of no known form")
}

// FirstFailure is the least value of the counter v at which f is false, or something no greater than start
// if that is lower. It is known only where f bounds v from above, and then f is false from there on.
func (f *Formula) FirstFailure(v int, start *Value) *Value {
	switch {
	case f == nil:
		return nil
	case f.form == and && !f.a.uses(v):
		return Either(f.a, f.b.FirstFailure(v, start), start)
	case f.form == and && !f.b.uses(v):
		return Either(f.b, f.a.FirstFailure(v, start), start)
	case f.form == and:
		return Min(f.a.FirstFailure(v, start), f.b.FirstFailure(v, start))
	case f.form == or:
		return Max(f.a.FirstFailure(v, start), f.b.FirstFailure(v, start))
	}
	k := f.constraint
	if k.Equal || k.At(v) >= 0 || k.UsesInFloor(v) {
		return nil
	}
	return Affine(k.Replace(v, affine.Expr{}).Div(-k.At(v)).Plus(1))
}
