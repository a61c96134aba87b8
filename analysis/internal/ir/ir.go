package ir

import (
	"loopeq/analysis/internal/c/preprocess"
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
	// Tokens are the whole preprocessed file, which lets a reproducer run the user's own code. They may be nil.
	Tokens []preprocess.Token
}

// Storage says who owns a variable.
type Storage uint8

// The kinds of storage.
const (
	Local     Storage = iota // unset after each Declare; malloc makes one too
	Value                    // a parameter passed by value
	Reference                // what a pointer or array parameter points at
	Global
	Static // a static local: state only if its old value is read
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
	// Trap marks a Synthetic array that is only ever accessed out of bounds, where C leaves something
	// else undefined. Its Name says what, such as "a memcpy whose operands overlap".
	Trap      bool
	Allocated bool        // made by malloc or calloc, so an extent of 0 is no fault
	Span      source.Span // the name in the declaration
	TypeSpan  source.Span // the type in the declaration
}

// Op is an operator.
type Op uint8

// The operators. Min, Max and FloorDiv are for integers, and are recognised by shape.
const (
	Add Op = iota
	Sub
	Mul
	Div
	Rem
	Shl
	Shr
	And
	Or
	Xor
	Min
	Max
	FloorDiv // rounds down; the divisor is a positive constant
	Less
	LessEqual
	Greater
	GreaterEqual
	Equal
	NotEqual
	LogicalAnd // evaluates Y only if X is not zero
	LogicalOr  // evaluates Y only if X is zero
	Negate
	Complement
	Not
)

var opNames = [...]string{"+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^", "min", "max", "floord",
	"<", "<=", ">", ">=", "==", "!=", "&&", "||", "-", "~", "!"}

func (op Op) String() string { return opNames[op] }

// IsComparison reports whether the operator is one of < <= > >= == !=.
func (op Op) IsComparison() bool { return Less <= op && op <= NotEqual }

// Expr is a typed expression with no side effect. Every conversion is explicit.
// Only small nodes are shared, so walking it as a tree is cheap.
type Expr interface {
	Type() Type
	Where() source.Span
}

// Node holds what all expressions have.
type Node struct {
	T    Type
	Span source.Span
}

// Type is the type of the expression's value.
func (n *Node) Type() Type { return n.T }

// Where is what the user typed for the expression.
func (n *Node) Where() source.Span { return n.Span }

// Const is a constant.
type Const struct {
	Node
	Value Word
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

// Unary is Negate or Complement in the type of X, or Not, which gives an Int32.
type Unary struct {
	Node
	Op Op
	X  Expr
}

// Binary has operands of one type, which is the result's too; but a shift count has its own type,
// comparisons give an Int32, and so do the logical operators, whose operands have any types.
type Binary struct {
	Node
	Op     Op
	X, Y   Expr
	OpSpan source.Span
	Shape  Shape // of a FloorDiv
}

// Shape is the C that a FloorDiv was recognised in. The two agree only where that C does not overflow.
type Shape uint8

// The shapes, for a divisor d. Rounding up has added d - 1 to the dividend.
const (
	Exact     Shape = iota
	RoundDown       // n < 0 ? -((-n + d - 1) / d) : n / d
	RoundUp         // n < 0 ? -(-n / d) : (n + d - 1) / d
)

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
	Library bool // a function of math.h or stdlib.h; otherwise it is uninterpreted
}

// Stmt is a statement: *Assign, *Declare, *If, *Loop, *Block or *Exit.
type Stmt interface{ Where() source.Span }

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
	Head []Stmt
	Cond Expr
	Body []Stmt
	Step []Stmt
}

// Block is what an Exit leaves. Break, continue, return and a forward goto all become an Exit.
type Block struct {
	At
	Body []Stmt
}

// Exit goes on after the enclosing block Target.
type Exit struct {
	At
	Target *Block
}
