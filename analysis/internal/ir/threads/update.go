package threads

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// Update is a statement that joins something to a variable or an element, such as x += e or if (e > x) x = e.
type Update struct {
	Target   *ir.Access
	Op       ir.Op
	Operands []ir.Expr // all that it evaluates but the target itself
}

// Commutes reports whether two such updates leave the same value in either order.
func (u Update) Commutes(floatsAreReals bool) bool { return floatsAreReals || !u.Target.T.IsFloat() }

// IsIdempotent reports whether it makes no difference how often it is made.
func (u Update) IsIdempotent() bool { return u.Op != ir.Add && u.Op != ir.Mul && u.Op != ir.Xor }

// UpdateOf reads a statement as an update, if it is one. No operand reads the target's variable.
func UpdateOf(s ir.Stmt) (u Update, found bool) {
	if branch, isBranch := s.(*ir.If); isBranch && len(branch.Then) == 1 && len(branch.Else) == 0 {
		if a, isAssign := branch.Then[0].(*ir.Assign); isAssign {
			u, found = extremum(a.Target, branch.Cond, a.Value, a.Target)
		}
	} else if a, isAssign := s.(*ir.Assign); isAssign {
		u, found = assignedUpdate(a)
	}
	if !found {
		return u, false
	}
	u.Operands = append(u.Operands, u.Target.Index...)
	return u, !slices.ContainsFunc(u.Operands, func(e ir.Expr) bool { return ir.Reads(e, u.Target.Var) })
}

func assignedUpdate(a *ir.Assign) (Update, bool) {
	if choice, isChoice := a.Value.(*ir.Select); isChoice {
		return extremum(a.Target, choice.Cond, choice.Then, choice.Else)
	}
	for _, op := range []ir.Op{ir.Add, ir.Mul, ir.And, ir.Or, ir.Xor, ir.Min, ir.Max, ir.LogicalAnd, ir.LogicalOr} {
		u := Update{Target: a.Target, Op: op}
		if u.take(a.Value) && len(u.Operands) > 0 {
			return u, true
		}
	}
	return Update{}, false
}

// take reports whether an expression is the target joined to operands, which it notes.
func (u *Update) take(e ir.Expr) bool {
	if ir.SameExpr(e, u.Target) {
		return true
	}
	if c, isConversion := e.(*ir.Convert); isConversion {
		return u.survives(c) && u.take(c.X)
	}
	operands := ir.Operands(e)
	if !u.joins(e) {
		return false
	}
	carrier := slices.IndexFunc(operands, func(x ir.Expr) bool { return ir.Reads(x, u.Target.Var) })
	if b, isBinary := e.(*ir.Binary); carrier < 0 || carrier == 1 && isBinary && b.Op == ir.Sub {
		return false
	}
	other := operands[1-carrier]
	if u.Op.ShortCircuits() && ir.Contains(other, func(x ir.Expr) bool { return ir.RiskOf(x) == ir.ZeroDivisor }) {
		return false // a thread whose own copy is not yet settled would go on to divide
	}
	u.Operands = append(u.Operands, other)
	return u.take(operands[carrier]) && (u.Op != ir.Min && u.Op != ir.Max || u.Target.T.Holds(plain(other).Type()))
}

func (u *Update) joins(e ir.Expr) bool {
	if call, isCall := e.(*ir.Call); isCall && call.Library != nil {
		return u.Op == ir.Min && call.Library.Sense == ir.Least || u.Op == ir.Max && call.Library.Sense == ir.Greatest
	}
	b, isBinary := e.(*ir.Binary)
	return isBinary && (b.Op == u.Op || b.Op == ir.Sub && u.Op == ir.Add)
}

// survives reports whether the operator's laws hold through a conversion. Those of a ring do modulo any width.
func (u *Update) survives(c *ir.Convert) bool {
	t := u.Target.T
	switch {
	case c.T.IsFloat() != t.IsFloat() || c.X.Type().IsFloat() != t.IsFloat():
		return false
	case t.IsFloat(), u.Op.ShortCircuits():
		return c.T == t || c.T.Holds(t) || t.IsFloat()
	case u.Op == ir.Min || u.Op == ir.Max:
		return c.T.Holds(t)
	}
	return c.T.Bits() >= t.Bits() && (t != ir.Bool || u.Op == ir.Or)
}

// plain is an expression less the conversions that keep its value.
func plain(e ir.Expr) ir.Expr {
	if c, isConversion := e.(*ir.Convert); isConversion && c.T.Holds(c.X.Type()) {
		return plain(c.X)
	}
	return e
}

// extremum takes cond ? then : otherwise, where one arm is the target and the condition compares the two.
func extremum(target *ir.Access, cond, then, otherwise ir.Expr) (Update, bool) {
	test, isTest := cond.(*ir.Binary)
	if !isTest || !test.Op.IsOrder() {
		return Update{}, false
	}
	lesser, greater := plain(test.X), plain(test.Y)
	if test.Op == ir.Greater || test.Op == ir.GreaterEqual {
		lesser, greater = greater, lesser
	}
	then, otherwise = plain(then), plain(otherwise)
	u := Update{Target: target, Op: ir.Max, Operands: []ir.Expr{then}}
	if ir.SameExpr(then, lesser) {
		u.Op, lesser, greater = ir.Min, greater, lesser
	}
	if ir.SameExpr(then, target) {
		u.Operands[0] = otherwise
	}
	isOfTarget := ir.SameExpr(then, target) || ir.SameExpr(otherwise, target)
	return u, isOfTarget && ir.SameExpr(then, greater) && ir.SameExpr(otherwise, lesser)
}

// updatesOf lists the updates of a variable in some code. It reports whether the code does nothing else with it.
func updatesOf(v *ir.Var, code []ir.Stmt) (updates map[ir.Stmt]Update, areAll bool) {
	updates, areAll = map[ir.Stmt]Update{}, true
	inside := map[ir.Stmt]bool{}
	ir.Walk(code, func(s ir.Stmt) {
		u, isUpdate := UpdateOf(s)
		switch {
		case inside[s]:
		case isUpdate && u.Target.Var == v:
			updates[s] = u
			ir.Walk([]ir.Stmt{s}, func(part ir.Stmt) { inside[part] = true })
		case mentions(s, v):
			areAll = false
		}
	})
	return updates, areAll
}

func mentions(s ir.Stmt, v *ir.Var) bool {
	_, isOpaque := s.(*ir.Opaque)
	return isOpaque || slices.ContainsFunc(ir.Expressions(s), func(e ir.Expr) bool { return ir.Reads(e, v) })
}

// reducedBy gives the one operator by which some code only ever updates a variable.
func reducedBy(v *ir.Var, code []ir.Stmt) (op ir.Op, found bool) {
	updates, areAll := updatesOf(v, code)
	for _, u := range updates {
		if found && u.Op != op {
			return op, false
		}
		op, found = u.Op, true
	}
	return op, found && areAll
}
