package execute

import (
	"math"

	"loopeq/analysis/internal/ir"
)

const (
	pageBits = 6
	pageSize = 1 << pageBits
	pageMask = pageSize - 1
)

// state is what has happened to an element.
type state uint8

const untouched state = 0

const (
	consumed state = 1 << iota // its value on entry was read
	written
	poisoned // its value is the number of a poison
)

type page struct {
	value [pageSize]ir.Word
	state [pageSize]state
}

type numberedPage struct {
	number int64
	*page
}

// array is a sparse row-major array. Statics that are scalars are arrays too, to learn whether they are read.
type array struct {
	variable *ir.Var
	input    Input
	extents  []int64
	length   int64 // the product of the extents, or Unsized

	pages     []numberedPage
	first     int64           // the number of window[0]
	window    []*page         // the pages near each other
	distant   map[int64]*page // those that were too far from the window when they were made
	radii     radii
	gaps      []gap
	fence     int64 // the offset of Options.Fence
	outermost [2]Read
}

const noFence = math.MinInt64

// radii holds the error bounds of an array's elements in a run over the reals, by page.
type radii map[int64]*[pageSize]float64

func (r radii) at(offset int64) float64 {
	if p := r[offset>>pageBits]; p != nil {
		return p[offset&pageMask]
	}
	return 0
}

func (r radii) set(offset int64, radius float64) {
	p := r[offset>>pageBits]
	if p == nil {
		if radius == 0 {
			return
		}
		p = new([pageSize]float64)
		r[offset>>pageBits] = p
	}
	p[offset&pageMask] = radius
}

// scalar is a variable with no subscripts.
type scalar struct {
	value  ir.Word
	poison poison
	radius float64
}

func (a *array) find(number int64) *page {
	if i := uint64(number - a.first); i < uint64(len(a.window)) && a.window[i] != nil {
		return a.window[i]
	}
	return a.distant[number]
}

// page is the fast path of every access, small enough to inline.
func (a *array) page(offset int64) *page {
	if i := uint64(offset>>pageBits - a.first); i < uint64(len(a.window)) && a.window[i] != nil {
		return a.window[i]
	}
	return nil
}

// pageIn finds or makes a page that the window lacks.
func (m *machine) pageIn(a *array, offset int64) *page {
	number := offset >> pageBits
	p := a.distant[number]
	if p == nil {
		m.cells -= pageSize
		if m.cells < 0 {
			panic(Exhausted)
		}
		p = new(page)
		m.fuel -= stepsPerPage
		a.pages = append(a.pages, numberedPage{number, p})
	}
	if a.widenWindow(number) {
		a.window[number-a.first] = p
	} else if a.distant == nil {
		a.distant = map[int64]*page{number: p}
	} else {
		a.distant[number] = p
	}
	return p
}

// widenWindow makes the window cover a page, unless that would leave it mostly empty.
func (a *array) widenWindow(number int64) bool {
	if a.window == nil {
		a.first = number
		a.window = make([]*page, 2)
	}
	size := int64(len(a.window))
	low, high := min(a.first, number), max(a.first+size, number+1)
	if high-low == size {
		return true
	}
	if high-low > 64*int64(len(a.pages)) {
		return false
	}
	if number < a.first {
		low -= size
	} else {
		high += size
	}
	window := make([]*page, high-low)
	copy(window[a.first-low:], a.window)
	a.first, a.window = low, window
	return true
}

// initial is an element's value on entry.
func (a *array) initial(offset int64) ir.Word {
	v := a.variable
	switch {
	case !startsFromInitialiser(v):
		return a.input.At(v.Type, offset)
	case uint64(offset) < uint64(len(v.Init)) && v.Init[offset] != nil:
		return v.Init[offset].Value
	}
	return 0
}

// initialRadius reaches from an initialiser's rounded value to all that it may stand for.
func (a *array) initialRadius(offset int64) float64 {
	v := a.variable
	if a.radii == nil || !startsFromInitialiser(v) || uint64(offset) >= uint64(len(v.Init)) || v.Init[offset].Real == "" {
		return 0
	}
	meant := ballOf(v.Init[offset])
	return meant.radius + math.Abs(meant.centre-v.Init[offset].Value.Float())
}

func startsFromInitialiser(v *ir.Var) bool { return v.Storage == ir.Static || v.Storage == ir.Table }

// load reads an element that is untouched, poisoned or outside the window.
func (m *machine) load(a *array, offset int64, e *ir.Access) ir.Word {
	p, i := a.page(offset), offset&pageMask
	if p == nil {
		p = m.pageIn(a, offset)
	}
	switch storage := a.variable.Storage; {
	case p.state[i]&poisoned != 0:
		m.taint(poison(p.value[i]), e)
		return 0
	case p.state[i] != untouched:
	case a.gaps != nil && a.openAt(offset) != 0:
		m.taint(a.openAt(offset), e)
		return 0
	case storage == ir.Local || storage == ir.Result:
		m.arise(Fault{Kind: Unset, Expr: e, Var: e.Var, Index: Subscripts(a.extents, offset)})
		return 0
	default:
		p.value[i] = a.initial(offset)
		p.state[i] = consumed
		a.noteFirstRead(offset, e)
	}
	return p.value[i]
}

func (a *array) noteFirstRead(offset int64, e *ir.Access) {
	low, high := &a.outermost[0], &a.outermost[1]
	if low.Access == nil || offset < low.Offset {
		low.Access, low.Offset = e, offset
	}
	if high.Access == nil || offset > high.Offset {
		high.Access, high.Offset = e, offset
	}
	if a.radii != nil {
		a.radii.set(offset, a.initialRadius(offset))
	}
}

// store writes the value just computed, or its poison.
func (m *machine) store(a *array, offset int64, w ir.Word) {
	if offset == a.fence {
		target := m.statement.(*ir.Assign).Target
		m.fail(Fault{Kind: Overrun, Expr: target, Var: a.variable, Index: Subscripts(a.extents, offset), Write: true})
	}
	p, i := a.page(offset), offset&pageMask
	if p == nil {
		p = m.pageIn(a, offset)
	}
	s := p.state[i]&consumed | written
	if m.poison != 0 {
		w = ir.Word(m.poison)
		s = s | poisoned
		m.poison = 0
	}
	p.value[i], p.state[i] = w, s
}

// shape gives an array its extents.
func (m *machine) shape(a *array, dims []eval) {
	a.extents, a.length = a.extents[:0], 1
	for _, dim := range dims {
		extent := int64(Unsized)
		if dim != nil {
			extent = max(int64(dim()), Unsized+1)
		}
		a.extents = append(a.extents, extent)
	}
	for d, extent := range a.extents {
		if extent == Unsized {
			continue
		}
		if v := a.variable; extent <= 0 && m.options.Original && !v.Allocated {
			if _, fixed := v.Dims[d].(*ir.Const); !fixed {
				m.fail(Fault{Kind: BadExtent, Expr: v.Dims[d], Var: v, Extents: a.extents})
			}
		}
		a.extents[d] = max(extent, 0)
		a.length = int64(min(float64(a.length)*float64(a.extents[d]), math.MaxInt64/2))
	}
	if len(dims) > 0 && dims[0] == nil {
		a.length = Unsized
	}
}
