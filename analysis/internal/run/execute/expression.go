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
		op := e.Op
		t := e.X.Type()
		x := m.expr(e.X)
		return func() ir.Word { return ir.ApplyUnary(op, t, x()) }
	case *ir.Binary:
		return m.binary(e)
	case *ir.Convert:
		return m.convert(e)
	case *ir.Select:
		return m.choose(m.truth(e.Cond), m.expr(e.Then), m.expr(e.Else))
	}
	return m.callExpr(e.(*ir.Call))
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

func (m *machine) binary(e *ir.Binary) eval {
	if e.Op == ir.LogicalAnd || e.Op == ir.LogicalOr {
		return m.logical(e)
	}
	if form, ok := m.affine(e); ok {
		return m.affineSum(e.T, form)
	}
	op := e.Op
	t := e.X.Type()
	x := m.expr(e.X)
	y := m.expr(e.Y)
	var special eval
	switch {
	case t == ir.Float64:
		special = doubleOperator(op, x, y)
	case t == ir.Float32:
		special = floatOperator(op, x, y)
	case op == ir.Div || op == ir.Rem || op == ir.FloorDiv:
		return m.division(e, x, y)
	case t == ir.Int32 && op <= ir.Mul && m.onScalars(e):
		special = func() ir.Word {
			w, _ := ir.Apply(op, ir.Int64, x(), y())
			return m.wrapIndex(t, w)
		}
	case t == ir.Int32 && op <= ir.Mul:
		special = intOperator(op, x, y)
	case t.Signed():
		special = signedOrder(op, x, y)
	}
	if special != nil {
		return special
	}
	return func() ir.Word {
		w, defined := ir.Apply(op, t, x(), y())
		if !defined {
			m.arise(Fault{Kind: BadShift, Expr: e})
		}
		return w
	}
}

// onScalars reports whether e reads no array, and so may be index arithmetic.
func (m *machine) onScalars(e ir.Expr) bool {
	switch e := e.(type) {
	case *ir.Access:
		return len(e.Index) == 0
	case *ir.Binary:
		return m.onScalars(e.Y) && m.onScalars(e.X)
	case *ir.Convert:
		return m.onScalars(e.X)
	case *ir.Call:
		return false
	}
	return true
}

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
		switch op {
		case ir.Div:
			return func() ir.Word { return ir.Word(int64(x()) / c) }
		case ir.Rem:
			return func() ir.Word { return ir.Word(int64(x()) % c) }
		}
	}
	return func() ir.Word {
		dividend := x()
		divisor, isPoison := m.apart(y)
		w, defined := ir.Apply(op, t, dividend, divisor)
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

// The rest are the common operators, each in a closure of its own for speed. They give nil for the others.
// They must not be inlined: the compiler inlines nothing into the copy of a closure that this makes.

//go:noinline
func doubleOperator(op ir.Op, x, y eval) eval {
	switch op {
	case ir.Add:
		return func() ir.Word { return double(x().Float() + y().Float()) }
	case ir.Sub:
		return func() ir.Word { return double(x().Float() - y().Float()) }
	case ir.Mul:
		return func() ir.Word { return double(x().Float() * y().Float()) }
	}
	return nil
}

//go:noinline
func floatOperator(op ir.Op, x, y eval) eval {
	switch op {
	case ir.Add:
		return func() ir.Word { return ir.FloatWord(ir.Float32, x().Float()+y().Float()) }
	case ir.Sub:
		return func() ir.Word { return ir.FloatWord(ir.Float32, x().Float()-y().Float()) }
	case ir.Mul:
		return func() ir.Word { return ir.FloatWord(ir.Float32, x().Float()*y().Float()) }
	}
	return nil
}

//go:noinline
func intOperator(op ir.Op, x, y eval) eval {
	switch op {
	case ir.Add:
		return func() ir.Word { return ir.Word(int32(x() + y())) }
	case ir.Sub:
		return func() ir.Word { return ir.Word(int32(x() - y())) }
	}
	return func() ir.Word { return ir.Word(int32(x() * y())) }
}

//go:noinline
func signedOrder(op ir.Op, x, y eval) eval {
	switch op {
	case ir.Min:
		return func() ir.Word { return ir.Word(min(int64(x()), int64(y()))) }
	case ir.Max:
		return func() ir.Word { return ir.Word(max(int64(x()), int64(y()))) }
	case ir.Less:
		return func() ir.Word { return word(int64(x()) < int64(y())) }
	case ir.LessEqual:
		return func() ir.Word { return word(int64(x()) <= int64(y())) }
	case ir.Greater:
		return func() ir.Word { return word(int64(x()) > int64(y())) }
	case ir.GreaterEqual:
		return func() ir.Word { return word(int64(x()) >= int64(y())) }
	case ir.Equal:
		return func() ir.Word { return word(x() == y()) }
	}
	return nil
}
