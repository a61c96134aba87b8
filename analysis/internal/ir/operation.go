package ir

import (
	"math"
	"strings"
)

// Operation is one row of the table of operations: an operator, or a pure function of the C library.
// The row is all that there is to its meaning. The rows are in operators.go and library.go.
type Operation struct {
	Name   string // as C spells it, or as loopeq calls it if it has a Definition
	Form   Form
	Typing Typing
	Laws   Laws
	Risk   Risk
	// Definition is C for an operation that C has no name for. Its operands are x and y, of type T.
	Definition string

	// The value, for operands that do not meet the Risk. An integer result is wrapped to its type afterwards.
	integer func(t Type, x, y Word) Word
	float   func(x, y, z float64) float64 // nil if the operands must be integers

	bits func(x Word) Word // in place of both, for a function from a float to an integer or back

	estimate func(x, y float64) float64 // roughly the result on unbounded integers, of one that Wraps

	// The rest is for library functions.
	Parameters []Type
	Result     Type
	Double     *Operation // the same function for doubles; it may be this one
	Sense      Sense
	Course     Course
	// isOpen reports whether C lets the result depend on the compiler or the machine. It may be nil.
	isOpen func(x, y float64) bool
}

// Form is how C writes an operation.
type Form uint8

// The forms.
const (
	Infix  Form = iota + 1 // x + y
	Prefix                 // -x
	Named                  // f(x, y)
)

// Typing is the rule for the types of an operation's operands and result.
type Typing uint8

// The rules.
const (
	Arithmetic Typing = iota + 1 // the operands and the result have one type
	Shift                        // the same, but that the count has a type of its own
	Comparison                   // the operands have one type, and the result is an Int32, 0 or 1
	Logical                      // the operands have any types, and the result is an Int32, 0 or 1
	Prototype                    // as Parameters and Result say
)

// Laws is a set of facts about an operation that a prover may use. A row with none is always sound.
type Laws uint8

// The laws.
const (
	// Commutes says that the operands may change places, floats too.
	Commutes Laws = 1 << iota
	// Wraps says that an integer result is that of unbounded integers, wrapped. So it may overflow.
	Wraps
)

// Sense tells the library functions that the provers know more of than that they are functions.
type Sense uint8

// The senses. Least and Greatest hold only over the reals, where there is no NaN.
const (
	NoSense Sense = iota
	Magnitude
	Least
	Greatest
	RoundsDown
	RoundsUp
	SquareRoot
	SignCopy
	MultiplyAdd // x*y + z, over the reals
	BitsOfFloat
	FloatOfBits
	Truncates // as a conversion to an integer does, wherever that is defined
)

// Course is how a library function's result moves with its arguments, which bounds its error over the reals.
type Course uint8

// What may be known of the course.
const (
	Exact           Course = 1 << iota // it does not round
	Monotone                           // in each argument, so its extremes over a box are at the corners
	MonotoneOffZero                    // the same, while the first argument keeps its sign
	Gentle                             // it moves no further than its arguments do
	Total                              // it gives a real for all real arguments
)

// Has reports whether the operation obeys a law.
func (o *Operation) Has(law Laws) bool { return o.Laws&law != 0 }

// TakesFloats reports whether the operands may be floats.
func (o *Operation) TakesFloats() bool {
	return o.float != nil || o.Sense == BitsOfFloat || o.Sense == Truncates
}

// Arity is the number of operands.
func (o *Operation) Arity() int {
	switch {
	case o.Typing == Prototype:
		return len(o.Parameters)
	case o.Form == Prefix:
		return 1
	}
	return 2
}

// ResultFor is the type of the result, given that of the first operand.
func (o *Operation) ResultFor(first Type) Type {
	switch o.Typing {
	case Arithmetic, Shift:
		return first
	case Comparison, Logical:
		return Int32
	case Prototype:
		return o.Result
	}
	panic("the operation " + o.Name + " has no typing")
}

// Spell writes the operation on operands that are already written, with no brackets around it.
func (o *Operation) Spell(operands ...string) string {
	switch o.Form {
	case Infix:
		return operands[0] + " " + o.Name + " " + operands[1]
	case Prefix:
		return o.Name + operands[0]
	case Named:
		return o.Name + "(" + strings.Join(operands, ", ") + ")"
	}
	panic("the operation " + o.Name + " has no form")
}

// Apply computes a binary operator whose left operand has type t. Those of && and || must both have it.
func Apply(op Op, t Type, x, y Word) (result Word, defined bool) {
	o := op.Row()
	switch {
	case t.IsFloat():
		return fromFloat(o.ResultFor(t), o.float(x.Float(), y.Float(), 0))
	case o.Risk.isMetBy(t, y):
		return 0, false
	}
	return Wrap(o.ResultFor(t), o.integer(t, x, y)), true
}

// ApplyUnary computes a prefix operator on an operand of type t.
func ApplyUnary(op Op, t Type, x Word) Word {
	result, _ := Apply(op, t, x, 0)
	return result
}

// Call computes a library function, on arguments of the types of its parameters.
func (o *Operation) Call(args ...Word) (result Word, defined bool) {
	if o.bits != nil {
		return o.bits(args[0]), true
	}
	if o.integer != nil {
		var x [2]Word
		copy(x[:], args)
		return Wrap(o.Result, o.integer(o.Parameters[0], x[0], x[1])), true
	}
	x := o.asFloats(args)
	return fromFloat(o.Result, o.float(x[0], x[1], x[2]))
}

// IsOpenAt reports whether C lets a library function's result at these arguments depend on the compiler.
func (o *Operation) IsOpenAt(args ...Word) bool {
	if o.isOpen == nil {
		return false
	}
	x := o.asFloats(args)
	return o.isOpen(x[0], x[1])
}

// Compute gives the result of a library function of floats before it is converted to its type.
func (o *Operation) Compute(x, y, z float64) float64 { return o.float(x, y, z) }

func (o *Operation) asFloats(args []Word) (x [4]float64) {
	for i, arg := range args {
		w, _ := Cast(o.Parameters[i], Float64, arg)
		x[i] = w.Float()
	}
	return x
}

// fromFloat converts a result that was computed in double. For an operator on floats that rounds twice,
// which is harmless: a double has over twice the digits.
func fromFloat(t Type, x float64) (result Word, defined bool) {
	return Cast(Float64, t, FloatWord(Float64, x))
}

// OperationOf is the row of the operation at the root of e, or nil if that is none.
func OperationOf(e Expr) *Operation {
	switch e := e.(type) {
	case *Unary:
		return e.Op.Row()
	case *Binary:
		return e.Op.Row()
	case *Call:
		return e.Library
	case *Const, *Access, *Convert, *Select:
		return nil
	}
	panic(Unknown(e))
}

// MayOverflow reports whether the root of e is signed arithmetic whose result may not fit its type.
func MayOverflow(e Expr) bool {
	row := OperationOf(e)
	return row != nil && row.Has(Wraps) && (e.Type() == Int32 || e.Type() == Int64)
}

// Overflows reports whether an operation that Wraps does so on these operands, of the signed type t.
func (o *Operation) Overflows(t Type, x, y Word) bool {
	if t.Bits() < 64 {
		exact := o.integer(Int64, x, y)
		return Wrap(t, exact) != exact
	}
	// A result that wrapped is 2^64 or more from the true one, which no rounding of doubles hides.
	return math.Abs(o.estimate(float64(int64(x)), float64(int64(y)))-float64(int64(o.integer(t, x, y)))) >= 0x1p63
}
