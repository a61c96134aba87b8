package simplify

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// A loop that data steers has no domain. But if it only computes scalars from scalars, each result is a function
// of its inputs, and so is whether it is undefined or never ends. Where both sides have the same loop, nothing
// more need be known: those become uninterpreted functions, named by the loop's digest.

// summary describes a loop, with the block that its breaks leave.
type summary struct {
	name    string
	inputs  []*ir.Var // that it may read before it sets them
	outputs []*ir.Var
}

func summariseLoops(pair *ir.Pair) *ir.Pair {
	original := summariesOf(pair.Functions[ir.Original])
	if len(original) == 0 {
		return pair
	}
	summaries := [2]map[ir.Stmt]summary{original, summariesOf(pair.Functions[ir.Transformed])}
	return edited(pair, func(e *edit) {
		e.Stmt = func(s ir.Stmt) ([]ir.Stmt, bool) {
			own, found := summaries[e.side][s]
			isAlike := func(other summary) bool { return other.name == own.name }
			if !found || !slices.ContainsFunc(slices.Collect(maps.Values(summaries[1-e.side])), isAlike) {
				return nil, false
			}
			e.changed = true
			return e.calls(own, ir.At{Span: s.Where()}), true
		}
	})
}

// calls gives the statements that stand for a loop.
func (e *edit) calls(s summary, at ir.At) []ir.Stmt {
	call := func(name string, t ir.Type, inputs []*ir.Var) ir.Expr {
		c := &ir.Call{Node: ir.Node{T: t, Span: at.Span}, Name: name}
		for _, v := range inputs {
			c.Args = append(c.Args, build.Read(v, at.Span))
		}
		return c
	}
	goesWrong := &ir.Undefined{At: at, Reason: "a loop that is undefined or never ends"}
	computes := []ir.Stmt{&ir.If{At: at, Cond: call(s.name+" fails", ir.Bool, s.inputs), Then: []ir.Stmt{goesWrong}}}
	var stores []ir.Stmt
	for i, v := range s.outputs {
		inputs := s.inputs
		if !slices.Contains(inputs, v) { // it may keep its value
			inputs = append(slices.Clip(inputs), v)
		}
		result := build.Read(e.temporary(v), at.Span)
		value := call(fmt.Sprint(s.name, " result ", i), v.Type, inputs)
		computes = append(computes, &ir.Declare{At: at, Var: result.Var}, &ir.Assign{At: at, Target: result, Value: value})
		stores = append(stores, &ir.Assign{At: at, Target: build.Read(v, at.Span), Value: result})
	}
	return append(computes, stores...)
}

func summariesOf(f *ir.Function) map[ir.Stmt]summary {
	flows := sync.OnceValue(func() *ir.Flows { return ir.NewFlows(f, func(*ir.Var) bool { return true }) })
	summaries := map[ir.Stmt]summary{}
	ir.Walk(f.Body, func(s ir.Stmt) {
		loop, isLoop := s.(*ir.Loop)
		if block, isBlock := s.(*ir.Block); isBlock && len(block.Body) == 1 {
			loop, isLoop = block.Body[0].(*ir.Loop)
		}
		if isLoop && isClosed(s) && isSteeredByData(loop, flows()) {
			summaries[s] = summarise(s)
		}
	})
	return summaries
}

// isClosed reports whether a statement ends at its end, and touches nothing but scalars and constant tables.
func isClosed(root ir.Stmt) bool {
	closed := true
	inside := map[*ir.Block]bool{}
	isMemory := func(v *ir.Var) bool { return len(v.Dims) > 0 && v.Storage != ir.Table }
	ir.Walk([]ir.Stmt{root}, func(s ir.Stmt) {
		closed = closed && !slices.ContainsFunc(ir.Expressions(s), func(e ir.Expr) bool { return ir.Mentions(e, isMemory) })
		switch s := s.(type) {
		case *ir.Block:
			inside[s] = true
		case *ir.Exit:
			closed = closed && inside[s.Target]
		case *ir.Declare:
			closed = closed && !isMemory(s.Var)
		case *ir.Opaque:
			closed = false
		case *ir.Assign, *ir.If, *ir.Loop, *ir.Undefined:
		}
	})
	return closed
}

func isSteeredByData(loop *ir.Loop, flows *ir.Flows) bool {
	steered := flows.HasData(loop.Cond)
	ir.Walk([]ir.Stmt{loop}, func(s ir.Stmt) {
		if branch, ok := s.(*ir.If); ok && flows.HasData(branch.Cond) {
			ir.Walk([]ir.Stmt{branch}, func(s ir.Stmt) {
				_, isExit := s.(*ir.Exit)
				steered = steered || isExit
			})
		}
	})
	return steered
}

func summarise(root ir.Stmt) summary {
	list := []ir.Stmt{root}
	live := ir.NewLiveness(&ir.Function{Body: list}, nil).Before[root]
	written, declared := ir.Written(list), declaredIn(list)
	digest, vars := canonical(list)
	s := summary{name: fmt.Sprintf("loop %x", digest)}
	for _, v := range vars {
		if live[v] && v.Storage != ir.Table {
			s.inputs = append(s.inputs, v)
		}
		if written[v] && !declared[v] {
			s.outputs = append(s.outputs, v)
		}
	}
	return s
}
