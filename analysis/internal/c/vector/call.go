package vector

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// Site is one call of an intrinsic, whose arguments have been evaluated. They count from 0.
type Site interface {
	Arguments() int
	// Vectors gives an argument that is a vector or a struct of them, and nil for any other.
	Vectors(argument int) []Vector
	// Number gives an argument that must be a number. It is a constant if it plainly has one value.
	Number(argument int) ir.Expr
	// Load reads where an argument points. It may give other lanes than were asked for, unless there are guards.
	Load(argument int, access Access) Vector
	Store(argument int, access Access, v Vector)
	// Unset gives lanes that hold no value.
	Unset(Type) Vector
}

// Access is a stretch of memory that an intrinsic reads or writes.
type Access struct {
	Type
	Offset    ir.Expr   // in bytes; nil for none
	Guards    []ir.Expr // a lane touches memory only if its own holds, and is read as zero otherwise; nil for all
	IsAligned bool      // its address must be a multiple of its size
}

// Result is what an intrinsic gives: a number, a vector, several vectors in a struct, or nothing.
type Result struct {
	Number  ir.Expr
	Vectors []Vector
	Type    Type // of the vectors, as C sees them
}

// The reasons for which a call has no meaning. Each completes "the intrinsic NAME".
var (
	errNoRule       = errors.New("")
	errApproximates = errors.New(", whose result is an approximation that differs between processors,")
	errGrouping     = errors.New(", whose floats compilers group in different ways,")
	errArguments    = errors.New(" with these arguments")
	errImmediate    = errors.New(" with an immediate that is no constant in its range")
)

// refusals tells those from a fault of ours.
var refusals = []error{errNoRule, errApproximates, errGrouping, errArguments, errImmediate}

// call is an intrinsic that is being applied.
type call struct {
	*Builder
	site   Site
	order  []int // the site's arguments that are operands; a mask, say, is taken out
	isUsed []bool
}

// IsIntrinsic reports whether a name has the form of an intrinsic of a processor, be it modelled or not.
func IsIntrinsic(name string, isAArch64 bool) bool {
	if isAArch64 {
		return strings.HasPrefix(name, "v") && neonName().MatchString(name)
	}
	return strings.HasPrefix(name, "_mm") && x86Name().MatchString(name)
}

// Apply lowers a call of an intrinsic. An error is the construct that is not modelled.
func (b *Builder) Apply(name string, site Site) (result Result, err error) {
	c := &call{Builder: b, site: site, order: table(site.Arguments(), func(i int) int { return i }), isUsed: make([]bool, site.Arguments())}
	defer func() {
		cause := recover()
		if reason, isError := cause.(error); isError && slices.Contains(refusals, reason) {
			err = fmt.Errorf("the intrinsic %s%w", name, reason)
		} else if cause != nil {
			panic(cause)
		}
	}()
	if strings.HasPrefix(name, "v") {
		result = applyNEON(c, name)
	} else {
		result = applyX86(c, name)
	}
	if slices.Contains(c.isUsed, false) {
		panic(errArguments)
	}
	for i, v := range result.Vectors {
		result.Vectors[i] = b.KeepLanes(name, v)
	}
	return result, nil
}

// argument is the site's number for an operand.
func (c *call) argument(operand int) int {
	if operand >= len(c.order) {
		panic(errArguments)
	}
	c.isUsed[c.order[operand]] = true
	return c.order[operand]
}

// drop takes an operand out of the list, once it has been used.
func (c *call) drop(operand int) { c.order = slices.Delete(c.order, operand, operand+1) }

func (c *call) vectors(operand, members int) []Vector {
	list := c.site.Vectors(c.argument(operand))
	if len(list) != members {
		panic(errArguments)
	}
	return list
}

// vector is an operand of any size, with the lanes that it has.
func (c *call) vector(operand int) Vector { return c.vectors(operand, 1)[0] }

// sized is an operand that must have so many bytes.
func (c *call) sized(operand, bytes int) Vector {
	v := c.vector(operand)
	if v.Bytes() != bytes {
		panic(errArguments)
	}
	return v
}

func (c *call) scalar(operand int, t ir.Type) ir.Expr {
	return build.Convert(c.site.Number(c.argument(operand)), t)
}

// immediate is an operand that must be a constant from lowest to highest.
func (c *call) immediate(operand, lowest, highest int) int {
	k, isConst := ir.IntegerOf(c.site.Number(c.argument(operand)))
	if !isConst || k < int64(lowest) || k > int64(highest) {
		panic(errImmediate)
	}
	return int(k)
}

func (c *call) load(operand int, access Access) Vector {
	return c.site.Load(c.argument(operand), access)
}

func (c *call) store(operand int, access Access, v Vector) Result {
	c.site.Store(c.argument(operand), access, v)
	return Result{}
}

// withLane is a vector with one lane replaced.
func (b *Builder) withLane(v Vector, k int, lane Vector) Vector {
	count := v.Bytes() / lane.Bytes()
	return b.Arrange(lane.Bytes(), table(count, func(j int) int { return either(j == k, count, j) }), v, lane)
}

// broadcast repeats some lanes to fill so many bytes.
func broadcast(v Vector, bytes int) Vector { return slices.Repeat(v, bytes/v.Bytes()) }

func either[T any](first bool, x, y T) T {
	if first {
		return x
	}
	return y
}

// laneRule computes one lane of a result from that of each operand.
type laneRule func(b *Builder, x ...ir.Expr) ir.Expr

// laneByLane applies a rule, and converts its results to a type.
func (b *Builder) laneByLane(rule laneRule, t ir.Type, operands ...Vector) Vector {
	return table(len(operands[0]), func(k int) ir.Expr {
		return build.Convert(rule(b, table(len(operands), func(i int) ir.Expr { return operands[i][k] })...), t)
	})
}

func operator(op ir.Op) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return b.op(op, x[0], x[1]) }
}

func function(name string) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return b.math(name, x...) }
}

func saturating(op ir.Op) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return b.saturating(op, x[0], x[1]) }
}

func comparison(op ir.Op) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return b.mask(b.op(op, x[0], x[1]), x[0].Type()) }
}

func unary(f func(*Builder, ir.Expr) ir.Expr) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return f(b, x[0]) }
}

func binary(f func(b *Builder, x, y ir.Expr) ir.Expr) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr { return f(b, x[0], x[1]) }
}

// halving is (x op y + rounding) >> 1, with no overflow.
func halving(op ir.Op, rounding int) laneRule {
	return func(b *Builder, x ...ir.Expr) ir.Expr {
		return b.op(ir.Shr, b.sum(b.op(op, b.roomy(x[0]), b.roomy(x[1])), b.int(rounding)), b.int(1))
	}
}

// combining makes a rule a function of two lanes that gives their type.
func (b *Builder) combining(rule laneRule) func(x, y ir.Expr) ir.Expr {
	return func(x, y ir.Expr) ir.Expr { return build.Convert(rule(b, b.shared(x), b.shared(y)), x.Type()) }
}
