package execute

import (
	"math"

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
			constant := ballOf(e)
			return func() ir.Word { return m.leave(constant) }
		}
	case *ir.Unary:
		if e.Op == ir.Not && e.X.Type().IsFloat() {
			return m.expr(compareWithZero(ir.Equal, e.X))
		}
		if e.Op == ir.Negate && e.T.IsFloat() { // in double, so that nothing is rounded
			x := m.expr(e.X)
			return func() ir.Word { return double(-x().Float()) }
		}
		if e.T.IsFloat() { // nothing is known of its error
			return func() ir.Word { panic(Indefinite) }
		}
	case *ir.Binary:
		if e.X.Type().IsFloat() && !e.Op.ShortCircuits() {
			return m.realBinary(e)
		}
	case *ir.Convert:
		return m.realConvert(e)
	case *ir.Access, *ir.Select, *ir.Call:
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
			m.leftReals = m.leftReals || e.Op == ir.Div && y == ball{}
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
	case ir.Div:
		return divideBalls(x, y)
	default: // nothing is known of its error
		return ball{centre: math.NaN()}
	}
}

func divideBalls(x, y ball) ball {
	a, b := x.centre, y.centre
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

// ballOf leaves a constant that was rounded the room of its type. So 0.33333334f, though it is not a third,
// is never a witness against one.
func ballOf(c *ir.Const) ball {
	x := ir.NearestDouble(c.Value, c.Real)
	switch {
	case c.Real == "":
		return ball{centre: x}
	case float64(float32(c.Value.Float())) == c.Value.Float():
		return ball{x, math.Abs(x) * 0x1p-21}
	}
	return ball{x, math.Abs(x) * 0x1p-50}
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func (m *machine) realCall(e *ir.Call, args []eval) eval {
	result := &ir.Convert{Node: e.Node, X: &ir.Const{Node: ir.Node{T: ir.Float64}}}
	return func() ir.Word {
		var x [3]ball
		for i, arg := range args {
			w := arg()
			x[i] = ball{centre: float64(int64(w))}
			if e.Args[i].Type().IsFloat() {
				x[i] = ball{w.Float(), m.radius}
			}
		}
		m.fuel -= callCost
		value := mathBall(e.Library.Double, x)
		isOutside := math.IsNaN(value.centre) || math.IsInf(value.centre, 0) && x[0].centre == 0
		m.leftReals = m.leftReals || isOutside && math.Abs(x[0].centre) >= 2*x[0].radius
		return m.narrow(result, value)
	}
}

// libmError allows a function of the math library an error of many units in the last place.
const libmError = 32 * epsilon

// mathBall bounds the result of a function of math.h.
func mathBall(f *ir.Operation, x [3]ball) ball {
	is := func(course ir.Course) bool { return f.Course&course != 0 }
	exact := is(ir.Exact)
	result := ball{centre: f.Compute(x[0].centre+0, x[1].centre+0, x[2].centre)} // adding 0 clears the sign of a zero
	switch spread := x[0].radius + x[1].radius + x[2].radius; {
	case spread == 0:
		exact = exact || f.Sense == ir.SquareRoot && math.FMA(result.centre, result.centre, -x[0].centre) == 0
	case is(ir.Gentle):
		result.radius = spread
	case is(ir.Monotone) || is(ir.MonotoneOffZero) && math.Abs(x[0].centre) > 2*x[0].radius:
		for corner := range 8 {
			var at [3]float64
			for i := range at {
				low, high := x[i].ends()
				at[i] = [2]float64{low, high}[corner>>i&1]
			}
			result.radius = max(result.radius, math.Abs(f.Compute(at[0], at[1], at[2])-result.centre))
		}
	default:
		result.radius = math.Inf(1)
	}
	if !exact {
		result.radius += (math.Abs(result.centre)+result.radius)*libmError + smallest
	}
	return result
}
