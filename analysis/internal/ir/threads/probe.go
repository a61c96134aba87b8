package threads

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// Prober makes statements that only show up in the trace of a run. They go into a copy of a function.
type Prober struct {
	Function *ir.Function
	sinks    map[ir.Type]*ir.Var
}

// NewProber leaves the copy's body to the caller.
func NewProber(f *ir.Function) *Prober {
	copied := *f
	copied.Threads = nil
	return &Prober{Function: &copied, sinks: map[ir.Type]*ir.Var{}}
}

// Local adds a scalar to the function.
func (p *Prober) Local(name string, t ir.Type) *ir.Var {
	v := &ir.Var{ID: len(p.Function.Vars), Name: name, Type: t, Synthetic: true, Span: p.Function.Span}
	p.Function.Vars = append(slices.Clip(p.Function.Vars), v)
	return v
}

// Probe evaluates an expression for nothing.
func (p *Prober) Probe(e ir.Expr) *ir.Assign {
	if p.sinks[e.Type()] == nil {
		p.sinks[e.Type()] = p.Local("probe", e.Type())
	}
	return &ir.Assign{At: ir.At{Span: e.Where()}, Target: build.Read(p.sinks[e.Type()], e.Where()), Value: e}
}

// Reads gives what mark makes of each access in some expressions, under the conditions on which it is evaluated.
func (p *Prober) Reads(list []ir.Expr, mark func(*ir.Access) []ir.Stmt) (marks []ir.Stmt) {
	choose := func(cond ir.Expr, then, otherwise []ir.Expr) {
		marks = append(marks, p.Reads([]ir.Expr{cond}, mark)...)
		branch := &ir.If{At: ir.At{Span: cond.Where()}, Cond: cond, Then: p.Reads(then, mark), Else: p.Reads(otherwise, mark)}
		if len(branch.Then)+len(branch.Else) > 0 {
			marks = append(marks, branch)
		}
	}
	for _, e := range list {
		choice, isChoice := e.(*ir.Select)
		b, isBinary := e.(*ir.Binary)
		switch {
		case e == nil:
		case isChoice:
			choose(choice.Cond, []ir.Expr{choice.Then}, []ir.Expr{choice.Else})
		case isBinary && b.Op == ir.LogicalAnd:
			choose(b.X, []ir.Expr{b.Y}, nil)
		case isBinary && b.Op == ir.LogicalOr:
			choose(b.X, nil, []ir.Expr{b.Y})
		default:
			marks = append(marks, p.Reads(ir.Operands(e), mark)...)
		}
		if a, isAccess := e.(*ir.Access); isAccess {
			marks = append(marks, mark(a)...)
		}
	}
	return marks
}
