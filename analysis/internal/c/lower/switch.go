package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// clause is the statements of a switch that follow one or more case labels.
type clause struct {
	cond      ir.Expr // that one of its cases matches
	isDefault bool
	span      source.Span
	body      []*syntax.Node
}

func (l *lowerer) switchStatement(n *syntax.Node) {
	var subject ir.Expr
	l.sequenced(func() { subject = l.integerValue(n.Child(syntax.Condition)) })
	subject = l.small(build.Convert(subject, subject.Type().Promoted()))
	body, outer := n.Child(syntax.Body), l.frame.onBreak
	start, end := len(l.out), newExit(l.header(n, body))
	l.frame.onBreak = end
	l.scoped(l.scope, func() {
		if clauses := l.clauses(body, subject); areIndependent(clauses) {
			l.pickClause(clauses, func(i int) { l.statements(clauses[i].body) }, func() {})
		} else {
			l.dispatchClauses(clauses, end)
		}
	})
	l.frame.onBreak = outer
	l.arrive(end, start)
}

func (l *lowerer) clauses(body *syntax.Node, subject ir.Expr) (list []clause) {
	for _, n := range body.Children {
		l.checkNoInnerCase(n)
		if n.Kind != syntax.Case {
			panic(unsupported(l.span(n), "code in a switch before its first case", "move it out of the switch"))
		}
		span, statements := l.tree.Range(n.First, n.First), n.Children
		if len(list) == 0 || len(list[len(list)-1].body) > 0 {
			list = append(list, clause{cond: build.Boolean(false, span), span: span})
		}
		c := &list[len(list)-1]
		if label := n.Child(syntax.Value); label != nil {
			span = l.tree.Range(n.First, label.Last)
			statements = statements[1:]
			matches := build.Binary(ir.Equal, subject, build.Integer(subject.Type(), l.integerConstant(label), l.span(label)), span)
			c.cond = build.Binary(ir.LogicalOr, c.cond, matches, span)
			c.span = span
		} else {
			c.isDefault = true
		}
		c.body = statements
	}
	return list
}

func (l *lowerer) checkNoInnerCase(outer *syntax.Node) {
	outer.Walk(func(n *syntax.Node) bool {
		if n.Kind == syntax.Case && n != outer {
			panic(unsupported(l.tree.Range(n.First, n.First), "a case label inside another statement", ""))
		}
		return n.Kind != syntax.Switch
	})
}

// areIndependent reports whether no clause runs on into the next, or declares a name for it.
func areIndependent(clauses []clause) bool {
	for i, c := range clauses {
		if i < len(clauses)-1 && (!endsInJump(c.body) ||
			slices.ContainsFunc(c.body, func(n *syntax.Node) bool { return n.Kind == syntax.Declaration })) {
			return false
		}
	}
	return true
}

func endsInJump(list []*syntax.Node) bool {
	if len(list) == 0 {
		return false
	}
	switch last := list[len(list)-1]; last.Kind {
	case syntax.Break, syntax.Continue, syntax.Return, syntax.Goto:
		return true
	case syntax.Compound:
		return endsInJump(last.Children)
	default:
	}
	return false
}

// dispatchClauses emits the clauses in order, after a jump to the right one.
func (l *lowerer) dispatchClauses(clauses []clause, end *exit) {
	start, entries := len(l.out), make([]*exit, len(clauses))
	for i, c := range clauses {
		entries[i] = newLabel(c.span)
	}
	l.pickClause(clauses, func(i int) { l.leave(entries[i], clauses[i].span) }, func() { l.leave(end, end.block.Span) })
	for i, c := range clauses {
		l.arrive(entries[i], start)
		l.statements(c.body)
	}
}

// pickClause emits a chain of ifs, with the default last.
func (l *lowerer) pickClause(clauses []clause, take func(int), none func()) {
	var from func(int)
	from = func(i int) {
		if i == len(clauses) {
			if d := slices.IndexFunc(clauses, func(c clause) bool { return c.isDefault }); d >= 0 {
				take(d)
			} else {
				none()
			}
		} else if c := clauses[i]; c.isDefault {
			from(i + 1)
		} else {
			l.branch(c.span, c.cond, func() { take(i) }, func() { from(i + 1) })
		}
	}
	from(0)
}
