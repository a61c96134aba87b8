package lower

import (
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

func (l *lowerer) statement(n *syntax.Node) { l.underDirectives(l.directivesBefore(n.First), n) }

// plainStatement leaves the directives before a statement to its caller.
func (l *lowerer) plainStatement(n *syntax.Node) {
	l.step(n)
	switch n.Kind {
	case syntax.Compound:
		l.scoped(l.scope, func() { l.statements(n.Children) })
		l.underDirectives(l.directivesBefore(n.Last), nil)
	case syntax.Declaration:
		l.declaration(n)
	case syntax.Struct, syntax.Union, syntax.Enum:
		l.taggedType(n)
	case syntax.Word:
	case syntax.ExpressionStatement:
		l.expressionStatement(n, "")
	case syntax.Labeled:
		if inner := n.Children[1]; inner.Kind == syntax.ExpressionStatement {
			l.expressionStatement(inner, l.text(n))
		} else {
			l.statement(inner)
		}
	case syntax.If:
		l.ifStatement(n)
	case syntax.For, syntax.While:
		l.scoped(l.scope, func() { l.loop(n) })
	case syntax.Do:
		l.doLoop(n)
	case syntax.Switch:
		l.switchStatement(n)
	case syntax.Break, syntax.Continue, syntax.Goto, syntax.Return:
		l.jump(n)
	case syntax.Function:
		panic(unsupported(l.span(n.Child(syntax.Declarator)), "a function inside a function", ""))
	default:
		panic(unsupported(l.span(n), "this kind of statement", ""))
	}
}

// statements lowers a list. Each label that a goto names ends a block that starts with the list.
func (l *lowerer) statements(list []*syntax.Node) {
	start := len(l.out)
	l.openLabels(list)
	for _, n := range list {
		for labeled := n; labeled.Kind == syntax.Labeled; labeled = labeled.Children[1] {
			if target := l.frame.labels[l.text(labeled)]; target != nil {
				delete(l.frame.labels, l.text(labeled))
				l.arrive(target, start)
			}
		}
		if l.flow.reachable || n.Kind == syntax.Declaration || isTagged(n) {
			l.statement(n)
		}
	}
}

func (l *lowerer) openLabels(list []*syntax.Node) {
	for _, n := range list {
		for ; n.Kind == syntax.Labeled; n = n.Children[1] {
			if l.frame.labels == nil {
				l.frame.labels = map[string]*exit{}
			}
			l.frame.labels[l.text(n)] = newLabel(l.span(n.Children[0]))
		}
	}
}

func (l *lowerer) expressionStatement(n *syntax.Node, label string) {
	if e := l.assemblyIn(n); e != nil {
		l.emitOpaque(n, &source.Unsupported{Span: e.Span, Construct: e.Construct})
	}
	if len(n.Children) == 0 {
		return
	}
	start, own := len(l.out), l.span(n.Children[0].Bare())
	l.discardWhole(n.Children[0])
	ir.Walk(l.out[start:], func(s ir.Stmt) {
		if a, ok := s.(*ir.Assign); ok && a.Span == own {
			a.Span = l.span(n)
			a.Label = label
		}
	})
}

// header is a statement up to its body.
func (l *lowerer) header(n, body *syntax.Node) source.Span {
	return l.tree.Range(n.First, body.First-1)
}

func (l *lowerer) ifStatement(n *syntax.Node) {
	l.branch(l.header(n, n.Children[1]), l.wholeCondition(n.Children[0]), func() { l.statement(n.Children[1]) }, func() {
		if len(n.Children) > 2 {
			l.statement(n.Children[2].Children[0])
		}
	})
}

// loop lowers a for or a while.
func (l *lowerer) loop(n *syntax.Node) {
	if init := n.Child(syntax.Initializer); init != nil && init.Kind == syntax.Declaration {
		l.declaration(init)
	} else if init != nil {
		l.discardWhole(init)
	}
	loop := &ir.Loop{At: ir.At{Span: l.header(n, n.Child(syntax.Body))}, Directive: l.claimed[n]}
	delete(l.claimed, n)
	start, end := len(l.out), newExit(loop.Span)
	var finished flow
	l.repeatedly(n, func() {
		if cond := n.Child(syntax.Condition); cond != nil {
			loop.Head = l.collect(func() { loop.Cond = l.wholeCondition(cond) })
		}
		if always, _ := ir.TruthOf(loop.Cond); always || loop.Cond == nil {
			loop.Cond = nil
		} else {
			finished = l.flow
		}
		loop.Body = l.loopBody(n, end)
		if step := n.Child(syntax.Step); step != nil {
			loop.Step = l.collect(func() { l.discardWhole(step) })
		}
	})
	l.emit(loop)
	l.flow = finished
	l.arrive(end, start)
}

func (l *lowerer) loopBody(n *syntax.Node, end *exit) []ir.Stmt {
	outerBreak, outerContinue := l.frame.onBreak, l.frame.onContinue
	l.frame.onBreak = end
	l.frame.onContinue = newExit(end.block.Span)
	body := l.collect(func() {
		l.statement(n.Child(syntax.Body))
		l.arrive(l.frame.onContinue, 0)
	})
	l.frame.onBreak, l.frame.onContinue = outerBreak, outerContinue
	return body
}

func (l *lowerer) doLoop(n *syntax.Node) {
	test := n.Child(syntax.Condition)
	loop := &ir.Loop{At: ir.At{Span: l.tree.Range(test.First-1, test.Last)}}
	start, end := len(l.out), newExit(loop.Span)
	once := false
	l.repeatedly(n, func() {
		loop.Body = l.loopBody(n, end)
		loop.Step = l.collect(func() {
			cond := l.wholeCondition(test)
			once = isZero(cond)
			if !once {
				l.branch(loop.Span, build.Unary(ir.Not, cond, cond.Where()), func() { l.leave(end, loop.Span) }, func() {})
			}
		})
		if once {
			end.flow = end.flow.join(l.flow)
			l.flow = flow{}
		}
	})
	if once {
		l.emit(append(loop.Body, loop.Step...)...)
	} else {
		l.emit(loop)
	}
	l.flow.reachable = false
	l.arrive(end, start)
}

func (l *lowerer) jump(n *syntax.Node) {
	span := l.span(n)
	var target *exit
	switch n.Kind {
	case syntax.Break:
		target = l.frame.onBreak
	case syntax.Continue:
		target = l.frame.onContinue
	case syntax.Return:
		l.returnValue(n)
		target = l.frame.onReturn
	default:
		target = l.frame.labels[l.text(n.Children[0])]
		if target == nil {
			panic(unsupported(span, "a goto that jumps backwards or into a block", "write it as a loop"))
		}
	}
	if target == nil {
		panic(invalid(span, "this %s is not inside a loop", l.text(n)))
	}
	l.leave(target, span)
}

func (l *lowerer) returnValue(n *syntax.Node) {
	switch result := l.frame.result; {
	case len(n.Children) == 0:
	case result.typ == nil:
		l.discardWhole(n.Children[0])
	default:
		result.span = l.tree.Range(n.First, n.First)
		l.receiver = nil
		store := func() { l.store(result, l.value(n.Children[0]), l.span(n)) }
		if cause := l.tolerating(n.Children[0], func() { l.sequenced(store) }); cause != nil {
			l.emitOpaque(n, cause, result.objects...)
		}
	}
}

// discardWhole is discard for a full expression.
func (l *lowerer) discardWhole(n *syntax.Node) {
	if cause := l.tolerating(n, func() { l.discard(n) }); cause != nil {
		l.emitOpaque(n, cause)
	}
}

// wholeCondition is condition for a full expression.
func (l *lowerer) wholeCondition(n *syntax.Node) (cond ir.Expr) {
	if cause := l.tolerating(n, func() { cond = l.condition(n) }); cause != nil {
		return l.opaqueValue(n, cause, ir.Bool)
	}
	return cond
}
