package execute

import (
	"math"

	"loopeq/analysis/internal/ir"
)

// callCost is about how many statements take as long as a call into the C library.
const callCost = 2

func (m *machine) callExpr(e *ir.Call) eval {
	args := make([]eval, len(e.Args))
	for i, arg := range e.Args {
		args[i] = m.expr(arg)
	}
	switch {
	case e.Library == nil:
		return m.uninterpreted(e, args)
	case m.real && (e.Library.Sense == ir.BitsOfFloat || e.Library.Sense == ir.FloatOfBits):
		return m.realBitCast(e, args[0])
	case m.real && e.Library.Sense == ir.Truncates:
		return m.realTruncation(e, args[0])
	case m.real && e.Args[0].Type().IsFloat() && len(args) <= 3: // one with more is open
		return m.realCall(e, args)
	}
	return m.libraryCall(e, args)
}

func (m *machine) libraryCall(e *ir.Call, args []eval) eval {
	values := make([]ir.Word, len(args))
	return func() ir.Word {
		for i, arg := range args {
			values[i] = arg()
		}
		m.fuel -= callCost
		if e.Library.IsOpenAt(values...) {
			panic(Indefinite)
		}
		w, defined := e.Library.Call(values...)
		if !defined {
			m.arise(Fault{Kind: BadConversion, Expr: e})
		}
		if e.NoOverflow {
			m.overflowed = m.overflowed || e.Library.Overflows(e.T, values[0], 0)
		}
		return w
	}
}

// realTruncation goes on only where all the reals in a ball give one integer.
func (m *machine) realTruncation(e *ir.Call, arg eval) eval {
	return func() ir.Word {
		low, high := m.ball(arg).ends()
		if math.Trunc(low) != math.Trunc(high) && m.poison == 0 {
			panic(Indefinite)
		}
		w, _ := e.Library.Call(double(low))
		return w
	}
}

// realBitCast goes on only where a real is just what a float holds.
func (m *machine) realBitCast(e *ir.Call, arg eval) eval {
	from := e.Args[0].Type()
	return func() ir.Word {
		x := arg()
		w, _ := e.Library.Call(x)
		isExact := !from.IsFloat() || m.radius == 0 && ir.FloatWord(from, x.Float()) == x
		if !isExact || e.T.IsFloat() && ir.Rational(w, "") == nil {
			panic(Indefinite)
		}
		m.radius = 0
		return w
	}
}

// CanonicalNaN stands for every NaN among the arguments of an uninterpreted function.
const CanonicalNaN = 0x7ff8000000000000

// uninterpreted looks the result up in an input, at the offset that mixing the arguments into 0 gives.
func (m *machine) uninterpreted(e *ir.Call, args []eval) eval {
	var results Input
	var resultsOfRun int
	return func() ir.Word {
		if m.options.Function == nil {
			panic(Indefinite)
		}
		if resultsOfRun != m.runs {
			results = m.options.Function(e)
			resultsOfRun = m.runs
		}
		hash, exact := uint64(0), true
		for i, arg := range args {
			w := arg()
			if e.Args[i].Type().IsFloat() {
				exact = exact && m.radius == 0
				if math.IsNaN(w.Float()) {
					w = CanonicalNaN
				} else if m.real && w.Float() == 0 {
					w = 0
				}
			}
			hash = Mix(hash, uint64(w))
		}
		m.radius = 0
		if !exact {
			m.radius = math.Inf(1)
			if !e.T.IsFloat() {
				panic(Indefinite)
			}
		}
		return results.At(e.T, int64(hash))
	}
}
