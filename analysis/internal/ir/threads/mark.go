package threads

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// Marked is a function with a statement before each access to what some team shares and writes, and at each
// point at which threads start or wait. Those statements change nothing else.
type Marked struct {
	Function *ir.Function
	Touches  map[*ir.Assign]*Touch
	Events   map[*ir.Assign]Event
	// Obstacle is something in a team that may depend on the number of threads, whether or not there is a race.
	Obstacle *source.Unsupported
}

// Touch is a read or a write. Its statement reads the same element.
type Touch struct {
	Access     *ir.Access
	IsWrite    bool
	IsOfClause bool    // a clause makes it, as its block starts or ends
	IsPartial  bool    // its statement changes only some bytes of an element, so it may touch less than it seems to
	Order      int     // in the text, where a statement's reads come before its write
	Places     []Place // one for each team around it that shares the variable
}

// Place is where a touch is in one team.
type Place struct {
	Team *ir.Directive
	// Task is the directive that deals it out, which for lanes is the team itself. With nil, every thread runs it.
	Task     *ir.Directive
	Locks    []string
	Commutes bool // it is an update by Op, whose order does not matter
	Op       ir.Op
	IsInLoop bool // inside its task
}

// Event is a point in the life of a directive.
type Event struct {
	Kind      EventKind
	Directive *ir.Directive
	Counters  []*ir.Var // at the start of an iteration; its statement reads them in turn
}

// EventKind says which.
type EventKind uint8

// The kinds of event.
const (
	Enters EventKind = iota // its statement's value is 0 for a team of one thread, and the Batch of a loop that has one
	Iterates
	Leaves
)

// In finds the place of a touch in a team, or gives nil.
func (t *Touch) In(team *ir.Directive) *Place {
	if at := slices.IndexFunc(t.Places, func(p Place) bool { return p.Team == team }); at >= 0 {
		return &t.Places[at]
	}
	return nil
}

// Clash says what comes of two touches of one element at once.
type Clash uint8

// The clashes.
const (
	NoClash   Clash = iota
	Unordered       // a lock keeps them apart, but their order matters
	Race
)

// ClashOf is for two touches in one team.
func ClashOf(a, b *Touch, team *ir.Directive) Clash {
	p, q := a.In(team), b.In(team)
	switch {
	case !a.IsWrite && !b.IsWrite:
		return NoClash
	case !slices.ContainsFunc(p.Locks, func(lock string) bool { return slices.Contains(q.Locks, lock) }):
		return Race
	case p.Commutes && q.Commutes && p.Op == q.Op:
		return NoClash
	}
	return Unordered
}

// Waits reports whether the threads of a team wait for each other at the end of a directive's block.
func Waits(d *ir.Directive) bool {
	return d.Kind == ir.Barrier || (d.Kind == ir.For || d.Kind == ir.Single) && !d.NoWait
}

// scope is a directive around the code that is being marked.
type scope struct {
	block             *ir.Block
	declared, written ir.VarSet // in it, if it is a team
	loops             int       // that the marker was in, as its task began
}

type marker struct {
	*Marked
	prober *Prober
	copier build.Copier
	real   bool
	scopes []*scope
	loops  int

	isPartial bool // the statement that is being marked is
}

// Mark takes a function that has Threads.
func Mark(f *ir.Function) *Marked {
	m := &marker{Marked: &Marked{Touches: map[*ir.Assign]*Touch{}, Events: map[*ir.Assign]Event{}}, real: f.Threads.Real}
	m.prober = NewProber(f)
	m.Function = m.prober.Function
	m.copier.Stmt = m.statement
	m.Function.Body = m.copier.Statements(f.Threads.Body)
	return m.Marked
}

func (m *marker) statement(s ir.Stmt) ([]ir.Stmt, bool) {
	if block, isBlock := s.(*ir.Block); isBlock && block.Directive != nil {
		return m.directive(block), true
	}
	if len(m.scopes) == 0 {
		return nil, false
	}
	if u, isUpdate := UpdateOf(s); isUpdate && m.scopes[len(m.scopes)-1].block.Directive.Kind == ir.Exclusive {
		return append(m.update(s, u), s), true
	}
	switch s := s.(type) {
	case *ir.Assign:
		m.isPartial = s.IsPartial
		defer func() { m.isPartial = false }()
		return slices.Concat(m.reads(ir.Evaluated(s)...), m.touch(s.Target, true), []ir.Stmt{s}), true
	case *ir.If:
		return append(m.reads(s.Cond), &ir.If{At: s.At, Cond: s.Cond, Then: m.copier.Statements(s.Then), Else: m.copier.Statements(s.Else)}), true
	case *ir.Loop:
		return []ir.Stmt{m.loop(s)}, true
	case *ir.Declare:
		return append(m.reads(s.Var.Dims...), s), true
	case *ir.Opaque:
		m.stop(s.Cause)
	case *ir.Block, *ir.Exit, *ir.Undefined:
	}
	return nil, false
}

func (m *marker) stop(obstacle *source.Unsupported) {
	if m.Obstacle == nil {
		m.Obstacle = obstacle
	}
}

func (m *marker) reads(list ...ir.Expr) []ir.Stmt {
	return m.prober.Reads(list, func(a *ir.Access) []ir.Stmt { return m.touch(a, false) })
}

func (m *marker) loop(s *ir.Loop) *ir.Loop {
	m.loops++
	defer func() { m.loops-- }()
	loop := &ir.Loop{At: s.At, Directive: s.Directive, Head: append(m.copier.Statements(s.Head), m.reads(s.Cond)...), Cond: s.Cond}
	if own := m.scopes[len(m.scopes)-1]; s.Directive != nil && taskOf(own.block) == &s.Body {
		own.loops = m.loops
		event := Event{Kind: Iterates, Directive: s.Directive}
		var sum ir.Expr = build.Integer(ir.Int64, 0, s.Span)
		for _, counted := range LoopsOf(own.block) {
			counter := counted.CounterStep().Target
			event.Counters = append(event.Counters, counter.Var)
			sum = build.Binary(ir.Xor, sum, counter, s.Span)
		}
		loop.Body = []ir.Stmt{m.event(event, sum)}
	}
	loop.Body = append(loop.Body, m.copier.Statements(s.Body)...)
	loop.Step = m.copier.Statements(s.Step)
	return loop
}

func (m *marker) event(e Event, value ir.Expr) ir.Stmt {
	s := m.prober.Probe(value)
	m.Events[s] = e
	return s
}

func (m *marker) directive(s *ir.Block) []ir.Stmt {
	d := s.Directive
	own := &scope{block: s, declared: ir.VarSet{}, written: ir.Written(s.Body), loops: m.loops}
	ir.Walk(s.Body, func(inner ir.Stmt) {
		if declare, isDeclare := inner.(*ir.Declare); isDeclare {
			own.declared[declare.Var] = true
		}
	})
	entry := build.Boolean(true, d.Span)
	if d.If != nil {
		entry = build.Truth(d.If, d.Span)
	} else if d.Batch != nil {
		entry = build.Convert(d.Batch, ir.Int64)
	}
	before := slices.Concat(m.reads(d.If, d.Batch), m.copiesIn(d), []ir.Stmt{m.event(Event{Kind: Enters, Directive: d}, entry)})
	m.scopes = append(m.scopes, own)
	body := m.copier.Statements(s.Body)
	m.scopes = m.scopes[:len(m.scopes)-1]
	body = slices.Concat(before, body, m.copiesOut(d), []ir.Stmt{m.event(Event{Kind: Leaves, Directive: d}, build.Boolean(true, d.Span))})
	return []ir.Stmt{&ir.Block{At: s.At, Directive: d, Body: body}}
}

// copiesIn marks what the clauses read as a block starts.
func (m *marker) copiesIn(d *ir.Directive) (list []ir.Stmt) {
	for _, c := range d.Clauses {
		if c.IsFirst && !c.IsLast {
			list = append(list, m.touchForClause(c, d, false)...)
		}
	}
	return list
}

// copiesOut marks what they write as it ends. In its own team, a loop sees to it that those writes keep apart.
func (m *marker) copiesOut(d *ir.Directive) (list []ir.Stmt) {
	for _, c := range d.Clauses {
		if !c.IsReduction && !c.IsLast && c.Step == 0 {
			continue
		}
		marks := m.touchForClause(c, d, true)
		list = append(list, marks...)
		if len(marks) > 0 && d.Kind == ir.For {
			places := m.Touches[marks[0].(*ir.Assign)].Places
			last := &places[len(places)-1]
			last.Locks, last.Commutes, last.Op = []string{"the end of " + d.Text}, true, c.Op
			if c.IsReduction {
				last.Locks = []string{"a reduction"}
			} else if d.NoWait {
				m.stop(&source.Unsupported{Span: d.Span, Construct: "nowait on a loop that leaves a value in " + c.Name})
			}
		}
	}
	return list
}

// touchForClause marks a scalar, or an array as a whole, for which it gives no subscripts.
func (m *marker) touchForClause(c ir.Clause, d *ir.Directive, isWrite bool) []ir.Stmt {
	marks := m.touch(build.Read(c.Var, d.Span), isWrite)
	for _, mark := range marks {
		m.Touches[mark.(*ir.Assign)].IsOfClause = true
	}
	return marks
}

func (m *marker) update(s ir.Stmt, u Update) []ir.Stmt {
	list := m.reads(u.Operands...)
	marks := m.touch(u.Target, true)
	for _, mark := range marks {
		places := m.Touches[mark.(*ir.Assign)].Places
		for i := range places {
			places[i].Commutes, places[i].Op = u.Commutes(m.real), u.Op
			if places[i].Task == nil && !u.IsIdempotent() && !m.joinsSubtotal(s, u, places[i].Team) {
				m.stop(&source.Unsupported{Span: s.Where(), Construct: "an update that every thread makes, so that it depends on their number,"})
			}
		}
	}
	return append(list, marks...)
}

func (m *marker) joinsSubtotal(s ir.Stmt, u Update, team *ir.Directive) bool {
	at := slices.IndexFunc(m.scopes, func(own *scope) bool { return own.block.Directive == team })
	subtotal, isVariable := plain(u.Operands[0]).(*ir.Access)
	return isVariable && m.isPrivate(subtotal.Var, at) && subtotalJoin(m.scopes[at].block, subtotal.Var, m.real) == s
}

// touch gives the statement that marks an access, or none if no team shares and writes its variable.
func (m *marker) touch(a *ir.Access, isWrite bool) []ir.Stmt {
	t := &Touch{Access: a, IsWrite: isWrite, IsPartial: m.isPartial, Order: len(m.Touches)}
	for at, own := range m.scopes {
		if own.block.Directive.IsTeam() && own.written[a.Var] && !m.isPrivate(a.Var, at) {
			t.Places = append(t.Places, m.place(at))
		}
	}
	switch {
	case len(t.Places) == 0:
		return nil
	case a.Var.Name == ir.WorldName:
		m.stop(&source.Unsupported{Span: a.Span, Construct: "output or another effect that threads may have in any order"})
		return nil
	}
	var element ir.Expr = a
	if t.IsWhole() {
		element = build.Boolean(true, a.Span)
	}
	s := m.prober.Probe(element)
	m.Touches[s] = t
	return []ir.Stmt{s}
}

// IsWhole reports whether a touch is of all of an array.
func (t *Touch) IsWhole() bool { return len(t.Access.Index) < len(t.Access.Var.Dims) }

// isPrivate reports whether each thread or lane of the team of a scope has its own copy here.
func (m *marker) isPrivate(v *ir.Var, at int) bool {
	team := m.scopes[at]
	if team.declared[v] || v.IsPhase || team.block.Directive.Kind == ir.Ivdep && len(v.Dims) == 0 && v.Storage != ir.Reference {
		return true
	}
	return slices.ContainsFunc(m.scopes[at:], func(own *scope) bool {
		return slices.ContainsFunc(own.block.Directive.Clauses, func(c ir.Clause) bool { return c.Var == v })
	})
}

func (m *marker) place(at int) Place {
	team := m.scopes[at]
	p := Place{Team: team.block.Directive}
	if p.Team.HasLoops() {
		p.Task, p.IsInLoop = p.Team, m.loops > team.loops
	}
	isInner := false
	for _, own := range m.scopes[at+1:] {
		d := own.block.Directive
		isInner = isInner || d.Kind == ir.Parallel
		if d.Kind == ir.Exclusive {
			p.Locks = append(p.Locks, d.Lock)
		}
		if p.Task == nil && !isInner && isShared(own.block) {
			p.Task = d
		}
	}
	return p
}
