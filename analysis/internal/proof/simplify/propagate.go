package simplify

import (
	"cmp"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// propagator puts the value of a local scalar in the place of its reads, for as long as nothing that the value
// reads has changed. The assignment stays, so whatever was undefined still is.
type propagator struct {
	*edit
	copier  build.Copier
	reads   map[*ir.Var]int // how often each variable is read in the function
	exposed ir.VarSet
	values  map[*ir.Var]*definition
	readers map[*ir.Var][]*definition // those whose values read the variable
	made    []*definition             // in the lists that are open
	moved   evaluated                 // the values that have been put into the present statement
	room    int                       // for statements that unrolling adds
}

// definition is what a scalar holds.
type definition struct {
	of      *ir.Var
	value   ir.Expr
	isMoved bool // it is cheap, or has one use
	isStale bool
}

const (
	maxMoved    = 400 // nodes of a value that is moved
	maxCheap    = 24  // of one that is copied to several uses
	maxUnrolled = 20_000
)

func (e *edit) propagated(body []ir.Stmt) []ir.Stmt {
	p := &propagator{edit: e, reads: map[*ir.Var]int{}, exposed: ir.Exposed(e.function), room: maxUnrolled, moved: evaluated{},
		values: map[*ir.Var]*definition{}, readers: map[*ir.Var][]*definition{}}
	ir.Walk(body, func(s ir.Stmt) {
		for _, x := range ir.Evaluated(s) {
			ir.Mentions(x, func(v *ir.Var) bool { p.reads[v]++; return false })
		}
	})
	p.copier = build.Copier{Expr: p.expression, Stmt: p.statement}
	return p.copier.Statements(body)
}

// valueOf is what a read of a scalar gives, or nil if that is not known.
func (p *propagator) valueOf(x ir.Expr) *definition {
	if a, isAccess := x.(*ir.Access); isAccess && p.values[a.Var] != nil && !p.values[a.Var].isStale {
		return p.values[a.Var]
	}
	return nil
}

func (p *propagator) expression(x ir.Expr) ir.Expr {
	if d := p.valueOf(x); d != nil && d.isMoved {
		p.moved[d.value] = true
		return d.value
	}
	if entry := ir.EntryAt(x); entry != nil {
		return entry
	}
	if plainer := cmp.Or(p.bitTest(x), p.unpacked(x), withoutIdentity(x)); plainer != nil && !p.hasOwnRisk(x) {
		return plainer
	}
	return x
}

// hasOwnRisk reports whether an expression may stop a run in a part that no earlier assignment has evaluated.
func (p *propagator) hasOwnRisk(x ir.Expr) bool { return p.moved.leavesOut(x) }

func (p *propagator) statement(s ir.Stmt) ([]ir.Stmt, bool) {
	clear(p.moved)
	switch s := s.(type) {
	case *ir.Assign:
		return []ir.Stmt{p.assign(s)}, true
	case *ir.Declare:
		p.change(s.Var, nil)
	case *ir.If:
		return p.branch(s), true
	case *ir.Loop:
		return p.loop(s), true
	case *ir.Block:
		defer p.closing()()
		return []ir.Stmt{p.copier.Block(s)}, true
	case *ir.Opaque:
		p.forgetAll()
	case *ir.Exit, *ir.Undefined:
	}
	return nil, false
}

func (p *propagator) assign(s *ir.Assign) *ir.Assign {
	v, value := s.Target.Var, p.copier.Expression(s.Value)
	target := p.copier.Target(s.Target)
	loads := p.loadsAcross(s)
	p.change(v, target)
	for _, d := range loads {
		p.define(d)
	}
	_, isConst := value.(*ir.Const)
	nodes := sizeOf(value)
	if isLocalScalar(v) && !p.exposed[v] && !ir.Reads(value, v) && nodes <= maxMoved {
		isNamed := !v.Synthetic && !v.IsLane // the user's own variables stay, for they match the other side's
		d := &definition{of: v, value: value, isMoved: isConst || !isNamed && (v.IsLane || !v.Index) && (p.reads[v] == 1 || isCopy(value) && nodes <= maxCheap)}
		p.define(d)
	}
	return &ir.Assign{At: s.At, Label: s.Label, Target: target, Value: value}
}

func (p *propagator) define(d *definition) {
	p.values[d.of] = d
	p.made = append(p.made, d)
	ir.Mentions(d.value, func(read *ir.Var) bool { p.readers[read] = append(p.readers[read], d); return false })
}

func sizeOf(x ir.Expr) (nodes int) {
	ir.Contains(x, func(ir.Expr) bool { nodes++; return nodes > maxMoved })
	return nodes
}

// isCopy reports whether a value is a variable or an element, at most converted to another integer.
func isCopy(x ir.Expr) bool {
	if c, isConversion := x.(*ir.Convert); isConversion {
		return !c.T.IsFloat() && !c.X.Type().IsFloat() && isCopy(c.X)
	}
	_, isAccess := x.(*ir.Access)
	return isAccess
}

// change forgets what rests on a variable, or on just one element of it.
func (p *propagator) change(v *ir.Var, element *ir.Access) {
	delete(p.values, v)
	var rest []*definition
	for _, d := range p.readers[v] {
		d.isStale = d.isStale || ir.Contains(d.value, func(x ir.Expr) bool {
			a, isAccess := x.(*ir.Access)
			return isAccess && a.Var == v && (element == nil || !areApart(a, element))
		})
		if !d.isStale {
			rest = append(rest, d)
		}
	}
	p.readers[v] = rest
}

func (p *propagator) forgetAll() {
	for _, d := range p.made {
		d.isStale = true
	}
}

// closing gives a function that forgets what has been learnt since, for code that may not run to its end.
func (p *propagator) closing() func() {
	start := len(p.made)
	return func() {
		for _, d := range p.made[start:] {
			d.isStale = true
		}
		p.made = p.made[:start]
	}
}

func (p *propagator) branch(s *ir.If) []ir.Stmt {
	cond := p.copier.Expression(s.Cond)
	switch truth, isConst := ir.TruthOf(cond); {
	case truth:
		return p.copier.Statements(s.Then)
	case isConst:
		return p.copier.Statements(s.Else)
	}
	arm := func(list []ir.Stmt) []ir.Stmt {
		defer p.closing()()
		return p.copier.Statements(list)
	}
	return []ir.Stmt{&ir.If{At: s.At, Cond: cond, Then: arm(s.Then), Else: arm(s.Else)}}
}

func (p *propagator) loop(s *ir.Loop) (list []ir.Stmt) {
	if trips, isShort := p.shortTrips(s); isShort {
		for range trips {
			list = append(list, p.copier.Statements(p.withOwnScalars(s))...)
		}
		return list
	}
	return []ir.Stmt{p.loopWithInvariants(s)}
}
