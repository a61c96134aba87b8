package ir

import "math"

// Op is an operator: the number of a row in the table of operations.
type Op uint8

// The operators.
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
	FloorDiv // the quotient rounded down; the divisor is positive
	CeilDiv  // the quotient rounded up; the divisor is positive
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

var operators = [...]Operation{
	Add: {Name: "+", Form: Infix, Typing: Arithmetic, Laws: Commutes | Wraps,
		estimate: func(x, y float64) float64 { return x + y },
		integer:  func(_ Type, x, y Word) Word { return x + y },
		float:    func(x, y, _ float64) float64 { return x + y }},
	Sub: {Name: "-", Form: Infix, Typing: Arithmetic, Laws: Wraps,
		estimate: func(x, y float64) float64 { return x - y },
		integer:  func(_ Type, x, y Word) Word { return x - y },
		float:    func(x, y, _ float64) float64 { return x - y }},
	Mul: {Name: "*", Form: Infix, Typing: Arithmetic, Laws: Commutes | Wraps,
		estimate: func(x, y float64) float64 { return x * y },
		integer:  func(_ Type, x, y Word) Word { return x * y },
		float:    func(x, y, _ float64) float64 { return x * y }},
	Div: {Name: "/", Form: Infix, Typing: Arithmetic, Risk: ZeroDivisor,
		integer: quotient,
		float:   func(x, y, _ float64) float64 { return x / y }},
	Rem: {Name: "%", Form: Infix, Typing: Arithmetic, Risk: ZeroDivisor,
		integer: remainder},
	Shl: {Name: "<<", Form: Infix, Typing: Shift, Laws: Wraps, Risk: WideShift,
		estimate: func(x, y float64) float64 { return x * math.Exp2(y) },
		integer:  func(_ Type, x, y Word) Word { return x << y }},
	Shr: {Name: ">>", Form: Infix, Typing: Shift, Risk: WideShift,
		integer: shiftRight},
	And: {Name: "&", Form: Infix, Typing: Arithmetic, Laws: Commutes,
		integer: func(_ Type, x, y Word) Word { return x & y }},
	Or: {Name: "|", Form: Infix, Typing: Arithmetic, Laws: Commutes,
		integer: func(_ Type, x, y Word) Word { return x | y }},
	Xor: {Name: "^", Form: Infix, Typing: Arithmetic, Laws: Commutes,
		integer: func(_ Type, x, y Word) Word { return x ^ y }},

	Min: {Name: "min", Form: Named, Typing: Arithmetic, Laws: Commutes,
		Definition: "x < y ? x : y",
		integer:    func(t Type, x, y Word) Word { return either(isLess(t, x, y), x, y) }},
	Max: {Name: "max", Form: Named, Typing: Arithmetic, Laws: Commutes,
		Definition: "x < y ? y : x",
		integer:    func(t Type, x, y Word) Word { return either(isLess(t, x, y), y, x) }},
	FloorDiv: {Name: "floord", Form: Named, Typing: Arithmetic, Risk: ZeroDivisor,
		Definition: "x / y - (x % y < 0)",
		integer:    func(t Type, x, y Word) Word { return quotient(t, x, y) - truth(isLess(t, remainder(t, x, y), 0)) }},
	CeilDiv: {Name: "ceild", Form: Named, Typing: Arithmetic, Risk: ZeroDivisor,
		Definition: "x / y + (x % y > 0)",
		integer:    func(t Type, x, y Word) Word { return quotient(t, x, y) + truth(isLess(t, 0, remainder(t, x, y))) }},

	Less: {Name: "<", Form: Infix, Typing: Comparison,
		integer: func(t Type, x, y Word) Word { return truth(isLess(t, x, y)) },
		float:   func(x, y, _ float64) float64 { return float64(truth(x < y)) }},
	LessEqual: {Name: "<=", Form: Infix, Typing: Comparison,
		integer: func(t Type, x, y Word) Word { return truth(!isLess(t, y, x)) },
		float:   func(x, y, _ float64) float64 { return float64(truth(x <= y)) }},
	Greater: {Name: ">", Form: Infix, Typing: Comparison,
		integer: func(t Type, x, y Word) Word { return truth(isLess(t, y, x)) },
		float:   func(x, y, _ float64) float64 { return float64(truth(x > y)) }},
	GreaterEqual: {Name: ">=", Form: Infix, Typing: Comparison,
		integer: func(t Type, x, y Word) Word { return truth(!isLess(t, x, y)) },
		float:   func(x, y, _ float64) float64 { return float64(truth(x >= y)) }},
	Equal: {Name: "==", Form: Infix, Typing: Comparison, Laws: Commutes,
		integer: func(_ Type, x, y Word) Word { return truth(x == y) },
		float:   func(x, y, _ float64) float64 { return float64(truth(x == y)) }},
	NotEqual: {Name: "!=", Form: Infix, Typing: Comparison, Laws: Commutes,
		integer: func(_ Type, x, y Word) Word { return truth(x != y) },
		float:   func(x, y, _ float64) float64 { return float64(truth(x != y)) }},

	LogicalAnd: {Name: "&&", Form: Infix, Typing: Logical,
		integer: func(_ Type, x, y Word) Word { return truth(x != 0 && y != 0) },
		float:   func(x, y, _ float64) float64 { return float64(truth(x != 0 && y != 0)) }},
	LogicalOr: {Name: "||", Form: Infix, Typing: Logical,
		integer: func(_ Type, x, y Word) Word { return truth(x != 0 || y != 0) },
		float:   func(x, y, _ float64) float64 { return float64(truth(x != 0 || y != 0)) }},

	Negate: {Name: "-", Form: Prefix, Typing: Arithmetic, Laws: Wraps,
		estimate: func(x, _ float64) float64 { return -x },
		integer:  func(_ Type, x, _ Word) Word { return -x },
		float:    func(x, _, _ float64) float64 { return -x }},
	Complement: {Name: "~", Form: Prefix, Typing: Arithmetic,
		integer: func(_ Type, x, _ Word) Word { return ^x }},
	Not: {Name: "!", Form: Prefix, Typing: Logical,
		integer: func(_ Type, x, _ Word) Word { return truth(x == 0) },
		float:   func(x, _, _ float64) float64 { return float64(truth(x == 0)) }},
}

// Operators lists every operator.
func Operators() []Op {
	all := make([]Op, len(operators))
	for i := range all {
		all[i] = Op(i)
	}
	return all
}

// OperatorNamed finds the operator that C spells so, in a form.
func OperatorNamed(name string, form Form) (Op, bool) {
	for i := range operators {
		if operators[i].Form == form && operators[i].Name == name {
			return Op(i), true
		}
	}
	return 0, false
}

// Row is the operator's row in the table.
func (op Op) Row() *Operation { return &operators[op] }

func (op Op) String() string { return op.Row().Name }

// IsComparison reports whether the operator compares two operands of one type.
func (op Op) IsComparison() bool { return op.Row().Typing == Comparison }

// IsOrder reports whether the operator is one of < <= > >=.
func (op Op) IsOrder() bool {
	return op == Less || op == LessEqual || op == Greater || op == GreaterEqual
}

// ShortCircuits reports whether the operator is && or ||.
func (op Op) ShortCircuits() bool { return op == LogicalAnd || op == LogicalOr }

func isLess(t Type, x, y Word) bool {
	if t.Signed() {
		return int64(x) < int64(y)
	}
	return x < y
}

func either(first bool, x, y Word) Word {
	if first {
		return x
	}
	return y
}

func quotient(t Type, x, y Word) Word {
	if t.Signed() {
		return Word(int64(x) / int64(y))
	}
	return x / y
}

func remainder(t Type, x, y Word) Word { return x - y*quotient(t, x, y) }

func shiftRight(t Type, x, y Word) Word {
	if t.Signed() {
		return Word(int64(x) >> y)
	}
	return x >> y
}
