package lower

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// exit is a point that code may jump forwards to.
type exit struct {
	block   *ir.Block
	isLabel bool // it lies inside the scope of what is declared before it
	jumps   int
	flow    flow // over all the jumps
}

func newExit(span source.Span) *exit { return &exit{block: &ir.Block{At: ir.At{Span: span}}} }

func newLabel(span source.Span) *exit {
	label := newExit(span)
	label.isLabel = true
	return label
}

func (l *lowerer) leave(target *exit, span source.Span) {
	l.emit(&ir.Exit{At: ir.At{Span: span}, Target: target.block})
	target.jumps++
	target.flow = target.flow.join(l.flow)
	l.flow.reachable = false
}

// arrive places an exit here. If a jump needs it, what was emitted from start on becomes its block.
func (l *lowerer) arrive(target *exit, start int) {
	l.flow = l.flow.join(target.flow)
	l.epoch++
	if target.jumps == 0 {
		return
	}
	body := slices.Clone(l.out[start:])
	l.out = l.out[:start]
	if target.isLabel {
		body = l.hoistDeclares(body)
	}
	body = target.fallThrough(body, maxElseDepth)
	if target.jumps == 0 {
		l.emit(body...)
		return
	}
	target.block.Body = body
	l.emit(target.block)
}

// hoistDeclares emits the declarations that a jump could skip although their scope goes on, and
// returns the rest. C forbids a jump past one whose extents vary.
func (l *lowerer) hoistDeclares(list []ir.Stmt) (rest []ir.Stmt) {
	for _, s := range list {
		if d, ok := s.(*ir.Declare); ok && !d.Var.Allocated && !slices.ContainsFunc(d.Var.Dims, isVariable) {
			l.emit(s)
		} else {
			rest = append(rest, s)
		}
	}
	return rest
}

// maxElseDepth keeps a long run of early exits from becoming as deep a nest of ifs.
const maxElseDepth = 100

// fallThrough removes the jumps that a list can do without, given that the exit comes right after it.
// What follows "if (c) jump;" becomes its else.
func (e *exit) fallThrough(list []ir.Stmt, depth int) []ir.Stmt {
	for i, s := range list {
		switch s := s.(type) {
		case *ir.Exit:
			if s.Target == e.block {
				e.jumps--
				return list[:i]
			}
		case *ir.If:
			switch rest := list[i+1:]; {
			case depth <= 0 && len(rest) > 0:
				continue
			case e.ends(s.Then):
				s.Else = slices.Concat(s.Else, rest)
			case e.ends(s.Else):
				s.Then = slices.Concat(s.Then, rest)
			case len(rest) > 0:
				continue
			}
			s.Then = e.fallThrough(s.Then, depth-1)
			s.Else = e.fallThrough(s.Else, depth-1)
			return list[:i+1]
		case *ir.Assign, *ir.Block, *ir.Declare, *ir.Loop, *ir.Undefined, *ir.Opaque:
		}
	}
	return list
}

// ends reports whether every path through a list ends with a jump to the exit.
func (e *exit) ends(list []ir.Stmt) bool {
	if len(list) == 0 {
		return false
	}
	switch last := list[len(list)-1].(type) {
	case *ir.Exit:
		return last.Target == e.block
	case *ir.If:
		return e.ends(last.Then) && e.ends(last.Else)
	case *ir.Assign, *ir.Block, *ir.Declare, *ir.Loop, *ir.Undefined, *ir.Opaque:
	}
	return false
}
