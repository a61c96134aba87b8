package fix

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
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
			return &ir.Assign{At: s.At, Target: target, Value: build.Convert(uncast(value), target.T)}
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
	case *ir.Undefined, *ir.Opaque:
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
	if access, ok := e.(*ir.Access); ok {
		return r.access(access)
	}
	operands, changed := r.all(ir.Operands(e))
	if !changed {
		return e
	}
	if cast, ok := e.(*ir.Convert); ok && isImplicit(cast) {
		return build.Convert(operands[0], cast.T)
	} else if ok {
		return &ir.Convert{Node: cast.Node, X: operands[0]}
	}
	return build.Rebuilt(e, uncastAll(operands))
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

// The expressions of a proposal stand nowhere in the text.
var nowhere source.Span

// number is a constant as C would type it.
func number(n int64) ir.Expr {
	if n != int64(int32(n)) {
		return build.Integer(ir.Int64, n, nowhere)
	}
	return build.Integer(ir.Int32, n, nowhere)
}

func uncastAll(list []ir.Expr) []ir.Expr {
	bare := make([]ir.Expr, len(list))
	for i, e := range list {
		bare[i] = uncast(e)
	}
	return bare
}
