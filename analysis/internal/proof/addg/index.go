package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

// congruent is the value of e, up to a multiple of 2^bits unless it is exact.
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
		x.noteChoice(when)
		then, otherwise := x.congruentWhere(when, e.Then), x.congruentWhere(when.Not(), e.Else)
		if then != nil && otherwise == nil && when.Always(x.solver, x.here()) {
			return then
		}
		return piecewise.Either(when, then, otherwise)
	case *ir.Call:
		if e.Library != nil && e.Library.Sense == ir.Magnitude {
			v := x.exact(e.Args[0])
			return piecewise.Max(v, v.Scale(-1))
		}
	case *ir.Unary:
		return x.unary(e)
	case *ir.Binary:
		return x.binary(e)
	}
	return nil
}

func (x *extractor) unary(e *ir.Unary) *piecewise.Value {
	switch e.Op {
	case ir.Not:
		return indicator(x.condition(e))
	case ir.Complement:
		return x.congruent(e.X).Scale(-1).Plus(-1)
	case ir.Negate:
		return x.operand(e, e.X).Scale(-1)
	default: // no rule
		return nil
	}
}

// noteChoice notes a condition that may keep a scalar from having a closed form.
func (x *extractor) noteChoice(when *piecewise.Formula) {
	if len(x.loops) > 0 {
		x.model.noteCases(onChoice, when)
	}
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
	if wraps(e.T) {
		return v
	}
	return x.fit(v, e)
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
	if e.Op.IsComparison() || e.Op.ShortCircuits() {
		return indicator(x.condition(e))
	}
	switch e.Op {
	case ir.Min:
		return piecewise.Min(x.exact(e.X), x.exact(e.Y))
	case ir.Max:
		return piecewise.Max(x.exact(e.X), x.exact(e.Y))
	case ir.Add, ir.Sub, ir.Mul, ir.And, ir.Or, ir.Xor:
		return x.modular(e)
	case ir.Shl, ir.Shr:
		return x.shift(e)
	case ir.Div, ir.Rem, ir.FloorDiv, ir.CeilDiv:
		return x.divide(e)
	default: // no rule
		return nil
	}
}

// modular takes the operators that give congruent results for congruent operands.
func (x *extractor) modular(e *ir.Binary) *piecewise.Value {
	left := x.operand(e, e.X)
	if left == nil {
		return nil
	}
	right := x.operand(e, e.Y)
	switch e.Op {
	case ir.Add:
		return left.Add(right)
	case ir.Sub:
		return left.Sub(right)
	case ir.Mul:
		product := left.Times(right, x.model.Sizes)
		x.model.noteFactors(product)
		return x.model.name(product)
	case ir.And, ir.Or, ir.Xor:
		return bitwise(e.Op, left, right)
	default:
		panic(ir.Unknown(e.Op))
	}
}

// maxShift keeps the coefficient that a shift makes well within 64 bits.
const maxShift = 48

func (x *extractor) shift(e *ir.Binary) *piecewise.Value {
	count, known := x.congruent(e.Y).Const()
	switch {
	case !known || count < 0 || count >= int64(min(e.T.Bits(), maxShift)):
		return nil
	case e.Op == ir.Shl:
		return x.operand(e, e.X).Scale(1 << count)
	}
	v := x.exact(e.X)
	x.model.noteProducts(v)
	return v.Div(1 << count)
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
	case ir.And:
		return both
	case ir.Or:
		return v.Plus(mask).Sub(both)
	case ir.Xor:
		return v.Plus(mask).Sub(both.Scale(2))
	default:
		panic(ir.Unknown(op))
	}
}
