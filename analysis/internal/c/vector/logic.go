package vector

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// Vector code branches by masks. A mask is kept as a choice between all ones and zero, so that to and it with data
// is a choice too, and the provers see the branch that the plain code has.

func (b *Builder) mask(cond ir.Expr, t ir.Type) ir.Expr {
	t = signed(t)
	return b.choose(cond, b.number(t, -1), b.number(t, 0))
}

// bitsOf is the bits of a constant, with its sign spread over the rest.
func bitsOf(e ir.Expr) (bits int64, isConst bool) {
	if _, isConst := e.(*ir.Const); !isConst {
		return 0, false
	}
	return ir.IntegerOf(build.Convert(build.Bits(e), signed(e.Type())))
}

func isZero(e ir.Expr) bool {
	bits, isConst := bitsOf(e)
	return isConst && bits == 0
}

// conditionOf is the condition under which a mask is all ones, or nil for any other lane.
func (b *Builder) conditionOf(e ir.Expr) ir.Expr {
	choice, isChoice := b.peek(e).(*ir.Select)
	if !isChoice {
		return nil
	}
	if bits, _ := bitsOf(choice.Then); bits != -1 || !isZero(choice.Else) {
		return nil
	}
	return choice.Cond
}

// Bitwise applies &, | or ^ to whole vectors.
func (b *Builder) Bitwise(op ir.Op, x, y Vector) Vector {
	both := b.together(x.Bytes(), x, y)
	return b.alike(table(len(both[0]), func(k int) ir.Expr { return b.bitwise(op, both[0][k], both[1][k]) }))
}

// Complement flips every bit.
func (b *Builder) Complement(v Vector) Vector { return b.alike(each(v, b.complement)) }

func (b *Builder) andNot(flipped, other Vector) Vector {
	return b.Bitwise(ir.And, b.Complement(flipped), other)
}

// blend takes each bit from the first vector where the mask has it set, and from the second elsewhere.
func (b *Builder) blend(mask, set, clear Vector) Vector {
	return b.Bitwise(ir.Or, b.Bitwise(ir.And, mask, set), b.andNot(mask, clear))
}

func (b *Builder) complement(e ir.Expr) ir.Expr {
	if cond := b.conditionOf(e); cond != nil {
		return b.mask(b.not(cond), e.Type())
	}
	return build.Convert(build.Unary(ir.Complement, build.Bits(e), b.Span), unsigned(e.Type()))
}

func (b *Builder) not(cond ir.Expr) ir.Expr {
	if inner, isUnary := cond.(*ir.Unary); isUnary && inner.Op == ir.Not {
		return inner.X
	}
	return build.Unary(ir.Not, cond, b.Span)
}

func (b *Builder) bitwise(op ir.Op, x, y ir.Expr) ir.Expr {
	if bits, isConst := bitsOf(y); isConst {
		return b.withConstant(op, x, bits)
	}
	if bits, isConst := bitsOf(x); isConst {
		return b.withConstant(op, y, bits)
	}
	if p, q := b.conditionOf(x), b.conditionOf(y); p != nil && q != nil {
		return b.mask(b.shared(b.op(op, build.Truth(p, b.Span), build.Truth(q, b.Span))), x.Type())
	}
	for _, operands := range [][2]ir.Expr{{x, y}, {y, x}} {
		if chosen := b.intoChoice(op, operands[0], operands[1]); chosen != nil {
			return chosen
		}
	}
	return b.onBits(op, x, y)
}

// intoChoice applies an operator to the arms of a choice, if that simplifies it, and else gives nil.
func (b *Builder) intoChoice(op ir.Op, x, y ir.Expr) ir.Expr {
	choice, isChoice := b.peek(x).(*ir.Select)
	if !isChoice {
		return nil
	}
	then, otherwise := y, y
	switch other, isChoiceToo := b.peek(y).(*ir.Select); {
	case isChoiceToo && ir.SameExpr(choice.Cond, other.Cond):
		then, otherwise = other.Then, other.Else
	case isChoiceToo && ir.SameExpr(b.not(choice.Cond), other.Cond):
		then, otherwise = other.Else, other.Then
	case !Vector([]ir.Expr{choice.Then, choice.Else}).IsConstant():
		return nil
	}
	arms := b.alike(Vector{b.bitwise(op, choice.Then, then), b.bitwise(op, choice.Else, otherwise)})
	return b.choose(choice.Cond, arms[0], arms[1])
}

func (b *Builder) withConstant(op ir.Op, x ir.Expr, bits int64) ir.Expr {
	t := x.Type()
	k := b.number(signed(t), bits)
	sign := int64(-1) << (t.Bits() - 1)
	switch {
	case bits == 0 && op != ir.And, bits == -1 && op == ir.And:
		return x
	case bits == 0, bits == -1 && op == ir.Or:
		return k
	case bits == -1:
		return b.complement(x)
	case b.conditionOf(x) != nil:
		return b.intoChoice(op, x, k)
	case t.IsFloat() && bits == ^sign && op == ir.And:
		return b.math("fabs", x)
	case t.IsFloat() && bits == sign && op == ir.Xor:
		return b.negate(x)
	case t.IsFloat() && bits == sign && op == ir.Or:
		return b.negate(b.math("fabs", x))
	}
	return b.onBits(op, x, k)
}

func (b *Builder) onBits(op ir.Op, x, y ir.Expr) ir.Expr {
	t := unsigned(x.Type())
	return build.Convert(b.op(op, b.reread(x, t), b.reread(y, t)), t)
}

// signOf is the condition that the top bit of a lane is set.
func (b *Builder) signOf(e ir.Expr) ir.Expr {
	if cond := b.conditionOf(e); cond != nil {
		return cond
	}
	t := signed(e.Type())
	return b.op(ir.Less, b.reread(e, t), b.number(t, 0))
}

// bit is the condition that one bit of an integer is set.
func (b *Builder) bit(word ir.Expr, k int) ir.Expr {
	return build.Truth(b.op(ir.And, b.op(ir.Shr, word, b.int(k)), b.int(1)), b.Span)
}

// word has a bit for each condition, the first lowest.
func (b *Builder) word(conditions []ir.Expr, t ir.Type) ir.Expr {
	wide := t.Promoted()
	total := b.number(wide, 0)
	for k, cond := range conditions {
		total = b.op(ir.Or, total, b.choose(cond, b.number(wide, 1<<k), b.number(wide, 0)))
	}
	return build.Convert(total, t)
}

// Where takes each lane from the first vector where its condition holds, and from the second elsewhere.
func (b *Builder) Where(conditions []ir.Expr, then, otherwise Vector) Vector {
	bytes := then.Bytes() / len(conditions)
	then, otherwise = b.inWidth(then, bytes), b.inWidth(otherwise, bytes)
	return b.alike(table(len(conditions), func(k int) ir.Expr {
		arms := b.alike(Vector{then[k], otherwise[k]})
		return b.choose(conditions[k], arms[0], arms[1])
	}))
}

// LookUp gives the lane of a table that each index names, or that of the fallback where the index is past the table.
func (b *Builder) LookUp(entries, indices, fallback Vector) Vector {
	unit := fallback.Bytes() / len(indices)
	count := entries.Bytes() / unit
	if indices.IsConstant() {
		return b.Arrange(unit, table(len(indices), func(k int) int {
			if at, _ := ir.IntegerOf(indices[k]); 0 <= at && at < int64(count) {
				return int(at)
			}
			return count + k
		}), entries, fallback)
	}
	entries = each(b.inWidth(entries, unit), b.shared)
	fallback = b.As(fallback, entries.Lane())
	return table(len(indices), func(k int) ir.Expr {
		index, found := b.shared(indices[k]), fallback[k]
		for at, entry := range entries {
			found = b.choose(b.op(ir.Equal, index, b.int(at)), entry, found)
		}
		return found
	})
}
