package ir

// Addend is one term of what an assignment adds to a scalar.
type Addend struct {
	Expr Expr
	Sign int64 // 1 or -1
}

// Increment is an assignment read as "v += Addends", modulo the width of v.
type Increment struct {
	Addends []Addend // none of them reads v
	// Exact says that the sum is that of unbounded integers: all of it is marked, and nothing narrows it.
	Exact bool
}

// IncrementOf reads an assignment to an integer scalar as an increment, if it is one.
func IncrementOf(a *Assign) (increment Increment, ok bool) {
	v := a.Target.Var
	if len(v.Dims) > 0 {
		return increment, false
	}
	increment.Exact = true
	for e := a.Value; !e.Type().IsFloat() && e.Type() != Bool && e.Type().Bits() >= v.Type.Bits(); {
		switch step := e.(type) {
		case *Access:
			return increment, step.Var == v
		case *Convert:
			increment.Exact = increment.Exact && step.T.Holds(step.X.Type())
			e = step.X
		case *Binary:
			rest, addend, isSum := splitSum(step, v)
			if !isSum {
				return increment, false
			}
			increment.Addends = append(increment.Addends, addend)
			increment.Exact = increment.Exact && step.NoOverflow
			e = rest
		default:
			return increment, false
		}
	}
	return increment, false
}

// splitSum parts a sum or a difference into an addend that does not read v, and the rest.
func splitSum(b *Binary, v *Var) (rest Expr, addend Addend, ok bool) {
	switch {
	case b.Op == Add && !Reads(b.Y, v):
		return b.X, Addend{b.Y, 1}, true
	case b.Op == Add && !Reads(b.X, v):
		return b.Y, Addend{b.X, 1}, true
	case b.Op == Sub && !Reads(b.Y, v):
		return b.X, Addend{b.Y, -1}, true
	}
	return nil, Addend{}, false
}

// Constant is the sum of the addends, if all are constants.
func (i Increment) Constant() (sum int64, isConst bool) {
	for _, addend := range i.Addends {
		k, isConst := IntegerOf(addend.Expr)
		if !isConst {
			return 0, false
		}
		sum += addend.Sign * k
	}
	return sum, true
}

// CounterStep finds the assignment that advances the loop's counter: an integer scalar that the condition
// tests, and that each iteration computes from itself. It is nil if there is none.
func (l *Loop) CounterStep() *Assign {
	for _, list := range [][]Stmt{l.Step, l.Head, l.Body} {
		for _, s := range list {
			a, ok := s.(*Assign)
			if !ok || a.Target.T.IsFloat() || len(a.Target.Index) > 0 {
				continue
			}
			if Reads(l.Cond, a.Target.Var) && Reads(a.Value, a.Target.Var) {
				return a
			}
		}
	}
	return nil
}

// SplitConstant writes a subscript as an expression plus a constant, modulo 2^64. The expression may be nil.
func SplitConstant(x Expr) (rest Expr, constant int64) {
	switch x := x.(type) {
	case *Const:
		return nil, int64(x.Value)
	case *Convert:
		if x.T.Bits() == 64 && !x.X.Type().IsFloat() {
			return SplitConstant(x.X)
		}
	case *Binary:
		if k, isConst := IntegerOf(x.Y); isConst && x.Op == Add && (x.T.Bits() == 64 || x.NoOverflow) {
			rest, constant = SplitConstant(x.X)
			return rest, constant + k
		}
	case *Access, *Call, *Select, *Unary:
	}
	return x, 0
}
