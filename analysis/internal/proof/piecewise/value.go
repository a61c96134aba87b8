// Package piecewise computes with the values of index expressions. It keeps minima and maxima whole
// for as long as it can, so that i <= min(a, b) is one conjunction and not two cases.
//
// A [Poly] is an affine expression plus products with sizes, such as i*n + j. A [Value] chooses among polynomials,
// and a [Formula] is a condition on them. Nil stands for what is not known, and any operation on nil gives nil,
// so a caller tests once, at the end.
package piecewise

import (
	"slices"

	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

type form uint8

const (
	plain form = iota
	least
	greatest
	either
)

// Value is a piecewise polynomial. It is immutable. A nil Value is unknown, and spreads to all
// that is computed from it.
type Value struct {
	form form
	poly Poly
	a, b *Value
	when *Formula // chooses a
	size int
}

// maxSize bounds the leaves of a value or a formula; a larger one is unknown.
const maxSize = 1024

// Of is the value with one piece.
func Of(p Poly) *Value { return &Value{poly: p, size: 1} }

// Affine is an affine value.
func Affine(e affine.Expr) *Value { return Of(Poly{Expr: e}) }

// Const is a constant value.
func Const(c int64) *Value {
	if 0 <= c && c < int64(len(smallConsts)) {
		return &smallConsts[c]
	}
	return Affine(affine.Const(c))
}

// smallConsts are most of the constants in subscripts and steps.
var smallConsts = [...]Value{*Affine(affine.Const(0)), *Affine(affine.Const(1))}

// Affine gives v as an affine expression, if it is one.
func (v *Value) Affine() (affine.Expr, bool) {
	if v == nil {
		return affine.Expr{}, false
	}
	return v.poly.Expr, v.form == plain && v.poly.IsAffine()
}

// Const gives v as a constant, if it is one.
func (v *Value) Const() (int64, bool) {
	e, ok := v.Affine()
	return e.Const, ok && e.IsConst()
}

// Min is the lesser of two values.
func Min(a, b *Value) *Value { return extreme(least, a, b) }

// Max is the greater of two values.
func Max(a, b *Value) *Value { return extreme(greatest, a, b) }

func extreme(f form, a, b *Value) *Value {
	if a == nil || b == nil || a.size+b.size > maxSize {
		return nil
	}
	if a.form == plain && b.form == plain {
		if gap, known := a.Sub(b).Const(); known && gap < 0 == (f == least) {
			return a
		} else if known {
			return b
		}
	}
	return &Value{form: f, a: a, b: b, size: a.size + b.size}
}

// Either is a where the formula holds, and b elsewhere.
func Either(when *Formula, a, b *Value) *Value {
	switch {
	case when == True || a.same(b):
		return a
	case when == False:
		return b
	case when == nil || a == nil || b == nil || a.size+b.size+when.size > maxSize:
		return nil
	}
	if a.form == plain && b.form == plain && when.form == atom && !when.constraint.Equal && a.poly.IsAffine() && b.poly.IsAffine() {
		gap := a.poly.Sub(b.poly.Expr)
		// "a >= b" or "a > b" chooses the greater, and the opposite chooses the lesser.
		for f, larger := range map[form]affine.Expr{greatest: gap, least: gap.Scale(-1)} {
			if slack := larger.Sub(when.constraint.Expr); slack.IsConst() && (slack.Const == 0 || slack.Const == 1) {
				return extreme(f, a, b)
			}
		}
	}
	return &Value{form: either, when: when, a: a, b: b, size: a.size + b.size + when.size}
}

// same reports whether two values are written alike.
func (v *Value) same(w *Value) bool {
	switch {
	case v == w:
		return true
	case v == nil || w == nil || v.form != w.form || v.size != w.size:
		return false
	case v.form == plain:
		return v.poly.Same(w.poly)
	}
	return v.when.same(w.when) && v.a.same(w.a) && v.b.same(w.b)
}

// monotone applies a function that keeps order, or reverses it, to every piece.
func (v *Value) monotone(reverses bool, f func(Poly) *Value) *Value {
	switch {
	case v == nil:
		return nil
	case v.form == plain:
		return f(v.poly)
	case v.form == either:
		return Either(v.when, v.a.monotone(reverses, f), v.b.monotone(reverses, f))
	case v.form == least != reverses:
		return Min(v.a.monotone(reverses, f), v.b.monotone(reverses, f))
	}
	return Max(v.a.monotone(reverses, f), v.b.monotone(reverses, f))
}

// Map applies any function to every piece.
func (v *Value) Map(f func(Poly) *Value) *Value {
	switch {
	case v == nil:
		return nil
	case v.form == plain:
		return f(v.poly)
	}
	return Either(v.chooser(), v.a.Map(f), v.b.Map(f))
}

// chooser is the condition under which a compound value is its first operand.
func (v *Value) chooser() *Formula {
	switch v.form {
	case least:
		return AtLeast(v.b, v.a)
	case greatest:
		return AtLeast(v.a, v.b)
	case plain, either:
	}
	return v.when
}

// Add is v + w.
func (v *Value) Add(w *Value) *Value {
	switch {
	case v == nil || w == nil || v.size*w.size > maxSize:
		return nil
	case v.form == plain && w.IsZero():
		return v
	case w.form == plain && v.IsZero():
		return w
	case v.form == either: // choices stay outermost, so that the operands of a maximum can be compared
		return Either(v.when, v.a.Add(w), v.b.Add(w))
	case w.form == either:
		return Either(w.when, v.Add(w.a), v.Add(w.b))
	}
	return v.monotone(false, func(p Poly) *Value {
		return w.monotone(false, func(q Poly) *Value { return Of(p.AddScaled(1, q)) })
	})
}

// Sub is v - w.
func (v *Value) Sub(w *Value) *Value {
	if v.isPlain() && w.isPlain() {
		return Of(v.poly.AddScaled(-1, w.poly))
	}
	return v.Add(w.Scale(-1))
}

func (v *Value) isPlain() bool { return v != nil && v.form == plain }

// Plus is v + c.
func (v *Value) Plus(c int64) *Value { return v.Add(Const(c)) }

// Scale is k·v.
func (v *Value) Scale(k int64) *Value {
	if k == 1 && v.isPlain() {
		return v
	}
	return v.monotone(k < 0, func(p Poly) *Value { return Of(Poly{}.AddScaled(k, p)) })
}

// Times is v·w, which is unknown if both depend on counters.
func (v *Value) Times(w *Value, sizes int) *Value {
	if k, known := v.Const(); known {
		return w.Scale(k)
	}
	if k, known := w.Const(); known {
		return v.Scale(k)
	}
	return v.Map(func(p Poly) *Value {
		return w.Map(func(q Poly) *Value {
			if product, ok := p.Times(q, sizes); ok {
				return Of(product)
			}
			return nil
		})
	})
}

// Div is ⌊v/den⌋ for a positive den.
func (v *Value) Div(den int64) *Value {
	if den == 1 && v.isPlain() {
		return v
	}
	return v.monotone(false, func(p Poly) *Value {
		result := Poly{Expr: p.Div(den)}
		for _, product := range p.Products {
			if checked.GCD(product.Factor.Content(), product.Factor.Const)%den != 0 {
				return nil
			}
			result.Products = append(result.Products, Product{product.Sizes, product.Factor.Div(den)})
		}
		return Of(result)
	})
}

// Mod is v modulo a positive den, and is never negative.
func (v *Value) Mod(den int64) *Value {
	return v.Map(func(p Poly) *Value { return Of(p).Sub(Of(p).Div(den).Scale(den)) })
}

// Substitute replaces the counter at by an affine value.
func (v *Value) Substitute(at int, value affine.Expr, sizes int) *Value {
	switch {
	case v == nil:
		return nil
	case v.form == plain:
		return Of(v.poly.Substitute(at, value, sizes))
	}
	a := v.a.Substitute(at, value, sizes)
	b := v.b.Substitute(at, value, sizes)
	if v.form == either {
		return Either(v.when.Substitute(at, value), a, b)
	}
	return extreme(v.form, a, b)
}

// Leaves lists every polynomial that v may be.
func (v *Value) Leaves() []Poly {
	if v.form == plain {
		return []Poly{v.poly}
	}
	return slices.Concat(v.a.Leaves(), v.b.Leaves())
}

// Width is one more than the highest variable that v depends on.
func (v *Value) Width() int {
	switch v.form {
	case plain:
		return v.poly.Width()
	case either:
		return max(v.a.Width(), v.b.Width(), affine.Conj(v.when.Atoms()).Width())
	case least, greatest:
		return max(v.a.Width(), v.b.Width())
	}
	panic("a value of no known form")
}

// Eval is the value at a point.
func (v *Value) Eval(point []int64) int64 {
	switch {
	case v.form == least:
		return min(v.a.Eval(point), v.b.Eval(point))
	case v.form == greatest:
		return max(v.a.Eval(point), v.b.Eval(point))
	case v.form == either && v.when.Holds(point):
		return v.a.Eval(point)
	case v.form == either:
		return v.b.Eval(point)
	}
	total := v.poly.Eval(point)
	for _, product := range v.poly.Products {
		term := product.Factor.Eval(point)
		for _, size := range product.Sizes {
			term = checked.Mul(term, size.Eval(point))
		}
		total = checked.Add(total, term)
	}
	return total
}

// IsZero reports whether v is the constant 0.
func (v *Value) IsZero() bool {
	c, known := v.Const()
	return known && c == 0
}
