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
	case !e.Library:
		return m.uninterpreted(e, args)
	case e.Name == "abs" || e.Name == "labs" || e.Name == "llabs":
		return func() ir.Word {
			x := int64(args[0]())
			return ir.Wrap(e.T, ir.Word(max(x, -x)))
		}
	}
	return m.mathCall(e, args)
}

func (m *machine) mathCall(e *ir.Call, args []eval) eval {
	f, name := findMath(e.Name, m.real)
	if f == nil || len(args) > 3 {
		return func() ir.Word { panic(Indefinite) }
	}
	result := &ir.Convert{Node: e.Node, X: &ir.Const{Node: ir.Node{T: ir.Float64}}}
	return func() ir.Word {
		var x [3]ball
		for i, arg := range args {
			if w := arg(); e.Args[i].Type().IsFloat() {
				x[i] = ball{w.Float(), m.radius}
			} else {
				x[i].centre = float64(int64(w))
			}
		}
		m.fuel -= callCost
		if m.real {
			return m.narrow(result, mathBall(name, f, x))
		}
		if isLeftOpen(name, x[0].centre, x[1].centre) {
			panic(Indefinite)
		}
		return m.cast(result, double(f(x[0].centre, x[1].centre, x[2].centre)))
	}
}

// isLeftOpen reports whether C lets the result depend on the compiler.
func isLeftOpen(name string, x, y float64) bool {
	switch name {
	case "fmin", "fmax":
		return x == 0 && y == 0 && math.Signbit(x) != math.Signbit(y)
	case "copysign":
		return math.IsNaN(y)
	}
	return false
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
