// Package search turns a pair of loops that look for the first element with some property into a pair with no
// control on data.
//
// The position of that element becomes one more size. Whatever the data, some value of it is right: all earlier
// elements lack the property, and the element at it has it. So a test of one element is a comparison of its
// position with that size, and so is whatever a vector's lanes give that depends only on their first hit:
//
//	hits = movemask(cmpeq(text[i..i+16], wanted))
//	if (hits) return i + ctz(hits)        becomes        if (first - i < 16) return i + (first - i)
//
// Nothing is known of elements after the first hit, or before the start. A side that comes to depend on those
// ends by setting an output that the other side never gives the same value, so no proof can pass over it.
package search

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/polyhedra"
)

// noHit is the number of misses where there is no hit at all. No array has so many elements.
const noHit = 1 << 52

// Has reports whether both sides have a loop that an element can end, as Located needs.
func Has(pair *ir.Pair) bool {
	isWhole := len(pair.Outputs) == 0 && len(pair.Inputs) == 0 && len(pair.Pins) == 0
	return isWhole && !pair.HasOpaque() && endsOnData(pair.Functions[ir.Original]) && endsOnData(pair.Functions[ir.Transformed])
}

func endsOnData(f *ir.Function) (found bool) {
	ir.Walk(f.Body, func(s ir.Stmt) {
		if loop, isLoop := s.(*ir.Loop); isLoop {
			found = found || ir.ReadsElement(loop.Cond) || len(ir.ExitsFrom([]ir.Stmt{loop})) > 0
		}
	})
	return found
}

// Located gives a pair whose proof is one of the given pair, or nil if the original has no such search.
func Located(solver *polyhedra.Solver, pair *ir.Pair) *ir.Pair {
	s := &shared{pair: pair, terms: algebra.NewBuilder(solver, algebra.FloatsOf(pair)),
		inputs: map[element]*algebra.Term{}, tables: map[*algebra.Term]*table{}}
	s.sought = s.findSought()
	if s.sought == nil {
		return nil
	}
	misses, lost := &ir.Port{}, &ir.Port{}
	var functions [2]*ir.Function
	for side, f := range pair.Functions {
		f = f.WithUnused(&ir.Var{Name: "misses", Type: ir.Int64, Storage: ir.Global, Index: true, Synthetic: true, Span: f.Span})
		misses.Vars[side] = f.Vars[len(f.Vars)-1]
		f = f.WithUnused(&ir.Var{Name: "lost", Type: ir.Int32, Storage: ir.Global, Synthetic: true, Span: f.Span})
		lost.Vars[side] = f.Vars[len(f.Vars)-1]
		functions[side] = s.rewritten(ir.Side(side), f, misses.Vars[side], lost.Vars[side])
	}
	count := build.Read(misses.Var(), misses.Var().Span)
	bound := func(op ir.Op, limit int64) ir.Expr {
		return build.Exactly(op, count, build.Integer(ir.Int64, limit, count.Span))
	}
	bounded := *pair
	bounded.Assumes = append(slices.Clip(pair.Assumes), bound(ir.GreaterEqual, 0), bound(ir.LessEqual, noHit))
	return bounded.WithPorts(functions, misses, lost)
}

// shared is what the two sides agree on.
type shared struct {
	pair   *ir.Pair
	terms  *algebra.Builder
	inputs map[element]*algebra.Term
	sought *sought
	tables map[*algebra.Term]*table // nil for a term that has none
}

// element is a scalar input, or the element of an array at an offset from a position that the context gives.
type element struct {
	port   *ir.Port
	offset int64
}

func (s *shared) input(e element) *algebra.Term {
	if s.inputs[e] == nil {
		s.inputs[e] = s.terms.Input(s.pair, e.port)
	}
	return s.inputs[e]
}

// elementsOf lists the elements of arrays that a term depends on.
func (s *shared) elementsOf(t *algebra.Term) (found []element) {
	symbols := t.Symbols()
	for e, symbol := range s.inputs {
		if len(e.port.Var().Dims) > 0 && slices.Contains(symbols, symbol) {
			found = append(found, e)
		}
	}
	return found
}
