package execute

import "loopeq/analysis/internal/ir"

// quickOperator gives the commonest operators a closure each, which saves a look at the table of operations.
// It is nil for the others. The functions below must not be inlined: the compiler inlines nothing into
// the copy of a closure that this makes.
func quickOperator(op ir.Op, t ir.Type, x, y eval) eval {
	switch {
	case t == ir.Float64:
		return doubleOperator(op, x, y)
	case t == ir.Float32:
		return floatOperator(op, x, y)
	case t == ir.Int32 && op.Row().Has(ir.Wraps):
		return intOperator(op, x, y)
	case t.Signed():
		return signedOrder(op, x, y)
	}
	return nil
}

//go:noinline
func doubleOperator(op ir.Op, x, y eval) eval {
	switch op {
	case ir.Add:
		return func() ir.Word { return double(x().Float() + y().Float()) }
	case ir.Sub:
		return func() ir.Word { return double(x().Float() - y().Float()) }
	case ir.Mul:
		return func() ir.Word { return double(x().Float() * y().Float()) }
	default:
		return nil
	}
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
	default:
		return nil
	}
}

//go:noinline
func intOperator(op ir.Op, x, y eval) eval {
	switch op {
	case ir.Add:
		return func() ir.Word { return ir.Word(int32(x() + y())) }
	case ir.Sub:
		return func() ir.Word { return ir.Word(int32(x() - y())) }
	case ir.Mul:
		return func() ir.Word { return ir.Word(int32(x() * y())) }
	default:
		return nil
	}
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
	default:
		return nil
	}
}
