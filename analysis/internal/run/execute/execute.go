// Package execute runs the ir with C's semantics. It knows no isl, so it checks the prover independently.
//
// A function is compiled to closures, each block when it is first entered. Inputs are computed
// when they are read, so a run costs what it touches and not what is declared.
package execute

import (
	"context"
	"sync"

	"loopeq/analysis/internal/ir"
)

// Program is a compiled function. It serves one run at a time.
type Program struct {
	function       *ir.Function
	real           bool
	plain, tracing *machine // made on first use
}

// Compile prepares f to run with IEEE 754 floats.
func Compile(f *ir.Function) *Program { return &Program{function: f} }

// CompileReal prepares f to run over the reals: each float comes with a bound on its distance from
// the exact result, and a run ends as Indefinite where those bounds leave a decision open.
func CompileReal(f *ir.Function) *Program { return &Program{function: f, real: true} }

// Options describe one run.
type Options struct {
	// Variable gives the contents of a parameter or a global. Statics start from their initialisers.
	Variable func(*ir.Var) Input
	// Function gives the results of an uninterpreted function, indexed by a hash of the arguments.
	Function func(*ir.Call) Input
	Steps    int64 // the budget of work: a simple statement is a few steps, of about 10 ns each
	Cells    int64 // the budget of array elements; 0 means 16 million
	// Original holds the run to the contract: variable-length extents are positive,
	// and subscripts stay where index arithmetic cannot overflow.
	Original bool
	// Skip leaves out the middle of some loops. Values that may depend on it are open, and faults in it go unseen.
	Skip  Skip
	Focus *Window // for SkipUnrelated
	// Repeats is the number of further calls. Each finds the arrays, statics and global data
	// as the last one left them, and the scalars that Reset names as they were at first.
	Repeats int
	Reset   []*ir.Var    // besides the parameters passed by value
	Fence   *Element     // an element that it is a fault to write, or nil
	Trace   func(*Event) // called after each assignment; the event is reused
}

// Sharing gives options for one of several runs at once that draw their inputs from one source.
func (o Options) Sharing(source *sync.Mutex) Options {
	o.Variable, o.Function = locked(source, o.Variable), locked(source, o.Function)
	return o
}

func locked[K any](mu *sync.Mutex, draw func(K) Input) func(K) Input {
	return func(key K) Input {
		mu.Lock()
		defer mu.Unlock()
		return draw(key)
	}
}

// Element is one element of an array.
type Element struct {
	Var    *ir.Var
	Offset int64 // row-major
}

// Outcome says how a run ended.
type Outcome uint8

// The outcomes.
const (
	Finished   Outcome = iota
	Faulted            // see Result.Fault
	Exhausted          // a budget ran out, or the context ended
	Indefinite         // C leaves a result open, or rounding hides it in a run over the reals
)

// Run calls the function. The result stays valid through later runs.
func (p *Program) Run(ctx context.Context, options Options) *Result {
	m := &p.plain
	if options.Trace != nil {
		m = &p.tracing
	}
	if *m == nil {
		*m = newMachine(p.function, p.real, options.Trace != nil)
	}
	return (*m).run(ctx, options)
}

// Condition reports whether a condition holds of the given inputs, and is defined on them.
type Condition func(variable func(*ir.Var) Input) bool

// CompileCondition prepares a condition on the interface of f as it is on entry, such as an assume.
func CompileCondition(f *ir.Function, condition ir.Expr) Condition {
	m := newMachine(f, false, false)
	test, holds := m.condition(condition), false
	m.body = &block{code: []action{func() bool {
		holds = test() != 0
		return false
	}}}
	m.function = &ir.Function{Vars: f.Interface}
	return func(variable func(*ir.Var) Input) bool {
		m.start(context.Background(), Options{Variable: variable, Steps: fuelPerCheck})
		return m.call() == Finished && !m.overflowed && holds
	}
}
