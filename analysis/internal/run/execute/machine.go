package execute

import (
	"context"
	"slices"

	"loopeq/analysis/internal/ir"
)

const (
	defaultCells    = 1 << 24
	fuelPerCheck    = 1 << 14 // steps between looks at the context
	closuresPerStep = 4       // a step is about 10 ns
	stepsPerPage    = 24
	maxPoisons      = 1 << 12 // later ones share the record of an earlier one
)

// eval computes an expression. Poison is left in machine.poison, and over the reals
// the error bound of a float is left in machine.radius.
type eval func() ir.Word

// poison numbers an entry of machine.poisons from 1. Zero is none.
type poison int32

// neverSet is the poison of a scalar until a read of it says where the fault is.
const neverSet poison = -1

// machine is the compiled code of a function and the state that it is bound to.
// A run ends early by a panic with an Outcome, which keeps error checks off the fast path.
type machine struct {
	function      *ir.Function
	real, tracing bool
	body          *block
	dims          [][]eval // of the arrays that no Declare shapes, by Var.ID
	scalars       []scalar // by Var.ID
	arrays        []*array // by Var.ID; nil for a scalar
	zero          scalar
	closures      int64 // compiled for the latest block
	listing       bool  // the reads being compiled go into the trace

	ctx         context.Context
	options     Options
	runs        int
	fuel, steps int64 // steps left before the next check, and after it
	cells       int64
	statement   ir.Stmt
	exit        *ir.Block
	poison      poison
	poisons     []*Fault
	poisonOf    map[ir.Expr]poison
	radius      float64
	overflowed  bool
	leftReals   bool
	fault       *Fault
	event       Event
}

func newMachine(f *ir.Function, real, tracing bool) *machine {
	m := &machine{
		function: f, real: real, tracing: tracing, body: newBlock(f.Body),
		dims: make([][]eval, len(f.Vars)), scalars: make([]scalar, len(f.Vars)), arrays: make([]*array, len(f.Vars)),
	}
	m.event.machine = m
	for _, v := range f.Vars {
		if len(v.Dims) > 0 || startsFromInitialiser(v) {
			m.arrays[v.ID] = new(array)
		}
	}
	for _, v := range f.Vars {
		if v.Storage != ir.Local {
			m.dims[v.ID] = m.extents(v)
		}
	}
	return m
}

func (m *machine) extents(v *ir.Var) []eval {
	dims := make([]eval, len(v.Dims))
	for d, dim := range v.Dims {
		if dim != nil {
			dims[d] = m.steering(m.expr(dim))
		}
	}
	return dims
}

func (m *machine) start(ctx context.Context, options Options) {
	m.ctx = ctx
	m.options = options
	m.fuel = 0
	m.steps = options.Steps
	m.cells = options.Cells
	if m.cells == 0 {
		m.cells = defaultCells
	}
	m.runs++
	m.statement = nil
	m.poison = 0
	m.poisons = nil
	m.poisonOf = nil
	m.overflowed = false
	m.leftReals = false
	m.fault = nil
}

func (m *machine) run(ctx context.Context, options Options) *Result {
	m.start(ctx, options)
	outcome := m.call()
	result := &Result{Outcome: outcome, Fault: m.fault, Steps: options.Steps - m.steps - m.fuel, Overflowed: m.overflowed, LeftReals: m.leftReals}
	result.arrays = m.snapshot()
	result.poisons = m.poisons
	return result
}

func (m *machine) call() (outcome Outcome) {
	defer func() {
		if thrown := recover(); thrown != nil {
			var ours bool
			outcome, ours = thrown.(Outcome)
			if !ours {
				panic(thrown)
			}
		}
	}()
	m.enter()
	m.runBlock(m.body)
	for range m.options.Repeats {
		for _, v := range m.function.Interface {
			if v.Storage == ir.Value || v.Storage == ir.Result || slices.Contains(m.options.Reset, v) {
				m.initialise(v)
			}
		}
		m.shapeInterface()
		m.runBlock(m.body)
	}
	return Finished
}

func (m *machine) enter() {
	for _, v := range m.function.Vars {
		m.initialise(v)
	}
	m.shapeInterface()
}

func (m *machine) shapeInterface() {
	for _, v := range m.function.Vars {
		if a := m.arrays[v.ID]; a != nil && v.Storage != ir.Local {
			m.shape(a, m.dims[v.ID])
		}
	}
}

func (m *machine) initialise(v *ir.Var) {
	isInput := v.Storage == ir.Value || v.Storage == ir.Reference || v.Storage == ir.Global
	var input Input
	if isInput {
		input = m.options.Variable(v)
	}
	switch a := m.arrays[v.ID]; {
	case a != nil:
		*a = array{variable: v, input: input, fence: noFence, extents: make([]int64, len(v.Dims))}
		if fence := m.options.Fence; fence != nil && fence.Var == v {
			a.fence = fence.Offset
		}
		if m.real {
			a.radii = radii{}
		}
	case isInput:
		m.scalars[v.ID] = scalar{value: input.At(v.Type, 0)}
	default:
		m.scalars[v.ID] = scalar{poison: neverSet}
	}
}

// snapshot takes the interface out of the machine, which the next run reuses.
func (m *machine) snapshot() []contents {
	all := make([]contents, len(m.function.Interface))
	for i, v := range m.function.Interface {
		if a := m.arrays[v.ID]; a != nil {
			all[i].array = *a
			continue
		}
		s := m.scalars[v.ID]
		if s.poison == neverSet {
			m.poisons = append(m.poisons, &Fault{Kind: Unset, Var: v})
			s.poison = poison(len(m.poisons))
		}
		all[i].variable = v
		all[i].scalar = m.value(s)
		all[i].isScalar = true
	}
	return all
}

func (m *machine) value(s scalar) Value {
	if s.poison > 0 {
		return Value{Poison: m.poisons[s.poison-1]}
	}
	return Value{Word: s.value, Radius: s.radius}
}

// refuel moves steps from the budget to the fuel, which has run out.
func (m *machine) refuel() {
	if m.steps+m.fuel < 0 || m.ctx.Err() != nil {
		panic(Exhausted)
	}
	more := min(m.steps, fuelPerCheck-m.fuel)
	m.fuel, m.steps = m.fuel+more, m.steps-more
}

func (m *machine) fail(fault Fault) {
	fault.Stmt = m.statement
	m.fault = &fault
	panic(Faulted)
}

// failIfPoisoned ends the run if the value just computed, which is about to steer it, is poison.
func (m *machine) failIfPoisoned() {
	if m.poison != 0 {
		if m.poisons[m.poison-1] == skipped {
			panic(Indefinite)
		}
		m.fault = m.poisons[m.poison-1]
		panic(Faulted)
	}
}

// arise makes the value being computed poison.
func (m *machine) arise(fault Fault) {
	if m.poison != 0 {
		return
	}
	m.poison = m.poisonOf[fault.Expr]
	if m.poison != 0 && len(m.poisons) >= maxPoisons {
		return
	}
	if m.poisonOf == nil {
		m.poisonOf = map[ir.Expr]poison{}
	}
	record := fault
	record.Stmt = m.statement
	m.poisons = append(m.poisons, &record)
	m.poison = poison(len(m.poisons))
	m.poisonOf[fault.Expr] = m.poison
}

// taint passes the poison that e has read on to the value being computed.
func (m *machine) taint(p poison, e *ir.Access) {
	if p == neverSet {
		m.arise(Fault{Kind: Unset, Expr: e, Var: e.Var})
	} else if m.poison == 0 {
		m.poison = p
	}
}

// apart computes an operand and says whether it is poison itself, whatever its siblings are.
func (m *machine) apart(operand eval) (w ir.Word, isPoison bool) {
	siblings := m.poison
	m.poison = 0
	w = operand()
	isPoison = m.poison != 0
	if siblings != 0 {
		m.poison = siblings
	}
	return w, isPoison
}

// steering wraps a subscript or an extent, for which poison is a fault.
func (m *machine) steering(operand eval) eval {
	return func() ir.Word {
		siblings := m.poison
		m.poison = 0
		w := operand()
		m.failIfPoisoned()
		m.poison = siblings
		return w
	}
}
