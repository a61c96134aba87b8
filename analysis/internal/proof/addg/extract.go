package addg

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// plan is what one walk over a function learns too late to act on. The next walk starts with it.
type plan struct {
	stored   map[*ir.Var]bool // steering scalars that are also read where their value is not an index
	flagged  map[ir.Stmt]bool // blocks and loops that are left on a condition on data
	uses     map[*ir.Loop]*usage
	liveness *ir.Liveness // nil until it is needed
	grew     bool
	hopes    int // counts what trials took on trust
}

// flow is what holds at one point of the text.
type flow struct {
	domain []affine.Conj                // disjoint
	values map[*ir.Var]*piecewise.Value // of the steering scalars, where known
}

func (f flow) fork(domain []affine.Conj) flow { return flow{domain, maps.Clone(f.values)} }

// extractor walks a function once. Control that depends on sizes and counters goes into domains,
// and control that depends on data becomes selects.
type extractor struct {
	flow
	model       *Model
	solver      *polyhedra.Solver
	graph       *Graph
	function    *ir.Function
	plan        *plan
	assignments map[*ir.Var]int // of each scalar, in the whole function

	known    *piecewise.Formula // the conditions passed within the current expression
	guard    []literal
	loops    []*Loop
	path     []int
	scopes   map[ir.Stmt]scope
	arrivals []arrival

	trial    bool      // the walk only follows control, and records no statement
	hopeful  bool      // a trial that only guesses, and so may ignore wrapping
	promises *promises // nil unless a loop's condition is being read
	wrapping ir.Expr   // the last expression that was lost because it may wrap
}

// literal is a condition on data: the flag is set, or clear.
type literal struct {
	flag   *Array
	set    bool
	branch *ir.If // whose condition it is; nil for the flag of a block that has been left
}

// scope is a block or a loop that is being walked.
type scope struct {
	guards int    // the length of the guard on entry
	left   *Array // is set once a flagged one has been left
}

// arrival is control on its way to the end of a block.
type arrival struct {
	flow
	target ir.Stmt
}

func (m *Model) extract(side ir.Side) *Graph {
	p := &plan{stored: map[*ir.Var]bool{}, flagged: map[ir.Stmt]bool{}, uses: map[*ir.Loop]*usage{}}
	for {
		x := m.newExtractor(side, p)
		p.grew = false
		x.statements(x.function.Body)
		if !p.grew {
			return x.graph
		}
	}
}

func (m *Model) newExtractor(side ir.Side, p *plan) *extractor {
	function := m.Pair.Functions[side]
	x := &extractor{
		flow:  flow{[]affine.Conj{m.Assumed}, map[*ir.Var]*piecewise.Value{}},
		model: m, solver: m.solver, function: function, plan: p, assignments: assigned(function.Body),
		graph: &Graph{Side: side, model: m, Arrays: make([]*Array, len(function.Vars))},
		known: piecewise.True, path: []int{0}, scopes: map[ir.Stmt]scope{},
	}
	for _, memory := range m.Memories {
		if v := memory.Port.Vars[side]; v != nil && memory.Size >= 0 && x.steers(v) {
			x.values[v] = m.sizeValue(memory.Size)
		}
	}
	for _, memory := range m.Memories {
		if v := memory.Port.Vars[side]; v != nil {
			memory.Arrays[side] = x.array(v)
			memory.Arrays[side].Memory = memory
		}
	}
	return x
}

func (x *extractor) steers(v *ir.Var) bool { return x.model.Pair.Steering[x.graph.Side][v.ID] }

// width is the number of variables in scope.
func (x *extractor) width() int { return x.model.Sizes + len(x.loops) }

func (x *extractor) array(v *ir.Var) *Array {
	if x.graph.Arrays[v.ID] == nil {
		x.declare(v)
	}
	return x.graph.Arrays[v.ID]
}

// declare starts a new array, so a declaration that is walked twice gives two.
func (x *extractor) declare(v *ir.Var) *Array {
	a := &Array{Var: v}
	if old := x.graph.Arrays[v.ID]; old != nil && len(old.accesses) > 0 {
		x.graph.Arrays = append(x.graph.Arrays, old)
	}
	x.graph.Arrays[v.ID] = a
	for _, extent := range v.Dims {
		a.extents = append(a.extents, nil)
		if extent != nil {
			a.extents[len(a.extents)-1] = x.extent(extent)
		}
	}
	if v.Storage == ir.Table {
		a.Memory = x.model.table(v)
	}
	return a
}

// extent reads a size in 64 unsigned bits as signed: no array is as large as a negative one would be.
func (x *extractor) extent(e ir.Expr) *piecewise.Value {
	if e.Type() == ir.Uint64 {
		return x.congruent(e)
	}
	return x.exact(e)
}

func (x *extractor) statements(list []ir.Stmt) {
	for _, s := range list {
		if len(x.domain) == 0 {
			return
		}
		x.solver.Spend(1)
		switch s := s.(type) {
		case *ir.Assign:
			x.assign(s)
		case *ir.Declare:
			x.declareLocal(s)
		case *ir.If:
			x.branch(s)
		case *ir.Loop:
			x.enclose(s, func() { x.loop(s) })
		case *ir.Block:
			x.enclose(s, func() { x.statements(s.Body) })
		case *ir.Exit:
			x.exit(s.Target, s)
		case *leave:
			x.exit(s.loop, s)
		case *ir.Undefined:
			x.emitUndefined(s)
		case *ir.Opaque:
			if !x.trial {
				x.solver.Fail(s.Cause)
			}
		}
	}
}

func (x *extractor) declareLocal(s *ir.Declare) {
	delete(x.values, s.Var)
	if x.trial {
		return
	}
	a := x.declare(s.Var)
	a.private = affine.Vars(x.model.Sizes, len(x.loops))
	for i, extent := range s.Var.Dims {
		if a.extents[i] == nil && ir.MayStop(extent) && x.graph.Side == ir.Transformed && !x.plan.grew {
			x.model.refuse(s.Span, "an extent that is not affine in the sizes", "")
		}
	}
	if s.Var.Allocated || len(x.guard) > 0 || x.graph.Side != ir.Original {
		return
	}
	for _, extent := range a.extents {
		if empty := x.positive(extent).Not(); empty != nil {
			for _, c := range empty.Within(x.solver, x.domain...) {
				x.graph.undefined = append(x.graph.undefined, region{domain: c, span: s.Span})
			}
		}
	}
}

func (x *extractor) assign(s *ir.Assign) {
	v := s.Target.Var
	steers := len(s.Target.Index) == 0 && x.steers(v)
	if !x.trial && (!steers || x.plan.stored[v] || v.Storage != ir.Local && v.Storage != ir.Value) {
		x.emitAssign(s)
	}
	if steers {
		value := x.held(v, s.Value)
		x.set(v, value)
		if value == nil && !x.trial && ir.MayStop(s.Value) {
			x.plan.store(v)
		}
	}
}

func (p *plan) store(v *ir.Var) {
	if !p.stored[v] {
		p.stored[v], p.grew = true, true
	}
}

func (x *extractor) set(v *ir.Var, value *piecewise.Value) {
	x.values[v] = value
	if value == nil {
		delete(x.values, v)
	}
}

func (x *extractor) branch(s *ir.If) {
	when := x.condition(s.Cond)
	unless := when.Not()
	if unless == nil {
		x.branchOnData(s)
		return
	}
	x.noteChoice(when)
	entry, arrivals := x.flow, len(x.arrivals)
	x.flow = entry.fork(when.Within(x.solver, entry.domain...))
	x.statements(s.Then)
	then := x.flow
	x.flow = entry
	if len(s.Else) > 0 || len(x.arrivals) > arrivals {
		x.domain = unless.Within(x.solver, entry.domain...)
		x.statements(s.Else)
	}
	x.join(then, when)
	if len(x.arrivals) == arrivals {
		x.domain = entry.domain
	}
}

// join merges in other control, which is the part for which the formula holds.
func (x *extractor) join(other flow, when *piecewise.Formula) {
	switch {
	case len(other.domain) == 0:
	case len(x.domain) == 0:
		x.flow = other
	default:
		x.domain = slices.Concat(x.domain, other.domain)
		for v, value := range x.values {
			x.set(v, piecewise.Either(when, other.values[v], value))
		}
	}
}

func (x *extractor) branchOnData(s *ir.If) {
	flag := x.newFlag("condition")
	x.emitFlag(flag, s, func(t *translator) *Node { return t.truth(s.Cond) })
	entry, guard := x.flow, x.guard
	x.flow = entry.fork(entry.domain)
	x.guard = append(slices.Clip(guard), literal{flag, true, s})
	x.statements(s.Then)
	then := x.flow
	x.flow = entry
	x.guard = append(slices.Clip(guard), literal{flag, false, s})
	x.statements(s.Else)
	x.guard = guard
	for v, value := range x.values {
		x.set(v, piecewise.Either(nil, then.values[v], value))
	}
}

// enclose walks a block or a loop, and gathers the control that leaves it.
func (x *extractor) enclose(s ir.Stmt, body func()) {
	entry := x.domain
	guard := x.guard
	first := len(x.arrivals)
	inner := scope{guards: len(guard)}
	if x.plan.flagged[s] {
		inner.left = x.newFlag("left")
		x.emitFlag(inner.left, s, constant(0))
		x.guard = append(slices.Clip(guard), literal{flag: inner.left})
	}
	x.scopes[s] = inner
	body()
	x.guard = guard
	x.arrivals = append(x.arrivals[:first], slices.DeleteFunc(x.arrivals[first:], func(a arrival) bool {
		if a.target == s {
			x.join(a.flow, x.describe(a.domain, entry))
		}
		return a.target == s
	})...)
	if len(x.arrivals) == first {
		x.domain = entry
	}
	if inner.left != nil {
		for v := range assigned([]ir.Stmt{s}) {
			delete(x.values, v)
		}
	}
}

// describe is a formula that picks part out of whole.
func (x *extractor) describe(part, whole []affine.Conj) *piecewise.Formula {
	if len(whole) > 1 {
		return piecewise.Union(part...)
	}
	f := piecewise.False
	for _, c := range part {
		f = f.Or(piecewise.Union(x.solver.Gist(c, whole[0])))
	}
	return f
}

// exit leaves a block or a loop. Under a condition on data, control goes on but a flag turns it off.
func (x *extractor) exit(target, at ir.Stmt) {
	switch s := x.scopes[target]; {
	case s.left != nil && len(x.guard) > s.guards+1: // with only its own flag to go by, it is left either way
		x.emitGuardedFlag(s.left, at)
	case s.left == nil && len(x.guard) > s.guards:
		x.plan.flagged[target], x.plan.grew = true, true
	default:
		x.arrivals = append(x.arrivals, arrival{x.fork(x.domain), target})
		x.domain = nil
	}
}
