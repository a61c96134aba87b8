// Package affine is the plain data that integer sets are made of: quasi-affine expressions over
// numbered variables, and conjunctions of constraints on them. All values are immutable.
//
// With n as variable 0 and i as variable 1, the even iterations of "for (i = 0; i < n; i++)" are
//
//	n, i := affine.Var(0), affine.Var(1)
//	even := affine.Conj{}.And(affine.AtLeast(i, affine.Const(0)), affine.Less(i, n), affine.Equal(i.Mod(2), affine.Const(0)))
//
// Nothing here decides anything about a set: package polyhedra does. An operation whose coefficients
// outgrow 64 bits panics, and polyhedra.Scope turns that into the error polyhedra.ErrOverflow.
package affine

import (
	"cmp"
	"math/bits"
	"slices"

	"loopeq/internal/checked"
)

// Expr is Const + Σ Coef[v]·v + Σ Floors. Equal expressions built the same way have equal fields.
type Expr struct {
	Const  int64
	Coef   []int64 // by variable, with no trailing zero
	Floors []Floor // sorted
}

// Floor is Coef·⌊Num/Den⌋, with Den > 1.
type Floor struct {
	Coef int64
	Num  Expr
	Den  int64
}

// Const is the constant c.
func Const(c int64) Expr { return Expr{Const: c} }

// Var is the variable v.
func Var(v int) Expr {
	coef := make([]int64, v+1)
	coef[v] = 1
	return Expr{Coef: coef}
}

// Vars lists count variables, starting at first.
func Vars(first, count int) []Expr {
	vars := make([]Expr, count)
	for i := range vars {
		vars[i] = Var(first + i)
	}
	return vars
}

// IsConst reports whether e has no variable.
func (e Expr) IsConst() bool { return len(e.Coef) == 0 && len(e.Floors) == 0 }

// IsZero reports whether e is the constant 0.
func (e Expr) IsZero() bool { return e.Const == 0 && e.IsConst() }

// At is the coefficient of v outside floors.
func (e Expr) At(v int) int64 {
	if v < len(e.Coef) {
		return e.Coef[v]
	}
	return 0
}

// Width is one more than the highest variable in e.
func (e Expr) Width() int {
	width := len(e.Coef)
	for _, f := range e.Floors {
		width = max(width, f.Num.Width())
	}
	return width
}

// Uses reports whether v occurs in e.
func (e Expr) Uses(v int) bool { return e.At(v) != 0 || e.UsesInFloor(v) }

// UsesInFloor reports whether v occurs inside a floor.
func (e Expr) UsesInFloor(v int) bool {
	return slices.ContainsFunc(e.Floors, func(f Floor) bool { return f.Num.Uses(v) })
}

// Plus is e + c.
func (e Expr) Plus(c int64) Expr {
	e.Const = checked.Add(e.Const, c)
	return e
}

// Add is e + f.
func (e Expr) Add(f Expr) Expr { return e.AddScaled(1, f) }

// Sub is e - f.
func (e Expr) Sub(f Expr) Expr { return e.AddScaled(-1, f) }

// Scale is k·e.
func (e Expr) Scale(k int64) Expr { return Expr{}.AddScaled(k, e) }

// AddScaled is e + k·f.
func (e Expr) AddScaled(k int64, f Expr) Expr {
	if k == 0 {
		return e
	}
	e.Const = checked.Add(e.Const, checked.Mul(k, f.Const))
	if k == 1 && len(e.Coef) == 0 {
		e.Coef = f.Coef
	} else if len(f.Coef) > 0 {
		coef := make([]int64, max(len(e.Coef), len(f.Coef)))
		copy(coef, e.Coef)
		for v, c := range f.Coef {
			coef[v] = checked.Add(coef[v], checked.Mul(k, c))
		}
		e.Coef = trimmed(coef)
	}
	for _, floor := range f.Floors {
		floor.Coef = checked.Mul(k, floor.Coef)
		e.Floors = withFloor(e.Floors, floor)
	}
	return e
}

func trimmed(coef []int64) []int64 {
	for len(coef) > 0 && coef[len(coef)-1] == 0 {
		coef = coef[:len(coef)-1]
	}
	return coef
}

func withFloor(floors []Floor, f Floor) []Floor {
	at, found := slices.BinarySearchFunc(floors, f, compareQuotients)
	floors = slices.Clone(floors)
	if !found {
		return slices.Insert(floors, at, f)
	}
	floors[at].Coef = checked.Add(floors[at].Coef, f.Coef)
	if floors[at].Coef == 0 {
		return slices.Delete(floors, at, at+1)
	}
	return floors
}

func compareQuotients(a, b Floor) int {
	return cmp.Or(cmp.Compare(a.Den, b.Den), Compare(a.Num, b.Num))
}

// Compare is a total order on expressions.
func Compare(a, b Expr) int {
	if order := slices.Compare(a.Coef, b.Coef); order != 0 {
		return order
	}
	return cmp.Or(slices.CompareFunc(a.Floors, b.Floors, func(f, g Floor) int {
		return cmp.Or(compareQuotients(f, g), cmp.Compare(f.Coef, g.Coef))
	}), cmp.Compare(a.Const, b.Const))
}

// Same reports whether a and b are written alike.
func Same(a, b Expr) bool { return a.Const == b.Const && parallel(a, b, 1) }

// parallel reports whether a is sign·b but for the constant.
func parallel(a, b Expr, sign int64) bool {
	if len(a.Coef) != len(b.Coef) || len(a.Floors) != len(b.Floors) {
		return false
	}
	for v, c := range a.Coef {
		if c != sign*b.Coef[v] {
			return false
		}
	}
	for i, f := range a.Floors {
		if g := b.Floors[i]; f.Coef != sign*g.Coef || f.Den != g.Den || !Same(f.Num, g.Num) {
			return false
		}
	}
	return true
}

// Content is the greatest common divisor of the coefficients, the constant left out.
func (e Expr) Content() (g int64) {
	for _, c := range e.Coef {
		g = checked.GCD(g, c)
		if g == 1 {
			return 1
		}
	}
	for _, f := range e.Floors {
		g = checked.GCD(g, f.Coef)
	}
	return g
}

// mapCoefficients changes every coefficient, and leaves the constant.
func (e Expr) mapCoefficients(change func(int64) int64) Expr {
	result := Expr{Const: e.Const, Coef: make([]int64, len(e.Coef))}
	for v, c := range e.Coef {
		result.Coef[v] = change(c)
	}
	result.Coef = trimmed(result.Coef)
	for _, f := range e.Floors {
		f.Coef = change(f.Coef)
		if f.Coef != 0 {
			result.Floors = append(result.Floors, f)
		}
	}
	return result
}

// Div is ⌊e/den⌋ for a positive den.
func (e Expr) Div(den int64) Expr {
	if den == 1 {
		return e
	}
	whole := e.mapCoefficients(func(c int64) int64 { return checked.FloorDiv(checked.Add(c, (den-1)/2), den) })
	whole.Const = checked.FloorDiv(e.Const, den)
	rest := e.AddScaled(-den, whole)
	if rest.IsConst() {
		return whole
	}
	if g := checked.GCD(rest.Content(), den); g > 1 {
		return whole.Add(rest.Div(g).Div(den / g))
	}
	if len(rest.Coef) == 0 && len(rest.Floors) == 1 && rest.Floors[0].Coef == 1 {
		inner := rest.Floors[0]
		return whole.Add(inner.Num.Plus(checked.Mul(rest.Const, inner.Den)).Div(checked.Mul(den, inner.Den)))
	}
	return whole.Add(Expr{Floors: []Floor{{1, rest, den}}})
}

// Mod is e - den·⌊e/den⌋.
func (e Expr) Mod(den int64) Expr { return e.AddScaled(-den, e.Div(den)) }

// And is e & mask, for a mask with a few runs of ones: each is a difference of remainders.
// Then e | mask is e + mask - And, and e ^ mask is e + mask - 2·And.
func (e Expr) And(mask int64) (result Expr, ok bool) {
	edges := uint64(mask ^ mask<<1)
	if bits.OnesCount64(edges) > 6 || edges>>48 != 0 {
		return Expr{}, false
	}
	if mask < 0 {
		result = e
	}
	for sign := int64(-1); edges != 0; sign, edges = -sign, edges&(edges-1) {
		result = result.AddScaled(sign, e.Mod(1<<bits.TrailingZeros64(edges)))
	}
	return result, true
}

// Eval is the value at a point. Variables beyond the point are zero.
func (e Expr) Eval(point []int64) int64 {
	sum := e.Const
	for v, c := range e.Coef[:min(len(e.Coef), len(point))] {
		if c != 0 {
			sum = checked.Add(sum, checked.Mul(c, point[v]))
		}
	}
	for _, f := range e.Floors {
		sum = checked.Add(sum, checked.Mul(f.Coef, checked.FloorDiv(f.Num.Eval(point), f.Den)))
	}
	return sum
}

// EvalAll evaluates each expression at a point.
func EvalAll(list []Expr, point []int64) []int64 {
	values := make([]int64, len(list))
	for i, e := range list {
		values[i] = e.Eval(point)
	}
	return values
}

// Substitute replaces the variables first, first+1, … by values, all at once. The others stay.
func (e Expr) Substitute(first int, values []Expr) Expr {
	if len(e.Coef) <= first && len(e.Floors) == 0 {
		return e
	}
	end, width := min(first+len(values), len(e.Coef)), len(e.Coef)
	for v := first; v < end; v++ {
		width = max(width, len(values[v-first].Coef))
	}
	result := Expr{Const: e.Const, Coef: make([]int64, width)}
	copy(result.Coef, e.Coef)
	clear(result.Coef[min(first, end):end])
	for v := first; v < end; v++ {
		if k := e.Coef[v]; k != 0 {
			result.accumulate(k, values[v-first])
		}
	}
	result.Coef = trimmed(result.Coef)
	for _, f := range e.Floors {
		result = result.AddScaled(f.Coef, f.Num.Substitute(first, values).Div(f.Den))
	}
	return result
}

// accumulate adds k·f into coefficients that e owns and that are wide enough.
func (e *Expr) accumulate(k int64, f Expr) {
	e.Const = checked.Add(e.Const, checked.Mul(k, f.Const))
	for v, c := range f.Coef {
		e.Coef[v] = checked.Add(e.Coef[v], checked.Mul(k, c))
	}
	for _, floor := range f.Floors {
		floor.Coef = checked.Mul(k, floor.Coef)
		e.Floors = withFloor(e.Floors, floor)
	}
}

// Replace substitutes value for the one variable v.
func (e Expr) Replace(v int, value Expr) Expr {
	if !e.Uses(v) {
		return e
	}
	return e.Substitute(v, []Expr{value})
}

// SubstituteAll applies Substitute to each expression.
func SubstituteAll(list []Expr, first int, values []Expr) []Expr {
	result := make([]Expr, len(list))
	for i, e := range list {
		result[i] = e.Substitute(first, values)
	}
	return result
}
