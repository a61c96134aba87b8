package execute

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"

	"loopeq/analysis/internal/ir"
)

// Unsized is the extent of a dimension that declares none.
const Unsized = math.MinInt64

// Result is how a run ended and what it left in the function's interface.
type Result struct {
	Outcome    Outcome
	Fault      *Fault
	Steps      int64
	Overflowed bool // arithmetic that is marked as not overflowing did
	LeftReals  bool // a run over the reals stopped at what is none, such as 1/0 or log(-1)

	arrays  []contents // by position in the interface
	poisons []*Fault
}

type contents struct {
	array
	isScalar bool
	scalar   Value
}

// HasPoison reports whether any value of the run was poison. It saves looking at each element.
func (r *Result) HasPoison() bool { return len(r.poisons) > 0 }

// Value is the contents of one element.
type Value struct {
	Word   ir.Word
	Poison *Fault  // if not nil, Word means nothing
	Radius float64 // over the reals: the exact value is at most this far from Word
}

// Contents is the final state of one variable of the interface.
type Contents struct {
	*contents
	poisons []*Fault
}

// Of gives the final state of a variable of the interface.
func (r *Result) Of(v *ir.Var) Contents {
	i := 0
	for r.arrays[i].variable.ID != v.ID {
		i++
	}
	return Contents{&r.arrays[i], r.poisons}
}

// At is the element at a row-major offset, which is 0 for a scalar.
func (c Contents) At(offset int64) Value {
	p, i := c.find(offset>>pageBits), offset&pageMask
	switch {
	case c.isScalar:
		return c.scalar
	case c.gaps != nil && (p == nil || p.state[i] == untouched) && c.openAt(offset) != 0:
		return Value{Poison: skipped}
	case c.variable.Storage == ir.Result && (p == nil || p.state[i] == untouched):
		return Value{Poison: &Fault{Kind: Unset, Var: c.variable}}
	case p == nil || p.state[i] == untouched:
		return Value{Word: c.initial(offset), Radius: c.initialRadius(offset)}
	case p.state[i]&poisoned != 0:
		return Value{Poison: c.poisons[p.value[i]-1]}
	}
	return Value{Word: p.value[i], Radius: c.radii.at(offset)}
}

// Written yields the offsets that were written, in order. A scalar other than a static always counts.
func (c Contents) Written() iter.Seq[int64] { return c.offsets(written) }

// Consumed yields the offsets of an array or a static whose value on entry was read, in order.
func (c Contents) Consumed() iter.Seq[int64] { return c.offsets(consumed) }

// IsWritten reports whether Written yields the offset.
func (c Contents) IsWritten(offset int64) bool {
	p := c.find(offset >> pageBits)
	return c.isScalar || p != nil && p.state[offset&pageMask]&written != 0
}

// Touched gives the least and greatest offsets that were read or written; low > high if none was.
func (c Contents) Touched() (low, high int64) {
	low, high = math.MaxInt64, math.MinInt64
	for offset := range c.offsets(written | consumed) {
		low = min(low, offset)
		high = offset
	}
	return low, high
}

// OutermostReads gives the reads of values on entry at the least and the greatest offset.
// Their Access is nil if there was none.
func (c Contents) OutermostReads() [2]Read { return c.outermost }

func (c Contents) offsets(states state) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		if c.isScalar && states&written != 0 {
			yield(0)
			return
		}
		pages := c.pages
		slices.SortFunc(pages, func(a, b numberedPage) int { return cmp.Compare(a.number, b.number) })
		for _, p := range pages {
			for i, s := range &p.state {
				if s&states != 0 && !yield(p.number<<pageBits+int64(i)) {
					return
				}
			}
		}
	}
}

// Extents are the values of the variable's Dims. The first may be Unsized.
func (c Contents) Extents() []int64 { return c.extents }

// Element names the element at a row-major offset in C notation.
func (c Contents) Element(offset int64) string {
	return ElementName(c.variable, Subscripts(c.extents, offset))
}

// Subscripts splits a row-major offset. Only the first subscript can be out of bounds.
func Subscripts(extents []int64, offset int64) []int64 {
	index := make([]int64, len(extents))
	for d := len(extents) - 1; d > 0; d-- {
		extent := max(extents[d], 1)
		index[d] = (offset%extent + extent) % extent
		offset = (offset - index[d]) / extent
	}
	if len(index) > 0 {
		index[0] = offset
	}
	return index
}

// ElementName writes an element in C notation, such as "C[2]", "p[1].x" or "return".
func ElementName(v *ir.Var, index []int64) string {
	if v.Storage == ir.Result && len(index) == 0 {
		return "return" + v.Field
	}
	subscripts := make([]string, len(index))
	for d, i := range index {
		if i != Unsized {
			subscripts[d] = strconv.FormatInt(i, 10)
		}
	}
	return v.Subscripted(subscripts)
}
