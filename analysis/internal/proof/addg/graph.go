// Package addg builds the array data dependence graphs of a pair of functions: statements with their
// iteration domains, and for each read the dependency mapping to the instance that wrote its value.
//
//	for (i = 0; i < n; i++) t[i] = a[i];           S0 on 0 <= i < n
//	for (i = 0; i < n; i++) c[i] = t[n - 1 - i];   S1 on 0 <= i < n; its read of t maps i to S0(n - 1 - i)
//
// Counters and pointers' offsets leave no statements: each becomes a closed form in the loops' dimensions.
// A branch on data becomes a flag and a select. What may be undefined becomes a [Hazard].
//
// In every expression here, variable v is size number v of the pair while v < Model.Sizes. The later
// variables are the dimensions of the statement's loops, outermost first, and each grows with time.
package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// Model is both graphs under one case of the assumptions. It belongs to the goroutine of its solver.
type Model struct {
	Pair   *ir.Pair
	Sizes  int
	Graphs [2]*Graph // by Side
	// Assumed is the case. Every domain lies within it.
	Assumed affine.Conj
	// Defined is Assumed less some sizes at which the original is undefined, in disjoint pieces.
	Defined []affine.Conj
	// Memories lists the ports, in the pair's order.
	Memories []*Memory

	// Memo, if set, keeps dependency mappings between checks.
	Memo *Memo

	original     *extraction // nil unless the memo is to have it
	solver       *polyhedra.Solver
	reading      reading
	magnitudes   []magnitude         // of the sizes
	loopProducts []piecewise.Product // of sizes, found in the conditions of loops
	cases        [urgencies][]affine.Constraint
	multiplied   map[int]bool // the sizes that are factors of a product
	tables       map[string]*Memory
	key          []byte
}

// Graph is one side.
type Graph struct {
	Side       ir.Side
	Statements []*Statement // in the order of the text
	Hazards    []*Hazard
	Arrays     []*Array // by Var.ID, then the flags that stand for branches on data
	// Assumptions are what reading the side as a graph took on trust.
	Assumptions ir.Assumptions

	model          *Model
	lookups        []*Node
	trips          []trips
	restsOnLengths bool     // some value is in range only because no length is huge
	undefined      []region // where a run certainly has undefined behaviour, or does not end
}

type region struct {
	domain  affine.Conj
	span    source.Span
	array   *Array // that an access leaves there; nil for any other cause
	isFixed bool   // the cause is a constant extent, or a loop that never ends
}

// Memory is what both sides start from: a port, or the contents of a constant table.
type Memory struct {
	Port   *ir.Port // nil for a table
	Table  []*ir.Const
	Type   ir.Type
	Arrays [2]*Array // by Side; nil for a table, or where that side never mentions the port
	Rank   int       // the length of every Index into it
	Size   int       // its number among the pair's sizes, or -1
	Name   string    // tells it from every other memory, and from itself with another range
	Range  *ir.Range // of its values on entry, if the assumes give one
}

// Array is a variable of one side. A local has one leading dimension for each loop around its
// declaration, so every iteration has its own copy and no value outlives its scope.
type Array struct {
	Var     *ir.Var
	Memory  *Memory // nil for a local
	Writers []*Statement

	private []affine.Expr
	extents []*piecewise.Value // as declared; nil where unknown
	strides []affine.Expr      // by which flat subscripts were taken apart
	// looseStride is set if its index is a row of that length and a column, which may lie outside the row.
	looseStride *affine.Expr
	accesses    []*Access
}

// Element leaves the private dimensions out of an index.
func (a *Array) Element(index []affine.Expr) []affine.Expr { return index[len(a.private):] }

// Statement is one assignment on one convex piece of its domain.
type Statement struct {
	ID     int
	Graph  *Graph
	Span   source.Span
	Label  string
	Domain affine.Conj
	Loops  []*Loop // around it, outermost first
	// Path is its position in the text at each depth. Instances run in the lexicographic order of
	// Path[0], dimension 0, Path[1], dimension 1, and so on.
	Path   []int
	Target *Access
	Value  *Node
	Reads  []*Access
	// Condition marks a statement that only records which way a branch on data went.
	Condition bool
	// Cycle is shared by the statements of one recurrence, and nil outside any. Height is the length
	// of the longest path to an input, a recurrence counting once. Link sets both.
	Cycle  *Cycle
	Height int
}

// Depth is the number of loops around the statement.
func (s *Statement) Depth() int { return len(s.Path) - 1 }

// Cycle is a strongly connected part of a graph.
type Cycle struct{ Statements []*Statement }

// Loop is one dimension.
type Loop struct {
	Span    source.Span
	Counter *ir.Var          // nil where no variable counts the iterations
	Value   affine.Expr      // of the counter
	Start   *piecewise.Value // of the dimension; nil, like Source, for one that the code does not have
	Source  *ir.Loop
}

// Access is a read or a write of one element by each instance in Domain.
type Access struct {
	Statement *Statement
	Array     *Array
	Index     []affine.Expr // in a shape that both sides share
	Domain    affine.Conj
	Span      source.Span

	subscripts []piecewise.Poly // as written
	flat       bool
	conditions []*Node // on data, all of which hold when the access happens
	sources    []Source
	resolved   bool
}

// Source is one piece of a dependency mapping: where Guard holds, the value read is the one that
// Statement wrote at Instance. With no Statement it is the value on entry, or an unset one.
type Source struct {
	Guard     affine.Conj
	Statement *Statement
	Instance  []affine.Expr
}

// Kind is what a node computes.
type Kind uint8

// The kinds of node.
const (
	Const   Kind = iota // Word
	Read                // Access
	Index               // Expr, wrapped to the node's type
	Unary               // Op on Args
	Binary              // Op on Args
	Convert             // of Args[0]
	Select              // Args[0] != 0 ? Args[1] : Args[2]
	Cases               // Args[i] where Guards[i] holds
	Call                // Name on Args
	Lookup              // the element of the never written Array at the offset Args[0]
)

// Node is an operation in the value of a statement.
type Node struct {
	Kind    Kind
	Op      ir.Op
	Type    ir.Type
	Library *ir.Operation // of a Call, unless it is uninterpreted
	Args    []*Node
	Word    ir.Word
	Real    ir.Fraction // of a Const, if the pair is compared over the reals
	Access  *Access
	Array   *Array
	Expr    affine.Expr
	Guards  []affine.Conj
	Name    string
	Span    source.Span
}

// Hazard is an operand that makes the program undefined unless it is in range: a divisor, which
// must not be zero, or a subscript that the domain alone does not keep within its bounds.
type Hazard struct {
	Statement *Statement
	Domain    affine.Conj
	Operand   *Node // a safe constant where the conditions on data keep the operation from running
	Safe      *Node // 1 where the operand is in range; nil if the bound is not known
	Rule      Rule
	Cause     string // what may go wrong, in words
	Span      source.Span
}

// Rule is what makes an operand safe. Hazards with the same rule are safe for the same operands.
type Rule struct {
	Kind  RuleKind
	Limit int64 // for IsBelow
}

// RuleKind is a kind of rule.
type RuleKind uint8

// The kinds of rule.
const (
	NoRule    RuleKind = iota // the bound is not known, so no other hazard vouches for this one
	IsTrue                    // the operand is a condition that must hold
	IsNotZero                 // a divisor
	IsBelow                   // a subscript: from 0 up to Limit
)

// IsFlag reports whether the array records the way of a branch on data, and is no variable of the program.
func (a *Array) IsFlag() bool { return a.Var.ID < 0 }

// IsAccessed reports whether a statement reads or writes the array at an affine subscript.
func (a *Array) IsAccessed() bool { return len(a.accesses) > 0 }

// IsIdle reports whether the array is a local scalar that is only ever set to constants, and never read.
func (a *Array) IsIdle() bool {
	computes := func(s *Statement) bool { return s.Value.Kind != Const || s.Condition }
	return a.Memory == nil && len(a.Var.Dims) == 0 && len(a.accesses) == len(a.Writers) && !slices.ContainsFunc(a.Writers, computes)
}
