package execute

import (
	"fmt"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// FaultKind is a kind of undefined behaviour.
type FaultKind uint8

// The faults. Those from Unset on give poison, which is a fault only once it steers the run or is an output.
const (
	OutOfBounds FaultKind = iota
	Undefined             // an ir.Undefined statement was reached
	DivisionByZero
	BadExtent // of the original only
	Overrun   // a write to Options.Fence
	Endless   // a loop that can never end; of the transformed side only
	Unset
	BadShift
	BadConversion
	Skipped // no fault, but a value that Options.Skip leaves open
)

// Fault is undefined behaviour. For poison it is the place where the poison arose.
type Fault struct {
	Kind    FaultKind
	Stmt    ir.Stmt // nil on entry, and for a result that was never set
	Expr    ir.Expr // the access, operation or extent; nil for a result that was never set, and for a statement
	Var     *ir.Var // nil for an operation
	Index   []int64 // the subscripts of the element
	Extents []int64 // of Var; the first is Unsized if it has none
	Write   bool
	Trips   int // after which an endless loop had repeated its state
}

// IsPoison reports whether the fault is a value that C leaves undefined, and not an effect.
func (f *Fault) IsPoison() bool { return f.Kind >= Unset && f.Kind != Skipped }

// Element is the element at fault in C notation, or empty for an operation.
func (f *Fault) Element() string {
	if f.Var == nil {
		return ""
	}
	return ElementName(f.Var, f.Index)
}

// String says what the function does, such as "reads t[3] before it is set".
func (f *Fault) String() string {
	switch f.Kind {
	case OutOfBounds:
		verb := "reads"
		if f.Write {
			verb = "writes"
		}
		return fmt.Sprintf("%s %s, outside the array's bounds %s", verb, f.Element(), ElementName(&ir.Var{}, f.Extents))
	case Undefined:
		return "is " + f.Noun() + ", which C leaves undefined"
	case Overrun:
		return fmt.Sprintf("writes %s, beyond all that the original touches", f.Element())
	case Endless:
		return "never ends"
	case DivisionByZero:
		return "divides by zero"
	case BadExtent:
		return fmt.Sprintf("declares %s, an extent of which is not positive", ElementName(f.Var, f.Extents))
	case Skipped:
		return "depends on iterations that were skipped"
	case BadShift:
		return "shifts by a count outside the width"
	case BadConversion:
		return fmt.Sprintf("converts a value that %s cannot hold", f.Expr.Type())
	case Unset:
		if f.Var.Storage == ir.Result {
			return "returns no value"
		}
		return fmt.Sprintf("reads %s before it is set", f.Element())
	}
	panic(ir.Unknown(f.Kind))
}

// Noun names the fault, such as "a division by zero".
func (f *Fault) Noun() string {
	switch {
	case f.Kind == Undefined:
		return f.Stmt.(*ir.Undefined).Reason
	case f.Kind == OutOfBounds && f.Write:
		return "a write out of bounds"
	}
	return [...]string{
		OutOfBounds: "a read out of bounds", DivisionByZero: "a division by zero", BadExtent: "an extent that is not positive",
		Overrun: "a write beyond all that the original touches", Endless: "an endless loop", Unset: "a read of an unset value",
		BadShift: "a shift out of range", BadConversion: "a conversion out of range", Skipped: "a value left open",
	}[f.Kind]
}

// Where is the expression at fault, or else the statement. It is nowhere for a result that was never set.
func (f *Fault) Where() source.Span {
	switch {
	case f.Expr != nil:
		return f.Expr.Where()
	case f.Stmt != nil:
		return f.Stmt.Where()
	}
	return source.Span{}
}
