package ir

import (
	"errors"
	"fmt"
	"slices"
)

// Verify holds a function to all that this package promises its readers, and reports each breach.
// Tests call it after lowering and after every pass.
func Verify(f *Function) error {
	v := verifier{function: f, declared: map[*Var]bool{}}
	for id, variable := range f.Vars {
		v.variable(id, variable)
	}
	for _, variable := range f.Interface {
		v.require(v.lists(variable) && variable.Storage != Local && variable.Storage != Table, "%s does not belong in the interface", variable.Name)
	}
	v.statements(f.Body)
	if len(v.breaches) > 0 {
		return fmt.Errorf("%w\nin %s:\n%s", errors.Join(v.breaches...), f.Name, Dump(f))
	}
	return nil
}

type verifier struct {
	function *Function
	declared map[*Var]bool // so far in the text
	open     []*Block
	breaches []error
}

func (v *verifier) require(holds bool, format string, args ...any) {
	if !holds {
		v.breaches = append(v.breaches, fmt.Errorf(format, args...))
	}
}

func (v *verifier) lists(variable *Var) bool {
	return 0 <= variable.ID && variable.ID < len(v.function.Vars) && v.function.Vars[variable.ID] == variable
}

func (v *verifier) variable(id int, variable *Var) {
	name := variable.Name
	v.require(variable.ID == id, "%s is listed under another ID", name)
	v.require(variable.Storage != Table || variable.Init != nil, "the table %s has no entries", name)
	v.require(!variable.Index || len(variable.Dims) == 0 && !variable.Type.IsFloat(), "%s cannot be an index", name)
	for d, extent := range variable.Dims {
		v.require(extent != nil || d == 0 && variable.Storage != Local, "%s lacks an extent", name)
		if extent != nil && variable.Storage != Local {
			v.integer(extent)
		}
	}
	for _, entry := range variable.Init {
		v.require(entry.T == variable.Type, "an entry of %s has another type", name)
	}
}

func (v *verifier) statements(list []Stmt) {
	for _, s := range list {
		v.require(s.Where().File != nil, "a %T has no place", s)
		switch s := s.(type) {
		case *Assign:
			v.expression(s.Target)
			v.expression(s.Value)
			v.require(s.Target.T == s.Value.Type(), "%s is assigned another type", DumpExpr(s.Target))
			v.require(s.Target.Var.Storage != Table, "the table %s is assigned", s.Target.Var.Name)
		case *Declare:
			v.require(s.Var.Storage == Local && v.lists(s.Var), "%s is declared but is no listed local", s.Var.Name)
			for _, extent := range s.Var.Dims {
				v.integer(extent)
			}
			v.declared[s.Var] = true
		case *If:
			v.expression(s.Cond)
			v.statements(s.Then)
			v.statements(s.Else)
		case *Loop:
			v.statements(s.Head)
			v.expression(s.Cond)
			v.statements(s.Body)
			v.statements(s.Step)
		case *Block:
			v.open = append(v.open, s)
			v.statements(s.Body)
			v.open = v.open[:len(v.open)-1]
		case *Exit:
			v.require(slices.Contains(v.open, s.Target), "an exit leaves a block that it is not in")
		case *Undefined:
			v.require(s.Reason != "", "undefined behaviour has no reason")
		case *Opaque:
			v.require(s.Key != "" && !slices.ContainsFunc(s.Vars, func(named *Var) bool { return !v.lists(named) }), "code that is not modelled is ill described")
		}
	}
}

func (v *verifier) integer(e Expr) {
	v.expression(e)
	v.require(e == nil || !e.Type().IsFloat(), "an extent is a float")
}

func (v *verifier) expression(e Expr) {
	WalkExpr(e, func(e Expr) bool {
		problem := v.problemOf(e)
		if problem != "" {
			v.require(false, "%s %s", DumpExpr(e), problem)
		}
		return true
	})
}

func (v *verifier) problemOf(e Expr) string {
	row := OperationOf(e)
	switch {
	case e.Where().File == nil:
		return "has no place"
	case NodeOf(e).NoOverflow && !MayOverflow(e) && row != FloorDiv.Row() && row != CeilDiv.Row():
		return "is marked as not overflowing, and is no signed arithmetic"
	case row != nil && !row.fits(e.Type(), Operands(e)), !isWellTyped(e):
		return "is ill typed"
	}
	access, isAccess := e.(*Access)
	switch {
	case isAccess && !v.lists(access.Var):
		return "is not listed"
	case isAccess && access.Var.Storage == Local && !v.declared[access.Var]:
		return "is not declared"
	}
	return ""
}

// isWellTyped checks what no row of the table describes.
func isWellTyped(e Expr) bool {
	switch e := e.(type) {
	case *Const:
		w, _ := Cast(e.T, e.T, e.Value)
		return Same(e.T, w, e.Value)
	case *Access:
		isFloat := func(subscript Expr) bool { return subscript.Type().IsFloat() }
		return e.T == e.Var.Type && len(e.Index) == len(e.Var.Dims) && !slices.ContainsFunc(e.Index, isFloat)
	case *Select:
		return e.Then.Type() == e.T && e.Else.Type() == e.T
	case *Unary, *Binary, *Convert, *Call:
		return true
	}
	panic(Unknown(e))
}

// fits reports whether the operation takes these operands, and then gives this type.
func (o *Operation) fits(result Type, operands []Expr) bool {
	if len(operands) != o.Arity() {
		return false
	}
	first := operands[0].Type()
	last := operands[len(operands)-1].Type()
	if result != o.ResultFor(first) || !o.TakesFloats() && (first.IsFloat() || last.IsFloat()) {
		return false
	}
	switch o.Typing {
	case Arithmetic, Comparison:
		return first == last
	case Shift, Logical:
		return true
	case Prototype:
		return slices.EqualFunc(operands, o.Parameters, func(e Expr, t Type) bool { return e.Type() == t })
	}
	panic(Unknown(o.Typing))
}
