package search

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/proof/algebra"
)

// sought is the property, and the positions at which it is looked for: start, start + stride, and so on.
// All of it is a guess, and any guess is sound.
type sought struct {
	hit    *algebra.Term // a condition on one element of each array, all at one position
	offset int64         // of those elements
	arrays []*ir.Port
	start  ir.Expr // over inputs of the original that never change
	stride int64
}

// findSought takes the first test of the original that can end a loop. It may give nil.
func (s *shared) findSought() (found *sought) {
	r := s.newReader(ir.Original)
	r.meet = func(at ir.Stmt, e ir.Expr) (ir.Expr, []ir.Stmt) {
		branch, isBranch := at.(*ir.If)
		_, isLoop := at.(*ir.Loop)
		if isLoop || isBranch && len(ir.ExitsFrom([]ir.Stmt{branch})) > 0 {
			endsIfTrue := isBranch && len(ir.ExitsFrom(branch.Then)) > 0
			ir.WalkExpr(e, func(test ir.Expr) bool {
				if found == nil {
					found = r.soughtBy(test, endsIfTrue)
				}
				return found == nil
			})
		}
		return e, nil
	}
	r.copier.Statements(s.pair.Functions[ir.Original].Body)
	return found
}

func (r *reader) soughtBy(test ir.Expr, endsIfTrue bool) *sought {
	tested, isKnown := r.evaluate(test)
	elements := r.elementsOf(tested.term)
	if !isKnown || len(elements) == 0 || slices.ContainsFunc(elements, func(e element) bool { return e.offset != elements[0].offset }) {
		return nil
	}
	found := &sought{hit: r.terms.Truth(test.Type(), tested.term), offset: elements[0].offset}
	if !endsIfTrue {
		found.hit = r.terms.Unary(ir.Not, ir.Int32, found.hit)
	}
	for _, port := range r.pair.Ports {
		if slices.Contains(elements, element{port, found.offset}) {
			found.arrays = append(found.arrays, port)
		}
	}
	if !r.guessPositions(found, tested.positions[found.arrays[0]]) {
		return nil
	}
	return found
}

// guessPositions goes by the first value and the first step of each variable in a position.
func (r *reader) guessPositions(s *sought, position ir.Expr) bool {
	body := r.pair.Functions[ir.Original].Body
	firsts, steps := map[*ir.Var]ir.Expr{}, map[*ir.Var]int64{}
	ir.Walk(body, func(statement ir.Stmt) {
		a, isAssign := statement.(*ir.Assign)
		if !isAssign {
			return
		}
		v := a.Target.Var
		if step, isBinary := a.Value.(*ir.Binary); isBinary && step.Op == ir.Add && ir.Reads(step.X, v) && steps[v] == 0 {
			steps[v], _ = ir.IntegerOf(step.Y)
		} else if firsts[v] == nil {
			firsts[v] = a.Value
		}
	})
	start := build.Substitute(position, func(a *ir.Access) ir.Expr {
		if firsts[a.Var] != nil {
			return firsts[a.Var]
		}
		return a
	})
	s.start = build.Exactly(ir.Add, start, build.Integer(ir.Int64, s.offset, start.Where()))
	after := func(trips int64) int64 {
		k, _ := ir.IntegerOf(build.Substitute(position, func(a *ir.Access) ir.Expr { return build.Integer(a.T, trips*steps[a.Var], a.Span) }))
		return k
	}
	s.stride = after(1) - after(0)
	ir.WalkExprs(body, func(e ir.Expr) bool { // an unrolled loop looks at more than one element a trip
		if a, isAccess := e.(*ir.Access); isAccess && r.ports[a.Var] == s.arrays[0] && len(a.Index) == 1 {
			if _, offset := ir.SplitConstant(a.Index[0]); offset > s.offset {
				s.stride = min(s.stride, offset-s.offset)
			}
		}
		return true
	})
	return 0 < s.stride && s.stride <= maxStride && !ir.Mentions(start, func(v *ir.Var) bool { return r.ports[v] == nil || len(v.Dims) > 0 })
}

// maxStride keeps the position after the last miss far from overflow.
const maxStride = 64

// table says how a term depends on the first hit among count elements in a row.
type table struct {
	offset, count int64
	first, slope  int64 // it is first + slope·k if that hit comes after k misses
	otherwise     int64 // if there is none
}

// tableOf gives nil if the term is no such function.
func (s *shared) tableOf(t *algebra.Term) *table {
	found, isKnown := s.tables[t]
	if !isKnown {
		found = s.tabulate(t)
		s.tables[t] = found
	}
	return found
}

func (s *shared) tabulate(t *algebra.Term) *table {
	var offsets []int64
	for _, e := range s.elementsOf(t) {
		offsets = append(offsets, e.offset)
	}
	slices.Sort(offsets)
	offsets = slices.Compact(offsets)
	var hits []*algebra.Term
	for i, offset := range offsets {
		if offset != offsets[0]+int64(i)*s.sought.stride {
			return nil
		}
		hits = append(hits, s.hitAt(offset))
	}
	if len(hits) == 0 {
		return nil
	}
	values := s.terms.ValuesByFirst(t, hits)
	if values == nil {
		return nil
	}
	result := &table{offset: offsets[0], count: int64(len(hits)), first: values[0], otherwise: values[len(hits)]}
	if len(hits) > 1 {
		result.slope = values[1] - values[0]
	}
	for k := range result.count {
		if values[k] != result.first+result.slope*k {
			return nil
		}
	}
	return result
}

func (s *shared) hitAt(offset int64) *algebra.Term {
	moved := map[*algebra.Term]*algebra.Term{}
	for _, array := range s.sought.arrays {
		moved[s.input(element{array, s.sought.offset})] = s.input(element{array, offset})
	}
	return s.terms.Replace(s.sought.hit, moved)
}
