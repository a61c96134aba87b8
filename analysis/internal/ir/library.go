package ir

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"loopeq/analysis/internal/ir/libm"
)

// integerFunctions are the rows for functions of integers.
var integerFunctions = []Operation{
	{Name: "abs", Parameters: []Type{Int32}, Result: Int32, Sense: Magnitude, Laws: Wraps, integer: magnitude, estimate: realMagnitude},
	{Name: "labs", Parameters: []Type{Int64}, Result: Int64, Sense: Magnitude, Laws: Wraps, integer: magnitude, estimate: realMagnitude},
	{Name: "llabs", Parameters: []Type{Int64}, Result: Int64, Sense: Magnitude, Laws: Wraps, integer: magnitude, estimate: realMagnitude},
}

func magnitude(t Type, x, _ Word) Word { return either(isLess(t, x, 0), -x, x) }

func realMagnitude(x, _ float64) float64 { return math.Abs(x) }

// mathFunctions are the rows for math.h, in double. Each has a twin in float, whose name ends in f.
// Several names share a row that is otherwise the same. With no Result it is a double. With no float of
// its own the C library computes it, so that results are those of a compiled program.
var mathFunctions = []Operation{
	{Name: "fabs", Parameters: oneDouble, Sense: Magnitude, Course: Total | Exact | Gentle, float: inGo(math.Abs)},
	{Name: "floor", Parameters: oneDouble, Sense: RoundsDown, Course: Total | Exact | Monotone, float: inGo(math.Floor)},
	{Name: "ceil", Parameters: oneDouble, Sense: RoundsUp, Course: Total | Exact | Monotone, float: inGo(math.Ceil)},
	{Name: "sqrt", Parameters: oneDouble, Sense: SquareRoot, Course: Monotone, float: inGo(math.Sqrt)},
	{Name: "trunc round rint nearbyint", Parameters: oneDouble, Course: Total | Exact | Monotone},
	{Name: "cbrt exp exp2 expm1 atan sinh tanh asinh erf erfc", Parameters: oneDouble, Course: Total | Monotone},
	{Name: "log log2 log10 log1p asin acos acosh atanh", Parameters: oneDouble, Course: Monotone},
	{Name: "sin cos", Parameters: oneDouble, Course: Total | Gentle},
	{Name: "cosh", Parameters: oneDouble, Course: Total},
	{Name: "tan logb lgamma tgamma", Parameters: oneDouble},

	{Name: "lround llround", Parameters: oneDouble, Result: Int64, Risk: OutOfRange, Course: Exact | Monotone, float: inGo(math.Round)},
	{Name: "lrint llrint", Parameters: oneDouble, Result: Int64, Risk: OutOfRange, Course: Exact | Monotone, float: inGo(math.RoundToEven)},
	{Name: "ilogb", Parameters: oneDouble, Result: Int32, Course: Exact, isOpen: hasNoExponent, float: exponent},

	{Name: "fmin", Parameters: twoDoubles, Sense: Least, Course: Total | Exact | Gentle, isOpen: areOppositeZeros},
	{Name: "fmax", Parameters: twoDoubles, Sense: Greatest, Course: Total | Exact | Gentle, isOpen: areOppositeZeros},
	{Name: "copysign", Parameters: twoDoubles, Sense: SignCopy, Course: Total, isOpen: takesSignOfNaN},
	{Name: "hypot fdim", Parameters: twoDoubles, Course: Total | Gentle},
	{Name: "pow", Parameters: twoDoubles, Course: MonotoneOffZero},
	{Name: "atan2 fmod remainder nextafter", Parameters: twoDoubles},
	{Name: "ldexp scalbn", Parameters: []Type{Float64, Int32}, Course: Total | Monotone},
	{Name: "fma", Parameters: []Type{Float64, Float64, Float64}, Sense: MultiplyAdd, Course: Total | Monotone},
}

var (
	oneDouble  = []Type{Float64}
	twoDoubles = []Type{Float64, Float64}
)

// inGo takes a function whose result in double, rounded to a float, is that of its twin.
func inGo(f func(float64) float64) func(x, _, _ float64) float64 {
	return func(x, _, _ float64) float64 { return f(x) }
}

func exponent(x, _, _ float64) float64 { return float64(math.Ilogb(x)) }

func hasNoExponent(x, _ float64) bool { return x == 0 || math.IsNaN(x) }

func areOppositeZeros(x, y float64) bool {
	return x == 0 && y == 0 && math.Signbit(x) != math.Signbit(y)
}

func takesSignOfNaN(_, y float64) bool { return math.IsNaN(y) }

// library spells the rows out, by name. Most checks call no function, and never pay for it.
var library = sync.OnceValue(func() map[string]*Operation {
	rows := map[string]*Operation{}
	add := func(row Operation) *Operation {
		row.Form = Named
		row.Typing = Prototype
		row.Double = cmp.Or(row.Double, &row)
		if row.integer == nil && row.float == nil && row.bits == nil {
			row.float = libm.Find(row.Name, row.Result == Float32, row.shape())
		}
		rows[row.Name] = &row
		return &row
	}
	for _, row := range slices.Concat(integerFunctions, bitCasts, complexProducts, truncations()) {
		add(row)
	}
	for _, row := range mathFunctions {
		row.Result = cmp.Or(row.Result, Float64)
		for name := range strings.FieldsSeq(row.Name) {
			row.Name = name
			add(row.inFloat(add(row)))
		}
	}
	return rows
})

// inFloat gives the twin of a function of doubles.
func (o Operation) inFloat(double *Operation) Operation {
	narrowed := func(t Type) Type { return min(t, Float32) }
	o.Name += "f"
	o.Double = double
	o.Result = narrowed(o.Result)
	o.Parameters = slices.Clone(o.Parameters)
	for i, t := range o.Parameters {
		o.Parameters[i] = narrowed(t)
	}
	return o
}

func (o *Operation) shape() libm.Shape {
	if len(o.Parameters) == 2 && !o.Parameters[1].IsFloat() {
		return libm.FloatAndInt
	}
	return [...]libm.Shape{1: libm.OneFloat, 2: libm.TwoFloats, 3: libm.ThreeFloats}[len(o.Parameters)]
}

// LibraryFunction finds the row of a function of the C library, or gives nil.
func LibraryFunction(name string) *Operation { return library()[name] }

// LibraryFunctions lists the rows of all of them, by name.
func LibraryFunctions() []*Operation {
	return slices.SortedFunc(maps.Values(library()), func(a, b *Operation) int { return strings.Compare(a.Name, b.Name) })
}
