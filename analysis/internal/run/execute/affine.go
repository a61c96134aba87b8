package execute

import (
	"math"

	"loopeq/analysis/internal/ir"
)

// affine is a sum of multiples of scalars, in one integer type. Sums and products commute
// with wrapping, so it is computed in 64 bits and wrapped once.
type affine struct {
	constant int64
	addends  []addend
}

type addend struct {
	factor int64
	scalar *scalar
	read   *ir.Access
}

// preserves reports whether converting between two types leaves every word as it is.
func preserves(from, to ir.Type) bool {
	return to.Holds(from) || !from.IsFloat() && !to.IsFloat() && to.Bits() == 64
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
	case *ir.Binary, *ir.Call, *ir.Const, *ir.Select, *ir.Unary:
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
		form.addends = append(form.addends, addend{factor, &m.scalars[read.Var.ID], read})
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
		default:
		}
	case *ir.Access, *ir.Call, *ir.Const, *ir.Convert, *ir.Select:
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
	case *ir.Access, *ir.Binary, *ir.Call, *ir.Select, *ir.Unary:
	}
	return 0, false
}

// affineSum is not inlined, so that what its closure calls is.
//
//go:noinline
func (m *machine) affineSum(e *ir.Binary, form affine) eval {
	t := e.T
	return func() ir.Word {
		sum := form.constant
		var magnitudes ir.Word
		for i := range form.addends {
			addend := &form.addends[i]
			if addend.scalar.poison != 0 {
				m.taint(addend.scalar.poison, addend.read)
			}
			sum += addend.factor * int64(addend.scalar.value)
			magnitudes |= addend.scalar.value + 1<<31
		}
		if uint64(sum) < 1<<31 && t >= ir.Int32 && magnitudes < 1<<32 {
			return ir.Word(sum)
		}
		wrapped := ir.Wrap(t, ir.Word(sum))
		m.overflowed = m.overflowed || e.NoOverflow && form.isFarFrom(wrapped)
		return wrapped
	}
}

// isFarFrom reports whether the true sum is so far from a signed result that this must have wrapped.
func (form *affine) isFarFrom(result ir.Word) bool {
	sum := float64(form.constant)
	for _, addend := range form.addends {
		sum += float64(addend.factor) * float64(int64(addend.scalar.value))
	}
	return math.Abs(sum-float64(int64(result))) >= 1<<31
}
