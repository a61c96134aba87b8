package lower

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// valueAfter gives a value that is computed by some statements. If they only set scalars of their own,
// they are folded into the expression; otherwise they are emitted.
func (l *lowerer) valueAfter(list []ir.Stmt, v value, span source.Span) value {
	if v.expr != nil {
		f := folder{result: v.expr, paths: 16}
		if e := f.fold(list, bindings{}); e != nil && size(e, f.limit()) < f.limit() {
			return scalarValue(respan(e, span))
		}
	}
	l.emit(list...)
	return v
}

// bindings gives the value of each scalar that the statements declare: nil while it is unset.
type bindings map[*ir.Var]ir.Expr

type folder struct {
	result ir.Expr
	paths  int // how many more branches it may follow
	read   int // the size of the expressions seen
}

// limit is the size beyond which statements are better than one expression.
func (f *folder) limit() int { return f.read + 64 }

// fold is the result after running a list, or nil if that cannot be one expression.
func (f *folder) fold(list []ir.Stmt, known bindings) ir.Expr {
	var risky []ir.Expr
	var e ir.Expr
	for ; e == nil && len(list) > 0; list = list[1:] {
		switch s := list[0].(type) {
		case *ir.Declare:
			if len(s.Var.Dims) > 0 || s.Var.IsLane { // a register may still hold a lane
				return nil
			}
			known[s.Var] = nil
		case *ir.Assign:
			value := f.evaluate(s.Value, known)
			if _, isOwn := known[s.Target.Var]; !isOwn || value == nil {
				return nil
			}
			known[s.Target.Var] = value
			if ir.MayBeUndefined(value) {
				risky = append(risky, value)
			}
		case *ir.If:
			e = f.foldIf(s, list[1:], known)
			if e == nil {
				return nil
			}
		default:
			return nil
		}
	}
	if e == nil {
		e = f.evaluate(f.result, known)
	}
	// Folding must not lose a read out of bounds, by dropping it or by putting it under a condition.
	if e == nil || size(e, f.limit()) >= f.limit() || slices.ContainsFunc(risky, func(r ir.Expr) bool { return !alwaysEvaluates(e, r) }) {
		return nil
	}
	return e
}

func (f *folder) foldIf(s *ir.If, rest []ir.Stmt, known bindings) ir.Expr {
	cond := f.evaluate(s.Cond, known)
	f.paths--
	if cond == nil || f.paths < 0 {
		return nil
	}
	then := f.fold(slices.Concat(s.Then, rest), maps.Clone(known))
	otherwise := f.fold(slices.Concat(s.Else, rest), known)
	if then == nil || otherwise == nil {
		return nil
	}
	return build.Choose(cond, then, otherwise, s.Span)
}

// evaluate puts the known values into e. It is nil if one is unset, or if the result is large.
func (f *folder) evaluate(e ir.Expr, known bindings) ir.Expr {
	const largest = 2000
	f.read += size(e, largest)
	if f.read >= largest {
		return nil
	}
	complete := true
	e = build.Substitute(e, func(a *ir.Access) ir.Expr {
		value, isOwn := known[a.Var]
		if value == nil {
			complete = complete && !isOwn
			return a
		}
		return value
	})
	if !complete || size(e, largest) >= largest {
		return nil
	}
	return e
}

// alwaysEvaluates reports whether evaluating e evaluates part, which is the very node.
func alwaysEvaluates(e, part ir.Expr) bool {
	if e == part {
		return true
	}
	operands := ir.Operands(e)
	switch e := e.(type) {
	case *ir.Select:
		return alwaysEvaluates(e.Cond, part) || alwaysEvaluates(e.Then, part) && alwaysEvaluates(e.Else, part)
	case *ir.Binary:
		if e.Op.ShortCircuits() {
			operands = operands[:1]
		}
	case *ir.Access, *ir.Call, *ir.Const, *ir.Convert, *ir.Unary:
	}
	return slices.ContainsFunc(operands, func(operand ir.Expr) bool { return alwaysEvaluates(operand, part) })
}
