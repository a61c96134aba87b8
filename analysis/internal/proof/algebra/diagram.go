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
type diagram struct {
	solver  *polyhedra.Solver
	nodes   []decision
	unique  map[decision]bit
	choices map[[3]bit]bit
}

func newDiagram(solver *polyhedra.Solver) *diagram {
	leaf := decision{variable: math.MaxInt32}
	return &diagram{solver: solver, nodes: []decision{clearBit: leaf, setBit: leaf}, unique: map[decision]bit{}, choices: map[[3]bit]bit{}}
}

func (d *diagram) node(n decision) bit {
	if n.then == n.otherwise {
		return n.then
	}
	if _, found := d.unique[n]; !found {
		d.unique[n] = bit(len(d.nodes))
		d.nodes = append(d.nodes, n)
	}
	return d.unique[n]
}

// choicesPerOperation is how many steps of choose take as long as one of the solver's operations.
const choicesPerOperation = 4

// choose is c ? x : y.
func (d *diagram) choose(c, x, y bit) bit {
	switch {
	case c == setBit || x == y:
		return x
	case c == clearBit:
		return y
	case x == setBit && y == clearBit:
		return c
	}
	key := [3]bit{c, x, y}
	if result, found := d.choices[key]; found {
		return result
	}
	if len(d.choices)%choicesPerOperation == 0 {
		d.solver.Spend(1)
	}
	top := min(d.nodes[c].variable, d.nodes[x].variable, d.nodes[y].variable)
	var then, otherwise [3]bit
	for i, operand := range key {
		then[i], otherwise[i] = operand, operand
		if n := d.nodes[operand]; n.variable == top {
			then[i], otherwise[i] = n.then, n.otherwise
		}
	}
	result := d.node(decision{top, d.choose(then[0], then[1], then[2]), d.choose(otherwise[0], otherwise[1], otherwise[2])})
	d.choices[key] = result
	return result
}

func (d *diagram) not(x bit) bit    { return d.choose(x, clearBit, setBit) }
func (d *diagram) and(x, y bit) bit { return d.choose(x, y, clearBit) }
func (d *diagram) or(x, y bit) bit  { return d.choose(x, setBit, y) }
func (d *diagram) xor(x, y bit) bit { return d.choose(x, d.not(y), y) }

func (d *diagram) chooseAll(c bit, x, y []bit) []bit {
	chosen := make([]bit, len(x))
	for i := range x {
		chosen[i] = d.choose(c, x[i], y[i])
	}
	return chosen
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
