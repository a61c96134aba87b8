package polyhedra

import (
	"math"
	"math/bits"
	"slices"

	"loopeq/internal/checked"
	"loopeq/polyhedra/affine"
)

type answer uint8

const (
	undecided answer = iota
	empty
	inhabited
)

const (
	// Below these, a coefficient times a constant or a value, summed, fits in 64 bits. Past them each step is checked.
	smallCoefficient = 1 << 24
	smallValue       = 1 << 33
	maxValue         = 1 << 60
	maxRows          = 400 // each elimination can square the rows, which isl's simplex does not
)

// shortcut answers the easy emptiness questions, which are nearly all of them, without isl's big numbers.
// It is Fourier-Motzkin elimination with rounding. "Empty" rests on a contradiction derived from the
// constraints, and "inhabited" on a point that was checked against them; in between, isl decides.
type shortcut struct {
	width   int
	floors  []*affine.Floor
	arena   []int64
	rows    []row
	spare   []row
	removed []removal
	bounds  []row   // of the removed variables, in order
	tallies []tally // by variable
	index   [1024]int16
	work    int
	isLarge bool // some number is not small
}

// row is numbers[width] + Σ numbers[v]·v >= 0, or == 0.
type row struct {
	numbers []int64
	hash    uint64 // linear in the coefficients, so the opposite row has the negated hash
	origins uint64 // the given constraints that it is a combination of, modulo 64
	equal   bool
}

// tally counts the bounds of one variable. A scale is above 1 if some coefficient of that sign is.
type tally struct{ lower, upper, lowerScale, upperScale int64 }

// removal is one eliminated variable, whose constraints are bounds[first:last].
type removal struct{ v, first, last int }

// decide leaves a question undecided if its numbers outgrow 64 bits on the way.
func (s *shortcut) decide(all []affine.Conj, width int, seed uint64) (point []int64, result answer) {
	defer func() {
		if cause := recover(); cause == checked.ErrOverflow { //nolint:errorlint // it is the value of a panic
			point, result = nil, undecided
		} else if cause != nil {
			panic(cause)
		}
	}()
	if result := s.load(all, width); result != inhabited {
		return nil, result
	}
	for paired := 0; len(s.rows) > 0; {
		v, pivot := s.choose()
		if pivot == nil {
			paired++
		}
		if result := s.eliminate(v, pivot, paired); result != inhabited {
			return nil, result
		}
	}
	point = s.allocate()[:s.width]
	for _, seed := range []uint64{seed, seed + 1, 0, seed + 2} {
		clear(point)
		tries := 64
		if s.place(point, len(s.removed)-1, seed, &tries) && !slices.ContainsFunc(all, func(c affine.Conj) bool { return !c.Holds(point) }) {
			return point[:width], inhabited
		}
	}
	return nil, undecided
}

// load makes a row of each constraint. A floor becomes a further variable, between two bounds.
func (s *shortcut) load(all []affine.Conj, width int) answer {
	s.floors = s.floors[:0]
	for _, c := range all {
		for i := range c {
			s.collect(c[i].Floors)
		}
	}
	s.width = width + len(s.floors)
	s.work, s.isLarge = 0, false
	s.arena = s.arena[:0]
	s.rows = s.rows[:0]
	s.removed = s.removed[:0]
	s.bounds = s.bounds[:0]
	clear(s.index[:])
	origin, result := uint64(1), inhabited
	add := func(numbers []int64, equal bool) {
		origin = bits.RotateLeft64(origin, 1)
		if result == inhabited {
			result = s.add(row{numbers: numbers, equal: equal, origins: origin})
		}
	}
	for _, c := range all {
		for i := 0; i < len(c) && result == inhabited; i++ {
			add(s.numbers(&c[i].Expr), c[i].Equal)
		}
	}
	for i, f := range s.floors {
		low, high := s.numbers(&f.Num), s.allocate()
		low[width+i] = -f.Den
		for v, c := range low {
			high[v] = -c
		}
		high[s.width] = checked.Add(high[s.width], f.Den-1)
		add(low, false)
		add(high, false)
	}
	return result
}

func (s *shortcut) collect(floors []affine.Floor) {
	for i := range floors {
		if s.column(&floors[i]) < 0 {
			s.collect(floors[i].Num.Floors)
			s.floors = append(s.floors, &floors[i])
		}
	}
}

func (s *shortcut) column(f *affine.Floor) int {
	return slices.IndexFunc(s.floors, func(g *affine.Floor) bool { return f.Den == g.Den && affine.Same(f.Num, g.Num) })
}

func (s *shortcut) numbers(e *affine.Expr) []int64 {
	numbers := s.allocate()
	clear(numbers[copy(numbers, e.Coef):])
	numbers[s.width] = e.Const
	for i := range e.Floors {
		numbers[s.width-len(s.floors)+s.column(&e.Floors[i])] = e.Floors[i].Coef
	}
	return numbers
}

func (s *shortcut) allocate() []int64 {
	size := s.width + 1
	if len(s.arena)+size > cap(s.arena) {
		s.arena = make([]int64, 0, max(2*cap(s.arena), 4096, size))
	}
	s.arena = s.arena[:len(s.arena)+size]
	s.work += size
	return s.arena[len(s.arena)-size:]
}

// add rounds a new row and keeps it. It answers inhabited while there is no reason to stop.
func (s *shortcut) add(r row) answer {
	coefs, constant := r.numbers[:s.width], &r.numbers[s.width]
	var g int64
	for _, c := range coefs {
		if c != 0 {
			g = checked.GCD(c, g)
			if g == 1 {
				break
			}
		}
	}
	switch {
	case g == 0 && (*constant == 0 || *constant > 0 && !r.equal):
		return inhabited
	case g == 0 || r.equal && *constant%g != 0:
		return empty
	case g > 1:
		for v := range coefs {
			coefs[v] /= g
		}
		*constant = checked.FloorDiv(*constant, g)
	}
	var size int64
	r.hash = 0
	for _, c := range coefs {
		size |= checked.Abs(c)
		r.hash = (r.hash + uint64(c)) * 0x9e3779b97f4a7c15
	}
	s.isLarge = s.isLarge || size >= smallCoefficient || checked.Abs(*constant) >= smallValue
	return s.keep(r)
}

// keep stores a rounded row, unless a parallel one settles it.
func (s *shortcut) keep(r row) answer {
	if len(s.rows) >= maxRows {
		return undecided
	}
	slot := min(r.hash, -r.hash) >> 54
	for ; s.index[slot] != 0; slot = (slot + 1) % uint64(len(s.index)) {
		old := &s.rows[s.index[slot]-1]
		switch {
		case old.equal || r.equal:
		case old.hash == r.hash && slices.Equal(old.numbers[:s.width], r.numbers[:s.width]):
			if r.numbers[s.width] < old.numbers[s.width] {
				old.numbers = r.numbers
			}
			old.origins &= r.origins
			return inhabited
		case old.hash == -r.hash && opposite(old.numbers[:s.width], r.numbers):
			slack := checked.Add(old.numbers[s.width], r.numbers[s.width])
			if slack < 0 {
				return empty
			}
			if slack == 0 {
				old.equal = true
				return inhabited
			}
		}
	}
	s.rows = append(s.rows, r)
	s.index[slot] = int16(len(s.rows))
	return inhabited
}

func opposite(a, b []int64) bool {
	for v, c := range a {
		if c != -b[v] {
			return false
		}
	}
	return true
}

// choose picks the next variable: the one with the least coefficient in an equality, which is
// returned too, or else the one whose bounds pair exactly and into the fewest rows.
func (s *shortcut) choose() (best int, pivot *row) {
	least := int64(math.MaxInt64)
	for i := range s.rows {
		if r := &s.rows[i]; r.equal {
			for v, c := range r.numbers[:s.width] {
				if c != 0 && checked.Abs(c) <= least {
					best = v
					pivot = r
					least = checked.Abs(c)
				}
			}
		}
	}
	if pivot != nil {
		return best, pivot
	}
	s.tallies = slices.Grow(s.tallies[:0], s.width)[:s.width]
	tallies := s.tallies
	clear(tallies)
	for i := range s.rows {
		for v, c := range s.rows[i].numbers[:len(tallies)] {
			if t := &tallies[v]; c > 0 {
				t.lower++
				t.lowerScale |= c
			} else if c < 0 {
				t.upper++
				t.upperScale |= -c
			}
		}
	}
	for v, t := range tallies {
		cost := t.lower*t.upper - t.lower - t.upper
		if t.lowerScale > 1 && t.upperScale > 1 {
			cost += 1000
		}
		if t.lower+t.upper > 0 && cost <= least {
			best, least = v, cost
		}
	}
	s.work += s.width * len(s.rows) / 2
	return best, nil
}

func (s *shortcut) eliminate(v int, pivot *row, paired int) answer {
	before, first := s.rows, len(s.bounds)
	s.rows, s.spare = s.spare[:0], before
	clear(s.index[:])
	for _, r := range before {
		if r.numbers[v] != 0 {
			s.bounds = append(s.bounds, r)
		} else if result := s.keep(r); result != inhabited {
			return result
		}
	}
	s.removed = append(s.removed, removal{v, first, len(s.bounds)})
	holding := s.bounds[first:]
	if pivot != nil {
		for _, r := range holding {
			if result := s.combine(r, *pivot, v, r.origins); result != inhabited {
				return result
			}
		}
		return inhabited
	}
	for _, low := range holding {
		for _, up := range holding {
			origins := low.origins | up.origins
			// Chernikov's rule: a combination of too many constraints follows from the others.
			if low.numbers[v] < 0 || up.numbers[v] > 0 || bits.OnesCount64(origins) > paired+1 {
				continue
			}
			if result := s.combine(low, up, v, origins); result != inhabited {
				return result
			}
		}
	}
	return inhabited
}

// combine adds a positive multiple of r to the multiple of other that cancels v.
func (s *shortcut) combine(r, other row, v int, origins uint64) answer {
	a, b := other.numbers[v], -r.numbers[v]
	if a < 0 {
		a, b = -a, -b
	}
	numbers := s.allocate()
	if s.isLarge {
		g := checked.GCD(a, b)
		for i := range numbers {
			numbers[i] = checked.Add(checked.Mul(a/g, r.numbers[i]), checked.Mul(b/g, other.numbers[i]))
		}
	} else {
		own, others := r.numbers[:len(numbers)], other.numbers[:len(numbers)]
		for i := range numbers {
			numbers[i] = a*own[i] + b*others[i]
		}
	}
	return s.add(row{numbers: numbers, equal: r.equal, origins: origins})
}

// place gives values to the removed variables, last first, backtracking a few times.
func (s *shortcut) place(point []int64, step int, seed uint64, tries *int) bool {
	if step < 0 {
		return true
	}
	removed := s.removed[step]
	low, high, scale := s.interval(point, removed)
	first := preferred(low, high, scale, seed, removed.v)
	for offset := range int64(8) {
		value := first + offset
		if value > high {
			value = high - offset
		}
		*tries--
		if value < low || checked.Abs(value) >= maxValue || *tries < -step {
			return false
		}
		point[removed.v] = value
		s.isLarge = s.isLarge || checked.Abs(value) >= smallValue
		if s.place(point, step-1, seed, tries) {
			return true
		}
	}
	return false
}

// interval is what the bounds of a variable leave for it, and their greatest coefficient on it.
func (s *shortcut) interval(point []int64, removed removal) (low, high, scale int64) {
	low, high = -2*maxValue, 2*maxValue
	point[removed.v] = 0
	for _, r := range s.bounds[removed.first:removed.last] {
		rest, c := r.numbers[s.width], r.numbers[removed.v]
		for v, x := range point {
			if s.isLarge {
				rest = checked.Add(rest, checked.Mul(r.numbers[v], x))
			} else {
				rest += r.numbers[v] * x
			}
		}
		low, high = checked.Narrow(low, high, c, rest, r.equal)
		scale = max(scale, checked.Abs(c))
	}
	s.work += s.width * (removed.last - removed.first)
	return low, high, scale
}

// preferred is the value nearest zero, moved inward by a margin that the seed picks.
func preferred(low, high, scale int64, seed uint64, v int) int64 {
	var margin int64
	if seed != 0 {
		mixed := (seed*0x9e3779b97f4a7c15 + uint64(v)) * 0xd1342543de82ef95
		margin = 2 + int64((mixed^mixed>>29)*0xbf58476d1ce4e5b9>>62)
		if scale >= 8 { // a step of a tile counter moves far
			margin = 1
		}
		margin = min(margin, max(high-low+1, 0)/2)
	}
	switch {
	case high <= 0 && low < -64:
		return high - margin
	case low >= -64 && seed != 0:
		return low + margin
	}
	return min(max(margin, low), high)
}
