// Package symbolic runs statements with terms in place of values. A branch on data runs both ways, each
// under a guard. What memory and loops mean is left to the prover that hosts the machine.
package symbolic

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
)

// Host is what a Machine leaves to its user. Each call takes effect only under the machine's Guard.
type Host interface {
	Load(element *ir.Access) *algebra.Term
	Store(element *ir.Access, value *algebra.Term)
	Declare(v *ir.Var)
	Loop(loop *ir.Loop)
	// Require notes that the run is undefined where it gets here and the condition fails.
	Require(condition *algebra.Term)
	// Refuse ends the proof.
	Refuse(cause error)
	// Count is called before each statement.
	Count()
}

// Proof is what a method that hosts machines has shown.
type Proof struct {
	Goals       int
	Assumptions ir.Assumptions
}

// Machine runs one side. Its conditions are terms that are 0 or 1.
type Machine struct {
	Terms       *algebra.Builder
	Never, Ever *algebra.Term
	// Unbounded reads marked arithmetic as that of unbounded integers. Otherwise it wraps like the rest.
	Unbounded bool

	// Assumptions are what reading this side so takes on trust, if it is the transformed one.
	Assumptions ir.Assumptions

	host Host
	// guards are conditions that hold now. The last implies the others, and is zero while nothing runs.
	guards []*algebra.Term
	exits  map[*ir.Block]*algebra.Term // the condition under which each block has been left
}

// New returns a machine whose guard always holds.
func New(terms *algebra.Builder, host Host) *Machine {
	ever := terms.Integer(1)
	return &Machine{Terms: terms, Never: terms.Integer(0), Ever: ever, host: host,
		guards: []*algebra.Term{ever}, exits: map[*ir.Block]*algebra.Term{}}
}

// Guard is the condition under which the run gets here.
func (m *Machine) Guard() *algebra.Term { return m.guards[len(m.guards)-1] }

// IsUnder reports whether the run got here by way of the guard, which therefore holds.
func (m *Machine) IsUnder(guard *algebra.Term) bool { return slices.Contains(m.guards, guard) }

// Not is the opposite of a condition.
func (m *Machine) Not(condition *algebra.Term) *algebra.Term {
	return m.Terms.AddScaled(m.Ever, -1, condition)
}

// Under runs body where the condition holds too, and gives the condition under which it runs to its end.
func (m *Machine) Under(condition *algebra.Term, body func()) *algebra.Term {
	depth := len(m.guards)
	m.guards = append(m.guards, m.Terms.Times(m.Guard(), condition))
	if m.Guard() != m.Never {
		body()
	}
	end := m.Guard()
	m.guards = m.guards[:depth]
	return end
}

// Resume goes on under a guard that implies the current one.
func (m *Machine) Resume(guard *algebra.Term) {
	if guard != m.Guard() {
		m.guards = append(m.guards, guard)
	}
}

// Run runs the statements that can be reached.
func (m *Machine) Run(list []ir.Stmt) {
	for _, s := range list {
		if m.Guard() == m.Never {
			return
		}
		m.host.Count()
		switch s := s.(type) {
		case *ir.Assign:
			m.host.Store(s.Target, m.Value(s.Value))
		case *ir.Declare:
			m.host.Declare(s.Var)
		case *ir.If:
			m.branch(s)
		case *ir.Loop:
			m.host.Loop(s)
		case *ir.Block:
			m.exits[s] = m.Never
			end := m.Under(m.Ever, func() { m.Run(s.Body) })
			m.Resume(m.Terms.AddScaled(end, 1, m.exits[s]))
		case *ir.Exit:
			m.exits[s.Target] = m.Terms.AddScaled(m.exits[s.Target], 1, m.Guard())
			m.Resume(m.Never)
		case *ir.Undefined:
			m.host.Require(m.Never)
		case *ir.Opaque:
			m.host.Refuse(s.Cause)
		}
	}
}

func (m *Machine) branch(s *ir.If) {
	switch condition := m.Truth(s.Cond); condition {
	case m.Ever:
		m.Run(s.Then)
	case m.Never:
		m.Run(s.Else)
	default:
		then := m.Under(condition, func() { m.Run(s.Then) })
		m.Resume(m.Terms.AddScaled(then, 1, m.Under(m.Not(condition), func() { m.Run(s.Else) })))
	}
}
