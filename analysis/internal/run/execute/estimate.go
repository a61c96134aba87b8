package execute

import (
	"maps"
	"math"

	"loopeq/analysis/internal/ir"
)

// interval holds every value that an integer may have.
type interval struct{ low, high int64 }

var anything = interval{math.MinInt64, math.MaxInt64}

// isModest rules out overflow in a sum or a product of two intervals.
func (x interval) isModest() bool { return x.low > -1<<31 && x.high < 1<<31 }

// within gives x if a type holds all of it, and otherwise gives up, since the value may wrap.
func (x interval) within(t ir.Type) interval {
	if t.IsFloat() || t == ir.Bool || !x.isModest() || !t.Signed() && x.low < 0 ||
		int64(ir.Wrap(t, ir.Word(x.low))) != x.low || int64(ir.Wrap(t, ir.Word(x.high))) != x.high {
		return anything
	}
	return x
}

// ranges holds the scalars that are sure to be set.
type ranges map[*ir.Var]interval

// estimate is what statements may do, found without running them.
type estimate struct {
	machine     *machine
	writes      []region
	doubtful    bool // they may be undefined, or never end
	mayNotEnd   bool
	mayOverflow bool // marked arithmetic may
}

// region holds the elements that an assignment may write. With no subscripts it is the whole variable.
type region struct {
	variable   *ir.Var
	subscripts []interval
}

// IsTotal reports whether f is sure to end with no undefined behaviour, whatever its inputs.
// It takes little beyond counted loops with constant bounds.
func IsTotal(f *ir.Function) bool {
	e := estimate{machine: newMachine(f, false, false)}
	for _, v := range f.Interface {
		for _, dim := range v.Dims {
			e.doubtIf(dim != nil && e.value(dim, nil).low <= 0)
		}
	}
	e.statements(f.Body, ranges{})
	return !e.doubtful
}

// Ends reports whether every loop of f is sure to end.
func Ends(f *ir.Function) bool {
	e := estimate{machine: newMachine(f, false, false)}
	e.statements(f.Body, ranges{})
	return !e.mayNotEnd
}

// CannotOverflow reports whether the marked arithmetic of f is sure to fit, as it is in counted loops with constant bounds.
func CannotOverflow(f *ir.Function) bool {
	e := estimate{machine: newMachine(f, false, false)}
	for _, v := range f.Vars {
		for _, dim := range v.Dims {
			if dim != nil {
				e.value(dim, nil)
			}
		}
	}
	e.statements(f.Body, ranges{})
	return !e.mayOverflow
}

func (e *estimate) doubtIf(condition bool) { e.doubtful = e.doubtful || condition }

func (e *estimate) statements(list []ir.Stmt, known ranges) {
	for _, s := range list {
		switch s := s.(type) {
		case *ir.Assign:
			value := e.value(s.Value, known)
			e.writes = append(e.writes, e.access(s.Target, known))
			if len(s.Target.Index) == 0 {
				known[s.Target.Var] = value
			}
		case *ir.Declare:
			e.doubtIf(len(s.Var.Dims) > 0) // its elements may be read before they are set
			e.writes = append(e.writes, region{variable: s.Var})
			delete(known, s.Var)
		case *ir.If:
			e.value(s.Cond, known)
			e.statements(s.Then, known.where(s.Cond, true))
			e.statements(s.Else, known.where(s.Cond, false))
			forget(s, known)
		case *ir.Block:
			e.statements(s.Body, maps.Clone(known))
			forget(s, known)
		case *ir.Loop:
			e.loop(s, known)
		case *ir.Undefined:
			e.doubtful = true
		case *ir.Opaque:
			e.doubtful = true
			e.mayNotEnd = true
			e.mayOverflow = true
		case *ir.Exit:
		}
	}
}

// forget drops what is known of the scalars that a statement may change.
func forget(s ir.Stmt, known ranges) {
	ir.Walk([]ir.Stmt{s}, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Assign:
			if _, isSet := known[s.Target.Var]; isSet {
				known[s.Target.Var] = anything
			}
		case *ir.Declare:
			delete(known, s.Var)
		case *ir.Block, *ir.Exit, *ir.If, *ir.Loop, *ir.Undefined, *ir.Opaque:
		}
	})
}

func (e *estimate) loop(s *ir.Loop, known ranges) {
	c, isCounted := e.machine.counting(s)
	start, isSet := known[c.counter]
	forget(s, known)
	inside := maps.Clone(known)
	isCounted = isCounted && isSet
	if isCounted {
		bound := e.value(c.bound, known)
		values := interval{start.low, bound.high + c.slack}
		if c.stride < 0 {
			values = interval{bound.low + c.slack, start.high}
		}
		reach := interval{min(start.low, values.low+min(c.stride, 0)), max(start.high, values.high+max(c.stride, 0))}
		tested := interval{reach.low, reach.high + c.lead}
		isCounted = start.isModest() && bound.isModest() && interval{c.stride, c.stride}.isModest() &&
			tested.within(c.counter.Type) != anything && tested.within(c.bound.Type()) != anything
		if isCounted && values.low <= values.high {
			inside[c.counter] = values
		}
		if isCounted {
			known[c.counter] = reach // a loop for the remainder starts there
		}
	}
	e.doubtIf(!isCounted)
	e.mayNotEnd = e.mayNotEnd || !isCounted
	e.statements(s.Head, inside)
	if s.Cond != nil && !isCounted {
		e.value(s.Cond, inside)
	}
	e.statements(s.Body, inside)
	e.statements(s.Step, inside)
}

func (e *estimate) access(a *ir.Access, known ranges) region {
	r, inside := region{variable: a.Var}, true
	for d, subscript := range a.Index {
		i, dim := e.value(subscript, known), a.Var.Dims[d]
		r.subscripts = append(r.subscripts, i)
		inside = inside && i.isModest() && (dim == nil || i.low >= 0 && i.high < e.value(dim, nil).low)
	}
	e.doubtIf(!inside)
	if !inside && a.Flat {
		r.subscripts = nil
	}
	return r
}

func (e *estimate) value(x ir.Expr, known ranges) interval {
	result := e.compute(x, known)
	e.mayOverflow = e.mayOverflow || ir.NodeOf(x).NoOverflow && result == anything
	return result
}

func (e *estimate) compute(x ir.Expr, known ranges) interval {
	switch x := x.(type) {
	case *ir.Const:
		return interval{int64(x.Value), int64(x.Value)}.within(x.T)
	case *ir.Access:
		e.access(x, known)
		if value, isSet := known[x.Var]; isSet {
			return value
		}
		e.doubtIf(x.Var.Storage == ir.Local || x.Var.Storage == ir.Result)
		return anything
	case *ir.Convert:
		e.doubtIf(ir.RiskOf(x) != ir.Safe)
		return e.value(x.X, known).within(x.T)
	case *ir.Binary:
		return e.combine(x, e.value(x.X, known), e.value(x.Y, known)).within(x.T)
	case *ir.Call, *ir.Unary, *ir.Select:
		e.doubtIf(ir.RiskOf(x) != ir.Safe)
	}
	for _, operand := range ir.Operands(x) {
		e.value(operand, known)
	}
	return anything
}

func (e *estimate) combine(b *ir.Binary, x, y interval) interval {
	switch ir.RiskOf(b) {
	case ir.Safe:
	case ir.ZeroDivisor:
		e.doubtIf(y.low <= 0)
	case ir.WideShift:
		e.doubtIf(y.low < 0 || y.high >= int64(b.T.Bits()))
	case ir.OutOfBounds, ir.OutOfRange:
		e.doubtful = true
	}
	switch {
	case !x.isModest() || !y.isModest():
	case b.Op == ir.Add:
		return interval{x.low + y.low, x.high + y.high}
	case b.Op == ir.Sub:
		return interval{x.low - y.high, x.high - y.low}
	case b.Op == ir.Mul:
		p := x.low * y.low
		q := x.low * y.high
		r := x.high * y.low
		s := x.high * y.high
		return interval{min(p, q, r, s), max(p, q, r, s)}
	case b.Op == ir.Min:
		return interval{min(x.low, y.low), min(x.high, y.high)}
	case b.Op == ir.Max:
		return interval{max(x.low, y.low), max(x.high, y.high)}
	case b.Op == ir.Div && y.low > 0 && x.low >= 0:
		return interval{x.low / y.high, x.high / y.low}
	}
	return anything
}
