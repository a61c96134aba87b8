package reorder

import (
	"cmp"
	"math"
	"slices"

	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/hull"
	"loopeq/internal/checked"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// sampleCopy pairs the k-th write to an element on one side with the k-th on the other, at enough points
// to span the copy's domain, and fits an affine map through them.
func (p *prover) sampleCopy(t *addg.Statement) *Copy {
	own := p.sizes + t.Depth()
	floors := linear.Flattener{First: own} // the map may be affine in these too
	for _, e := range t.Target.Index {
		floors.Flatten(e)
	}
	domain := floors.FlattenAll(p.context.And(t.Domain...))
	width := own + len(floors.Quotients)
	quotients := make([]affine.Expr, len(floors.Quotients))
	for i, q := range floors.Quotients {
		quotients[i] = q.Num.Div(q.Den)
	}
	base, _ := p.solver.Sample(domain, width, 0)
	s, instance := p.counterpart(t, base)
	if s == nil {
		return nil
	}
	shift := affine.Vars(0, width)
	for v, value := range base {
		shift[v] = shift[v].Plus(value)
	}
	spanned := hull.Through(slices.Concat(base, instance))
	var inherent []affine.Expr // the equations that all of the domain satisfies
	for {
		// The next point is the nearest to the first, which keeps the numbers small.
		point := p.offHull(domain.Substitute(0, shift), spanned.Project(width), shift, &inherent)
		if point == nil {
			break
		}
		other, instance := p.counterpart(t, point)
		if other != s {
			return nil
		}
		spanned = spanned.With(slices.Concat(point, instance))
	}
	c := &Copy{Statement: t, Original: s}
	for _, e := range spanned[len(spanned.Project(width)):] {
		last := len(e.Coef) - 1
		c.Instance = append(c.Instance, e.Replace(last, affine.Expr{}).Scale(-1).Div(e.Coef[last]).Substitute(own, quotients))
	}
	return c
}

func (p *prover) offHull(shifted affine.Conj, spanned hull.Hull, shift []affine.Expr, inherent *[]affine.Expr) []int64 {
	for _, e := range spanned {
		if hull.New(*inherent).Reduce(e).IsZero() {
			continue
		}
		for _, side := range (affine.Constraint{Expr: e.Substitute(0, shift), Equal: true}).Negations() {
			if offset, found := p.solver.Sample(shifted.And(side), len(shift), 0); found {
				return affine.EvalAll(shift, offset)
			}
		}
		*inherent = append(*inherent, e)
	}
	return nil
}

type instance struct {
	statement *addg.Statement
	at        []int64
}

func compareTimes(a, b instance) int {
	shared := addg.Shared(a.statement, b.statement)
	return cmp.Or(slices.Compare(a.at[:shared], b.at[:shared]), cmp.Compare(a.statement.Path[shared], b.statement.Path[shared]))
}

// counterpart is the original's write that has the same rank among the writes to its element.
func (p *prover) counterpart(t *addg.Statement, point []int64) (*addg.Statement, []int64) {
	known := slices.Concat(point[:p.sizes], affine.EvalAll(t.Target.Index, point))
	own := instance{t, point[p.sizes:][:t.Depth()]}
	rank, count := 0, 0
	var originals []instance
	ok := p.eachWrite(t.Target.Array, known, func(w instance) {
		count++
		if compareTimes(w, own) < 0 {
			rank++
		}
	}) && p.eachWrite(p.arrays[t.Target.Array], known, func(w instance) {
		originals = append(originals, instance{w.statement, slices.Clone(w.at)})
	})
	if !ok || count != len(originals) || rank == count {
		p.failing = hull.Through(point[:p.sizes]).Conj()
		return nil, nil
	}
	slices.SortFunc(originals, compareTimes)
	return originals[rank].statement, originals[rank].at
}

// writer enumerates the instances of a statement that write one element. Its variables are the sizes,
// the element's index, and the statement's dimensions.
type writer struct {
	levels []affine.Conj // the constraints that are settled once so many dimensions are
	point  []int64
	steps  int
}

// maxSteps bounds one enumeration.
const maxSteps = 1 << 20

func (p *prover) eachWrite(array *addg.Array, known []int64, visit func(instance)) bool {
	for _, s := range array.Writers {
		w := p.writerOf(s)
		if len(known) != len(w.point)-s.Depth() {
			return false
		}
		copy(w.point, known)
		w.steps = 0
		ok := !w.levels[0].Holds(w.point) || w.walk(len(known), 1, func() { visit(instance{s, w.point[len(known):]}) })
		p.solver.Spend(w.steps / 16)
		if !ok {
			return false
		}
	}
	return true
}

func (p *prover) writerOf(s *addg.Statement) *writer {
	if p.writers[s] != nil {
		return p.writers[s]
	}
	first := p.sizes + len(s.Target.Index)
	own := affine.Vars(first, s.Depth())
	system := s.Domain.Substitute(p.sizes, own).And(affine.EqualAll(affine.SubstituteAll(s.Target.Index, p.sizes, own), affine.Vars(p.sizes, first-p.sizes))...)
	solved, _ := linear.Solve(system, first) // what it says of the outer dimensions prunes them early
	w := &writer{levels: make([]affine.Conj, s.Depth()+1), point: make([]int64, first+s.Depth())}
	for _, k := range system.And(solved...) {
		level := max(k.Width()-first, 0)
		w.levels[level] = append(w.levels[level], k)
	}
	p.writers[s] = w
	return w
}

func (w *writer) walk(v, level int, visit func()) bool {
	if level == len(w.levels) {
		visit()
		return true
	}
	low := int64(math.MinInt32)
	high := int64(math.MaxInt32)
	exact := true
	w.point[v] = 0
	for _, k := range w.levels[level] {
		if k.UsesInFloor(v) {
			exact = false
			continue
		}
		low, high = checked.Narrow(low, high, k.At(v), k.Eval(w.point), k.Equal)
	}
	for w.steps++; low <= high; low++ {
		w.point[v] = low
		w.steps++
		if w.steps > maxSteps || (exact || w.levels[level].Holds(w.point)) && !w.walk(v+1, level+1, visit) {
			return false
		}
	}
	return true
}
