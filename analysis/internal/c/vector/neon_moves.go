package vector

import (
	"fmt"

	"loopeq/analysis/internal/ir"
)

// neonMoves has the operations that do not care what the bits of a lane mean.
func neonMoves() map[string]neonRule {
	rules := map[string]neonRule{
		"reinterpret": func(n *neon) Result { return gives(n.to, n.full(0)) },
		"create":      func(n *neon) Result { return gives(n.lane, Vector{n.scalar(0, ir.Uint64)}) },
		"combine":     func(n *neon) Result { return gives(n.lane, n.concat(n.full(0), n.full(1))) },
		"dup":         duplicate,
		"mov":         duplicate,
		"get":         getPart,
		"set":         setLane,
		"copy":        copyLane,
		"ext": func(n *neon) Result {
			return gives(n.lane, n.slice(size(n.lane)*n.immediate(2, 0, n.count()-1), n.bytes, n.full(0), n.full(1)))
		},
		"and": neonBitwise(ir.And, false), "orr": neonBitwise(ir.Or, false), "eor": neonBitwise(ir.Xor, false),
		"bic": neonBitwise(ir.And, true), "orn": neonBitwise(ir.Or, true),
		"mvn": func(n *neon) Result { return gives(n.lane, n.Complement(n.full(0))) },
		"bsl": func(n *neon) Result { return gives(n.lane, n.blend(n.full(0), n.full(1), n.full(2))) },
	}
	for _, bits := range []int{16, 32, 64} {
		rules[fmt.Sprint("rev", bits)] = func(n *neon) Result {
			group := bits / n.lane.Bits()
			return gives(n.lane, n.Arrange(size(n.lane), table(n.count(), func(k int) int { return k ^ (group - 1) }), n.full(0)))
		}
	}
	for name, position := range permutations {
		rules[name] = permute(position, 0, 1)
		rules[name+"1"] = permute(position, 0)
		rules[name+"2"] = permute(position, 1)
	}
	for members := 1; members <= 4; members++ {
		rules[fmt.Sprint("ld", members)] = loadStructures(members)
		rules[fmt.Sprint("st", members)] = storeStructures(members)
		for _, prefix := range []string{"", "q"} {
			rules[fmt.Sprint(prefix, "tbl", members)] = lookUpBytes(members, false)
			rules[fmt.Sprint(prefix, "tbx", members)] = lookUpBytes(members, true)
		}
	}
	return rules
}

// permutations give the source of lane k in one half of a result, among two vectors of so many lanes each.
var permutations = map[string]func(k, half, count int) int{
	"zip": func(k, half, count int) int { return k%2*count + half*count/2 + k/2 },
	"uzp": func(k, half, _ int) int { return 2*k + half },
	"trn": func(k, half, count int) int { return k%2*count + k/2*2 + half },
}

func permute(position func(k, half, count int) int, halves ...int) neonRule {
	return func(n *neon) Result {
		x, y := n.full(0), n.full(1)
		return gives(n.lane, table(len(halves), func(i int) Vector {
			return n.Arrange(size(n.lane), table(n.count(), func(k int) int { return position(k, halves[i], n.count()) }), x, y)
		})...)
	}
}

func neonBitwise(op ir.Op, flipsSecond bool) neonRule {
	return func(n *neon) Result {
		y := n.full(1)
		if flipsSecond {
			y = n.Complement(y)
		}
		return gives(n.lane, n.Bitwise(op, n.full(0), y))
	}
}

func duplicate(n *neon) Result {
	switch {
	case n.has("n"):
		return gives(n.lane, repeat(n.scalar(0, n.lane), n.count()))
	case n.hasLane():
		return gives(n.lane, broadcast(n.picked(0, size(n.lane)), n.bytes))
	}
	panic(errNoRule)
}

func getPart(n *neon) Result {
	switch {
	case n.has("low"):
		return gives(n.lane, n.slice(0, 8, n.sized(0, 16)))
	case n.has("high"):
		return gives(n.lane, n.slice(8, 8, n.sized(0, 16)))
	case n.has("lane"):
		return Result{Number: n.As(n.picked(0, size(n.lane)), n.lane)[0]}
	}
	panic(errNoRule)
}

// laneNumber is an immediate that names a lane.
func (n *neon) laneNumber(operand int) int { return n.immediate(operand, 0, n.count()-1) }

func setLane(n *neon) Result {
	if !n.has("lane") {
		panic(errNoRule)
	}
	return gives(n.lane, n.withLane(n.full(1), n.laneNumber(2), Vector{n.scalar(0, n.lane)}))
}

func copyLane(n *neon) Result {
	if !n.hasLane() {
		panic(errNoRule)
	}
	return gives(n.lane, n.withLane(n.full(0), n.laneNumber(1), n.picked(2, size(n.lane))))
}

// loadStructures reads structures of so many members, and puts each member in a vector of its own.
func loadStructures(members int) neonRule {
	return func(n *neon) Result {
		unit, count := size(n.lane), n.count()
		member := func(all Vector, i int) Vector { return n.slice(i*unit, unit, all) }
		switch {
		case n.has("dup"):
			one := n.load(0, Access{Type: Type{n.lane, members}})
			return gives(n.lane, table(members, func(i int) Vector { return broadcast(member(one, i), n.bytes) })...)
		case n.has("lane"):
			one, old, k := n.load(0, Access{Type: Type{n.lane, members}}), n.vectors(1, members), n.laneNumber(2)
			return gives(n.lane, table(members, func(i int) Vector { return n.withLane(old[i], k, member(one, i)) })...)
		case members == 1:
			vectors := max(n.members, 1)
			all := n.load(0, Access{Type: Type{n.lane, vectors * count}})
			return gives(n.lane, table(vectors, func(i int) Vector { return n.slice(i*n.bytes, n.bytes, all) })...)
		}
		all := n.load(0, Access{Type: Type{n.lane, members * count}})
		return gives(n.lane, table(members, func(i int) Vector {
			return n.Arrange(unit, table(count, func(k int) int { return k*members + i }), all)
		})...)
	}
}

func storeStructures(members int) neonRule {
	return func(n *neon) Result {
		count, vectors := n.count(), n.vectors(1, max(members, n.members))
		for _, v := range vectors {
			if v.Bytes() != n.bytes {
				panic(errArguments)
			}
		}
		positions := table(len(vectors)*count, func(k int) int { return either(members == 1, k, k%members*count+k/members) })
		if n.has("lane") {
			positions = positions[n.laneNumber(2)*members:][:members]
		}
		return n.store(0, Access{Type: Type{n.lane, len(positions)}}, n.Arrange(size(n.lane), positions, vectors...))
	}
}

// lookUpBytes gives zero for an index past the table, or keeps the lane of its first operand.
func lookUpBytes(members int, keeps bool) neonRule {
	return func(n *neon) Result {
		fallback := n.zeros(ir.Uint8, n.bytes)
		if keeps {
			fallback = n.full(0)
			n.drop(0)
		}
		return gives(n.lane, n.LookUp(n.concat(n.vectors(0, members)...), n.As(n.full(1), ir.Uint8), fallback))
	}
}
