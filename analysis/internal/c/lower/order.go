package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
)

// effects is the variables that some code reads and writes.
type effects struct{ reads, writes []*ir.Var }

func (e *effects) addExpr(x ir.Expr) {
	ir.WalkExpr(x, func(x ir.Expr) bool {
		if a, ok := x.(*ir.Access); ok {
			e.reads = append(e.reads, a.Var)
		}
		return true
	})
}

func (e *effects) addStatements(list []ir.Stmt) {
	ir.Walk(list, func(s ir.Stmt) {
		if a, ok := s.(*ir.Assign); ok && !a.Target.Var.IsPhase { // any order leaves a phase alike, or undefined
			e.writes = append(e.writes, a.Target.Var)
		}
		for _, x := range ir.Expressions(s) {
			e.addExpr(x)
		}
	})
}

func (e *effects) addTouches(list []touch) {
	for _, t := range list {
		if t.isWrite {
			e.writes = append(e.writes, t.v)
		} else {
			e.reads = append(e.reads, t.v)
		}
	}
}

func (e *effects) addValue(v value) {
	e.addExpr(v.expr)
	e.addExpr(v.imaginary)
	e.addExpr(v.real)
	e.addExpr(v.place.selector)
	e.addExpr(v.place.bytes)
	for _, subscript := range v.place.index {
		e.addExpr(subscript)
	}
	if v.typ != nil && v.typ.kind == structKind {
		for _, o := range v.place.objects {
			e.reads = append(e.reads, o.vars()...)
		}
	}
}

// mark is how much has been emitted and deferred.
type mark struct{ out, deferred, touches int }

func (l *lowerer) mark() mark { return mark{len(l.out), len(l.deferred), len(l.touches)} }

// unordered lowers operands that C may evaluate in any order, and stops if the order could matter.
func (l *lowerer) unordered(n *syntax.Node, count int, operand func(int) value) []value {
	values, marks := make([]value, count), make([]mark, count+1)
	marks[0] = l.mark()
	for i := range values {
		values[i] = operand(i)
		marks[i+1] = l.mark()
	}
	l.checkOperands(n, values, marks)
	return values
}

// unorderedPair is unordered for two operands, with nothing allocated.
func (l *lowerer) unorderedPair(n *syntax.Node, first, second func() value) (value, value) {
	start := l.mark()
	x := first()
	middle := l.mark()
	y := second()
	l.checkOperands(n, []value{x, y}, []mark{start, middle, l.mark()})
	return x, y
}

func (l *lowerer) checkOperands(n *syntax.Node, values []value, marks []mark) {
	if marks[0] == marks[len(values)] {
		return
	}
	var earlier effects
	for i, v := range values {
		var own effects
		own.addStatements(l.out[marks[i].out:marks[i+1].out])
		own.addStatements(l.deferred[marks[i].deferred:marks[i+1].deferred])
		own.addTouches(l.touches[marks[i].touches:marks[i+1].touches])
		own.addValue(v)
		l.step(n)
		l.checkOrder(n, earlier, own)
		earlier = effects{append(earlier.reads, own.reads...), append(earlier.writes, own.writes...)}
	}
}

func (l *lowerer) checkOrder(n *syntax.Node, a, b effects) {
	for _, pair := range [2][2]effects{{a, b}, {b, a}} {
		written := map[*ir.Var]bool{}
		for _, v := range pair[0].writes {
			written[v] = true
		}
		l.steps += (len(written) + len(pair[1].reads)) / 2
		for _, v := range slices.Concat(pair[1].reads, pair[1].writes) {
			if v != nil && written[v] {
				panic(unsupported(l.span(n), "an expression that changes "+v.Name+" and uses it in no fixed order",
					"split it into statements"))
			}
		}
	}
}
