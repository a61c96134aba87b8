package affine

import "slices"

// Binding says that a variable equals an expression.
type Binding struct {
	Var   int
	Value Expr
}

// Solution is a list of bindings whose values use no bound variable.
type Solution []Binding

// Apply replaces the bound variables in e.
func (s Solution) Apply(e Expr) Expr {
	for _, b := range s {
		e = e.Replace(b.Var, b.Value)
	}
	return e
}

// ApplyAll replaces the bound variables in each expression.
func (s Solution) ApplyAll(list []Expr) []Expr {
	result := make([]Expr, len(list))
	for i, e := range list {
		result[i] = s.Apply(e)
	}
	return result
}

// Binds reports whether s gives v a value.
func (s Solution) Binds(v int) bool {
	return slices.ContainsFunc(s, func(b Binding) bool { return b.Var == v })
}

// Solve removes the variables from first up that an equality gives with coefficient ±1, highest first.
// The remaining constraints and the solution together mean what c does.
func (c Conj) Solve(first int) (Conj, Solution) { return c.solve(first, false) }

// SolveDividing also removes those that an equality such as 2·v == x gives, leaving "x is even" behind.
func (c Conj) SolveDividing(first int) (Conj, Solution) { return c.solve(first, true) }

func (c Conj) solve(first int, dividing bool) (Conj, Solution) {
	var solution Solution
	for {
		next, found := c.nextBinding(first, false)
		if !found && dividing {
			next, found = c.nextBinding(first, true)
		}
		if !found {
			return c, solution
		}
		for i, b := range solution {
			solution[i].Value = b.Value.Replace(next.Var, next.Value)
		}
		solution = append(solution, next)
		c = c.Map(func(e Expr) Expr { return e.Replace(next.Var, next.Value) })
	}
}

func (c Conj) nextBinding(first int, dividing bool) (Binding, bool) {
	best, from := -1, Expr{}
	for _, k := range c {
		if !k.Equal {
			continue
		}
		for v := len(k.Coef) - 1; v >= max(first, best+1); v-- {
			unit := Abs(k.Coef[v]) == 1 && !k.UsesInFloor(v)
			if unit || dividing && k.Coef[v] != 0 && k.Sub(Var(v).Scale(k.Coef[v])).Width() <= first {
				best, from = v, k.Expr
			}
		}
	}
	if best < 0 {
		return Binding{}, false
	}
	if from.Coef[best] > 0 {
		from = from.Scale(-1)
	}
	scale := -from.Coef[best]
	return Binding{best, from.AddScaled(scale, Var(best)).Div(scale)}, true
}

// Hull is a system of equations with no floors, each Expr == 0, in reduced echelon form
// with the highest variables as pivots. Equal subspaces have equal hulls.
type Hull []Expr

// NewHull reduces a consistent system of equations.
func NewHull(equations []Expr) Hull {
	var hull Hull
	for _, e := range equations {
		e = hull.Reduce(e)
		if e.IsConst() {
			continue
		}
		for i, row := range hull {
			hull[i] = cancel(row, e, len(e.Coef)-1)
		}
		hull = append(hull, e)
	}
	slices.SortFunc(hull, func(a, b Expr) int { return len(a.Coef) - len(b.Coef) })
	return hull
}

// Reduce gives a multiple of e with no pivot in it, which is zero exactly when the hull implies e == 0.
func (h Hull) Reduce(e Expr) Expr {
	for _, row := range h {
		e = cancel(e, row, len(row.Coef)-1)
	}
	return primitive(e)
}

// cancel removes v from the equation e by means of row.
func cancel(e, row Expr, v int) Expr {
	if e.At(v) == 0 {
		return e
	}
	g := GCD(e.At(v), row.Coef[v])
	return primitive(e.Scale(row.Coef[v]/g).AddScaled(-e.At(v)/g, row))
}

// primitive scales an equation to lowest terms, with a positive highest coefficient.
func primitive(e Expr) Expr {
	if g := GCD(e.Content(), e.Const); g > 1 {
		e = e.Div(g)
	}
	if len(e.Coef) > 0 && e.Coef[len(e.Coef)-1] < 0 {
		return e.Scale(-1)
	}
	return e
}

// Project keeps what the hull says about the variables below width.
func (h Hull) Project(width int) Hull {
	return slices.DeleteFunc(slices.Clone(h), func(e Expr) bool { return len(e.Coef) > width })
}

// Join is the smallest subspace that holds both. It keeps the equations common to both spans,
// found by Zassenhaus's method: reduce the rows (a | a) and (b | 0), and read off those (0 | c).
func (h Hull) Join(other Hull) Hull {
	width := max(h.Conj().Width(), other.Conj().Width())
	raised := func(e Expr) Expr {
		coef := append(make([]int64, width, 2*width+1), e.Const)
		return Expr{Coef: append(coef, e.Coef...)}
	}
	var rows []Expr
	for _, e := range h {
		rows = append(rows, raised(e).Add(e))
	}
	for _, e := range other {
		rows = append(rows, raised(e))
	}
	return NewHull(rows).Project(width)
}

// Through is the hull of one point.
func Through(point []int64) Hull {
	hull := make(Hull, len(point))
	for v, value := range point {
		hull[v] = Var(v).Plus(-value)
	}
	return hull
}

// With is the smallest subspace that holds a point too.
func (h Hull) With(point []int64) Hull {
	at := slices.IndexFunc(h, func(e Expr) bool { return e.Eval(point) != 0 })
	if at < 0 {
		return h
	}
	rest := slices.Delete(slices.Clone(h), at, at+1)
	for i, e := range rest {
		g := GCD(e.Eval(point), h[at].Eval(point))
		rest[i] = primitive(e.Scale(h[at].Eval(point)/g).AddScaled(-e.Eval(point)/g, h[at]))
	}
	return NewHull(rest)
}

// Conj is the hull as constraints.
func (h Hull) Conj() Conj {
	c := make(Conj, len(h))
	for i, e := range h {
		c[i] = Constraint{e, true}
	}
	return c
}

// Flattener rewrites floors as fresh variables, numbered from First.
type Flattener struct {
	First     int
	Quotients []Floor // what each fresh variable stands for
	Bounds    Conj    // the constraints that define the fresh variables
}

// Flatten is e with no floor.
func (f *Flattener) Flatten(e Expr) Expr {
	flat := Expr{Const: e.Const, Coef: e.Coef}
	for _, floor := range e.Floors {
		at := slices.IndexFunc(f.Quotients, func(q Floor) bool { return compareQuotients(q, floor) == 0 })
		if at < 0 {
			num := f.Flatten(floor.Num)
			at = len(f.Quotients)
			f.Quotients = append(f.Quotients, floor)
			remainder := num.AddScaled(-floor.Den, Var(f.First+at))
			f.Bounds = append(f.Bounds, Constraint{Expr: remainder}, AtLeast(Const(floor.Den-1), remainder))
		}
		flat = flat.AddScaled(floor.Coef, Var(f.First+at))
	}
	return flat
}

// FlattenAll is c with no floor, and with the constraints that define the fresh variables.
func (f *Flattener) FlattenAll(c Conj) Conj {
	if !slices.ContainsFunc(c, func(k Constraint) bool { return len(k.Floors) > 0 }) {
		return c.And(f.Bounds...)
	}
	return c.Map(f.Flatten).And(f.Bounds...)
}
