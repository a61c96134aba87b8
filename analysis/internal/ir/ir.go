package ir

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/source"
)

// Function is one C function with its helpers inlined. It is immutable once lowered.
type Function struct {
	Name string
	Span source.Span // the name in the definition
	End  source.Span // the closing brace
	// Interface lists what the caller sets or sees: parameters in order, then the globals
	// and statics that the function reaches, then the result.
	Interface []*Var
	Vars      []*Var // every variable, Interface included; Vars[v.ID] == v
	Body      []Stmt
	// Preconditions are the asserts that it starts with, over the interface as it is on entry.
	Preconditions []Expr
	// Layouts describe the structs that the caller supplies or gets.
	Layouts []Layout
	// Assumptions are what lowering and the passes took on trust.
	Assumptions Assumptions
	Threads     *Threads // nil if it has no directives to check
	// Vectors says what the vectors in the text hold. It is for the reader, and has no bearing on the meaning.
	Vectors []Vector
}

// Vector is a value of a vector type at one place. Each lane is a constant, or is over variables that are lanes.
type Vector struct {
	Span  source.Span
	Lanes []Expr
}

// WithUnused gives a copy of f whose interface also has a variable like v, which it never mentions.
func (f *Function) WithUnused(v *Var) *Function {
	unused := *v
	unused.ID = len(f.Vars)
	wider := *f
	wider.Vars = append(slices.Clip(f.Vars), &unused)
	wider.Interface = append(slices.Clip(f.Interface), &unused)
	return &wider
}

// HasLanes reports whether the function has vectors.
func (f *Function) HasLanes() bool {
	return slices.ContainsFunc(f.Vars, func(v *Var) bool { return v.IsLane })
}

// Layout is where the fields of a struct lie, as far as that shows whether two are laid out alike.
type Layout struct {
	Of        string // the parameter's position, the global's name, or "return"
	Name      string
	Span      source.Span
	Signature string
}

// Storage says who owns a variable.
type Storage uint8

// The kinds of storage.
const (
	Local     Storage = iota // unset after each Declare; malloc makes one too
	Value                    // a parameter passed by value
	Reference                // what a pointer or array parameter points at
	Global
	Static // one that outlives a call, and that only this function can see
	Table  // a constant with an initialiser, in Var.Init
	Result
)

// Var is a scalar or an array of scalars. A struct is one Var a field, so s[i].v[j] is "s.v"[i][j].
type Var struct {
	ID      int
	Name    string
	Type    Type
	Storage Storage
	// Dims are the extents, outermost first, evaluated on entry or at the Declare. Dims[0] is nil
	// for an unsized array, which may be indexed below zero too.
	Dims     []Expr
	Position int      // of the parameter that this is, or is a field of
	Field    string   // the path within a struct, such as ".pos.x"; empty otherwise
	Brackets []int    // where in Name the subscripts that come before a field stand
	Init     []*Const // row-major and complete, for a Table; for a Global or Static, its initialiser if any
	// Synthetic marks what lowering made: temporaries and the offsets of pointers.
	Synthetic bool
	// IsOffset marks the integer that says where in its array a pointer is. Its Span is the pointer's name.
	IsOffset bool
	// IsLane marks a scalar that holds one lane of a vector, and is assigned in one place.
	IsLane bool
	// LaneOf names what made the vector, for a lane that is a result and no step towards one. Lane is its number.
	LaneOf string
	Lane   int
	// IsPhase marks a scalar that says where in a vector the aligned accesses to one array have lain, or -1 before
	// the first. Each such access sets it if it is -1, and is undefined if it then has another value.
	IsPhase bool
	// Requires is what a parameter's a[static n] says of the others: n > 0. Its array is unsized.
	Requires Expr
	// Owner names the function that a static local is declared in.
	Owner string
	// Twin counts the statics of the same name that come before this one, in the order of their owners' names.
	Twin      int
	Internal  bool // a Global that is declared static, so that no other file sees it
	PerThread bool // a Global or a Static of which each thread has its own
	// Index marks an integer scalar that takes part in index arithmetic. See Node.NoOverflow.
	Index bool
	// NullOf is set on the Bool that says whether a pointer of the caller's is null: it is the pointer's name.
	NullOf string
	// AlsoNamed lists the other parameters that point at this array, in a check of an alias.
	AlsoNamed  []string
	IsRestrict bool // its parameter is declared so
	// AddressOf is set on the number that says where a pointer of the caller's points, in elements and modulo 256.
	AddressOf string
	Untyped   bool        // its parameter points at void, so Type is only what it is used as
	Rows      bool        // it stands for the rows behind an array of pointers
	External  bool        // a Global that the file only declares, so another file gives its first value
	Allocated bool        // made by malloc or calloc, so an extent of 0 is no fault
	Span      source.Span // the name in the declaration
	TypeSpan  source.Span // the type in the declaration
}

// Expr is a typed expression with no side effect. Every conversion is explicit.
// Only small nodes are shared, so walking it as a tree is cheap.
//
//sumtype:decl
type Expr interface {
	isExpr()
	node() *Node
	Type() Type
	Where() source.Span
}

// Node holds what all expressions have.
type Node struct {
	T Type
	// NoOverflow marks signed index arithmetic. It is taken not to overflow, so it is that of unbounded
	// integers, and a run in which it does overflow shows nothing. All other arithmetic wraps.
	NoOverflow bool
	Span       source.Span
}

// Type is the type of the expression's value.
func (n *Node) Type() Type { return n.T }

// Where is what the user typed for the expression.
func (n *Node) Where() source.Span { return n.Span }

func (n *Node) node() *Node { return n }

// NodeOf is what e has in common with all expressions.
func NodeOf(e Expr) *Node { return e.node() }

// Const is a constant.
type Const struct {
	Node
	Value Word
	// Real is what a float stands for over the reals, where that is not Value itself: 1/10 for 0.1f.
	Real Fraction
}

// Access is one element of a variable, with one integer subscript for each dimension.
type Access struct {
	Node
	Var   *Var
	Index []Expr
	// Flat marks an access through a pointer that may walk across rows:
	// only the row-major offset must be within bounds, not each subscript.
	Flat bool
}

// Unary is a prefix operator. Its row in the table of operations says which types it takes.
type Unary struct {
	Node
	Op Op
	X  Expr
}

// Binary is an operator with two operands. Its row in the table of operations says which types it takes.
type Binary struct {
	Node
	Op     Op
	X, Y   Expr
	OpSpan source.Span
}

// Convert is a C conversion of X to the node's type.
type Convert struct {
	Node
	X Expr
}

// Select is Cond ? Then : Else. Only the chosen arm is evaluated.
type Select struct {
	Node
	Cond, Then, Else Expr
}

// Call applies a pure function with no body.
type Call struct {
	Node
	Name    string
	Args    []Expr
	Library *Operation // its row; nil if it is uninterpreted
}

// Stmt is a statement.
//
//sumtype:decl
type Stmt interface {
	isStmt()
	Where() source.Span
}

// At holds where a statement is.
type At struct{ Span source.Span }

// Where is the statement, or only the header of an If or a Loop.
func (a *At) Where() source.Span { return a.Span }

// Assign stores Value, which has the target's type.
type Assign struct {
	At
	Label  string // the C label on the statement, if any
	Target *Access
	Value  Expr
	// IsPartial says that the C changes only some bytes of the element, and neither reads nor writes the rest.
	IsPartial bool
}

// Declare gives a Local its extents and leaves it unset. It comes before every use.
type Declare struct {
	At
	Var *Var
}

// If runs Then when Cond is not zero, and Else otherwise.
type If struct {
	At
	Cond       Expr
	Then, Else []Stmt
}

// Loop repeats: run Head, stop if Cond is zero, run Body, run Step. A nil Cond never stops it.
// The initialisation of a for loop is the statements before the Loop.
type Loop struct {
	At
	Directive *Directive // that of the Block around it, if that is about this loop; only in Function.Threads
	Head      []Stmt
	Cond      Expr
	Body      []Stmt
	Step      []Stmt
}

// Block is what an Exit leaves. Break, continue, return and a forward goto all become an Exit.
type Block struct {
	At
	Directive *Directive // nil but in Function.Threads
	Body      []Stmt
}

// Exit goes on after the enclosing block Target.
type Exit struct {
	At
	Target *Block
}

// Undefined makes the run undefined when it is reached.
type Undefined struct {
	At
	IsAssert bool   // it stands for an assert of the original, which a proof is free to forget
	Reason   string // what C leaves undefined, such as "a memcpy whose operands overlap"
}

// Opaque is code that is not modelled. A run that reaches it shows nothing, and a proof can pass it only where
// the other side has the same. It may read and write every variable that is not the function's own, and every
// variable that any Opaque of the function names.
type Opaque struct {
	At
	Cause *source.Unsupported
	Key   string // the same for two that do the same, given the same Vars
	Vars  []*Var
}

func (*Const) isExpr()   {}
func (*Access) isExpr()  {}
func (*Unary) isExpr()   {}
func (*Binary) isExpr()  {}
func (*Convert) isExpr() {}
func (*Select) isExpr()  {}
func (*Call) isExpr()    {}

func (*Assign) isStmt()    {}
func (*Declare) isStmt()   {}
func (*If) isStmt()        {}
func (*Loop) isStmt()      {}
func (*Block) isStmt()     {}
func (*Exit) isStmt()      {}
func (*Undefined) isStmt() {}
func (*Opaque) isStmt()    {}

// Unknown is what a reader of the ir panics with when it meets something that it has no case for.
// The check then ends with no verdict, where a guess might have given a wrong one.
func Unknown(what any) error { return fmt.Errorf("no rule for %T %[1]v", what) }

// IsAboutPointer reports whether an input is no variable of the user's, but a fact about one of the caller's pointers.
func (v *Var) IsAboutPointer() bool { return v.NullOf != "" || v.AddressOf != "" }
