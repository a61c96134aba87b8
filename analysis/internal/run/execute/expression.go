package execute

import (
	"math"

	"loopeq/analysis/internal/ir"
)

func (m *machine) expr(e ir.Expr) eval {
	m.closures++
	if m.real {
		if bounded := m.realExpr(e); bounded != nil {
			return bounded
		}
	}
	switch e := e.(type) {
	case *ir.Const:
		w := e.Value
		return func() ir.Word { return w }
	case *ir.Access:
		return m.read(e)
	case *ir.Unary:
		return m.unary(e)
	case *ir.Binary:
		return m.binary(e)
	case *ir.Convert:
		return m.convert(e)
	case *ir.Select:
		return m.choose(m.truth(e.Cond), m.expr(e.Then), m.expr(e.Else))
	case *ir.Call:
		return m.callExpr(e)
	}
	panic(ir.Unknown(e))
}

// truth compiles e to a word that is zero if and only if e is.
func (m *machine) truth(e ir.Expr) eval {
	if !e.Type().IsFloat() {
		return m.expr(e)
	}
	return m.expr(compareWithZero(ir.NotEqual, e))
}

func compareWithZero(op ir.Op, e ir.Expr) ir.Expr {
	return &ir.Binary{Node: ir.Node{T: ir.Int32}, Op: op, X: e, Y: &ir.Const{Node: ir.Node{T: e.Type()}}}
}

func (m *machine) choose(condition, then, otherwise eval) eval {
	return func() ir.Word {
		switch w, isPoison := m.apart(condition); {
		case isPoison:
			return 0
		case w != 0:
			return then()
		}
		return otherwise()
	}
}

func (m *machine) convert(e *ir.Convert) eval {
	from := e.X.Type()
	to := e.T
	x := m.expr(e.X)
	switch {
	case preserves(from, to):
		return x
	case !from.IsFloat() && !to.IsFloat() && to != ir.Bool:
		return func() ir.Word { return ir.Wrap(to, x()) }
	}
	return func() ir.Word { return m.cast(e, x()) }
}

func (m *machine) cast(e *ir.Convert, x ir.Word) ir.Word {
	w, defined := ir.Cast(e.X.Type(), e.T, x)
	if !defined {
		m.arise(Fault{Kind: BadConversion, Expr: e})
	}
	return w
}

func (m *machine) unary(e *ir.Unary) eval {
	t := e.X.Type()
	operand := m.expr(e.X)
	return func() ir.Word {
		x := operand()
		if e.NoOverflow {
			m.overflowed = m.overflowed || e.Op.Row().Overflows(t, x, 0)
		}
		return ir.ApplyUnary(e.Op, t, x)
	}
}

func (m *machine) binary(e *ir.Binary) eval {
	if e.Op.ShortCircuits() {
		return m.logical(e)
	}
	if form, ok := m.affine(e); ok {
		return m.affineSum(e, form)
	}
	t := e.X.Type()
	left := m.expr(e.X)
	right := m.expr(e.Y)
	if e.Op.Row().Risk == ir.ZeroDivisor && !t.IsFloat() {
		return m.division(e, left, right)
	}
	if quick := quickOperator(e.Op, t, left, right); quick != nil && !e.NoOverflow {
		return quick
	}
	return func() ir.Word {
		x, y := left(), right()
		w, defined := ir.Apply(e.Op, t, x, y)
		if !defined {
			m.arise(Fault{Kind: BadShift, Expr: e})
		}
		if e.NoOverflow && (!isSmall(x) || !isSmall(y) || e.Op == ir.Shl) {
			m.overflowed = m.overflowed || e.Op.Row().Overflows(t, x, y)
		}
		return w
	}
}

// isSmall reports whether an integer is one whose sums and products with its like fit an int.
func isSmall(x ir.Word) bool { return x+1<<15 < 1<<16 }

func (m *machine) logical(e *ir.Binary) eval {
	x := m.truth(e.X)
	y := m.truth(e.Y)
	stopsOn := e.Op == ir.LogicalOr
	return func() ir.Word {
		if w, isPoison := m.apart(x); isPoison || (w != 0) == stopsOn {
			return word(stopsOn)
		}
		return word(y() != 0)
	}
}

func (m *machine) division(e *ir.Binary, x, y eval) eval {
	op, t := e.Op, e.T
	if c, ok := integerConstant(e.Y); ok && c > 0 && t.Signed() {
		if op == ir.Div {
			return func() ir.Word { return ir.Word(int64(x()) / c) }
		}
		if op == ir.Rem {
			return func() ir.Word { return ir.Word(int64(x()) % c) }
		}
	}
	return func() ir.Word {
		dividend := x()
		divisor, isPoison := m.apart(y)
		w, defined := ir.Apply(op, t, dividend, divisor)
		if e.NoOverflow { // it stands for a macro that moves the dividend away from zero by up to the divisor
			m.overflowed = m.overflowed || ir.Add.Row().Overflows(t, dividend, divisor) || ir.Sub.Row().Overflows(t, dividend, divisor)
		}
		if !defined && !isPoison {
			m.fail(Fault{Kind: DivisionByZero, Expr: e})
		}
		// The least integer over -1 neither wraps nor is sure to trap.
		if t.Signed() && int64(divisor) == -1 && int64(dividend) == -1<<(t.Bits()-1) && m.poison == 0 {
			panic(Indefinite)
		}
		return w
	}
}

func word(b bool) ir.Word {
	if b {
		return 1
	}
	return 0
}

func double(x float64) ir.Word { return ir.Word(math.Float64bits(x)) }
