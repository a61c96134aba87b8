package algebra

import (
	"math"

	"loopeq/polyhedra"
)

// bit is a Boolean function, as a node of a reduced, ordered decision diagram. Equal functions have one node.
type bit int32

const (
	clearBit bit = iota
	setBit
)

// decision is a node: it is then where its variable is set, and otherwise elsewhere.
type decision struct {
	variable        int32
	then, otherwise bit
}

// diagram makes bits. It charges its work to a solver, whose budget ends one that grows too large.
// Nearly all its time goes to looking up, and its own tables do that five times as fast as maps.
type diagram struct {
	solver  *polyhedra.Solver
	nodes   []decision
	unique  []bit    // finds a node by its hash, or in the next slots; at most half full
	choices []chosen // by hash; a later one takes the slot of an earlier one
	steps   int
}

// chosen is a result of choose.
type chosen struct{ c, x, y, result bit }

func newDiagram(solver *polyhedra.Solver) *diagram {
	leaf := decision{variable: math.MaxInt32}
	d := &diagram{solver: solver, nodes: []decision{clearBit: leaf, setBit: leaf}}
	d.resize(1 << 10)
	return d
}

func (d *diagram) resize(slots int) {
	d.unique = make([]bit, slots)
	d.choices = make([]chosen, slots)
	for i := int(setBit) + 1; i < len(d.nodes); i++ {
		*d.slotOf(d.nodes[i]) = bit(i)
	}
}

func (d *diagram) hash(a, b, c bit) int {
	return int(scrambled(uint64(a)<<42^uint64(b)<<21^uint64(c))>>32) & (len(d.unique) - 1)
}

// slotOf holds the node, or is where it belongs.
func (d *diagram) slotOf(n decision) *bit {
	at := d.hash(bit(n.variable), n.then, n.otherwise)
	for d.unique[at] != clearBit && d.nodes[d.unique[at]] != n {
		at = (at + 1) & (len(d.unique) - 1)
	}
	return &d.unique[at]
}

func (d *diagram) node(n decision) bit {
	if n.then == n.otherwise {
		return n.then
	}
	if 2*len(d.nodes) > len(d.unique) {
		d.resize(4 * len(d.unique))
	}
	slot := d.slotOf(n)
	if *slot == clearBit {
		*slot = bit(len(d.nodes))
		d.nodes = append(d.nodes, n)
	}
	return *slot
}

// choicesPerOperation is how many steps of choose take as long as one of the solver's operations.
const choicesPerOperation = 8

// choose is c ? x : y.
func (d *diagram) choose(c, x, y bit) bit {
	if x == c {
		x = setBit
	}
	if y == c {
		y = clearBit
	}
	switch {
	case c == setBit || x == y:
		return x
	case c == clearBit:
		return y
	case x == setBit && y == clearBit:
		return c
	}
	if old := d.choices[d.hash(c, x, y)]; old.c == c && old.x == x && old.y == y {
		return old.result
	}
	d.steps++
	if d.steps%choicesPerOperation == 0 {
		d.solver.Spend(1)
	}
	top := min(d.nodes[c].variable, d.nodes[x].variable, d.nodes[y].variable)
	var then, otherwise [3]bit
	for i, operand := range [3]bit{c, x, y} {
		then[i], otherwise[i] = operand, operand
		if n := d.nodes[operand]; n.variable == top {
			then[i], otherwise[i] = n.then, n.otherwise
		}
	}
	result := d.node(decision{top, d.choose(then[0], then[1], then[2]), d.choose(otherwise[0], otherwise[1], otherwise[2])})
	d.choices[d.hash(c, x, y)] = chosen{c, x, y, result}
	return result
}

func (d *diagram) not(x bit) bit    { return d.choose(x, clearBit, setBit) }
func (d *diagram) and(x, y bit) bit { return d.choose(x, y, clearBit) }
func (d *diagram) or(x, y bit) bit  { return d.choose(x, setBit, y) }
func (d *diagram) xor(x, y bit) bit { return d.choose(x, d.not(y), y) }

func (d *diagram) chooseAll(c bit, x, y []bit) []bit {
	picked := make([]bit, len(x))
	for i := range x {
		picked[i] = d.choose(c, x[i], y[i])
	}
	return picked
}

// add gives as many low bits of a sum as its operands have, the lowest first.
func (d *diagram) add(x, y []bit, carry bit) []bit {
	total := make([]bit, len(x))
	for i := range x {
		differ := d.xor(x[i], y[i])
		total[i] = d.xor(differ, carry)
		if i < len(x)-1 {
			carry = d.choose(differ, carry, x[i])
		}
	}
	return total
}

func (d *diagram) subtract(x, y []bit) []bit {
	flipped := make([]bit, len(y))
	for i := range y {
		flipped[i] = d.not(y[i])
	}
	return d.add(x, flipped, setBit)
}

// less compares signed integers of one width.
func (d *diagram) less(x, y []bit) bit {
	isLess := clearBit
	for i := range x {
		decides := y[i]
		if i == len(x)-1 {
			decides = x[i]
		}
		isLess = d.choose(d.xor(x[i], y[i]), decides, isLess)
	}
	return isLess
}

func (d *diagram) multiply(x, y []bit) []bit {
	total := make([]bit, len(x))
	for shift, factor := range y {
		if factor == clearBit {
			continue
		}
		row := make([]bit, len(x))
		for i := shift; i < len(x); i++ {
			row[i] = d.and(factor, x[i-shift])
		}
		total = d.add(total, row, clearBit)
	}
	return total
}
