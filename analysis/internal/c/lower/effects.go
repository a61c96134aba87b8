package lower

import (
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
		l.drop(n)
	}
	l.emit(l.deferred...)
	l.deferred, l.deferring = deferred, deferring
}

// drop lowers an expression whose value is not used. It may be undefined all the same.
func (l *lowerer) drop(n *syntax.Node) {
	start := len(l.out)
	v := l.value(n)
	l.refuseEffect(v.expr, l.out[start:])
	for _, e := range append([]ir.Expr{v.expr, v.real, v.imaginary, v.place.selector, v.place.bytes}, v.place.index...) {
		if ir.MayStop(e) {
			l.snapshot(e)
		}
	}
}

// refuseEffect stops at a call with no body whose result is dropped: it can only be there for what it does.
// The value may have come through the temporaries that some statements set.
func (l *lowerer) refuseEffect(dropped ir.Expr, before []ir.Stmt) {
	pending := []ir.Expr{dropped}
	followed := map[*ir.Assign]bool{}
	for i := 0; i < len(pending); i++ {
		ir.WalkExpr(pending[i], func(e ir.Expr) bool {
			if call, ok := e.(*ir.Call); ok && call.Library == nil && !l.effectNames[call.Name] {
				panic(unsupported(call.Span, "a call to "+call.Name+", which has no body and whose result is not used,", "put its definition in the file"))
			}
			return true
		})
		ir.Walk(before, func(s ir.Stmt) {
			if a, ok := s.(*ir.Assign); ok && a.Target.Var.Storage == ir.Local && !followed[a] && ir.Reads(pending[i], a.Target.Var) {
				followed[a] = true
				pending = append(pending, a.Value)
			}
		})
	}
}

// refuseIgnoredResults does the same for a result that is only stored in a local which nothing reads.
func (l *lowerer) refuseIgnoredResults(f *ir.Function) {
	isRead := map[*ir.Var]bool{}
	var stores []*ir.Assign
	ir.Walk(f.Body, func(s ir.Stmt) {
		for _, e := range ir.Evaluated(s) {
			ir.Mentions(e, func(v *ir.Var) bool { isRead[v] = true; return false })
		}
		if a, ok := s.(*ir.Assign); ok && a.Target.Var.Storage == ir.Local {
			stores = append(stores, a)
		}
	})
	for _, a := range stores {
		if !isRead[a.Target.Var] {
			l.refuseEffect(a.Value, nil)
		}
	}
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
		for _, subscript := range append([]ir.Expr{p.bytes}, p.index...) {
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
	if l.deferring && n.Children[0].Bare().Kind == syntax.Name && old.lanes == nil {
		l.deferred = append(l.deferred, l.collect(update)...)
		return old
	}
	if old.expr != nil {
		old.expr = l.snapshot(old.expr)
	} else if old.typ.isComplex() {
		old = complexValue(l.snapshot(old.real), l.snapshot(old.imaginary))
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
			changed = append(changed, c.variables()...)
		}
		l.checkOrder(n, effects{writes: changed}, effects{writes: pending.writes})
	}
}
