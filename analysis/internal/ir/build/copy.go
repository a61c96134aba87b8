package build

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/ir"
)

// Copier makes new statements from old ones, which it leaves as they are. Any of its hooks may be nil.
type Copier struct {
	// Var gives the variable to use in the place of one.
	Var func(*ir.Var) *ir.Var
	// Expr may replace an expression that is evaluated, once its operands have been copied.
	Expr func(ir.Expr) ir.Expr
	// Stmt may give statements to stand for one. They are not copied.
	Stmt func(ir.Stmt) (list []ir.Stmt, replaced bool)
	// List may change a list of statements, once it has been copied.
	List func([]ir.Stmt) []ir.Stmt

	blocks map[*ir.Block]*ir.Block
}

// Statements copies a list. A branch on a constant gives way to its arm.
func (c *Copier) Statements(list []ir.Stmt) (copied []ir.Stmt) {
	for _, s := range list {
		copied = append(copied, c.statement(s)...)
	}
	if c.List != nil {
		return c.List(copied)
	}
	return copied
}

func (c *Copier) statement(s ir.Stmt) []ir.Stmt {
	if c.Stmt != nil {
		if list, replaced := c.Stmt(s); replaced {
			return list
		}
	}
	switch s := s.(type) {
	case *ir.Assign:
		return []ir.Stmt{&ir.Assign{At: s.At, Label: s.Label, Target: c.Target(s.Target), Value: c.Expression(s.Value), IsPartial: s.IsPartial}}
	case *ir.Declare:
		return []ir.Stmt{&ir.Declare{At: s.At, Var: c.variable(s.Var)}}
	case *ir.If:
		return c.branch(s)
	case *ir.Loop:
		return []ir.Stmt{c.Loop(s)}
	case *ir.Block:
		return []ir.Stmt{c.Block(s)}
	case *ir.Exit:
		return []ir.Stmt{&ir.Exit{At: s.At, Target: cmp.Or(c.blocks[s.Target], s.Target)}}
	case *ir.Undefined:
		return []ir.Stmt{s}
	case *ir.Opaque:
		opaque := &ir.Opaque{At: s.At, Cause: s.Cause, Key: s.Key}
		for _, v := range s.Vars {
			opaque.Vars = append(opaque.Vars, c.variable(v))
		}
		return []ir.Stmt{opaque}
	}
	panic(ir.Unknown(s))
}

func (c *Copier) branch(s *ir.If) []ir.Stmt {
	cond := c.Expression(s.Cond)
	switch truth, isConst := ir.TruthOf(cond); {
	case truth:
		return c.Statements(s.Then)
	case isConst:
		return c.Statements(s.Else)
	}
	return []ir.Stmt{&ir.If{At: s.At, Cond: cond, Then: c.Statements(s.Then), Else: c.Statements(s.Else)}}
}

// Target copies what is assigned to, and offers only its subscripts to the hook.
func (c *Copier) Target(a *ir.Access) *ir.Access { return c.rebuilt(a).(*ir.Access) }

// Block copies a block, without offering the block itself to the hook.
func (c *Copier) Block(s *ir.Block) *ir.Block {
	if c.blocks == nil {
		c.blocks = map[*ir.Block]*ir.Block{}
	}
	block := &ir.Block{At: s.At, Directive: s.Directive}
	c.blocks[s] = block
	block.Body = c.Statements(s.Body)
	return block
}

// Loop copies a loop, without offering the loop itself to the hook.
func (c *Copier) Loop(s *ir.Loop) *ir.Loop {
	return &ir.Loop{At: s.At, Directive: s.Directive, Head: c.Statements(s.Head), Cond: c.Expression(s.Cond), Body: c.Statements(s.Body), Step: c.Statements(s.Step)}
}

func (c *Copier) variable(v *ir.Var) *ir.Var {
	if c.Var == nil {
		return v
	}
	return c.Var(v)
}

// Expression copies an expression, or nil. What does not change keeps its identity, and the rest its marks.
func (c *Copier) Expression(e ir.Expr) ir.Expr {
	if e == nil {
		return nil
	}
	e = c.rebuilt(e)
	if c.Expr != nil {
		return c.Expr(e)
	}
	return e
}

func (c *Copier) rebuilt(e ir.Expr) ir.Expr {
	old := ir.Operands(e)
	operands := make([]ir.Expr, len(old))
	for i, operand := range old {
		operands[i] = c.Expression(operand)
	}
	if a, ok := e.(*ir.Access); ok && c.variable(a.Var) != a.Var {
		return &ir.Access{Node: a.Node, Var: c.variable(a.Var), Index: operands, Flat: a.Flat}
	}
	if slices.Equal(operands, old) {
		return e
	}
	copied := Rebuilt(e, operands)
	if ir.NodeOf(e).NoOverflow && ir.OperationOf(copied) == ir.OperationOf(e) {
		ir.NodeOf(copied).NoOverflow = true
	}
	return copied
}

// WithoutAsserts copies statements less their asserts.
func WithoutAsserts(list []ir.Stmt) []ir.Stmt {
	c := Copier{Stmt: func(s ir.Stmt) ([]ir.Stmt, bool) { return nil, ir.AssertedBy(s) != nil }}
	return c.Statements(list)
}
