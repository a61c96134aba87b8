package build

import (
	"math"

	"loopeq/analysis/internal/ir"
)

// Bits is the representation of e, as an unsigned integer of its width.
func Bits(e ir.Expr) ir.Expr {
	if e.Type().IsFloat() {
		return bitCast(e)
	}
	return Convert(e, ir.Unsigned(e.Type().Bytes()))
}

// FromBits is the value of type t whose representation is the low bits of an integer.
func FromBits(bits ir.Expr, t ir.Type) ir.Expr {
	if t.IsFloat() {
		return bitCast(Convert(bits, ir.Unsigned(t.Bytes())))
	}
	return Convert(bits, t)
}

func bitCast(e ir.Expr) ir.Expr {
	row := ir.BitCast(e.Type())
	if inner, ok := e.(*ir.Call); ok && inner.Library == ir.BitCast(row.Result) {
		return inner.Args[0]
	}
	if c, ok := e.(*ir.Const); ok && !row.IsOpenAt(c.Value) {
		w, _ := row.Call(c.Value)
		if !row.Result.IsFloat() || !math.IsNaN(w.Float()) { // a constant does not keep a NaN's payload
			return Const(row.Result, w, c.Span)
		}
	}
	return Library(row, e.Where(), e)
}

// Extract is the part of e that starts at a byte, as type t. The machine is little-endian.
func Extract(e ir.Expr, offset int64, t ir.Type) ir.Expr {
	bits := Bits(e)
	if offset > 0 {
		bits = Binary(ir.Shr, bits, Integer(ir.Int32, 8*offset, e.Where()), e.Where())
	}
	return FromBits(bits, t)
}

// Concat is the value of type t whose bytes are those of the parts, in the order of memory.
func Concat(parts []ir.Expr, t ir.Type) ir.Expr {
	wide := max(ir.Unsigned(t.Bytes()), ir.Uint32)
	whole := Convert(Bits(parts[0]), wide)
	offset := parts[0].Type().Bytes()
	for _, part := range parts[1:] {
		whole = Binary(ir.Or, whole, placed(part, offset, wide), part.Where())
		offset += part.Type().Bytes()
	}
	return FromBits(whole, t)
}

// Insert is whole with the bytes from an offset on replaced by those of part.
func Insert(whole ir.Expr, offset int64, part ir.Expr) ir.Expr {
	wide := max(ir.Unsigned(whole.Type().Bytes()), ir.Uint32)
	span := part.Where()
	others := Integer(wide, ^((1<<part.Type().Bits() - 1) << (8 * offset)), span)
	kept := Binary(ir.And, Convert(Bits(whole), wide), others, span)
	return FromBits(Binary(ir.Or, kept, placed(part, offset, wide), span), whole.Type())
}

// placed is the bits of a part, moved up to an offset within a wider type.
func placed(part ir.Expr, offset int64, wide ir.Type) ir.Expr {
	return Binary(ir.Shl, Convert(Bits(part), wide), Integer(ir.Int32, 8*offset, part.Where()), part.Where())
}
