// Package vector gives the intrinsics of x86 and of AArch64 their meaning, lane by lane.
//
// A vector is a list of scalar expressions. It keeps the lanes that it was made with, whatever type C gives it,
// and is cut or joined only when an operation needs others. So bytes that are loaded, shuffled and stored stay bytes.
//
// An intrinsic is found by taking its name apart: into an operation, a type of lane, a width and modifiers.
// A name whose parts have no rule is not modelled. The tests hold every name of gcc's that has one to the processor.
package vector

import (
	"fmt"
	"sync"

	"loopeq/analysis/internal/ir"
)

// Type is a vector type of C.
type Type struct {
	Lane  ir.Type
	Count int
}

// Bytes is the size of the type.
func (t Type) Bytes() int { return t.Count * size(t.Lane) }

func typeOf(lane ir.Type, bytes int) Type { return Type{lane, bytes / size(lane)} }

// Named is what a typedef of the intrinsics' headers stands for.
type Named struct {
	Type
	Members     int  // of a struct of vectors such as uint8x8x3_t; 0 for a vector
	IsUnaligned bool // it may lie at any address
}

var namedTypes = sync.OnceValue(func() map[string]Named {
	named := map[string]Named{}
	for _, bits := range []int{128, 256, 512} {
		for suffix, lane := range map[string]ir.Type{"": ir.Float32, "d": ir.Float64, "i": ir.Int64} {
			named[fmt.Sprint("__m", bits, suffix)] = Named{Type: typeOf(lane, bits/8)}
			named[fmt.Sprint("__m", bits, suffix, "_u")] = Named{Type: typeOf(lane, bits/8), IsUnaligned: true}
		}
	}
	named["__m64"] = Named{Type: Type{ir.Int32, 2}}
	stems := map[byte]string{'s': "int", 'u': "uint", 'f': "float", 'p': "poly"}
	for suffix, lane := range neonLanes {
		for _, bytes := range []int{8, 16} {
			t := typeOf(lane, bytes)
			stem := fmt.Sprint(stems[suffix[0]], lane.Bits(), "x", t.Count)
			named[stem+"_t"] = Named{Type: t}
			for members := 2; members <= 4; members++ {
				named[fmt.Sprint(stem, "x", members, "_t")] = Named{Type: t, Members: members}
			}
		}
	}
	return named
})

// TypeNamed finds a typedef of the intrinsics' headers.
func TypeNamed(name string) (Named, bool) {
	if !mayNameType(name) {
		return Named{}, false
	}
	t, found := namedTypes()[name]
	return t, found
}

// mayNameType spares code with no vectors the table.
func mayNameType(name string) bool {
	n := len(name)
	return n > 4 && name[:3] == "__m" || n > 7 && name[n-2:] == "_t" && (name[n-4] == 'x' || name[n-5] == 'x')
}

func size(t ir.Type) int { return int(t.Bytes()) }

// integer is the integer type of a size and a sign.
func integer(bytes int, isSigned bool) ir.Type {
	if bytes < 1 || bytes > 8 { // the name asks for lanes that no intrinsic has
		panic(errNoRule)
	}
	t := ir.Unsigned(int64(bytes))
	if isSigned {
		t-- // each unsigned type follows its signed one
	}
	return t
}

func signed(t ir.Type) ir.Type { return integer(size(t), true) }

func unsigned(t ir.Type) ir.Type { return integer(size(t), false) }

// doubled and halved are the types of lanes twice and half as wide.
func doubled(t ir.Type) ir.Type { return integer(2*size(t), t.Signed()) }

func halved(t ir.Type) ir.Type { return integer(size(t)/2, t.Signed()) }
