package lower

import (
	"cmp"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// assertCall lowers what the preprocessor makes of an assert.
func (l *lowerer) assertCall(n *syntax.Node) {
	condition, mayHaveEffect := n.Children[1].Children[0], l.text(n.Children[1].Children[1]) == "1"
	check := func() {
		l.hasAsserts = true
		outer := l.asserting
		l.asserting = true
		cond := l.condition(condition)
		l.asserting = outer
		span := l.span(condition.Bare())
		if truth, _ := ir.TruthOf(cond); !truth {
			failure := &ir.Undefined{At: ir.At{Span: span}, Reason: "a failed assert", IsAssert: true}
			l.emit(&ir.If{At: failure.At, Cond: cond, Else: []ir.Stmt{failure}})
		}
	}
	if mayHaveEffect {
		check()
		return
	}
	_ = l.unlessRefused(n, func(error) bool { return true }, check) // a test with no effect that is not modelled is no precondition
}

// entry is what is known of a function's variables while nothing has branched or repeated.
type entry struct {
	// values has each variable that has been assigned, over the interface as it was on entry. It is nil where that is not known.
	values map[*ir.Var]ir.Expr
	found  []ir.Expr
}

// takePreconditions moves the asserts that every run starts with, and that are about scalars on entry, out of a body.
func takePreconditions(f *ir.Function) {
	e := entry{values: map[*ir.Var]ir.Expr{}}
	f.Body = e.scan(f.Body)
	f.Preconditions = e.found
}

// scan gives a list less those asserts.
func (e *entry) scan(list []ir.Stmt) (rest []ir.Stmt) {
	for i, s := range list {
		if cond := e.onEntry(ir.AssertedBy(s)); cond != nil {
			e.found = append(e.found, placed(cond, s.Where()))
			continue
		}
		rest = append(rest, s)
		switch s := s.(type) {
		case *ir.Assign:
			e.values[s.Target.Var] = e.onEntry(s.Value)
		case *ir.Block:
			s.Body = e.scan(s.Body)
			return append(rest, list[i+1:]...)
		case *ir.Declare, *ir.Undefined:
		case *ir.If, *ir.Loop, *ir.Exit, *ir.Opaque:
			if ir.AssertedBy(s) == nil {
				return append(rest, list[i+1:]...)
			}
		}
	}
	return rest
}

// placed is a condition under a root of its own, which has a span.
func placed(cond ir.Expr, span source.Span) ir.Expr {
	if b, ok := build.Truth(cond, span).(*ir.Binary); ok {
		own := *b
		own.Span = span
		return &own
	}
	truth, _ := ir.TruthOf(cond)
	return build.Boolean(truth, span)
}

// maxPrecondition bounds the nodes of a value that is followed, which a chain of assignments could double each time.
const maxPrecondition = 100

// onEntry is e over the scalars of the interface as they were on entry, or nil.
func (e *entry) onEntry(x ir.Expr) ir.Expr {
	isUnknown := func(v *ir.Var) bool {
		value, isAssigned := e.values[v]
		isInput := v.Storage == ir.Value || v.Storage == ir.Reference
		return len(v.Dims) > 0 || value == nil && (isAssigned || !isInput)
	}
	isCall := func(x ir.Expr) bool { call, ok := x.(*ir.Call); return ok && call.Library == nil }
	if x == nil || ir.Mentions(x, isUnknown) || ir.Contains(x, isCall) {
		return nil
	}
	x = build.Substitute(x, func(a *ir.Access) ir.Expr { return cmp.Or(e.values[a.Var], ir.Expr(a)) })
	if size(x, maxPrecondition) >= maxPrecondition {
		return nil
	}
	return x
}
