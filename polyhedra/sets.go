package polyhedra

import (
	"slices"

	"loopeq/internal/checked"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// Sample finds a point of c with at least width coordinates, or reports that c is empty. With seed 0 the
// point is near the origin. Other seeds give small points that keep off the boundary, where there is room.
func (s *Solver) Sample(c affine.Conj, width int, seed uint64) ([]int64, bool) {
	point, found := s.sample(c, width, seed)
	return slices.Clone(point), found
}

// IsEmpty reports whether no integer point satisfies all the conjunctions.
func (s *Solver) IsEmpty(all ...affine.Conj) bool {
	if _, answer := s.tryShortcut(all, 0, 0); answer != undecided {
		return answer == empty
	}
	flat, _ := forIsl(all, 0)
	return s.call(opIsEmpty, []affine.Conj{flat}, flat.Width(), 0).next() == 1
}

func (s *Solver) tryShortcut(all []affine.Conj, width int, seed uint64) ([]int64, answer) {
	if s.islOnly {
		return nil, undecided
	}
	for _, c := range all {
		width = max(width, c.Width())
	}
	point, answer := s.scratch.decide(all, width, seed)
	s.Spend(1 + s.scratch.work/64)
	return point, answer
}

// forIsl solves the equalities of a set, and makes variables of its floors, after at least width others.
func forIsl(all []affine.Conj, width int) (affine.Conj, linear.Solution) {
	c := affine.Conj{}.And(slices.Concat(all...)...)
	flattener := linear.Flattener{First: max(width, c.Width())}
	reduced, solution := linear.Solve(c, 0)
	return flattener.FlattenAll(reduced), solution
}

// sample gives a point that is valid until the next question.
func (s *Solver) sample(c affine.Conj, width int, seed uint64) ([]int64, bool) {
	width = max(width, c.Width())
	if point, answer := s.tryShortcut([]affine.Conj{c}, width, seed); answer != undecided {
		return point, answer == inhabited
	}
	flat, solution := forIsl([]affine.Conj{c}, width)
	if s.call(opIsEmpty, []affine.Conj{flat}, flat.Width(), 0).next() == 1 {
		return nil, false
	}
	// Left to itself, isl picks points of an unbounded set that may not even fit in 64 bits.
	// So it is asked within a box, which starts small and outgrows 64 bits in five steps.
	for reach := int64(1 << 8); ; reach = checked.Mul(reach, 1<<13) {
		var box affine.Conj
		for _, v := range affine.Vars(0, width) {
			box = append(box, affine.AtLeast(v, affine.Const(-reach)), affine.AtLeast(affine.Const(reach), v))
		}
		if r := s.call(opSample, []affine.Conj{flat.And(box...)}, max(width, flat.Width()), 0); r.next() == 1 {
			point := r.numbers[:width]
			for _, b := range solution {
				point[b.Var] = b.Value.Eval(point)
			}
			return point, true
		}
	}
}

// Implies reports whether every point of c satisfies all the constraints.
func (s *Solver) Implies(c affine.Conj, constraints ...affine.Constraint) bool {
	for _, k := range constraints {
		if c.Plainly(k) {
			continue
		}
		for _, negation := range k.Negations() {
			if !s.IsEmpty(c, affine.Conj{negation}) {
				return false
			}
		}
	}
	return true
}

// Split divides c by a condition. It returns the constraints of the condition that matter within c,
// and disjoint non-empty pieces that make up the rest of c.
func (s *Solver) Split(c, condition affine.Conj) (needed affine.Conj, outside []affine.Conj) {
	for _, k := range condition {
		if c.Plainly(k) {
			continue
		}
		before := len(outside)
		for _, negation := range k.Negations() {
			if !s.IsEmpty(c, affine.Conj{negation}) {
				outside = append(outside, c.And(negation))
			}
		}
		if len(outside) > before {
			needed = append(needed, k)
			c = c.And(k)
		}
	}
	return needed, outside
}

// Partition divides the members of a set into non-empty pieces inside a condition and outside it.
func (s *Solver) Partition(set []affine.Conj, condition affine.Conj) (inside, outside []affine.Conj) {
	for _, member := range set {
		if s.IsEmpty(member, condition) {
			outside = append(outside, member)
			continue
		}
		needed, rest := s.Split(member, condition)
		inside = append(inside, member.And(needed...))
		outside = append(outside, rest...)
	}
	return inside, outside
}

// Subtract removes the points of each conjunction in minus from a set. Disjoint members stay disjoint.
func (s *Solver) Subtract(set []affine.Conj, minus ...affine.Conj) []affine.Conj {
	for _, condition := range minus {
		_, set = s.Partition(set, condition)
	}
	return set
}

// Uncovered is the part of c outside all the conjunctions, like Subtract, but quicker where they are
// many and leave little: it takes away only those that hold a point of what is left.
func (s *Solver) Uncovered(c affine.Conj, cover []affine.Conj) (rest []affine.Conj) {
	width := 0
	for _, piece := range cover {
		width = max(width, piece.Width())
	}
	for work := []affine.Conj{c}; len(work) > 0; {
		c = work[len(work)-1]
		work = work[:len(work)-1]
		point, found := s.sample(c, width, 1)
		if !found {
			continue
		}
		if at := slices.IndexFunc(cover, func(piece affine.Conj) bool { return piece.Holds(point) }); at >= 0 {
			_, outside := s.Split(c, cover[at])
			work = append(work, outside...)
		} else {
			rest = append(rest, s.Subtract([]affine.Conj{c}, cover...)...)
		}
	}
	return rest
}

// Gist drops the constraints of c that the context and the others imply.
func (s *Solver) Gist(c, context affine.Conj) affine.Conj {
	c = c.Filter(func(k affine.Constraint) bool { return !context.Plainly(k) })
	for i := len(c) - 1; i >= 0; i-- {
		if others := slices.Delete(slices.Clone(c), i, i+1); s.Implies(slices.Concat(context, others), c[i]) {
			c = others
		}
	}
	return c
}

// Project is the set of the first width coordinates of the points of c, in disjoint pieces.
func (s *Solver) Project(c affine.Conj, width int) []affine.Conj {
	c, _ = linear.SolveDividing(c, width)
	c = dropExactly(c, width)
	if s.IsEmpty(c) {
		return nil
	}
	if c.Width() <= width {
		return []affine.Conj{c}
	}
	lifted := lift([]affine.Conj{c}, width, 0)
	var pieces []affine.Conj
	for _, member := range s.call(opProject, lifted.members, lifted.inputs, 0).set() {
		member = member.Substitute(width, lifted.quotients)
		if !s.IsEmpty(member) {
			pieces = append(pieces, s.Subtract([]affine.Conj{member}, pieces...)...)
		}
	}
	return pieces
}

// Piece is part of a piecewise function: Values, where Guard holds.
type Piece struct {
	Guard  affine.Conj
	Values []affine.Expr
}

// LexMax maps the first inputs variables to the lexicographically greatest values of the next outputs
// variables that the set allows. Pieces that overlap agree. It fails if the outputs are unbounded.
func (s *Solver) LexMax(set []affine.Conj, inputs, outputs int) []Piece {
	if len(set) == 0 {
		return nil
	}
	if len(set) == 1 && !s.islOnly {
		if pieces, ok := s.lexMaxPlainly(set[0], inputs, outputs); ok {
			return pieces
		}
	}
	lifted := lift(set, inputs, outputs)
	pieces := s.call(opLexMax, lifted.members, lifted.inputs+outputs, lifted.inputs).pieces()
	for i, p := range pieces {
		pieces[i] = Piece{p.Guard.Substitute(inputs, lifted.quotients), affine.SubstituteAll(p.Values, inputs, lifted.quotients)}
	}
	return pieces
}

// lifted is a set with no floors. Those over the inputs alone have become further inputs,
// which isl handles far better than existentials.
type lifted struct {
	members   []affine.Conj
	inputs    int
	quotients []affine.Expr
}

func lift(set []affine.Conj, inputs, outputs int) lifted {
	width := inputs + outputs
	for _, c := range set {
		width = max(width, c.Width())
	}
	flattener := linear.Flattener{First: width}
	var l lifted
	for _, c := range set {
		l.members = append(l.members, c.Map(flattener.Flatten))
	}
	for _, q := range flattener.Quotients {
		if q.Num.Width() <= inputs {
			l.quotients = append(l.quotients, q.Num.Div(q.Den))
		}
	}
	l.inputs = inputs + len(l.quotients)
	moved := affine.Vars(l.inputs, width-inputs)
	input, existential := inputs, l.inputs+width-inputs
	for _, q := range flattener.Quotients {
		next := &existential
		if q.Num.Width() <= inputs {
			next = &input
		}
		moved = append(moved, affine.Var(*next))
		*next++
	}
	for i, c := range l.members {
		l.members[i] = c.And(flattener.Bounds...).Substitute(inputs, moved)
	}
	return l
}
