package execute

import "loopeq/analysis/internal/ir"

// affine is a sum of multiples of scalars, in one integer type. Sums and products commute
// with wrapping, so it is computed in 64 bits and wrapped once.
type affine struct {
	constant int64
	terms    []term
}

type term struct {
	factor int64
	scalar *scalar
	read   *ir.Access
}

// preserves reports whether converting between two types leaves every word as it is.
func preserves(from, to ir.Type) bool {
	if from.IsFloat() || to.IsFloat() {
		return from == to || from == ir.Float32 && to == ir.Float64
	}
	return from == to || to != ir.Bool && (to.Bits() == 64 || from == ir.Bool ||
		to.Bits() > from.Bits() && (to.Signed() || !from.Signed()))
}

// scalarIn gives the integer scalar whose word is that of e, or nil.
func (m *machine) scalarIn(e ir.Expr) *ir.Access {
	switch e := e.(type) {
	case *ir.Convert:
		if preserves(e.X.Type(), e.T) {
			return m.scalarIn(e.X)
		}
	case *ir.Access:
		if m.arrays[e.Var.ID] == nil && !e.T.IsFloat() {
			return e
		}
	}
	return nil
}

func (m *machine) affine(e ir.Expr) (form affine, ok bool) {
	// Folding would hide reads from the trace.
	ok = !m.listing && !e.Type().IsFloat() && m.accumulate(&form, e, 1)
	return form, ok
}

func (m *machine) accumulate(form *affine, e ir.Expr, factor int64) bool {
	if read := m.scalarIn(e); read != nil {
		form.terms = append(form.terms, term{factor, &m.scalars[read.Var.ID], read})
		return true
	}
	if c, ok := integerConstant(e); ok {
		form.constant += factor * c
		return true
	}
	switch e := e.(type) {
	case *ir.Unary:
		return e.Op == ir.Negate && m.accumulate(form, e.X, -factor)
	case *ir.Binary:
		switch e.Op {
		case ir.Add:
			return m.accumulate(form, e.Y, factor) && m.accumulate(form, e.X, factor)
		case ir.Sub:
			return m.accumulate(form, e.Y, -factor) && m.accumulate(form, e.X, factor)
		case ir.Mul:
			if c, ok := integerConstant(e.X); ok {
				return m.accumulate(form, e.Y, factor*c)
			}
			c, ok := integerConstant(e.Y)
			return ok && m.accumulate(form, e.X, factor*c)
		}
	}
	return false
}

func integerConstant(e ir.Expr) (int64, bool) {
	if e.Type().IsFloat() {
		return 0, false
	}
	switch e := e.(type) {
	case *ir.Const:
		return int64(e.Value), true
	case *ir.Convert:
		c, ok := integerConstant(e.X)
		w, _ := ir.Cast(e.X.Type(), e.T, ir.Word(c))
		return int64(w), ok
	}
	return 0, false
}

// affineSum is not inlined, so that what its closure calls is.
//
//go:noinline
func (m *machine) affineSum(t ir.Type, form affine) eval {
	return func() ir.Word {
		sum := form.constant
		for i := range form.terms {
			term := &form.terms[i]
			if term.scalar.poison != 0 {
				m.taint(term.scalar.poison, term.read)
			}
			sum += term.factor * int64(term.scalar.value)
		}
		if uint64(sum) < 1<<31 && t >= ir.Int32 {
			return ir.Word(sum)
		}
		return m.wrapIndex(t, ir.Word(sum))
	}
}

// wrapIndex wraps a result that may be index arithmetic, and notes if an int overflowed.
func (m *machine) wrapIndex(t ir.Type, w ir.Word) ir.Word {
	wrapped := ir.Wrap(t, w)
	m.overflowed = m.overflowed || wrapped != w && t == ir.Int32
	return wrapped
}
