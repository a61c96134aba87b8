package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// discard lowers an expression for its side effects, all of which are done when it returns.
func (l *lowerer) discard(n *syntax.Node) {
	deferred, deferring := l.deferred, l.deferring
	l.deferred, l.deferring = nil, true
	n = n.Bare()
	switch {
	case n.Kind == syntax.Assignment, n.Kind == syntax.Update:
		l.assignment(n, false)
	case n.Kind == syntax.Comma:
		l.discard(n.Children[0])
		l.discard(n.Children[1])
	case n.Kind == syntax.Conditional && len(n.Children) == 3:
		l.branch(l.span(n.Children[0]), l.condition(n.Children[0]),
			func() { l.discard(n.Children[1]) }, func() { l.discard(n.Children[2]) })
	case n.Kind == syntax.Name:
		l.typeOf(n) // (void)unused, whatever its type
	default:
		l.value(n)
	}
	l.emit(l.deferred...)
	l.deferred, l.deferring = deferred, deferring
}

// assignment lowers =, an operator with =, ++ or --.
func (l *lowerer) assignment(n *syntax.Node, used bool) value {
	text, opSpan := l.operator(n)
	span := l.span(n)
	if l.outside != nil {
		panic(invalid(span, noSideEffects))
	}
	target, operand := l.assignmentOperands(n, opSpan)
	if target.typ.isConst {
		panic(invalid(target.span, "%s is constant", target.span.Text()))
	}
	if used && l.selectsItself(target) {
		target = target.mapExprs(l.snapshot)
	}
	if text == "=" {
		l.store(target, operand, span)
	} else {
		op, isOperator := ir.OperatorNamed(text[:len(text)-1], ir.Infix) // of +=, and of ++
		if !isOperator {
			panic(unsupported(opSpan, "the operator "+text, ""))
		}
		old := l.load(target)
		update := func() { l.store(target, l.apply(op, old, operand, span, opSpan), span) }
		if used && n.IsPostfix() {
			return l.postfix(n, old, update)
		}
		update()
	}
	l.checkDeferred(n, target)
	if !used {
		return voidValue
	}
	return l.load(target)
}

func (l *lowerer) assignmentOperands(n *syntax.Node, opSpan source.Span) (place, value) {
	if n.Kind == syntax.Update {
		return l.place(n.Children[0]), scalarValue(build.Integer(ir.Int32, 1, opSpan))
	}
	l.receiver = n.Children[0]
	target, operand := l.unorderedPair(n,
		func() value { return value{place: l.place(n.Children[0])} }, func() value { return l.value(n.Children[1]) })
	return target.place, operand
}

// selectsItself reports whether storing to a place could change which place it is.
func (l *lowerer) selectsItself(p place) bool {
	for _, o := range p.objects {
		for _, subscript := range p.index {
			if o.v != nil && ir.Reads(subscript, o.v) || o.v == nil && ir.ReadsElement(subscript) {
				return true
			}
		}
	}
	return false
}

// postfix gives the old value. The update of a plain variable waits for the end of the statement,
// where C allows it, which saves a temporary.
func (l *lowerer) postfix(n *syntax.Node, old value, update func()) value {
	if l.deferring && n.Children[0].Bare().Kind == syntax.Name {
		l.deferred = append(l.deferred, l.collect(update)...)
		return old
	}
	if old.expr != nil {
		old.expr = l.snapshot(old.expr)
	} else {
		old.place = old.place.mapExprs(l.snapshot)
	}
	update()
	return old
}

// checkDeferred stops at i = i++.
func (l *lowerer) checkDeferred(n *syntax.Node, target place) {
	if len(l.deferred) == 0 {
		return
	}
	var pending effects
	pending.addStatements(l.deferred)
	for _, o := range target.objects {
		changed := []*ir.Var{o.v}
		for _, c := range o.cells {
			changed = append(changed, c.offsets...)
		}
		l.checkOrder(n, effects{writes: changed}, effects{writes: pending.writes})
	}
}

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
		if a, ok := s.(*ir.Assign); ok {
			e.writes = append(e.writes, a.Target.Var)
		}
		for _, x := range ir.Expressions(s) {
			e.addExpr(x)
		}
	})
}

func (e *effects) addValue(v value) {
	e.addExpr(v.expr)
	e.addExpr(v.place.selector)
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
type mark struct{ out, deferred int }

func (l *lowerer) mark() mark { return mark{len(l.out), len(l.deferred)} }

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
