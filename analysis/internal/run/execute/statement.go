package execute

import "loopeq/analysis/internal/ir"

// action runs a statement and reports whether an Exit is under way.
type action func() (exiting bool)

// block is a list of statements, compiled when it first runs: most of tiled code never does at small sizes.
type block struct {
	source []ir.Stmt
	code   []action
	cost   int64
}

func newBlock(list []ir.Stmt) *block { return &block{source: list, cost: int64(len(list))} }

func (m *machine) runBlock(b *block) (exiting bool) {
	if b.source != nil {
		m.compileBlock(b)
	}
	m.fuel -= b.cost
	if m.fuel < 0 {
		m.refuel()
	}
	for _, act := range b.code {
		if act() {
			return true
		}
	}
	return false
}

func (m *machine) compileBlock(b *block) {
	b.code = make([]action, len(b.source))
	m.closures = 0
	for i, s := range b.source {
		b.code[i] = m.stmt(s)
	}
	b.source = nil
	b.cost += m.compiledCost()
}

// compiledCost is the steps that the expressions just compiled take. They are free in a trace,
// which folds less and yet must fit the budget of the run that it repeats.
func (m *machine) compiledCost() int64 {
	if m.tracing {
		return 0
	}
	return m.closures / closuresPerStep
}

func (m *machine) stmt(s ir.Stmt) action {
	switch s := s.(type) {
	case *ir.Assign:
		return m.assign(s)
	case *ir.Declare:
		return m.declare(s)
	case *ir.If:
		return m.branch(s)
	case *ir.Loop:
		return m.loop(s)
	case *ir.Block:
		body := newBlock(s.Body)
		return func() bool { return m.runBlock(body) && m.exit != s }
	case *ir.Exit:
		return func() bool {
			m.exit = s.Target
			return true
		}
	case *ir.Opaque:
		return func() bool { panic(Indefinite) }
	case *ir.Undefined:
		return func() bool {
			m.statement = s
			m.fail(Fault{Kind: Undefined})
			return true
		}
	}
	panic(ir.Unknown(s))
}

func (m *machine) assign(s *ir.Assign) action {
	m.listing = m.tracing
	value := m.expr(s.Value)
	m.listing = false
	a := m.arrays[s.Target.Var.ID]
	if m.tracing || m.real {
		return m.observedAssign(s, value)
	}
	if a == nil {
		target := &m.scalars[s.Target.Var.ID]
		return func() bool {
			m.statement = s
			target.value = value()
			target.poison, m.poison = m.poison, 0
			return false
		}
	}
	at := m.address(s.Target, true)
	return func() bool {
		m.statement = s
		w := value()
		m.store(a, at.offset(), w)
		return false
	}
}

func (m *machine) declare(s *ir.Declare) action {
	a := m.arrays[s.Var.ID]
	if a == nil {
		target := &m.scalars[s.Var.ID]
		return func() bool {
			target.poison = neverSet
			return false
		}
	}
	dims := m.extents(s.Var)
	return func() bool {
		m.statement = s
		m.shape(a, dims)
		m.fuel -= int64(len(a.pages))
		for _, p := range a.pages {
			p.state = [pageSize]state{}
		}
		return false
	}
}

func (m *machine) branch(s *ir.If) action {
	condition := m.condition(s.Cond)
	then := newBlock(s.Then)
	otherwise := newBlock(s.Else)
	return func() bool {
		m.statement = s
		if condition() != 0 {
			return m.runBlock(then)
		}
		return otherwise.cost > 0 && m.runBlock(otherwise)
	}
}

// condition compiles the test of a statement, for which poison is a fault.
func (m *machine) condition(e ir.Expr) eval {
	if e == nil {
		return func() ir.Word { return 1 }
	}
	return m.steering(m.truth(e))
}
