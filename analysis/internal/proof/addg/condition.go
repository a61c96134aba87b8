package addg

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/polyhedra/affine"
)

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
		if e.Op.ShortCircuits() {
			return x.logical(e)
		}
	case *ir.Access, *ir.Call, *ir.Const, *ir.Convert, *ir.Select:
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
	if first, second, found := unionOfBits(e); found {
		return x.isZero(first).And(x.isZero(second))
	}
	if b, ok := e.(*ir.Binary); ok && b.Op == ir.Rem && b.T.Signed() {
		if k, known := x.congruent(b.Y).Const(); known && k > 0 {
			return piecewise.Equal(x.exact(b.X).Mod(k), piecewise.Const(0))
		}
	}
	if e.Type() == ir.Uint64 {
		return x.compareWide(ir.Equal, e, &ir.Const{Node: ir.Node{T: ir.Uint64}})
	}
	return piecewise.Equal(x.exact(e), piecewise.Const(0))
}

// unionOfBits takes apart a | b, and (a | b) & mask. Either is zero just where both its parts are.
func unionOfBits(e ir.Expr) (first, second ir.Expr, found bool) {
	b, isBinary := e.(*ir.Binary)
	if !isBinary || b.Op != ir.And && b.Op != ir.Or {
		return nil, nil, false
	}
	if b.Op == ir.Or {
		return b.X, b.Y, true
	}
	first, second, found = unionOfBits(b.X)
	masked := func(part ir.Expr) ir.Expr { return &ir.Binary{Node: b.Node, Op: ir.And, X: part, Y: b.Y} }
	return masked(first), masked(second), found
}

func (x *extractor) compare(e *ir.Binary) *piecewise.Formula {
	f := x.comparison(e)
	if e.Op == ir.Equal {
		x.model.noteEquality(f)
	} else if e.Op == ir.NotEqual && f != nil && len(f.Atoms()) == 2 {
		x.model.noteEquality(x.comparison(&ir.Binary{Node: e.Node, Op: ir.Equal, X: e.X, Y: e.Y}))
	}
	return f
}

func (x *extractor) comparison(e *ir.Binary) *piecewise.Formula {
	if c, ok := e.Y.(*ir.Const); ok && c.Value == 0 && e.Op == ir.Equal {
		return x.isZero(e.X)
	} else if ok && c.Value == 0 && e.Op == ir.NotEqual {
		return x.isZero(e.X).Not()
	}
	if e.X.Type() == ir.Uint64 {
		return x.compareWide(e.Op, e.X, e.Y)
	}
	a := x.exact(e.X)
	if a == nil {
		return nil
	}
	return x.relate(e.Op, a, x.exact(e.Y))
}

// relate is relation, also for i*step < n*step. Dividing by a positive size keeps every order.
func (x *extractor) relate(op ir.Op, a, b *piecewise.Value) *piecewise.Formula {
	gap := a.Sub(b)
	if f := relation(op, a, b); f != nil || gap == nil || len(gap.Leaves()) > 1 {
		return f
	}
	p := gap.Leaves()[0]
	for _, stride := range p.Strides(x.model.Sizes) {
		row, column, ok := p.Divide(stride, x.model.Sizes)
		if !ok || !row.IsAffine() {
			continue
		}
		if k, isMultiple := multipleOf(column, stride); isMultiple && piecewise.AtLeast(piecewise.Affine(stride), piecewise.Const(1)).Always(x.solver, x.here()) {
			return relation(op, piecewise.Affine(row.Plus(k)), piecewise.Const(0))
		}
	}
	return nil
}

// multipleOf finds k with e = k·stride, for a stride that has a size outside any floor.
func multipleOf(e, stride affine.Expr) (k int64, found bool) {
	if last := len(stride.Coef) - 1; last >= 0 {
		k = e.At(last) / stride.At(last)
	}
	return k, e.AddScaled(-k, stride).IsZero()
}

func relation(op ir.Op, a, b *piecewise.Value) *piecewise.Formula {
	switch op {
	case ir.Equal:
		return piecewise.Equal(a, b)
	case ir.NotEqual:
		return piecewise.Equal(a, b).Not()
	case ir.Less:
		return piecewise.AtLeast(b, a.Plus(1))
	case ir.LessEqual:
		return piecewise.AtLeast(b, a)
	case ir.Greater:
		return piecewise.AtLeast(a, b.Plus(1))
	case ir.GreaterEqual:
		return piecewise.AtLeast(a, b)
	default: // no rule
		return nil
	}
}

// compareWide compares in 64 unsigned bits, where a negative number stands above all the others.
func (x *extractor) compareWide(op ir.Op, left, right ir.Expr) *piecewise.Formula {
	a := x.congruent(left)
	if a == nil {
		return nil
	}
	b := x.congruent(right)
	if b == nil || x.asksIfHuge(a, b) || x.asksIfHuge(b, a) {
		return nil
	}
	if x.model.mentionsFreeSize(a) || x.model.mentionsFreeSize(b) {
		return relation(op, x.fit(a, left), x.fit(b, right))
	}
	a = x.fitTo(ir.Int64, a, left)
	b = x.fitTo(ir.Int64, b, right)
	f := relation(op, a, b)
	if f == nil && x.inRange(a, ir.Uint64, x.here()) && x.inRange(b, ir.Uint64, x.here()) {
		return x.relate(op, a, b)
	}
	if f == nil || !op.IsOrder() {
		return f
	}
	if op == ir.Less || op == ir.LessEqual {
		a, b = b, a
	}
	aLow, bLow := x.natural(a), x.natural(b)
	return aLow.Not().And(bLow.Or(f)).Or(aLow.And(bLow).And(f))
}

// asksIfHuge reports whether sizes are compared with a constant such as SIZE_MAX. Code that
// asks that expects an answer of yes, so it is not answered from the bound on lengths.
func (x *extractor) asksIfHuge(v, limit *piecewise.Value) bool {
	k, isConst := limit.Const()
	if !isConst || k >= 0 || v.Width() > x.model.Sizes {
		return false
	}
	for size, magnitude := range x.model.magnitudes {
		if magnitude != bounded && mentions(v, size) {
			return true
		}
	}
	return false
}

func (x *extractor) natural(v *piecewise.Value) *piecewise.Formula {
	f := piecewise.AtLeast(v, piecewise.Const(0))
	if f.Always(x.solver, x.here()) {
		return piecewise.True
	}
	return f
}
