package ir

import "slices"

// findSizes fills p.Steering, and p.Sizes: the integer scalars of the interface whose value on entry reaches
// an extent, a subscript, a loop condition, an assume, or a guard that one of those takes part in.
//
// A scalar that only other guards test, such as a mode, is a size too, but not if they compute with it:
// that arithmetic wraps, which the algebra of data models more cheaply than integer sets do.
// No proof rests on this choice.
func (p *Pair) findSizes() {
	p.Sizes = nil
	sides := [2]*steering{newSteering(p.Functions[Original], p.Assumes), newSteering(p.Functions[Transformed], nil)}
	marked := func(port *Port, marks func(*steering) []bool) bool {
		return slices.ContainsFunc([]Side{Original, Transformed}, func(side Side) bool {
			return port.Vars[side] != nil && marks(sides[side])[port.Vars[side].ID]
		})
	}
	steers := func(s *steering) []bool { return s.steers }
	share := func() {
		for _, port := range p.Ports {
			for side, v := range port.Vars {
				if v != nil && marked(port, steers) {
					sides[side].steers[v.ID] = true
				}
			}
		}
	}
	for range 2 { // a size of one side is a size of the other
		share()
		sides[Original].markIndexGuards()
		sides[Transformed].markIndexGuards()
	}
	indexing := slices.DeleteFunc(slices.Clone(p.Ports), func(port *Port) bool { return !marked(port, steers) })
	for side, s := range sides {
		s.markOtherGuards()
		s.markCounters(p.Functions[side])
		p.Steering[side] = s.steers
	}
	for _, port := range p.Ports {
		computed := marked(port, func(s *steering) []bool { return s.computed }) || port.Var().Type.Bits() == 64
		if slices.Contains(indexing, port) || marked(port, steers) && !computed {
			p.Sizes = append(p.Sizes, port)
		}
	}
}

// steering is the backward slice from a function's control to its scalars.
type steering struct {
	flows    *Flows
	steers   []bool
	computed []bool // tested after arithmetic, by a guard that is about no index
	guards   []Expr // those with no data in them that are not yet marked
}

func newSteering(f *Function, assumes []Expr) *steering {
	s := &steering{steers: make([]bool, len(f.Vars)), computed: make([]bool, len(f.Vars))}
	s.flows = NewFlows(f, func(*Var) bool { return true })
	for _, v := range f.Interface {
		for _, extent := range v.Dims {
			s.mark(extent)
		}
	}
	for _, assume := range assumes {
		s.mark(assume)
	}
	Walk(f.Body, func(stmt Stmt) {
		for _, e := range Expressions(stmt) {
			switch stmt.(type) {
			case *Loop, *Declare:
				s.mark(e)
			case *If:
				s.noteGuard(e)
			case *Assign, *Block, *Exit, *Undefined, *Opaque:
			}
			s.markWithin(e)
		}
		if loop, isLoop := stmt.(*Loop); isLoop {
			s.markLastTest(loop)
		}
	})
	return s
}

// markLastTest marks the condition of a do loop, which stands as a branch at the end of a trip.
func (s *steering) markLastTest(loop *Loop) {
	trip := slices.Concat(loop.Body, loop.Step)
	if loop.Cond != nil || len(trip) == 0 {
		return
	}
	if test, isBranch := trip[len(trip)-1].(*If); isBranch && !s.flows.HasData(test.Cond) {
		s.mark(test.Cond)
	}
}

func (s *steering) markWithin(e Expr) {
	WalkExpr(e, func(e Expr) bool {
		switch e := e.(type) {
		case *Access:
			for _, subscript := range e.Index {
				if !s.flows.HasData(subscript) {
					s.mark(subscript)
				}
			}
		case *Select:
			s.noteGuard(e.Cond)
		case *Binary, *Call, *Const, *Convert, *Unary:
		}
		return true
	})
}

func (s *steering) noteGuard(e Expr) {
	if b, ok := e.(*Binary); ok && b.Op.ShortCircuits() {
		s.noteGuard(b.X)
		s.noteGuard(b.Y)
	} else if !s.flows.HasData(e) {
		s.guards = append(s.guards, e)
	}
}

// sources lists the scalars that flow into e, and reports whether anything on the way can overflow.
func (s *steering) sources(e Expr, vars []int) (all []int, arithmetic bool) {
	WalkExpr(e, func(e Expr) bool {
		switch e := e.(type) {
		case *Access:
			if id := e.Var.ID; !slices.Contains(vars, id) {
				vars = append(vars, id)
				for i := 0; i < len(s.flows.Into(e.Var)) && !s.steers[id]; i++ {
					var further bool
					vars, further = s.sources(s.flows.Into(e.Var)[i], vars)
					arithmetic = arithmetic || further
				}
			}
		case *Binary:
			arithmetic = arithmetic || e.Op.Row().Has(Wraps)
		case *Unary:
			arithmetic = arithmetic || e.Op.Row().Has(Wraps)
		case *Call:
			arithmetic = true
		case *Const, *Convert, *Select:
		}
		return true
	})
	return vars, arithmetic
}

func (s *steering) markIndexGuards() {
	s.guards = slices.DeleteFunc(s.guards, func(guard Expr) bool {
		vars, _ := s.sources(guard, nil)
		indexes := slices.ContainsFunc(vars, func(id int) bool { return s.steers[id] })
		if indexes {
			s.mark(guard)
		}
		return indexes
	})
}

func (s *steering) markOtherGuards() {
	for _, guard := range s.guards {
		if vars, arithmetic := s.sources(guard, nil); arithmetic {
			for _, id := range vars {
				s.computed[id] = true
			}
		}
	}
	for _, guard := range s.guards {
		s.mark(guard)
	}
}

// markCounters marks the locals that only count trips, although they steer nothing, such as the place of a maximum.
// The graphs then give each a closed form, where it would be a recurrence.
func (s *steering) markCounters(f *Function) {
	steps := map[Expr]bool{} // the values of increments by a constant that each trip makes
	stepped := VarSet{}
	Walk(f.Body, func(stmt Stmt) {
		loop, isLoop := stmt.(*Loop)
		if !isLoop {
			return
		}
		for _, inner := range slices.Concat(loop.Body, loop.Step) {
			if a, isAssign := inner.(*Assign); isAssign && addsConstant(a) {
				steps[a.Value], stepped[a.Target.Var] = true, true
			}
		}
	})
	isIrregular := func(value Expr) bool {
		_, isConst := IntegerOf(value)
		return !isConst && !steps[value]
	}
	for v := range stepped {
		if v.Storage == Local && v.Type.Bits() >= 32 && !slices.ContainsFunc(s.flows.Into(v), isIrregular) {
			s.steers[v.ID] = true
		}
	}
}

func addsConstant(a *Assign) bool {
	increment, isIncrement := IncrementOf(a)
	step, isConst := increment.Constant()
	return isIncrement && isConst && -maxStep <= step && step <= maxStep
}

// maxStep tells a counter from a hash, which wraps.
const maxStep = 1 << 10

func (s *steering) mark(e Expr) {
	WalkExpr(e, func(e Expr) bool {
		if a, ok := e.(*Access); ok && len(a.Index) == 0 && !a.T.IsFloat() && !s.steers[a.Var.ID] {
			s.steers[a.Var.ID] = true
			for _, value := range s.flows.Into(a.Var) {
				s.mark(value)
			}
		}
		return true
	})
}

// WithPorts gives the pair of two other functions, which have the interfaces of p's and some more ports.
func (p *Pair) WithPorts(functions [2]*Function, more ...*Port) *Pair {
	wider := *p
	wider.Functions = functions
	wider.Ports = slices.Concat(p.Ports, more)
	wider.findSizes()
	return &wider
}
