package lower

import "loopeq/analysis/internal/ir"

// Options are choices that only the pair can make, since both sides must make them alike.
type Options struct {
	// Indexed lists the positions of parameters that point at arrays of structs, even if only the first is used.
	Indexed []int
	// Private lists static variables at file scope that only the compared function can reach. Each becomes a Static.
	Private []string
	// Asked lists the inputs that say whether a pointer is null or where it points, which this side gets even if
	// only the other asks.
	Asked []Slot
	// Elements gives, by position, the type that parameters which point at void are taken to point at.
	Elements map[int]ir.Type
	// Asserts keeps the asserts that are no preconditions, each as behaviour that is undefined. It suits an original.
	Asserts bool
	// Tolerant makes statements that are not modelled an ir.Opaque, and models the library's output and clocks.
	Tolerant bool
	// Real says that floats are reals, so that nothing need be done for infinities and NaN.
	Real bool
	// Unsized drops the first extent of each array parameter, which a caller need not keep to.
	Unsized bool
	// Directives says what to do with those of OpenMP, and with ivdep.
	Directives Directives
	// Aliases gives, by position, the earlier parameter that a pointer is equal to.
	Aliases map[int]int
	// Centred has each of the caller's row pointers point at the middle of a row twice as long.
	Centred bool
}

// Directives is a way to take them.
type Directives uint8

// The ways.
const (
	TrustDirectives Directives = iota // they are listed as assumptions
	DropDirectives                    // the code is taken in sequence, as an original is
	KeepDirectives                    // they go into ir.Function.Threads, to be checked
)

// Slot names a parameter, or a part of one, in a way that both sides share.
type Slot struct {
	Position int
	Field    string
}

// SlotOf is the slot of a variable that stands for a parameter.
func SlotOf(v *ir.Var) Slot { return Slot{v.Position, v.Field} }

// With gives a unit that lowers with the options.
func (u *Unit) With(options Options) *Unit {
	varied := *u
	varied.options = options
	return &varied
}
