package ir

// Type is a scalar C type on LP64.
type Type uint8

// The scalar types. Bool holds 0 or 1, and converting to it compares with zero.
const (
	Bool Type = iota
	Int8
	Uint8
	Int16
	Uint16
	Int32
	Uint32
	Int64
	Uint64
	Float32
	Float64
)

var typeTable = [...]struct {
	name   string
	bits   int
	signed bool
}{
	Bool: {"_Bool", 8, false}, Int8: {"signed char", 8, true}, Uint8: {"unsigned char", 8, false},
	Int16: {"short", 16, true}, Uint16: {"unsigned short", 16, false},
	Int32: {"int", 32, true}, Uint32: {"unsigned", 32, false},
	Int64: {"long", 64, true}, Uint64: {"unsigned long", 64, false},
	Float32: {"float", 32, true}, Float64: {"double", 64, true},
}

// String is the type's name in C.
func (t Type) String() string { return typeTable[t].name }

// Bits is the width of the type's storage.
func (t Type) Bits() int { return typeTable[t].bits }

// Signed reports whether the type holds negative values.
func (t Type) Signed() bool { return typeTable[t].signed }

// IsFloat reports whether the type is float or double.
func (t Type) IsFloat() bool { return t >= Float32 }

// Promoted applies C's integer promotions.
func (t Type) Promoted() Type { return max(t, Int32) }

// CommonType applies C's usual arithmetic conversions. On LP64 they follow the order of the types.
func CommonType(a, b Type) Type { return max(a.Promoted(), b.Promoted()) }

// Holds reports whether every value of another type is one of t.
func (t Type) Holds(other Type) bool {
	switch {
	case t == other:
		return true
	case t.IsFloat() || other.IsFloat():
		return t == Float64 && other == Float32
	case t == Bool || other == Bool:
		return other == Bool
	}
	return t.Bits() > other.Bits() && (t.Signed() || !other.Signed())
}
