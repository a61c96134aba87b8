package threads

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// local adds a variable like another to the function.
func (o *obeyer) local(like *ir.Var, span source.Span) (*ir.Var, *ir.Declare) {
	v := &ir.Var{ID: len(o.function.Vars), Name: like.Name, Type: like.Type, Dims: like.Dims, Field: like.Field, Brackets: like.Brackets,
		Index: like.Index, Synthetic: like.Synthetic, Span: like.Span, TypeSpan: like.TypeSpan}
	o.function.Vars = append(o.function.Vars, v)
	return v, &ir.Declare{At: ir.At{Span: span}, Var: v}
}

// rename puts one variable in the place of another, in a block and in the directives inside it.
// The blocks and loops stay the ones that they are.
func (o *obeyer) rename(block *ir.Block, old, copied *ir.Var) {
	renamer := build.Copier{Var: func(v *ir.Var) *ir.Var {
		if v == old {
			return copied
		}
		return v
	}}
	ir.Walk(block.Body, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Assign:
			s.Target, s.Value = renamer.Target(s.Target), renamer.Expression(s.Value)
		case *ir.If:
			s.Cond = renamer.Expression(s.Cond)
		case *ir.Loop:
			s.Cond = renamer.Expression(s.Cond)
		case *ir.Declare:
			if slices.ContainsFunc(s.Var.Dims, func(e ir.Expr) bool { return ir.Reads(e, old) }) {
				o.doubt(block.Directive, "", "an extent that is private")
			}
		case *ir.Opaque:
			o.doubt(block.Directive, "", "a private copy beside code that is not modelled")
		case *ir.Block, *ir.Exit, *ir.Undefined:
		}
	})
	for _, inner := range Directives([]ir.Stmt{block}) {
		if inner != block {
			inner.Directive.If = renamer.Expression(inner.Directive.If)
			inner.Directive.Batch = renamer.Expression(inner.Directive.Batch)
		}
		for i, c := range inner.Directive.Clauses {
			inner.Directive.Clauses[i].Var = renamer.Var(c.Var)
		}
	}
	o.liveness = nil
}

func assignment(to *ir.Var, value ir.Expr, span source.Span) ir.Stmt {
	return &ir.Assign{At: ir.At{Span: span}, Target: build.Read(to, span), Value: build.Convert(value, to.Type)}
}

// privatise gives each task a copy of its own, as if each had a thread to itself.
func (o *obeyer) privatise(block *ir.Block, clause int) {
	d, task := block.Directive, taskOf(block)
	c := d.Clauses[clause]
	if len(c.Var.Dims) > 0 && (c.IsFirst || c.IsLast) {
		o.doubt(d, "", "a copy of the array %s that starts or ends as the array", c.Name)
		return
	}
	copied, declare := o.local(c.Var, d.Span)
	o.rename(block, c.Var, copied)
	if c.IsCounter {
		block.Body = slices.Insert(block.Body, 0, ir.Stmt(declare))
		return
	}
	start := []ir.Stmt{declare}
	if c.IsFirst {
		start = append(start, assignment(copied, build.Read(c.Var, d.Span), d.Span))
		alone := &ir.Function{Body: *task}
		if d.HasLoops() && (c.IsLast || isNeeded(ir.NewLiveness(alone, nil), *task, copied)) {
			o.doubt(d, "", "firstprivate(%s), where an iteration may read what an earlier one on its thread has left in it,", c.Name)
		}
	}
	if d.HasLoops() && o.limitsThreads() && isNeeded(ir.NewLiveness(&ir.Function{Body: *task}, nil), *task, copied) {
		o.doubt(d, "", "a value in %s, which each thread has for itself, that may pass from one iteration to another,", c.Name)
		block.Body = slices.Concat(start, block.Body) // one thread for all is always a possible run
	} else {
		*task = slices.Concat(start, *task)
	}
	if c.IsLast {
		*task = append(*task, assignment(c.Var, build.Read(copied, d.Span), d.Span))
	}
	d.Clauses[clause].Var = c.Var // what is left of it in the block is the clause's own doing
}

// limitsThreads reports whether some clause may keep an iteration from having a thread to itself.
func (o *obeyer) limitsThreads() bool {
	return slices.ContainsFunc(Directives(o.Written), func(b *ir.Block) bool { return b.Directive.If != nil || b.Directive.Batch != nil })
}

// reduceApart writes out one way in which a reduction may run: two threads take turns at the iterations.
func (o *obeyer) reduceApart(block *ir.Block, clause int) {
	d, task := block.Directive, taskOf(block)
	c := d.Clauses[clause]
	if _, isReduced := reducedBy(c.Var, block.Body); isReduced && c.Var.Type.IsFloat() && !o.Real {
		o.doubt(d, "`float real` proves it over the reals", "a reduction of floats, which regroups them,")
	} else {
		o.doubt(d, "", "a reduction in which %s is used otherwise than by the clause's operator, once for each iteration,", c.Name)
	}
	if len(c.Var.Dims) > 0 {
		return
	}
	span := d.Span
	own, declareOwn := o.local(c.Var, span)
	other, declareOther := o.local(c.Var, span)
	spare, declareSpare := o.local(c.Var, span)
	o.rename(block, c.Var, own)
	read := func(v *ir.Var) ir.Expr { return build.Read(v, span) }
	if d.HasLoops() {
		*task = append(*task, assignment(spare, read(own), span), assignment(own, read(other), span), assignment(other, read(spare), span))
	}
	start := identity(c.Op, c.Var.Type, span)
	block.Body = slices.Concat(
		[]ir.Stmt{declareOwn, declareOther, declareSpare, assignment(own, start, span), assignment(other, start, span)},
		block.Body,
		[]ir.Stmt{assignment(c.Var, joined(c.Op, joined(c.Op, read(c.Var), read(own)), read(other)), span)})
	d.Clauses[clause].Var = c.Var
	d.Clauses = append(d.Clauses, ir.Clause{Var: own, IsCounter: true}, ir.Clause{Var: other, IsCounter: true}, ir.Clause{Var: spare, IsCounter: true})
}

func joined(op ir.Op, x, y ir.Expr) ir.Expr {
	span := x.Where()
	switch op {
	case ir.Min:
		return build.Choose(build.Binary(ir.Less, y, x, span), y, x, span)
	case ir.Max:
		return build.Choose(build.Binary(ir.Greater, y, x, span), y, x, span)
	default:
		return build.Binary(op, x, y, span)
	}
}

// identity is the value with which the copies of a reduction start.
func identity(op ir.Op, t ir.Type, span source.Span) ir.Expr {
	least := ir.Word(0)
	if t.Signed() {
		least = 1 << (t.Bits() - 1)
	}
	switch {
	case op == ir.Min && t.IsFloat():
		return build.Const(t, ir.FloatWord(t, math.Inf(1)), span)
	case op == ir.Max && t.IsFloat():
		return build.Const(t, ir.FloatWord(t, math.Inf(-1)), span)
	case op == ir.Min:
		return build.Const(t, ir.Wrap(t, ^least), span)
	case op == ir.Max:
		return build.Const(t, ir.Wrap(t, least), span)
	case op == ir.And:
		return build.Convert(build.Integer(ir.Int32, -1, span), t)
	case op == ir.Mul || op == ir.LogicalAnd:
		return build.Convert(build.Integer(ir.Int32, 1, span), t)
	}
	return build.Convert(build.Integer(ir.Int32, 0, span), t)
}
