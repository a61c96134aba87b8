// Package algebra puts values in normal form by the laws that each type allows, and decides the
// equalities that a normal form alone misses. Terms are hash-consed, so equal pointers mean equal values.
//
// An integer term denotes a mathematical integer, whatever C type holds it. Wrapping is explicit, and
// left out where ranges show that it cannot happen.
package algebra

import (
	"cmp"
	"encoding/binary"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/polyhedra"
)

type kind uint8

const (
	symbol     kind = iota
	unset           // the value of a variable that was never written
	sum             // a polynomial with exact coefficients
	product         // of args; only inside a sum
	wrap            // args[0] reduced into the range of `value` bits
	floor           // ⌊args[0] / value⌋
	modulo          // args[0] mod value
	negative        // args[0] < 0
	zero            // args[0] == 0
	chain           // op, which is associative and commutative, over args
	inverse         // 1 / args[0], on the reals
	trace           // 0 where args[0] has a value over the reals
	constant        // a float, whose bits are value
	compare         // op on two floats
	choice          // args[0] ? args[1] : args[2], on floats
	entry           // of the constant table that name stands for, at args[0]
	apply           // op on operands of the type in value, about which only its row's laws are known
	conversion      // from the type in value, where one of the two is a float
	call            // of the function that name stands for, about which nothing is known
)

// Term is a value in normal form.
type Term struct {
	id int
	head
	args     []*Term
	poly     Poly
	integer  bool
	partial  bool     // it may have no value over the reals
	interval interval // of an integer
}

// head is what a term does to its arguments.
type head struct {
	kind   kind
	op     ir.Op
	typ    ir.Type
	signed bool
	value  int64
	name   string
}

// Builder makes terms. It belongs to the goroutine of its solver.
type Builder struct {
	solver *polyhedra.Solver
	floats Floats
	real   bool
	terms  map[string]*Term
	tables map[string][]*Term
	ramps  map[string]*ramps // of the tables; nil for most
	count  int
	key    []byte
	unit   *Term // the empty product

	refinements map[string]bool    // by shapeOf
	inputs      map[*Term]*ir.Port // the symbols for floats of pair that an assume may be about
	pair        *ir.Pair
}

// Floats says which laws floats obey.
type Floats uint8

// The kinds of floats.
const (
	IEEE      Floats = iota // all NaNs are one value
	SignedNaN               // a NaN has a sign, which an operation does not carry as it does that of a number
	Reals
)

// FloatsOf gives the laws for a pair.
func FloatsOf(pair *ir.Pair) Floats {
	switch {
	case pair.Real:
		return Reals
	case pair.SeesSignOfNaN():
		return SignedNaN
	}
	return IEEE
}

// NewBuilder returns a builder that charges its work to solver.
func NewBuilder(solver *polyhedra.Solver, floats Floats) *Builder {
	b := &Builder{solver: solver, floats: floats, real: floats == Reals, terms: map[string]*Term{}, tables: map[string][]*Term{}, ramps: map[string]*ramps{},
		refinements: map[string]bool{}, inputs: map[*Term]*ir.Port{}}
	b.unit = b.make(head{kind: product}, nil, nil)
	return b
}

// Floats gives the laws that the builder goes by.
func (b *Builder) Floats() Floats { return b.floats }

// Symbol is a new unknown value of a type.
func (b *Builder) Symbol(t ir.Type) *Term { return b.fresh(head{kind: symbol, typ: t}) }

// Input is a new symbol for a value that a port has on entry, within the range that the assumes give it.
func (b *Builder) Input(pair *ir.Pair, port *ir.Port) *Term {
	t := b.Symbol(port.Var().Type)
	if r, found := pair.RangeOf(port); found {
		t.interval = closed(float64(r.Low), float64(r.High))
	}
	if port.Var().Type.IsFloat() && len(port.Var().Dims) == 0 && len(pair.Assumes) > 0 {
		b.pair, b.inputs[t] = pair, port
	}
	return t
}

// Like is a new symbol with the type and the range of another.
func (b *Builder) Like(other *Term) *Term {
	t := b.Symbol(other.typ)
	t.interval = other.interval
	t.partial = other.partial
	return t
}

// Counter is a new unknown integer of the given width, which may be known not to be negative.
func (b *Builder) Counter(width int, natural bool) *Term {
	t := b.Symbol(ir.Int64)
	t.interval = bitsInterval(width, true)
	if natural {
		t.interval.low = 0
	}
	return t
}

// Unset is the value of a variable that was never written. One of the original may equal anything.
func (b *Builder) Unset(t ir.Type, side ir.Side) *Term {
	return b.fresh(head{kind: unset, typ: t, value: int64(side)})
}

func (b *Builder) fresh(h head) *Term {
	b.count++
	t := &Term{id: b.count, head: h}
	b.describe(t)
	return t
}

func (b *Builder) make(h head, args []*Term, poly Poly) *Term {
	key := h.appendKey(b.key[:0])
	for _, arg := range args {
		key = binary.AppendUvarint(key, uint64(arg.id))
	}
	for _, m := range poly {
		key = m.Coef.appendKey(binary.AppendUvarint(key, uint64(m.Product.id)))
	}
	b.key = key
	if t := b.terms[string(key)]; t != nil {
		return t
	}
	b.solver.Spend(1 + len(poly)/8)
	b.count++
	t := &Term{id: b.count, head: h, args: args, poly: poly}
	b.terms[string(key)] = t
	b.describe(t)
	t.partial = b.isPartial(t)
	return t
}

func (h head) appendKey(key []byte) []byte {
	key = append(key, byte(h.kind), byte(h.op), byte(h.typ), byte(truth(h.signed)))
	return binary.AppendVarint(append(binary.AppendUvarint(key, uint64(len(h.name))), h.name...), h.value)
}

func (b *Builder) node(h head, args ...*Term) *Term { return b.make(h, args, nil) }

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func byID(a, b *Term) int { return cmp.Compare(a.id, b.id) }

func sorted(terms ...*Term) []*Term {
	slices.SortFunc(terms, byID)
	return terms
}

// commutes reports whether the order of t's arguments carries no meaning.
func (t *Term) commutes() bool {
	return t.kind == chain || (t.kind == compare || t.kind == apply) && t.op.Row().Has(ir.Commutes)
}

// walk visits each subterm once, parents first, and goes below those for which visit returns true.
func (t *Term) walk(seen map[*Term]bool, visit func(*Term) bool) {
	if seen[t] {
		return
	}
	seen[t] = true
	if !visit(t) {
		return
	}
	for _, arg := range t.args {
		arg.walk(seen, visit)
	}
	for _, m := range t.poly {
		m.Product.walk(seen, visit)
	}
}

func (t *Term) subterms() map[*Term]bool {
	seen := map[*Term]bool{}
	t.walk(seen, func(*Term) bool { return true })
	return seen
}

// Symbols lists the symbols in t, oldest first.
func (t *Term) Symbols() (symbols []*Term) {
	t.walk(map[*Term]bool{}, func(s *Term) bool {
		if s.kind == symbol {
			symbols = append(symbols, s)
		}
		return true
	})
	return sorted(symbols...)
}

// Word is the value of a constant of the given type.
func (t *Term) Word() (ir.Word, bool) {
	if t.kind == constant {
		return ir.Word(t.value), true
	}
	n, ok := t.number()
	return ir.Word(n.word()), ok && n.integer()
}

// Within reports whether the integer t is always in [low, limit).
func (t *Term) Within(low, limit int64) bool {
	return t.integer && t.interval.within(interval{float64(low), float64(limit)})
}

// Replace rebuilds t with some subterms replaced. The map gathers the results, and may be used again.
func (b *Builder) Replace(t *Term, replaced map[*Term]*Term) *Term {
	if result := replaced[t]; result != nil {
		return result
	}
	b.solver.Spend(1)
	changed := false
	args := make([]*Term, 0, len(t.args)+len(t.poly))
	replace := func(arg *Term) {
		args = append(args, b.Replace(arg, replaced))
		changed = changed || args[len(args)-1] != arg
	}
	for _, arg := range t.args {
		replace(arg)
	}
	for _, m := range t.poly {
		replace(m.Product)
	}
	result := t
	if changed {
		result = b.rebuild(t, args)
	}
	replaced[t] = result
	return result
}

func (b *Builder) rebuild(t *Term, args []*Term) *Term {
	switch t.kind {
	case sum:
		var total Poly
		for i, m := range t.poly {
			total = append(total, b.polyOf(args[i]).scaled(m.Coef)...)
		}
		return b.keepingPartials(b.Sum(total.collected()), nil, args...)
	case product:
		total := b.polyOf(args[0])
		for _, arg := range args[1:] {
			total = b.multiply(total, b.polyOf(arg))
		}
		return b.keepingPartials(b.Sum(total), nil, args...)
	case trace:
		return b.keepingPartials(b.Integer(0), nil, args...)
	case wrap:
		return b.wrap(int(t.value), t.signed, b.PolyModulo(args[0], int(t.value)))
	case floor:
		return b.floor(args[0], t.value)
	case modulo:
		return b.modulo(args[0], t.value)
	case negative:
		return b.negative(b.polyOf(args[0]))
	case zero:
		return b.zero(b.polyOf(args[0]))
	case chain:
		return b.chain(t.op, args...)
	case entry:
		return b.entry(t.head, args[0])
	case inverse:
		return b.realBinary(ir.Div, b.Integer(1), args[0])
	case compare:
		return b.compareFloats(t.op, args[0], args[1])
	case choice:
		if _, isSettled := args[0].number(); b.real && !isSettled && (args[1].partial || args[2].partial) {
			return b.node(t.head, args...) // it confines a partial term, and Select would confine that once more
		}
		return b.Select(t.typ, args[0], args[1], args[2])
	case conversion:
		return b.Convert(ir.Type(t.value), t.typ, args[0])
	case call:
		if f := t.library(); f != nil && len(args) == 1 && f.Course&ir.Exact != 0 {
			return b.library(f, args...)
		}
		return b.node(t.head, args...)
	case apply:
		if len(args) == 1 {
			return b.Unary(t.op, ir.Type(t.value), args[0])
		}
		return b.Binary(t.op, ir.Type(t.value), args[0], args[1])
	case symbol, unset, constant:
		return t
	}
	panic(ir.Unknown(t.kind))
}
