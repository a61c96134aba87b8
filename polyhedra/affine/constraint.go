package affine

import (
	"slices"

	"loopeq/internal/checked"
)

// Constraint is Expr >= 0, or Expr == 0.
type Constraint struct {
	Expr
	Equal bool
}

// AtLeast is a >= b.
func AtLeast(a, b Expr) Constraint { return Constraint{Expr: a.Sub(b)} }

// Less is a < b.
func Less(a, b Expr) Constraint { return Constraint{Expr: b.Sub(a).Plus(-1)} }

// Equal is a == b.
func Equal(a, b Expr) Constraint { return Constraint{a.Sub(b), true} }

// EqualAll equates two lists, element by element.
func EqualAll(a, b []Expr) Conj {
	var all Conj
	for i := range a {
		all = all.And(Equal(a[i], b[i]))
	}
	return all
}

// Holds reports whether the point satisfies c.
func (c Constraint) Holds(point []int64) bool {
	value := c.Eval(point)
	return value == 0 || value > 0 && !c.Equal
}

// Negations lists disjoint constraints whose union is the complement of c.
func (c Constraint) Negations() []Constraint {
	below := Constraint{Expr: c.Scale(-1).Plus(-1)}
	above := Constraint{Expr: c.Plus(-1)}
	switch {
	case !c.Equal:
		return []Constraint{below}
	case c.isRemainder():
		return []Constraint{above}
	case c.Scale(-1).isRemainder():
		return []Constraint{below}
	}
	return []Constraint{below, above}
}

// isRemainder reports whether e is x mod d, and so never negative.
func (e Expr) isRemainder() bool {
	if len(e.Floors) != 1 || e.Floors[0].Coef != -e.Floors[0].Den {
		return false
	}
	return Same(Expr{Const: e.Const, Coef: e.Coef}, e.Floors[0].Num)
}

// normalised divides out the common factor, and rids an inequality of a lone floor.
func (c Constraint) normalised() Constraint {
	if g := c.Content(); g > 1 {
		if c.Equal && c.Const%g != 0 {
			return Constraint{Expr: Const(-1)}
		}
		c.Expr = c.Div(g)
	}
	if c.Equal || len(c.Floors) != 1 || checked.Abs(c.Floors[0].Coef) != 1 {
		return c
	}
	f := c.Floors[0]
	cleared := Expr{Const: c.Const, Coef: c.Coef}.Scale(f.Den).AddScaled(f.Coef, f.Num)
	if f.Coef < 0 {
		cleared = cleared.Plus(f.Den - 1)
	}
	return Constraint{Expr: cleared}.normalised()
}

// Conj is a conjunction of constraints. The empty one is true.
type Conj []Constraint

// False is the conjunction that nothing satisfies.
func False() Conj { return Conj{{Expr: Const(-1)}} }

// IsFalse reports whether c is plainly unsatisfiable.
func (c Conj) IsFalse() bool { return len(c) == 1 && c[0].IsConst() && c[0].Const < 0 }

// And is c with more constraints, less those that a parallel one makes redundant.
func (c Conj) And(more ...Constraint) Conj {
	if len(more) == 0 || c.IsFalse() {
		return c
	}
	result := append(make(Conj, 0, len(c)+len(more)), c...)
	for _, k := range more {
		if !result.insert(k.normalised()) {
			return False()
		}
	}
	return result
}

// insert adds k in place, and reports false on a plain contradiction.
func (c *Conj) insert(k Constraint) bool {
	if k.IsConst() {
		return k.Holds(nil)
	}
	for i := 0; i < len(*c); i++ {
		old := (*c)[i]
		var slack int64 // the value of k where old is zero
		opposite := false
		switch {
		case parallel(old.Expr, k.Expr, 1):
			slack = checked.Add(k.Const, -old.Const)
		case parallel(old.Expr, k.Expr, -1):
			slack = checked.Add(k.Const, old.Const)
			opposite = true
		default:
			continue
		}
		switch {
		case old.Equal:
			return slack == 0 || slack > 0 && !k.Equal
		case opposite && slack < 0, !opposite && k.Equal && slack > 0:
			return false
		case opposite && slack > 0 && !k.Equal:
			continue
		case !opposite && slack >= 0 && !k.Equal:
			return true
		}
		k.Equal = k.Equal || opposite
		*c = slices.Delete(*c, i, i+1)
		i--
	}
	*c = append(*c, k)
	return true
}

// Plainly reports whether k is constant and true, or follows from one parallel constraint of c.
func (c Conj) Plainly(k Constraint) bool {
	k = k.normalised()
	if k.IsConst() {
		return k.Holds(nil)
	}
	for _, old := range c {
		same := parallel(old.Expr, k.Expr, 1)
		switch {
		case same && k.Const == old.Const && (old.Equal || !k.Equal), same && k.Const > old.Const && !k.Equal:
			return true
		case old.Equal && parallel(old.Expr, k.Expr, -1):
			if slack := checked.Add(k.Const, old.Const); slack == 0 || slack > 0 && !k.Equal {
				return true
			}
		}
	}
	return false
}

// Holds reports whether the point satisfies every constraint.
func (c Conj) Holds(point []int64) bool {
	for _, k := range c {
		if !k.Holds(point) {
			return false
		}
	}
	return true
}

// Width is one more than the highest variable in c.
func (c Conj) Width() (width int) {
	for _, k := range c {
		width = max(width, k.Width())
	}
	return width
}

// Map applies change to every expression.
func (c Conj) Map(change func(Expr) Expr) Conj {
	result := make(Conj, 0, len(c))
	for _, k := range c {
		if !result.insert(Constraint{change(k.Expr), k.Equal}.normalised()) {
			return False()
		}
	}
	return result
}

// Substitute replaces the variables first, first+1, … by values, all at once.
func (c Conj) Substitute(first int, values []Expr) Conj {
	return c.Map(func(e Expr) Expr { return e.Substitute(first, values) })
}

// Filter keeps the constraints that pass.
func (c Conj) Filter(keep func(Constraint) bool) Conj {
	return slices.DeleteFunc(slices.Clone(c), func(k Constraint) bool { return !keep(k) })
}
