package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

// Index arithmetic in int and long is taken not to overflow. In the other types it wraps, so a value
// there is only congruent to C's until fit has brought it into range.

func wraps(t ir.Type) bool { return t != ir.Int32 && t != ir.Int64 }

// exact is the value of an integer expression over sizes and counters, or nil if it is not one.
func (x *extractor) exact(e ir.Expr) *piecewise.Value {
	if v := x.congruent(e); v == nil || !wraps(e.Type()) {
		return v
	} else {
		return x.fit(v, e)
	}
}

// congruent is the value of e, up to a multiple of 2^bits where its type wraps.
func (x *extractor) congruent(e ir.Expr) *piecewise.Value {
	if e.Type().IsFloat() {
		return nil
	}
	switch e := e.(type) {
	case *ir.Const:
		value := int64(e.Value)
		if e.T == ir.Uint32 {
			value = int64(int32(value))
		}
		if -1<<40 < value && value < 1<<40 {
			return piecewise.Const(value)
		}
	case *ir.Access:
		return x.load(e)
	case *ir.Convert:
		return x.convert(e)
	case *ir.Select:
		when := x.condition(e.Cond)
		if when == nil {
			return nil
		}
		return piecewise.Either(when, x.congruentWhere(when, e.Then), x.congruentWhere(when.Not(), e.Else))
	case *ir.Call:
		if e.Library && len(e.Args) == 1 && (e.Name == "abs" || e.Name == "labs" || e.Name == "llabs") {
			v := x.exact(e.Args[0])
			return piecewise.Max(v, v.Scale(-1))
		}
	case *ir.Unary:
		if e.Op == ir.Not {
			return indicator(x.condition(e))
		}
		if e.Op == ir.Complement {
			return x.congruent(e.X).Scale(-1).Plus(-1)
		}
		return x.congruent(e.X).Scale(-1)
	case *ir.Binary:
		return x.binary(e)
	}
	return nil
}

func indicator(f *piecewise.Formula) *piecewise.Value {
	return piecewise.Either(f, piecewise.Const(1), piecewise.Const(0))
}

// congruentWhere evaluates an arm of ?: knowing the condition, which may keep it from wrapping.
func (x *extractor) congruentWhere(when *piecewise.Formula, e ir.Expr) *piecewise.Value {
	defer x.narrow(when)()
	return x.congruent(e)
}

func (x *extractor) narrow(when *piecewise.Formula) (restore func()) {
	outer := x.known
	x.known = outer.And(when)
	if x.known == nil {
		x.known = outer
	}
	return func() { x.known = outer }
}

// here is the set of points at which the current expression is evaluated, or a superset.
func (x *extractor) here() []affine.Conj { return x.known.Within(x.solver, x.domain...) }

// maxIndexTable bounds a constant table of offsets that is taken apart into cases.
const maxIndexTable = 32

func (x *extractor) load(e *ir.Access) *piecewise.Value {
	if len(e.Index) == 0 && e.Var.Storage != ir.Table {
		return x.values[e.Var]
	}
	if e.Var.Storage != ir.Table || len(e.Var.Init) > maxIndexTable {
		return nil
	}
	at := piecewise.Const(0)
	for i, subscript := range e.Index {
		extent := x.array(e.Var).extents[i]
		inside := x.exact(subscript)
		if !piecewise.AtLeast(inside, piecewise.Const(0)).And(piecewise.AtLeast(extent, inside.Plus(1))).Always(x.solver, x.here()) {
			return nil
		}
		at = at.Times(extent, x.model.Sizes).Add(inside)
	}
	value := x.congruent(e.Var.Init[0])
	for i, entry := range e.Var.Init[1:] {
		value = piecewise.Either(piecewise.AtLeast(at, piecewise.Const(int64(i+1))), x.congruent(entry), value)
	}
	return value
}

func (x *extractor) convert(e *ir.Convert) *piecewise.Value {
	from := e.X.Type()
	switch {
	case from.IsFloat():
		return nil
	case e.T == ir.Bool:
		return indicator(x.condition(e.X))
	case e.T.Bits() > from.Bits() || from == ir.Bool:
		return x.exact(e.X)
	}
	v := x.congruent(e.X)
	if v == nil || wraps(e.T) || e.T.Bits() == 64 || from.Bits() == 64 && isModest(v) && !x.hasWideSize() {
		return v
	}
	return x.fit(v, e)
}

// hasWideSize reports whether some size may be too large for an int.
func (x *extractor) hasWideSize() bool {
	return slices.ContainsFunc(x.model.Pair.Sizes, func(port *ir.Port) bool {
		return port.Var().Type.Bits() == 64 || port.Var().Type == ir.Uint32
	})
}

// maxScale separates index arithmetic, such as 2*i + 1, from a hash of a counter, which may well wrap.
const maxScale = 4096

func isModest(v *piecewise.Value) bool {
	var modest func(e affine.Expr) bool
	modest = func(e affine.Expr) bool {
		return checked.Abs(e.Const) <= maxScale<<8 && !slices.ContainsFunc(e.Coef, func(c int64) bool { return checked.Abs(c) > maxScale }) &&
			!slices.ContainsFunc(e.Floors, func(f affine.Floor) bool { return checked.Abs(f.Coef) > maxScale || !modest(f.Num) })
	}
	return !slices.ContainsFunc(v.Leaves(), func(p piecewise.Poly) bool {
		return !modest(p.Expr) || slices.ContainsFunc(p.Products, func(product piecewise.Product) bool { return !modest(product.Factor) })
	})
}

func (x *extractor) binary(e *ir.Binary) *piecewise.Value {
	switch {
	case e.Op.IsComparison() || e.Op == ir.LogicalAnd || e.Op == ir.LogicalOr:
		return indicator(x.condition(e))
	case e.Op == ir.Min:
		return piecewise.Min(x.exact(e.X), x.exact(e.Y))
	case e.Op == ir.Max:
		return piecewise.Max(x.exact(e.X), x.exact(e.Y))
	}
	left := x.congruent(e.X)
	if left == nil {
		return nil
	}
	right := x.congruent(e.Y)
	switch e.Op {
	case ir.Add:
		return left.Add(right)
	case ir.Sub:
		return left.Sub(right)
	case ir.Mul:
		return x.model.name(left.Times(right, x.model.Sizes))
	case ir.And, ir.Or, ir.Xor:
		return bitwise(e.Op, left, right)
	}
	k, known := right.Const()
	switch shift := e.Op == ir.Shl || e.Op == ir.Shr; {
	case !known && (e.Op == ir.Div || e.Op == ir.Rem):
		return x.divideBySize(e)
	case !known || k < 0 || k == 0 && !shift || shift && k >= int64(min(e.T.Bits(), 48)):
		return nil
	case e.Op == ir.Shl:
		return left.Scale(1 << k)
	case e.Op == ir.Rem && !e.T.Signed() && k&(k-1) == 0:
		return left.Mod(k)
	case wraps(e.T):
		left = x.fit(left, e.X)
	}
	return x.divide(e.Op, left, k)
}

func (x *extractor) divide(op ir.Op, v *piecewise.Value, k int64) *piecewise.Value {
	switch op {
	case ir.Shr:
		return v.Div(1 << k)
	case ir.FloorDiv:
		return v.Div(k)
	}
	natural := piecewise.AtLeast(v, piecewise.Const(0))
	if v.Mod(k).IsZero() || natural.Always(x.solver, x.here()) {
		natural = piecewise.True
	}
	if op == ir.Div {
		return piecewise.Either(natural, v.Div(k), v.Scale(-1).Div(k).Scale(-1))
	}
	return piecewise.Either(natural, v.Mod(k), v.Scale(-1).Mod(k).Scale(-1))
}

// maxTurns bounds how often a position may go round a ring whose length is a size.
const maxTurns = 3

// divideBySize takes / and % by a positive size, where the quotient is small or the dividend is row·size + column.
func (x *extractor) divideBySize(e *ir.Binary) *piecewise.Value {
	v := x.exact(e.X)
	size := x.exact(e.Y)
	here := x.here()
	stride, ok := size.Affine()
	if !ok || v == nil || !piecewise.AtLeast(size, piecewise.Const(1)).Always(x.solver, here) {
		return nil
	}
	row := piecewise.Const(0)
	if leaves := v.Leaves(); len(leaves) == 1 && !leaves[0].IsAffine() {
		whole, column, ok := leaves[0].Divide(stride, x.model.Sizes)
		if !ok || slices.ContainsFunc(here, func(c affine.Conj) bool { return !x.model.nonNegative(c, whole) }) {
			return nil
		}
		row = piecewise.Of(whole)
		v = piecewise.Affine(column)
	}
	if !piecewise.AtLeast(v, piecewise.Const(0)).Always(x.solver, here) {
		return nil
	}
	quotient, remainder := row, v
	for turn := int64(1); turn <= maxTurns; turn++ {
		again := piecewise.AtLeast(v, size.Scale(turn))
		if again.Not().Always(x.solver, here) && e.Op == ir.Div {
			return quotient
		} else if again.Not().Always(x.solver, here) {
			return remainder
		}
		quotient = piecewise.Either(again, row.Plus(turn), quotient)
		remainder = piecewise.Either(again, v.Sub(size.Scale(turn)), remainder)
	}
	return nil
}

// bitwise takes &, | and ^ with a constant.
func bitwise(op ir.Op, v, w *piecewise.Value) *piecewise.Value {
	mask, known := w.Const()
	if !known {
		v, w = w, v
		mask, known = w.Const()
		if !known {
			return nil
		}
	}
	both := v.Map(func(p piecewise.Poly) *piecewise.Value {
		if masked, ok := p.And(mask); ok && p.IsAffine() {
			return piecewise.Affine(masked)
		}
		return nil
	})
	switch op {
	case ir.Or:
		return v.Plus(mask).Sub(both)
	case ir.Xor:
		return v.Plus(mask).Sub(both.Scale(2))
	}
	return both
}

// condition is e != 0 as a formula over sizes and counters, or nil if it is not one.
func (x *extractor) condition(e ir.Expr) *piecewise.Formula {
	switch e := e.(type) {
	case *ir.Unary:
		if e.Op == ir.Not {
			return x.condition(e.X).Not()
		}
	case *ir.Binary:
		if e.Op.IsComparison() {
			return x.compare(e)
		}
		if e.Op == ir.LogicalAnd || e.Op == ir.LogicalOr {
			return x.logical(e)
		}
	}
	return x.isZero(e).Not()
}

func (x *extractor) logical(e *ir.Binary) *piecewise.Formula {
	first := x.condition(e.X)
	if first == nil {
		return nil
	}
	if e.Op == ir.LogicalAnd {
		defer x.narrow(first)()
		return first.And(x.condition(e.Y))
	}
	defer x.narrow(first.Not())()
	return first.Or(x.condition(e.Y))
}

// isZero knows that a remainder is zero for the same dividends whichever way it rounds.
func (x *extractor) isZero(e ir.Expr) *piecewise.Formula {
	if b, ok := e.(*ir.Binary); ok && b.Op == ir.Rem && b.T.Signed() {
		if k, known := x.congruent(b.Y).Const(); known && k > 0 {
			return piecewise.Equal(x.exact(b.X).Mod(k), piecewise.Const(0))
		}
	}
	if e.Type().Bits() == 64 {
		return piecewise.Equal(x.congruent(e), piecewise.Const(0))
	}
	return piecewise.Equal(x.exact(e), piecewise.Const(0))
}

func (x *extractor) compare(e *ir.Binary) *piecewise.Formula {
	left := e.X
	right := e.Y
	op := e.Op
	if op == ir.Less || op == ir.LessEqual {
		left, right = right, left
	}
	evaluate := x.exact
	if left.Type() == ir.Uint64 {
		evaluate = x.congruent
	}
	if c, ok := right.(*ir.Const); ok && c.Value == 0 && op == ir.Equal {
		return x.isZero(left)
	} else if ok && c.Value == 0 && op == ir.NotEqual {
		return x.isZero(left).Not()
	}
	a := evaluate(left)
	if a == nil {
		return nil
	}
	b := evaluate(right)
	var f *piecewise.Formula
	switch op {
	case ir.Equal:
		return piecewise.Equal(a, b)
	case ir.NotEqual:
		return piecewise.Equal(a, b).Not()
	case ir.Less, ir.Greater:
		f = piecewise.AtLeast(a, b.Plus(1))
	default:
		f = piecewise.AtLeast(a, b)
	}
	if left.Type() != ir.Uint64 || f == nil {
		return f
	}
	// In 64 unsigned bits, a negative number stands above all the others.
	aLow, bLow := x.natural(a), x.natural(b)
	return aLow.Not().And(bLow.Or(f)).Or(aLow.And(bLow).And(f))
}

func (x *extractor) natural(v *piecewise.Value) *piecewise.Formula {
	f := piecewise.AtLeast(v, piecewise.Const(0))
	if f.Always(x.solver, x.here()) {
		return piecewise.True
	}
	return f
}
