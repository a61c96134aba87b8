package vector

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// Vector is the lanes of a value, the one at the lowest address first. They have one type.
type Vector []ir.Expr

// Lane is the type of the lanes.
func (v Vector) Lane() ir.Type { return v[0].Type() }

// Bytes is the size of the vector.
func (v Vector) Bytes() int { return len(v) * size(v.Lane()) }

// IsConstant reports whether every lane is.
func (v Vector) IsConstant() bool {
	return !slices.ContainsFunc(v, func(e ir.Expr) bool { _, isConst := e.(*ir.Const); return !isConst })
}

// Builder makes the lanes of one function. Every lane that it is given must be over variables that are
// assigned once, so it stays what it is, and the builder may look at how it was made.
type Builder struct {
	// Assign puts a value in a new variable, and gives a read of that.
	Assign func(name string, value ir.Expr) *ir.Access
	// Span is the place of the code that is being lowered.
	Span source.Span
	// Real says that floats are reals, so that nothing need be done for NaN and the sign of zero.
	Real bool

	definitions map[*ir.Var]ir.Expr
	parts       map[ir.Expr]part
}

// part says of a narrow lane which wide one it was cut from.
type part struct {
	whole  ir.Expr
	offset int
}

// NewBuilder gives a builder that assigns through a function.
func NewBuilder(assign func(name string, value ir.Expr) *ir.Access) *Builder {
	return &Builder{Assign: assign, definitions: map[*ir.Var]ir.Expr{}, parts: map[ir.Expr]part{}}
}

// Keep gives a lane a variable of its own, unless it is a constant.
func (b *Builder) Keep(name string, e ir.Expr) ir.Expr {
	if _, isConst := e.(*ir.Const); isConst {
		return e
	}
	kept := b.Assign(name, e)
	b.definitions[kept.Var] = e
	return kept
}

// KeepLane gives one lane of a result a variable, which is named for what made the vector.
func (b *Builder) KeepLane(maker string, k int, e ir.Expr) ir.Expr {
	kept := b.Keep(fmt.Sprintf("lane %d of %s", k, maker), e)
	if a, isVariable := kept.(*ir.Access); isVariable {
		a.Var.LaneOf = maker
		a.Var.Lane = k
	}
	return kept
}

// KeepLanes does that for every lane.
func (b *Builder) KeepLanes(maker string, v Vector) Vector {
	return table(len(v), func(k int) ir.Expr { return b.KeepLane(maker, k, v[k]) })
}

// shared is a value that is about to be used several times.
func (b *Builder) shared(e ir.Expr) ir.Expr {
	if _, isVariable := e.(*ir.Access); isVariable {
		return e
	}
	return b.Keep("a step of the lane", e)
}

// peek gives what a lane was computed by, past copies and changes of sign. It has the same bits.
func (b *Builder) peek(e ir.Expr) ir.Expr {
	for {
		if a, isAccess := e.(*ir.Access); isAccess && b.definitions[a.Var] != nil {
			e = b.definitions[a.Var]
			continue
		}
		c, isConversion := e.(*ir.Convert)
		if _, isPart := b.parts[e]; isPart || !isConversion || c.T.IsFloat() || c.X.Type().IsFloat() || c.T.Bits() != c.X.Type().Bits() {
			return e
		}
		e = c.X
	}
}

// As gives the same bytes as lanes of another type.
func (b *Builder) As(v Vector, t ir.Type) Vector {
	return each(b.inWidth(v, size(t)), func(e ir.Expr) ir.Expr { return b.reread(e, t) })
}

// inWidth gives the same bytes as lanes of a size, and of whatever type comes of it.
func (b *Builder) inWidth(v Vector, bytes int) (lanes Vector) {
	switch old := size(v.Lane()); {
	case old > bytes:
		for _, e := range v {
			for offset := 0; offset < old; offset += bytes {
				lanes = append(lanes, b.cut(e, offset, integer(bytes, false)))
			}
		}
	case old < bytes:
		for parts := range slices.Chunk(v, bytes/old) {
			lanes = append(lanes, b.join(parts))
		}
	default:
		return v
	}
	return b.alike(lanes)
}

// reread gives a lane's bits as another type of its size.
func (b *Builder) reread(e ir.Expr, t ir.Type) ir.Expr {
	if e.Type() == t {
		return e
	}
	if !e.Type().IsFloat() && !t.IsFloat() {
		return build.Convert(e, t)
	}
	if choice, isChoice := b.peek(e).(*ir.Select); isChoice && Vector([]ir.Expr{choice.Then, choice.Else}).IsConstant() {
		return b.choose(choice.Cond, b.reread(choice.Then, t), b.reread(choice.Else, t))
	}
	if call, isCall := b.peek(e).(*ir.Call); isCall && call.Library != nil && (call.Library.Sense == ir.BitsOfFloat || call.Library.Sense == ir.FloatOfBits) {
		return b.reread(call.Args[0], t)
	}
	return build.FromBits(build.Bits(e), t)
}

func (b *Builder) cut(e ir.Expr, offset int, t ir.Type) ir.Expr {
	if cond := b.conditionOf(e); cond != nil {
		return b.mask(cond, t)
	}
	piece := build.Extract(e, int64(offset), t)
	b.parts[piece] = part{e, offset}
	return piece
}

func (b *Builder) join(parts Vector) ir.Expr {
	t := integer(parts.Bytes(), false)
	if whole := b.wholeOf(parts); whole != nil {
		return whole
	}
	cond := b.conditionOf(parts[0])
	if cond != nil && !slices.ContainsFunc(parts, func(e ir.Expr) bool { return b.conditionOf(e) != cond }) {
		return b.mask(cond, t)
	}
	for len(parts) > 1 && isZero(parts[len(parts)-1]) {
		parts = parts[:len(parts)-1]
	}
	return build.Concat(parts, t)
}

// wholeOf finds the lane that some parts were cut from, if they are all of it and in order.
func (b *Builder) wholeOf(parts Vector) ir.Expr {
	whole := b.parts[b.peek(parts[0])].whole
	for k, e := range parts {
		if whole == nil || b.parts[b.peek(e)] != (part{whole, k * size(e.Type())}) {
			return nil
		}
	}
	if size(whole.Type()) != parts.Bytes() {
		return nil
	}
	return whole
}

// alike gives lanes of one size one type: that of the first that is no constant, or a float if any is.
func (b *Builder) alike(lanes Vector) Vector {
	t := lanes.Lane()
	for _, e := range slices.Backward(lanes) {
		if _, isConst := e.(*ir.Const); !isConst {
			t = e.Type()
		}
	}
	for _, e := range lanes {
		if _, isConst := e.(*ir.Const); !isConst && e.Type().IsFloat() {
			t = e.Type()
		}
	}
	return each(lanes, func(e ir.Expr) ir.Expr { return b.reread(e, t) })
}

// together gives vectors lanes of one size, which is at most so many bytes. Constants follow the others.
func (b *Builder) together(most int, vectors ...Vector) (list []Vector) {
	for _, v := range vectors {
		if !v.IsConstant() {
			most = min(most, size(v.Lane()))
		}
	}
	for _, v := range vectors {
		list = append(list, b.inWidth(v, min(most, size(ir.Int64))))
	}
	return list
}

// none stands in a list of positions for a unit that is zero.
const none = -1

// Arrange makes a vector of units of so many bytes. They are numbered on through all the sources.
func (b *Builder) Arrange(unit int, positions []int, sources ...Vector) (lanes Vector) {
	all := slices.Concat(b.together(unit, sources...)...)
	perUnit := unit / size(all.Lane())
	for _, position := range positions {
		if position == none {
			lanes = append(lanes, b.zeros(all.Lane(), perUnit)...)
		} else {
			lanes = append(lanes, all[position*perUnit:][:perUnit]...)
		}
	}
	return b.alike(lanes)
}

// slice is some bytes of several vectors in a row. What lies outside them is zero.
func (b *Builder) slice(from, bytes int, sources ...Vector) Vector {
	total := 0
	for _, v := range sources {
		total += v.Bytes()
	}
	unit := (from | bytes | total) & -(from | bytes | total) // the largest power of two that divides them all
	return b.Arrange(unit, table(bytes/unit, func(k int) int {
		if at := from + k*unit; 0 <= at && at < total {
			return at / unit
		}
		return none
	}), sources...)
}

// concat is several vectors in a row.
func (b *Builder) concat(vectors ...Vector) Vector {
	return b.alike(slices.Concat(b.together(vectors[0].Bytes(), vectors...)...))
}

// padded is a vector with zeros after it, up to so many bytes.
func (b *Builder) padded(v Vector, bytes int) Vector {
	return slices.Concat(v, b.zeros(v.Lane(), max(bytes-v.Bytes(), 0)/size(v.Lane())))
}

func (b *Builder) zeros(t ir.Type, count int) Vector { return repeat(b.number(t, 0), count) }

func repeat(e ir.Expr, count int) Vector { return slices.Repeat(Vector{e}, count) }

func table[T any](count int, entry func(int) T) []T {
	list := make([]T, count)
	for k := range list {
		list[k] = entry(k)
	}
	return list
}

func each(v Vector, f func(ir.Expr) ir.Expr) Vector {
	return table(len(v), func(k int) ir.Expr { return f(v[k]) })
}

// converted is each lane's value in another type.
func converted(v Vector, t ir.Type) Vector {
	return each(v, func(e ir.Expr) ir.Expr { return build.Convert(e, t) })
}
