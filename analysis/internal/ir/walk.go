package ir

import "slices"

// Operands lists the direct subexpressions of e, subscripts included.
func Operands(e Expr) []Expr {
	switch e := e.(type) {
	case *Access:
		return e.Index
	case *Unary:
		return []Expr{e.X}
	case *Binary:
		return []Expr{e.X, e.Y}
	case *Convert:
		return []Expr{e.X}
	case *Select:
		return []Expr{e.Cond, e.Then, e.Else}
	case *Call:
		return e.Args
	case *Const:
		return nil
	}
	panic(Unknown(e))
}

// WalkExpr visits e and, where visit returns true, what lies below. A nil e is skipped.
func WalkExpr(e Expr, visit func(Expr) bool) {
	if e == nil || !visit(e) {
		return
	}
	switch e := e.(type) { // not by Operands, whose lists would be most of the cost of a walk
	case *Unary:
		WalkExpr(e.X, visit)
	case *Convert:
		WalkExpr(e.X, visit)
	case *Binary:
		WalkExpr(e.X, visit)
		WalkExpr(e.Y, visit)
	case *Access, *Call, *Const, *Select:
		for _, operand := range Operands(e) {
			WalkExpr(operand, visit)
		}
	}
}

// Walk visits every statement of a list, nested ones too, in the order of the text.
func Walk(list []Stmt, visit func(Stmt)) {
	for _, s := range list {
		visit(s)
		switch s := s.(type) {
		case *If:
			Walk(s.Then, visit)
			Walk(s.Else, visit)
		case *Loop:
			Walk(s.Head, visit)
			Walk(s.Body, visit)
			Walk(s.Step, visit)
		case *Block:
			Walk(s.Body, visit)
		case *Assign, *Declare, *Exit, *Undefined, *Opaque:
		}
	}
}

// WalkExprs calls WalkExpr on every expression of a list of statements, nested ones too.
func WalkExprs(list []Stmt, visit func(Expr) bool) {
	Walk(list, func(s Stmt) {
		for _, e := range Expressions(s) {
			WalkExpr(e, visit)
		}
	})
}

// Contains reports whether e, or anything in it, matches.
func Contains(e Expr, matches func(Expr) bool) (found bool) {
	WalkExpr(e, func(e Expr) bool {
		found = found || matches(e)
		return !found
	})
	return found
}

// Mentions reports whether e accesses a wanted variable.
func Mentions(e Expr, wanted func(*Var) bool) bool {
	return Contains(e, func(e Expr) bool {
		access, isAccess := e.(*Access)
		return isAccess && wanted(access.Var)
	})
}

// Reads reports whether e accesses v.
func Reads(e Expr, v *Var) bool { return Mentions(e, func(other *Var) bool { return other == v }) }

// ReadsElement reports whether e accesses an array.
func ReadsElement(e Expr) bool { return Mentions(e, func(v *Var) bool { return len(v.Dims) > 0 }) }

// IntegerOf is the value of an integer constant.
func IntegerOf(e Expr) (value int64, isConst bool) {
	if c, ok := e.(*Const); ok && !c.T.IsFloat() {
		return int64(c.Value), true
	}
	return 0, false
}

// TruthOf is the truth of a constant condition.
func TruthOf(e Expr) (truth, isConst bool) {
	c, isConst := e.(*Const)
	return isConst && IsTrue(c.T, c.Value), isConst
}

// Conjuncts splits a condition at its outermost &&s.
func Conjuncts(e Expr) []Expr {
	if b, ok := e.(*Binary); ok && b.Op == LogicalAnd {
		return append(Conjuncts(b.X), Conjuncts(b.Y)...)
	}
	return []Expr{e}
}

// UninterpretedCalls lists the calls of functions with no body, the original's first.
func (p *Pair) UninterpretedCalls() (calls []*Call) {
	for _, f := range p.Functions {
		WalkExprs(f.Body, func(e Expr) bool {
			if call, ok := e.(*Call); ok && call.Library == nil {
				calls = append(calls, call)
			}
			return true
		})
	}
	return calls
}

// Expressions lists the expressions that s itself holds. Some may be nil.
func Expressions(s Stmt) []Expr {
	switch s := s.(type) {
	case *Assign:
		return []Expr{s.Target, s.Value}
	case *Declare:
		return s.Var.Dims
	case *If:
		return []Expr{s.Cond}
	case *Loop:
		return []Expr{s.Cond}
	case *Block, *Exit, *Undefined, *Opaque:
		return nil
	}
	panic(Unknown(s))
}

// Evaluated is Expressions less the target of an assignment, of which only the subscripts are evaluated.
func Evaluated(s Stmt) []Expr {
	if a, ok := s.(*Assign); ok {
		return append([]Expr{a.Value}, a.Target.Index...)
	}
	return Expressions(s)
}

// SameExpr reports whether two expressions have the same structure.
func SameExpr(a, b Expr) bool {
	return a == b || SameRoot(a, b) && slices.EqualFunc(Operands(a), Operands(b), SameExpr)
}

// SameRoot reports whether two expressions are alike but for their operands.
func SameRoot(a, b Expr) bool {
	if a.Type() != b.Type() {
		return false
	}
	switch a := a.(type) {
	case *Const:
		b, ok := b.(*Const)
		return ok && SameConst(a, b, true)
	case *Access:
		b, ok := b.(*Access)
		return ok && a.Var == b.Var && a.Flat == b.Flat
	case *Unary:
		b, ok := b.(*Unary)
		return ok && a.Op == b.Op
	case *Binary:
		b, ok := b.(*Binary)
		return ok && a.Op == b.Op
	case *Call:
		b, ok := b.(*Call)
		return ok && a.Name == b.Name
	case *Convert:
		_, ok := b.(*Convert)
		return ok
	case *Select:
		_, ok := b.(*Select)
		return ok
	}
	panic(Unknown(a))
}

// Changed is the variable that s itself sets, in whole or in part, or leaves unset. It is nil if there is none,
// and for an Opaque, which its reader must look for.
func Changed(s Stmt) *Var {
	switch s := s.(type) {
	case *Assign:
		return s.Target.Var
	case *Declare:
		return s.Var
	case *If, *Loop, *Block, *Exit, *Undefined, *Opaque:
		return nil
	}
	panic(Unknown(s))
}

// Loops lists the loops among statements, at any depth.
func Loops(list []Stmt) (found []*Loop) {
	Walk(list, func(s Stmt) {
		if loop, ok := s.(*Loop); ok {
			found = append(found, loop)
		}
	})
	return found
}

// Opaques lists the statements that are not modelled.
func Opaques(list []Stmt) (found []*Opaque) {
	Walk(list, func(s Stmt) {
		if opaque, ok := s.(*Opaque); ok {
			found = append(found, opaque)
		}
	})
	return found
}

// AssertedBy is the condition of a statement that stands for an assert, or nil.
func AssertedBy(s Stmt) Expr {
	if branch, ok := s.(*If); ok && len(branch.Then) == 0 && len(branch.Else) == 1 {
		if failure, ok := branch.Else[0].(*Undefined); ok && failure.IsAssert {
			return branch.Cond
		}
	}
	return nil
}

// ExitsFrom lists the exits that leave some code.
func ExitsFrom(code []Stmt) (exits []*Exit) {
	inside := map[*Block]bool{}
	Walk(code, func(s Stmt) {
		if block, ok := s.(*Block); ok {
			inside[block] = true
		}
		if exit, ok := s.(*Exit); ok && !inside[exit.Target] {
			exits = append(exits, exit)
		}
	})
	return exits
}

// EntryAt is the entry that a read of a table at constant subscripts gives. It is nil for any other expression.
func EntryAt(e Expr) *Const {
	a, isAccess := e.(*Access)
	if !isAccess || a.Var.Storage != Table {
		return nil
	}
	if at, found := a.Offset(); found {
		return a.Var.Init[at]
	}
	return nil
}

// Offset is the row-major position of an element, if its subscripts and extents are constants and it is within those.
func (a *Access) Offset() (offset int64, found bool) {
	count := int64(1)
	for d, subscript := range a.Index {
		k, isConst := IntegerOf(subscript)
		extent, isFixed := IntegerOf(a.Var.Dims[d])
		if !isConst || !isFixed || !a.Flat && (k < 0 || k >= extent) || k < -ShortLength || k > ShortLength {
			return 0, false
		}
		offset, count = offset*extent+k, count*extent
	}
	return offset, 0 <= offset && offset < count
}
