// Package pass holds the passes from ir to ir. Each serves the executor and every method of proof at once.
//
// A pass changes a function in place, before anything else has seen it. On every input on which the
// function is defined and no marked arithmetic overflows, it must leave the same values afterwards.
// The test of this package holds each entry of All to that, by running both versions, and to ir.Verify.
package pass

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/threads"
)

// Pass is one step.
type Pass struct {
	Name string
	Run  func(*ir.Function)
}

// All lists the passes in the order in which they run.
var All = []Pass{
	{"mark index arithmetic", markIndexArithmetic},
	{"recognise rounded divisions", recogniseRoundedDivisions}, // it needs the marks
	{"obey the clauses of directives", threads.ObeyClauses},    // its copies keep the marks
}

// RunAll runs every pass.
func RunAll(f *ir.Function) {
	for _, pass := range All {
		pass.Run(f)
	}
}

// replace puts change(e) in the place of each expression e of a function, operands first.
// A node that is shared is offered more than once.
func replace(f *ir.Function, change func(ir.Expr) ir.Expr) {
	var visit func(slot *ir.Expr)
	visitAll := func(list []ir.Expr) {
		for i := range list {
			visit(&list[i])
		}
	}
	visit = func(slot *ir.Expr) {
		switch e := (*slot).(type) {
		case nil:
			return
		case *ir.Const:
		case *ir.Access:
			visitAll(e.Index)
		case *ir.Unary:
			visit(&e.X)
		case *ir.Binary:
			visit(&e.X)
			visit(&e.Y)
		case *ir.Convert:
			visit(&e.X)
		case *ir.Select:
			visit(&e.Cond)
			visit(&e.Then)
			visit(&e.Else)
		case *ir.Call:
			visitAll(e.Args)
		}
		*slot = change(*slot)
	}
	for _, v := range f.Vars {
		visitAll(v.Dims)
	}
	ir.Walk(f.Body, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Assign:
			visitAll(s.Target.Index)
			visit(&s.Value)
		case *ir.If:
			visit(&s.Cond)
		case *ir.Loop:
			visit(&s.Cond)
		case *ir.Declare, *ir.Block, *ir.Exit, *ir.Undefined, *ir.Opaque:
		}
	})
}
