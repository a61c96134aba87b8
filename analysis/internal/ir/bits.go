package ir

import "math"

// bitCasts are the rows that read a float's bits as an unsigned integer, and back. Which NaN an operation
// gives is up to the processor, so the bits of a NaN are open.
var bitCasts = []Operation{
	{Name: "__float_as_uint", Parameters: []Type{Float32}, Result: Uint32, Sense: BitsOfFloat, Course: Total, isOpen: isNaN,
		Definition: "((union { T from; unsigned to; }){x}).to",
		bits:       func(x Word) Word { return Word(math.Float32bits(float32(x.Float()))) }},
	{Name: "__uint_as_float", Parameters: []Type{Uint32}, Result: Float32, Sense: FloatOfBits,
		Definition: "((union { T from; float to; }){x}).to",
		bits:       func(x Word) Word { return FloatWord(Float32, float64(math.Float32frombits(uint32(x)))) }},
	{Name: "__double_as_ulong", Parameters: []Type{Float64}, Result: Uint64, Sense: BitsOfFloat, Course: Total, isOpen: isNaN,
		Definition: "((union { T from; unsigned long to; }){x}).to",
		bits:       func(x Word) Word { return x }},
	{Name: "__ulong_as_double", Parameters: []Type{Uint64}, Result: Float64, Sense: FloatOfBits,
		Definition: "((union { T from; double to; }){x}).to",
		bits:       func(x Word) Word { return x }},
}

func isNaN(x, _ float64) bool { return math.IsNaN(x) }

// BitCast is the row that reads a value of one type as the other of its width. One is a float, and one unsigned.
func BitCast(from Type) *Operation {
	for _, row := range bitCasts {
		if row.Parameters[0] == from {
			return LibraryFunction(row.Name)
		}
	}
	panic(Unknown(from))
}

// Unsigned is the unsigned type of so many bytes.
func Unsigned(bytes int64) Type {
	return map[int64]Type{1: Uint8, 2: Uint16, 4: Uint32, 8: Uint64}[bytes]
}

// Bytes is the size of the type's storage.
func (t Type) Bytes() int64 { return int64(t.Bits() / 8) }
