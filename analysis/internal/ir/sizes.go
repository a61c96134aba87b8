package ir

// findSizes fills p.Steering, and p.Sizes: the integer scalars of the interface whose value on entry reaches an extent,
// a subscript, a loop condition, an assume, or a guard that no array element takes part in.
func (p *Pair) findSizes() {
	p.Steering = [2][]bool{
		steeringVars(p.Functions[Original], p.Assumes),
		steeringVars(p.Functions[Transformed], nil),
	}
	for _, port := range p.Ports {
		for side, v := range port.Vars {
			if v != nil && p.Steering[side][v.ID] {
				p.Sizes = append(p.Sizes, port)
				break
			}
		}
	}
}

// dataVars marks the variables that may hold a float, an array element or the result of a call.
func dataVars(f *Function, flowsInto [][]Expr) []bool {
	data := make([]bool, len(f.Vars))
	for _, v := range f.Vars {
		data[v.ID] = len(v.Dims) > 0 || v.Type.IsFloat()
	}
	for changed := true; changed; {
		changed = false
		for id, values := range flowsInto {
			for _, value := range values {
				if !data[id] && isData(value, data) {
					data[id], changed = true, true
				}
			}
		}
	}
	return data
}

func isData(e Expr, data []bool) (found bool) {
	WalkExpr(e, func(e Expr) bool {
		switch e := e.(type) {
		case *Access:
			found = found || data[e.Var.ID]
		case *Call:
			found = found || !e.Library
		}
		return !found
	})
	return found
}

// steering is the backward slice from a function's control to its scalars.
type steering struct {
	flowsInto    [][]Expr // by variable: every value assigned to it
	data, steers []bool
}

func steeringVars(f *Function, assumes []Expr) []bool {
	s := steering{flowsInto: make([][]Expr, len(f.Vars)), steers: make([]bool, len(f.Vars))}
	Walk(f.Body, func(stmt Stmt) {
		if a, ok := stmt.(*Assign); ok && len(a.Target.Index) == 0 {
			s.flowsInto[a.Target.Var.ID] = append(s.flowsInto[a.Target.Var.ID], a.Value)
		}
	})
	s.data = dataVars(f, s.flowsInto)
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
				s.markGuard(e)
			}
			s.markWithin(e)
		}
	})
	return s.steers
}

func (s *steering) markWithin(e Expr) {
	WalkExpr(e, func(e Expr) bool {
		switch e := e.(type) {
		case *Access:
			for _, subscript := range e.Index {
				if !isData(subscript, s.data) {
					s.mark(subscript)
				}
			}
		case *Select:
			s.markGuard(e.Cond)
		}
		return true
	})
}

func (s *steering) markGuard(e Expr) {
	if b, ok := e.(*Binary); ok && (b.Op == LogicalAnd || b.Op == LogicalOr) {
		s.markGuard(b.X)
		s.markGuard(b.Y)
	} else if !isData(e, s.data) {
		s.mark(e)
	}
}

func (s *steering) mark(e Expr) {
	WalkExpr(e, func(e Expr) bool {
		if a, ok := e.(*Access); ok && len(a.Index) == 0 && !a.T.IsFloat() && !s.steers[a.Var.ID] {
			s.steers[a.Var.ID] = true
			for _, value := range s.flowsInto[a.Var.ID] {
				s.mark(value)
			}
		}
		return true
	})
}
