package execute

import (
	"math"
	"math/big"
	"strconv"

	"loopeq/analysis/internal/ir"
)

// ball is a real number known to lie within radius of centre. A radius of NaN bounds nothing.
type ball struct{ centre, radius float64 }

const (
	epsilon = 0x1p-52
	// roundUp covers the rounding of a radius's own few operations.
	roundUp = 1 + 16*epsilon
	// smallest is the least magnitude at which products and their errors are safe from underflow.
	smallest = 0x1p-400
)

// Apart reports whether two floats of runs over the reals are certainly different numbers.
func Apart(x, y Value) bool {
	return math.Abs(x.Word.Float()-y.Word.Float()) > (x.Radius+y.Radius)*roundUp
}

// realExpr compiles what runs differently over the reals, and gives nil for the rest.
// All is computed in double, whatever its type.
func (m *machine) realExpr(e ir.Expr) eval {
	switch e := e.(type) {
	case *ir.Const:
		if e.T.IsFloat() {
			constant := ball{e.Value.Float(), constantRadius(e.Value.Float())}
			return func() ir.Word { return m.leave(constant) }
		}
	case *ir.Unary:
		if e.Op == ir.Not && e.X.Type().IsFloat() {
			return m.expr(compareWithZero(ir.Equal, e.X))
		}
	case *ir.Binary:
		if e.X.Type().IsFloat() && e.Op != ir.LogicalAnd && e.Op != ir.LogicalOr {
			return m.realBinary(e)
		}
	case *ir.Convert:
		return m.realConvert(e)
	}
	return nil
}

func (m *machine) ball(operand eval) ball {
	w := operand()
	return ball{w.Float(), m.radius}
}

// leave returns a ball as an eval does.
func (m *machine) leave(b ball) ir.Word {
	if size := math.Abs(b.centre); m.poison == 0 && (!isFinite(size) || size != 0 && size < smallest) {
		panic(Indefinite)
	}
	m.radius = b.radius
	if b.radius != 0 {
		m.radius = max(b.radius*roundUp, smallest)
	}
	return double(b.centre)
}

func (m *machine) realBinary(e *ir.Binary) eval {
	left, right := m.expr(e.X), m.expr(e.Y)
	return func() ir.Word {
		x, y := m.ball(left), m.ball(right)
		if !e.Op.IsComparison() {
			return m.leave(applyToBalls(e.Op, x, y))
		}
		a := Value{Word: double(x.centre), Radius: x.radius}
		b := Value{Word: double(y.centre), Radius: y.radius}
		if x.radius+y.radius != 0 && !Apart(a, b) && m.poison == 0 {
			panic(Indefinite)
		}
		w, _ := ir.Apply(e.Op, ir.Float64, a.Word, b.Word)
		return w
	}
}

// applyToBalls adds the operation's own rounding error exactly, so that exact results keep a radius of 0.
func applyToBalls(op ir.Op, x, y ball) ball {
	a, b := x.centre, y.centre
	switch op {
	case ir.Sub:
		return applyToBalls(ir.Add, x, ball{-b, y.radius})
	case ir.Add:
		sum := a + b
		part := sum - a
		return ball{sum, x.radius + y.radius + math.Abs((a-(sum-part))+(b-part))} // Knuth's TwoSum
	case ir.Mul:
		product := float64(a * b)
		return ball{product, math.Abs(a)*y.radius + math.Abs(b)*x.radius + x.radius*y.radius + math.Abs(math.FMA(a, b, -product))}
	}
	if !(math.Abs(b) > 2*y.radius) { // the divisor may be zero, and the quotient then undefined
		return ball{centre: math.NaN()}
	}
	quotient := a / b
	if quotient == 0 && a != 0 {
		return ball{centre: math.NaN()}
	}
	return ball{quotient, (x.radius + math.Abs(quotient)*y.radius + math.Abs(math.FMA(quotient, b, -a))) / (math.Abs(b) - y.radius)}
}

func (m *machine) realConvert(e *ir.Convert) eval {
	from := e.X.Type()
	switch {
	case from.IsFloat() && e.T == ir.Bool:
		return m.truth(e.X)
	case from.IsFloat():
		x := m.expr(e.X)
		return func() ir.Word { return m.narrow(e, m.ball(x)) }
	case !e.T.IsFloat():
		return nil
	}
	x := m.expr(e.X)
	return func() ir.Word {
		w, _ := ir.Cast(from, ir.Float64, x())
		if size := math.Abs(w.Float()); size >= 1<<53 {
			return m.leave(ball{w.Float(), size * epsilon})
		}
		return m.leave(ball{centre: w.Float()})
	}
}

// narrow converts a ball to the type of e.
func (m *machine) narrow(e *ir.Convert, x ball) ir.Word {
	w := m.leave(x)
	if e.T.IsFloat() {
		return w
	}
	if low, high := x.ends(); math.Trunc(low) != math.Trunc(high) && m.poison == 0 {
		panic(Indefinite)
	}
	return m.cast(e, w)
}

func (b ball) ends() (low, high float64) {
	if b.radius == 0 {
		return b.centre, b.centre
	}
	reach := (b.radius + math.Abs(b.centre)*epsilon) * roundUp
	return b.centre - reach, b.centre + reach
}

// constantRadius allows for a constant such as 0.1f or 1.0/3, which stands for a real that it only
// comes near. One that is exactly a short decimal, such as 0.375, is taken at its word.
func constantRadius(x float64) float64 {
	if !isFinite(x) || x == math.Trunc(x) && math.Abs(x) < 1<<24 {
		return 0
	}
	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', 6, 64))
	switch {
	case decimal.Cmp(new(big.Rat).SetFloat64(x)) == 0:
		return 0
	case float64(float32(x)) == x:
		return math.Abs(x) * 0x1p-21
	}
	return math.Abs(x) * 0x1p-50
}

// behaviour is what is known of a function of math.h, for bounding its result.
type behaviour struct {
	exact    bool // it does not round
	monotone bool // in each argument, so its extremes over a box are at the corners
	gentle   bool // it moves no further than its arguments do
}

var behaviours = func() map[string]behaviour {
	all := map[string]behaviour{
		"fabs": {exact: true, gentle: true}, "fmin": {exact: true, gentle: true}, "fmax": {exact: true, gentle: true},
		"sin": {gentle: true}, "cos": {gentle: true}, "hypot": {gentle: true}, "fdim": {gentle: true},
	}
	for _, name := range []string{"floor", "ceil", "trunc", "round", "rint", "nearbyint", "lround", "llround", "lrint", "llrint",
		"isnan", "isinf", "isfinite"} {
		all[name] = behaviour{exact: true, monotone: true}
	}
	for _, name := range []string{"sqrt", "cbrt", "exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "asin", "acos", "atan",
		"sinh", "tanh", "asinh", "acosh", "atanh", "erf", "erfc", "fma", "ldexp", "scalbn"} {
		all[name] = behaviour{monotone: true}
	}
	return all
}()

// mathBall bounds a function of math.h, allowing libm an error of many units in the last place.
func mathBall(name string, f mathFunction, x [3]ball) ball {
	known := behaviours[name]
	result := ball{centre: f(x[0].centre+0, x[1].centre+0, x[2].centre)} // adding 0 clears the sign of a zero
	switch spread := x[0].radius + x[1].radius + x[2].radius; {
	case spread == 0:
		known.exact = known.exact || name == "sqrt" && math.FMA(result.centre, result.centre, -x[0].centre) == 0
	case known.gentle:
		result.radius = spread
	case known.monotone || name == "pow" && math.Abs(x[0].centre) > 2*x[0].radius:
		for corner := range 8 {
			var at [3]float64
			for i := range at {
				low, high := x[i].ends()
				at[i] = [2]float64{low, high}[corner>>i&1]
			}
			result.radius = max(result.radius, math.Abs(f(at[0], at[1], at[2])-result.centre))
		}
	default:
		result.radius = math.Inf(1)
	}
	if !known.exact {
		result.radius += (math.Abs(result.centre)+result.radius)*32*epsilon + smallest
	}
	return result
}
