package ir

// Risk is a way in which one operation may be undefined.
type Risk uint8

// The risks.
const (
	Safe        Risk = iota
	OutOfBounds      // a subscript leaves its array
	ZeroDivisor      // an integer is divided by zero
	WideShift        // the count of a shift is negative, or not less than the width
	OutOfRange       // a float is converted to an integer type that cannot hold it
)

// Stops reports whether meeting the risk makes the whole run undefined.
func (r Risk) Stops() bool { return r == OutOfBounds || r == ZeroDivisor }

// Poisons reports whether meeting the risk gives a value that does harm only if something depends on it.
func (r Risk) Poisons() bool { return r == WideShift || r == OutOfRange }

// isMetBy reports whether an operator on integers of type t is undefined for this right operand.
func (r Risk) isMetBy(t Type, y Word) bool {
	return r == ZeroDivisor && y == 0 || r == WideShift && y >= Word(t.Bits())
}

// RiskOf says how e itself may be undefined, given that its operands are defined.
func RiskOf(e Expr) Risk {
	switch e := e.(type) {
	case *Const, *Select:
		return Safe
	case *Access:
		if len(e.Index) > 0 {
			return OutOfBounds
		}
		return Safe
	case *Unary:
		return e.Op.Row().Risk
	case *Binary:
		risk := e.Op.Row().Risk
		right, isConst := e.Y.(*Const)
		if e.X.Type().IsFloat() || isConst && !risk.isMetBy(e.X.Type(), right.Value) {
			return Safe
		}
		return risk
	case *Convert:
		if e.X.Type().IsFloat() && !e.T.IsFloat() && e.T != Bool {
			return OutOfRange
		}
		return Safe
	case *Call:
		if e.Library != nil {
			return e.Library.Risk
		}
		return Safe
	}
	panic(Unknown(e))
}

// MayBeUndefined reports whether anything in e has a risk.
func MayBeUndefined(e Expr) bool { return Contains(e, func(e Expr) bool { return RiskOf(e) != Safe }) }

// MayStop reports whether evaluating e may make the run undefined, even if its value is not used.
func MayStop(e Expr) bool { return Contains(e, func(e Expr) bool { return RiskOf(e).Stops() }) }
