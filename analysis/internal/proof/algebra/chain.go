package algebra

import (
	"math/bits"
	"slices"

	"loopeq/analysis/internal/ir"
)

// Operands flattens t as a chain of op, which is Min, Max, And, Or or Xor.
func (t *Term) Operands(op ir.Op) []*Term {
	if t.kind == chain && t.op == op {
		return t.args
	}
	return []*Term{t}
}

// Operator is the operator of a chain, and Add for any other term.
func (t *Term) Operator() ir.Op {
	if t.kind == chain {
		return t.op
	}
	return ir.Add
}

// Chain joins one or more terms by Min, Max, And, Or or Xor.
func (b *Builder) Chain(op ir.Op, operands ...*Term) *Term { return b.chain(op, operands...) }

// chain flattens, sorts and folds an associative and commutative operator. The bitwise ones act on
// two's complement of unbounded width, which agrees with C on operands of one type.
func (b *Builder) chain(op ir.Op, operands ...*Term) *Term {
	var flat, args []*Term
	var folded *Term
	if op == ir.Min || op == ir.Max {
		operands = contenders(op, slices.Clone(operands))
	}
	for _, operand := range operands {
		flat = append(flat, operand.Operands(op)...)
	}
	for _, t := range sorted(flat...) {
		_, known := t.number()
		switch last := len(args) - 1; {
		case known:
			folded = b.foldChain(op, folded, t)
		case last < 0 || args[last] != t:
			args = append(args, t)
		case op == ir.Xor:
			args = args[:last]
		}
	}
	if op == ir.Min || op == ir.Max {
		extremum := b.extremum(op, args, folded)
		if !slices.ContainsFunc(operands, func(t *Term) bool { return !t.integer }) { // the operands may know more than their own operands do
			extremum.narrow(chainInterval(op, operands))
		}
		return extremum
	}
	return b.bitwise(op, args, folded)
}

func (b *Builder) foldChain(op ir.Op, x, y *Term) *Term {
	if x == nil {
		return y
	}
	m, _ := x.number()
	n, _ := y.number()
	if op == ir.Min || op == ir.Max {
		if m.Add(n.Mul(Int(-1))).negative() == (op == ir.Min) {
			return x
		}
		return y
	}
	low, _ := ir.Apply(op, ir.Uint64, ir.Word(m.word()), ir.Word(n.word()))
	sign, _ := ir.Apply(op, ir.Uint64, ir.Word(truth(m.negative())), ir.Word(truth(n.negative())))
	above := fromUnsigned(1 << 63).Mul(Int(-2 * int64(sign)))
	return b.Sum(b.constantPoly(fromUnsigned(uint64(low)).Add(above)))
}

func (b *Builder) extremum(op ir.Op, args []*Term, folded *Term) *Term {
	if folded != nil {
		args = append(args, folded)
	}
	return b.chainOf(op, contenders(op, args))
}

// contenders leaves out each operand of a minimum or maximum whose range shows that another always does as well.
func contenders(op ir.Op, args []*Term) []*Term {
	for i := len(args) - 1; i >= 0; i-- {
		if slices.ContainsFunc(args, func(other *Term) bool {
			return other != args[i] && (op == ir.Min && atMost(other, args[i]) || op == ir.Max && atMost(args[i], other))
		}) {
			args = slices.Delete(args, i, i+1)
		}
	}
	return args
}

func atMost(x, y *Term) bool {
	return x.integer && y.integer && x.interval.high() <= y.interval.low && max(x.interval.limit, -x.interval.limit) < 1<<52
}

func (b *Builder) chainOf(op ir.Op, args []*Term) *Term {
	if len(args) == 1 {
		return args[0]
	}
	return b.tabulated(b.node(head{kind: chain, op: op}, sorted(args...)...))
}

func (b *Builder) bitwise(op ir.Op, args []*Term, folded *Term) *Term {
	if folded == nil {
		folded = b.Integer(-truth(op == ir.And))
	}
	mask, _ := folded.number()
	switch {
	case len(args) == 0, op == ir.And && mask.Is(0), op == ir.Or && mask.Is(-1):
		return folded
	case op == ir.And && !mask.negative() && mask.word()&(mask.word()+1) == 0:
		width := bits.Len64(mask.word())
		return b.wrap(width, false, b.PolyModulo(b.chainOf(op, args), width))
	case op == ir.And && len(args) == 1 && !mask.negative() && isWholeBytes(mask.word()):
		return b.bytesOf(args[0], mask.word())
	case op == ir.Xor && len(args) == 1 && isTopBit(mask, args[0]): // the carry out of it is lost
		return b.modulo(b.AddScaled(args[0], 1, folded), 2*mask.small)
	case !mask.Is(-truth(op == ir.And)):
		args = append(args, folded)
	}
	if difference := b.twoWayDifference(args); op != ir.And && difference != nil {
		return b.magnitudeOf(ir.Int64, difference)
	}
	if op != ir.And && disjointBits(args, b) {
		var total Poly
		for _, arg := range args {
			total = total.plus(1, b.polyOf(arg))
		}
		return b.Sum(total)
	}
	return b.chainOf(op, args)
}

// isTopBit reports whether a mask is the sign bit of the bytes that hold t, which is not negative.
func isTopBit(mask Number, t *Term) bool {
	return (mask.Is(1<<7) || mask.Is(1<<15) || mask.Is(1<<31)) && t.Within(0, 2*mask.small)
}

// isWholeBytes reports whether a mask of at most 32 bits takes each byte whole or not at all.
func isWholeBytes(mask uint64) bool { return mask>>32 == 0 && mask == mask&0x01010101*0xff }

// bytesOf writes x & mask as a sum of the bytes that it takes, from which each can be taken out again.
func (b *Builder) bytesOf(x *Term, mask uint64) *Term {
	total := b.Integer(0)
	for weight := int64(1); mask != 0; weight, mask = weight<<8, mask>>8 {
		if mask&1 == 1 {
			total = b.AddScaled(total, weight, b.modulo(b.floor(x, weight), 1<<8))
		}
	}
	return total
}

// twoWayDifference gives d if the operands are max(d, 0) and max(-d, 0), of which one is always zero. Else it is nil.
func (b *Builder) twoWayDifference(args []*Term) *Term {
	zero := b.Integer(0)
	if len(args) != 2 || len(args[0].Operands(ir.Max)) != 2 || !args[0].Within(0, 1<<32) {
		return nil
	}
	for _, d := range args[0].args {
		if d.Within(-1<<32, 1<<32) && args[0] == b.chain(ir.Max, d, zero) && args[1] == b.chain(ir.Max, b.AddScaled(zero, -1, d), zero) {
			return d
		}
	}
	return nil
}

// disjointBits reports whether no two operands can share a set bit, so that | and ^ are +.
func disjointBits(args []*Term, b *Builder) bool {
	var taken uint64
	for _, arg := range args {
		if arg.interval.low < 0 || arg.interval.limit > 1<<52 {
			return false
		}
		possible := b.possibleBits(arg)
		if taken&possible != 0 {
			return false
		}
		taken |= possible
	}
	return true
}

// possibleBits has each bit that may be set in a term from 0 to 2^52. A sum of fields has none in its gaps.
func (b *Builder) possibleBits(t *Term) uint64 {
	upTo := func(high float64) uint64 { return 1<<bits.Len64(uint64(high)) - 1 }
	var multiples, fields uint64
	areApart := true
	for _, m := range b.polyOf(t) {
		coef := m.Coef.word()
		multiples |= coef
		areApart = areApart && !m.Coef.negative() && m.Product.Within(0, 1<<52)
		if areApart {
			field := upTo(m.Coef.Float()*m.Product.interval.high()) &^ (coef&-coef - 1)
			areApart = fields&field == 0
			fields |= field
		}
	}
	if areApart {
		return fields
	}
	return upTo(t.interval.high()) &^ (multiples&-multiples - 1)
}

// circuit evaluates terms as bitwise functions of their other subterms, in the low `width` bits.
type circuit struct {
	b      *Builder
	width  int
	leaves []*Term
	ones   uint // the leaves that are all ones; the rest are zero
}

const maxCircuitLeaves = 10

// sameBits compares the truth tables of two terms. Bit positions do not interact, so trying each
// leaf at all zeros and all ones tries every case at every position.
func (b *Builder) sameBits(x, y *Term) bool {
	if !x.integer || !y.integer {
		return false
	}
	window := x.interval.union(y.interval).enclosingBits()
	if window.limit-window.low > 1<<64 {
		return false
	}
	c := circuit{b: b, width: max(bits.Len64(uint64((window.limit-window.low)/2)), 1)}
	for ; c.ones == 0 || c.ones < 1<<len(c.leaves); c.ones++ {
		if (c.value(x)^c.value(y))<<(64-c.width) != 0 || len(c.leaves) > maxCircuitLeaves {
			return false
		}
	}
	return true
}

func (c *circuit) value(t *Term) uint64 {
	c.b.solver.Spend(1)
	p := c.b.PolyModulo(t, c.width)
	t = c.b.Sum(p)
	if n, ok := t.number(); ok {
		return n.word()
	}
	switch {
	case t.kind == chain && t.op != ir.Min && t.op != ir.Max:
		result := ir.Word(c.value(t.args[0]))
		for _, arg := range t.args[1:] {
			result, _ = ir.Apply(t.op, ir.Uint64, result, ir.Word(c.value(arg)))
		}
		return uint64(result)
	case t.kind == wrap && !t.signed:
		return c.value(t.args[0]) & (1<<t.value - 1)
	case p[len(p)-1].Coef.negative():
		if flipped := c.b.constantPoly(Int(-1)).plus(-1, p).reduced(c.width); !flipped[len(flipped)-1].Coef.negative() {
			return ^c.value(c.b.Sum(flipped))
		}
	}
	if !slices.Contains(c.leaves, t) {
		c.leaves = append(c.leaves, t)
	}
	return -uint64(c.ones >> slices.Index(c.leaves, t) & 1)
}
