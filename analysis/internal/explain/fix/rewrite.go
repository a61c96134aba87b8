package fix

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// rewriter copies a function with changes. Each field may be nil.
type rewriter struct {
	expr     func(ir.Expr) ir.Expr     // a replacement, or nil to look further down
	list     func([]ir.Stmt) []ir.Stmt // given each list of the old function
	old, new *ir.Var
	blocks   map[*ir.Block]*ir.Block
}

func (r rewriter) function(f *ir.Function) *ir.Function {
	copied := *f
	r.blocks = map[*ir.Block]*ir.Block{}
	if r.old != nil {
		copied.Vars = slices.Clone(f.Vars)
		copied.Vars[r.old.ID] = r.new
	}
	copied.Body = r.stmts(f.Body)
	return &copied
}

func (r *rewriter) stmts(list []ir.Stmt) []ir.Stmt {
	if r.list != nil {
		list = r.list(list)
	}
	copied := make([]ir.Stmt, len(list))
	for i, s := range list {
		copied[i] = r.stmt(s)
	}
	return copied
}

func (r *rewriter) stmt(s ir.Stmt) ir.Stmt {
	switch s := s.(type) {
	case *ir.Assign:
		target, isAccess := r.rewrite(s.Target).(*ir.Access)
		if value := r.rewrite(s.Value); isAccess && (target != s.Target || value != s.Value) {
			return &ir.Assign{At: s.At, Target: target, Value: convert(uncast(value), target.T)}
		}
	case *ir.Declare:
		if s.Var == r.old {
			return &ir.Declare{At: s.At, Var: r.new}
		}
	case *ir.If:
		return &ir.If{At: s.At, Cond: r.rewrite(s.Cond), Then: r.stmts(s.Then), Else: r.stmts(s.Else)}
	case *ir.Loop:
		return &ir.Loop{At: s.At, Head: r.stmts(s.Head), Cond: r.rewrite(s.Cond), Body: r.stmts(s.Body), Step: r.stmts(s.Step)}
	case *ir.Block:
		block := &ir.Block{At: s.At}
		r.blocks[s] = block
		block.Body = r.stmts(s.Body)
		return block
	case *ir.Exit:
		return &ir.Exit{At: s.At, Target: r.blocks[s.Target]}
	}
	return s
}

// rewrite gives e itself if nothing in it changes. Above a change it redoes C's implicit conversions.
func (r *rewriter) rewrite(e ir.Expr) ir.Expr {
	if e == nil || r.expr == nil && r.old == nil {
		return e
	}
	if r.expr != nil {
		if replacement := r.expr(e); replacement != nil {
			return replacement
		}
	}
	switch e := e.(type) {
	case *ir.Access:
		return r.access(e)
	case *ir.Unary:
		if x := r.rewrite(e.X); x != e.X {
			return unary(e.Op, uncast(x))
		}
	case *ir.Binary:
		if x, y := r.rewrite(e.X), r.rewrite(e.Y); x != e.X || y != e.Y {
			return binary(e.Op, uncast(x), uncast(y))
		}
	case *ir.Convert:
		if x := r.rewrite(e.X); x != e.X && isImplicit(e) {
			return convert(x, e.T)
		} else if x != e.X {
			return &ir.Convert{Node: e.Node, X: x}
		}
	case *ir.Select:
		if c, x, y := r.rewrite(e.Cond), r.rewrite(e.Then), r.rewrite(e.Else); c != e.Cond || x != e.Then || y != e.Else {
			return choose(c, uncast(x), uncast(y))
		}
	case *ir.Call:
		if args, changed := r.all(e.Args); changed {
			return call(e, e.Name, args)
		}
	}
	return e
}

func (r *rewriter) access(e *ir.Access) ir.Expr {
	index, changed := r.all(e.Index)
	if !changed && e.Var != r.old {
		return e
	}
	copied := *e
	copied.Index = index
	if e.Var == r.old {
		copied.Var, copied.T = r.new, r.new.Type
	}
	return &copied
}

func (r *rewriter) all(list []ir.Expr) (result []ir.Expr, changed bool) {
	result = list
	for i, e := range list {
		if rewritten := r.rewrite(e); rewritten != e {
			if !changed {
				result = slices.Clone(list)
				changed = true
			}
			result[i] = rewritten
		}
	}
	return result, changed
}

func isImplicit(c *ir.Convert) bool { return c.Span == c.X.Where() }

// uncast drops the conversions that the user did not write.
func uncast(e ir.Expr) ir.Expr {
	if c, ok := e.(*ir.Convert); ok && isImplicit(c) {
		return uncast(c.X)
	}
	return e
}

func convert(e ir.Expr, t ir.Type) ir.Expr {
	if e.Type() == t {
		return e
	}
	return &ir.Convert{Node: ir.Node{T: t, Span: e.Where()}, X: e}
}

// commonType makes the usual arithmetic conversions, relying on the order of the ir's types.
func commonType(x, y ir.Expr) ir.Type { return max(x.Type(), y.Type(), ir.Int32) }

func unary(op ir.Op, x ir.Expr) ir.Expr {
	if op == ir.Not {
		return &ir.Unary{Node: ir.Node{T: ir.Int32}, Op: op, X: x}
	}
	t := commonType(x, x)
	return &ir.Unary{Node: ir.Node{T: t}, Op: op, X: convert(x, t)}
}

func binary(op ir.Op, x, y ir.Expr) ir.Expr {
	t := commonType(x, y)
	e := &ir.Binary{Node: ir.Node{T: t}, Op: op, X: convert(x, t), Y: convert(y, t)}
	switch {
	case op == ir.LogicalAnd || op == ir.LogicalOr:
		e.T = ir.Int32
		e.X = x
		e.Y = y
	case op.IsComparison():
		e.T = ir.Int32
	case op == ir.Shl || op == ir.Shr:
		e.T = commonType(x, x)
		e.X = convert(x, e.T)
		e.Y = y
	}
	return e
}

func choose(condition, x, y ir.Expr) ir.Expr {
	t := commonType(x, y)
	return &ir.Select{Node: ir.Node{T: t}, Cond: condition, Then: convert(x, t), Else: convert(y, t)}
}

func call(like *ir.Call, name string, args []ir.Expr) ir.Expr {
	for i, arg := range args {
		args[i] = convert(uncast(arg), like.Args[i].Type())
	}
	return &ir.Call{Node: like.Node, Name: name, Args: args, Library: like.Library}
}

func number(n int64) ir.Expr {
	t := ir.Int32
	if n != int64(int32(n)) {
		t = ir.Int64
	}
	return &ir.Const{Node: ir.Node{T: t}, Value: ir.Word(n)}
}

func read(v *ir.Var, index ...ir.Expr) *ir.Access {
	return &ir.Access{Node: ir.Node{T: v.Type}, Var: v, Index: index}
}
