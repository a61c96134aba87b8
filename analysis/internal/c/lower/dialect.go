package lower

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
)

// Dialect is what the build adds to the meaning of a file's tokens. The zero value is C on x86-64.
type Dialect struct {
	UnsignedChar, UnsignedWideChar bool
	CPlusPlus, IsAArch64           bool
}

// plainChar is the type of char, and of the elements of a string.
func (d Dialect) plainChar() ir.Type {
	if d.UnsignedChar {
		return ir.Uint8
	}
	return ir.Int8
}

// characterValue is the value of a character constant of one byte.
func (d Dialect) characterValue(b byte) int64 {
	if d.UnsignedChar {
		return int64(b)
	}
	return int64(int8(b))
}

// signed gives the keywords of a type with the sign that a plain char has.
func (d Dialect) signed(keywords []string) []string {
	hasSign := slices.ContainsFunc(keywords, func(word string) bool { return strings.Contains(word, "signed") })
	if d.UnsignedChar && !hasSign && slices.Contains(keywords, "char") {
		return append(keywords, "unsigned")
	}
	return keywords
}

// standardType gives the keywords that a typedef of the system's headers stands for.
func (d Dialect) standardType(name string) []string {
	if name == "wchar_t" && d.UnsignedWideChar {
		return []string{"unsigned"}
	}
	return strings.Fields(syntax.StandardType(name))
}

// overloaded are the functions of C's library of which C++ has a version for each type.
var overloaded = strings.Fields(`abs div acos asin atan atan2 cos sin tan acosh asinh atanh cosh sinh tanh exp exp2 expm1 frexp ilogb ldexp
	log log10 log1p log2 logb modf scalbn scalbln cbrt fabs hypot pow sqrt erf erfc lgamma tgamma ceil floor nearbyint rint lrint llrint
	round lround llround trunc fmod remainder remquo copysign nextafter nexttoward fdim fmax fmin fma`)

// refuseOverload stops at a call for which C++ may choose another function than C does.
func (l *lowerer) refuseOverload(n *syntax.Node, name string) {
	if !l.Dialect.CPlusPlus || !slices.Contains(overloaded, name) {
		return
	}
	differs := l.Declares(name)
	for _, argument := range n.Children[1].Children {
		t := l.typeOf(argument)
		differs = differs || t.kind != scalarKind || t.scalar == ir.Float32 || name == "abs" && t.scalar.Promoted() != ir.Int32
	}
	if differs {
		panic(unsupported(l.span(n), "a call to "+name+" that C++ may resolve to another overload than C",
			"call the version for the type by name, such as sqrtf or labs, or cast the argument"))
	}
}
