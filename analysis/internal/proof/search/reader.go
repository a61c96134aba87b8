package search

import (
	"maps"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/proof/symbolic"
)

// value is a function of inputs that never change, and of elements near one position in each of some arrays.
type value struct {
	term      *algebra.Term
	positions map[*ir.Port]ir.Expr
}

// reader copies one side, and knows on the way which scalars hold such values.
type reader struct {
	*shared
	copier build.Copier
	ports  map[*ir.Var]*ir.Port // the inputs that neither side writes
	values map[*ir.Var]value
	// meet gives what takes the place of an expression, and the statements that must come before it.
	meet func(at ir.Stmt, e ir.Expr) (ir.Expr, []ir.Stmt)
}

func (s *shared) newReader(side ir.Side) *reader {
	r := &reader{shared: s, ports: map[*ir.Var]*ir.Port{}, values: map[*ir.Var]value{}}
	written := [2]ir.VarSet{ir.Written(s.pair.Functions[ir.Original].Body), ir.Written(s.pair.Functions[ir.Transformed].Body)}
	for _, port := range s.pair.Ports {
		isWritten := written[ir.Original][port.Vars[ir.Original]] || written[ir.Transformed][port.Vars[ir.Transformed]]
		if port.IsShared() && !isWritten && port.HasOneShape() && port.Vars[ir.Original].Type == port.Vars[ir.Transformed].Type {
			r.ports[port.Vars[side]] = port
		}
	}
	r.copier.Stmt = r.statement
	return r
}

func (r *reader) statement(s ir.Stmt) (list []ir.Stmt, isReplaced bool) {
	switch s := s.(type) {
	case *ir.Assign:
		return r.assign(s), true
	case *ir.If:
		cond, before := r.meet(s, build.Truth(s.Cond, s.Span))
		return append(before, &ir.If{At: s.At, Cond: cond, Then: r.apart(s.Then), Else: r.apart(s.Else)}), true
	case *ir.Loop:
		return []ir.Stmt{r.loop(s)}, true
	case *ir.Block:
		defer r.forget(s.Body...)
		return []ir.Stmt{r.copier.Block(s)}, true
	case *ir.Declare:
		r.forget(s)
	case *ir.Exit, *ir.Undefined, *ir.Opaque:
	}
	return nil, false
}

func (r *reader) assign(s *ir.Assign) []ir.Stmt {
	v := s.Target.Var
	assigned, isKnown := r.evaluate(s.Value)
	copied := *s
	var before []ir.Stmt
	if !v.IsLane {
		copied.Value, before = r.meet(s, s.Value)
	}
	kept := r.valuesAcross(s)
	r.forget(s)
	maps.Copy(r.values, kept)
	if isKnown && len(v.Dims) == 0 && !assigned.restsOn(ir.VarSet{v: true}) {
		r.values[v] = assigned
	}
	return append(before, &copied)
}

// valuesAcross restates, for after a step of i by k, the values whose positions are i + c: those are then i + c - k.
func (r *reader) valuesAcross(step *ir.Assign) map[*ir.Var]value {
	counter, amount := ir.SplitConstant(step.Value)
	if counter == nil || len(step.Target.Index) > 0 || !ir.SameExpr(counter, step.Target) {
		return nil
	}
	restated := map[*ir.Var]value{}
	for v, held := range r.values {
		moved := value{held.term, maps.Clone(held.positions)}
		isKept := v != step.Target.Var
		for array, position := range held.positions {
			if rest, offset := ir.SplitConstant(position); rest != nil && ir.SameExpr(rest, counter) {
				moved.positions[array] = build.Exactly(ir.Add, counter, build.Integer(ir.Int64, offset-amount, step.Span))
			} else if ir.Reads(position, step.Target.Var) {
				isKept = false
			}
		}
		if isKept {
			restated[v] = moved
		}
	}
	return restated
}

// apart copies code that may not run.
func (r *reader) apart(list []ir.Stmt) []ir.Stmt {
	defer r.forget(list...)
	return r.copier.Statements(list)
}

func (r *reader) loop(s *ir.Loop) *ir.Loop {
	r.forget(s)
	defer r.forget(s)
	loop := &ir.Loop{At: s.At, Head: r.copier.Statements(s.Head)}
	if s.Cond != nil {
		var before []ir.Stmt
		loop.Cond, before = r.meet(s, build.Truth(s.Cond, s.Span))
		loop.Head = append(loop.Head, before...)
	}
	loop.Body = r.copier.Statements(s.Body)
	loop.Step = r.copier.Statements(s.Step)
	return loop
}

// forget drops what some statements may change.
func (r *reader) forget(list ...ir.Stmt) {
	written := ir.Written(list)
	maps.DeleteFunc(r.values, func(v *ir.Var, held value) bool { return written[v] || held.restsOn(written) })
}

func (v value) restsOn(variables ir.VarSet) bool {
	for _, position := range v.positions {
		if ir.Mentions(position, func(read *ir.Var) bool { return variables[read] }) {
			return true
		}
	}
	return false
}

// evaluate gives the value of an expression, if it is one.
func (r *reader) evaluate(e ir.Expr) (result value, isKnown bool) {
	host := &evaluation{reader: r, positions: map[*ir.Port]ir.Expr{}}
	term := symbolic.New(r.terms, host).Value(e)
	return value{term, host.positions}, !host.hasFailed
}

// evaluation hosts the machine for one expression.
type evaluation struct {
	symbolic.Host // an expression needs only the two methods below
	*reader
	positions map[*ir.Port]ir.Expr
	hasFailed bool
}

// Require has nothing to do, for the expression stays in the function and answers for itself.
func (e *evaluation) Require(*algebra.Term) {}

func (e *evaluation) Load(a *ir.Access) *algebra.Term {
	port := e.ports[a.Var]
	held, isHeld := e.values[a.Var]
	switch {
	case isHeld:
		for array, position := range held.positions {
			e.place(array, position)
		}
		return held.term
	case port != nil && len(a.Index) == 0:
		return e.input(element{port: port})
	case port != nil && len(a.Index) == 1 && !ir.ReadsElement(a.Index[0]):
		position, offset := ir.SplitConstant(a.Index[0])
		if position == nil {
			position = build.Integer(ir.Int64, 0, a.Span)
		}
		e.place(port, position)
		return e.input(element{port, offset})
	}
	e.hasFailed = true
	return e.terms.Symbol(a.T)
}

func (e *evaluation) place(array *ir.Port, position ir.Expr) {
	if old := e.positions[array]; old != nil && !ir.SameExpr(old, position) {
		e.hasFailed = true
	}
	e.positions[array] = position
}
