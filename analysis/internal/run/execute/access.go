package execute

import "loopeq/analysis/internal/ir"

// farthestOffset bounds the original's subscripts of an unsized array. Beyond it, index arithmetic
// is about to overflow, which the contract rules out.
const farthestOffset = 1 << 28

// subscript is constant + factors·scalars where that is affine and small, and general otherwise.
type subscript struct {
	scalars  [2]*scalar
	factors  [2]int64
	constant int64
	folded   bool
	general  eval
	source   ir.Expr
}

// address computes where an access goes.
type address struct {
	machine    *machine
	array      *array
	access     *ir.Access
	write      bool
	folded     bool // all its subscripts are
	subscripts []subscript
}

func (m *machine) address(e *ir.Access, write bool) *address {
	at := &address{m, m.arrays[e.Var.ID], e, write, true, make([]subscript, len(e.Index))}
	listing := m.listing
	m.listing = false
	for d, index := range e.Index {
		s := &at.subscripts[d]
		s.source, s.scalars = index, [2]*scalar{&m.zero, &m.zero}
		if form, ok := m.affine(index); ok && len(form.addends) <= 2 && index.Type() >= ir.Int32 {
			s.folded, s.constant = true, form.constant
			for i, addend := range form.addends {
				s.scalars[i], s.factors[i] = addend.scalar, addend.factor
			}
		} else {
			at.folded = false
			m.closures += 2 * closuresPerStep // a guess: it is compiled when it is first needed
		}
		m.closures += 2
	}
	m.listing = listing
	return at
}

func (s *subscript) sum() int64 {
	return s.constant + s.factors[0]*int64(s.scalars[0].value) + s.factors[1]*int64(s.scalars[1].value)
}

func (s *subscript) poison() poison { return s.scalars[0].poison | s.scalars[1].poison }

// isWithin reports whether a subscript is neither out of bounds nor so large that it might have wrapped.
func isWithin(i, extent int64) bool {
	return uint64(i) < min(uint64(extent), farthestOffset) // Unsized is huge as an unsigned number
}

// offset gives the row-major offset. Most of a run is spent here, so the commonest forms come first.
func (at *address) offset() int64 {
	switch s, extents := at.subscripts, at.array.extents; {
	case !at.folded:
	case len(s) == 1 && len(extents) == 1:
		if i := s[0].sum(); s[0].poison() == 0 && isWithin(i, extents[0]) {
			return i
		}
	case len(s) == 2 && len(extents) == 2:
		i, j := s[0].sum(), s[1].sum()
		if s[0].poison()|s[1].poison() == 0 && isWithin(i, extents[0]) && isWithin(j, extents[1]) {
			return i*extents[1] + j
		}
	}
	return at.anyOffset()
}

func (at *address) anyOffset() (offset int64) {
	usual := true
	for d, extent := range at.array.extents {
		s := &at.subscripts[d]
		i := s.sum()
		if !s.folded || s.poison() != 0 || uint64(i) >= farthestOffset {
			i = at.compute(s)
		}
		usual = usual && isWithin(i, extent)
		offset = offset*extent + i
	}
	if !usual {
		at.check(offset)
	}
	return offset
}

func (at *address) compute(s *subscript) int64 {
	if s.general == nil {
		s.general = at.machine.steering(at.machine.expr(s.source))
	}
	return int64(s.general())
}

// check ends the run if an unusual access is out of bounds.
func (at *address) check(offset int64) {
	m, a := at.machine, at.array
	var buffer [4]int64
	index, inside := buffer[:0], true
	for d := range at.subscripts {
		i := at.compute(&at.subscripts[d])
		index = append(index, i)
		inside = inside && (a.extents[d] == Unsized || uint64(i) < uint64(a.extents[d]))
	}
	if at.access.Flat {
		inside = a.length == Unsized || uint64(offset) < uint64(a.length)
	}
	if !inside {
		if at.access.Flat {
			index = Subscripts(a.extents, offset)
		}
		m.fail(Fault{
			Kind: OutOfBounds, Expr: at.access, Var: a.variable, Write: at.write,
			Index: append([]int64(nil), index...), Extents: a.extents,
		})
	}
	if a.length == Unsized && m.options.Original && (offset > farthestOffset || offset < -farthestOffset) {
		panic(Indefinite)
	}
}

func (m *machine) read(e *ir.Access) eval {
	if m.listing || m.real {
		return m.observedRead(e)
	}
	a := m.arrays[e.Var.ID]
	if a == nil {
		s := &m.scalars[e.Var.ID]
		return func() ir.Word {
			if s.poison != 0 {
				m.taint(s.poison, e)
			}
			return s.value
		}
	}
	at := m.address(e, false)
	return func() ir.Word {
		offset := at.offset()
		if p := a.page(offset); p != nil && p.state[offset&pageMask]-1 < poisoned-1 { // touched, and not poisoned
			return p.value[offset&pageMask]
		}
		return m.load(a, offset, e)
	}
}
