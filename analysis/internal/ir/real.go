package ir

import (
	"math"
	"math/big"
	"slices"
)

// Fraction is a rational in lowest terms, such as "1/3". It is text so that constants stay comparable.
type Fraction string

// Rational is the real that a float stands for, given its Fraction if it has one. It is nil for an infinity and for NaN.
func Rational(w Word, fraction Fraction) *big.Rat {
	if fraction == "" {
		return new(big.Rat).SetFloat64(w.Float())
	}
	r, _ := new(big.Rat).SetString(string(fraction))
	return r
}

// NearestDouble is the double nearest to that real.
func NearestDouble(w Word, fraction Fraction) float64 {
	if fraction == "" {
		return w.Float()
	}
	x, _ := Rational(w, fraction).Float64()
	return x
}

// SameConst reports whether two constants of one type are equal, as floats or else as reals.
func SameConst(a, b *Const, real bool) bool { return a.Value == b.Value && (!real || a.Real == b.Real) }

// mayBeNoReal reports whether the root of e can give a float that stands for no real, from operands that do.
func mayBeNoReal(e Expr) bool {
	if !e.Type().IsFloat() {
		return false
	}
	switch e := e.(type) {
	case *Const:
		return e.isNoReal()
	case *Access:
		return slices.ContainsFunc(e.Var.Init, (*Const).isNoReal)
	case *Binary:
		divisor, isConst := e.Y.(*Const)
		return e.Op == Div && (!isConst || Rational(divisor.Value, divisor.Real) == nil || NearestDouble(divisor.Value, divisor.Real) == 0)
	case *Call:
		return e.Library != nil && e.Library.Course&Total == 0
	case *Unary, *Convert, *Select:
	}
	return false
}

func (c *Const) isNoReal() bool { return math.IsNaN(c.Value.Float()) || math.IsInf(c.Value.Float(), 0) }

// Partials gives the variables that may come to hold what is no real, such as 0/0 or log(-1). Inputs are reals.
func (p *Pair) Partials() map[*Var]bool {
	partials := map[*Var]bool{}
	isPartial := func(e Expr) bool {
		access, isAccess := e.(*Access)
		return isAccess && partials[access.Var] || mayBeNoReal(e)
	}
	for before := -1; p.Real && before != len(partials); {
		before = len(partials)
		for _, f := range p.Functions {
			Walk(f.Body, func(s Stmt) {
				if a, ok := s.(*Assign); ok && a.Target.T.IsFloat() && !partials[a.Target.Var] && Contains(a.Value, isPartial) {
					partials[a.Target.Var] = true
				}
			})
		}
	}
	return partials
}

// SeesSignOfNaN reports whether either side calls a function whose result shows the sign of a NaN.
func (p *Pair) SeesSignOfNaN() (found bool) {
	for _, f := range p.Functions {
		WalkExprs(f.Body, func(e Expr) bool {
			call, isCall := e.(*Call)
			found = found || isCall && call.Library != nil && (call.Library.Sense == SignCopy || call.Library.Sense == BitsOfFloat)
			return !found
		})
	}
	return found
}
