// Package fragment proves only what changed. It lines the two sides up, and cuts out each stretch in which they
// differ as a small pair of its own. What is the same on both sides may then be any code at all.
//
//	for (...) ring[head++ % size] = in[i];   the same: passed over
//	for (i = 0; i < n; i++) ...              a fragment, against the unrolled loops of the other side
//	printf(...);                             the same
//
// The sides' variables are paired one to one. The invariant is that, wherever the sides are lined up, two paired
// variables are equal if either may yet be read. The same statement keeps that, and takes the same way on both sides.
// A fragment keeps it if its pair is proved: that starts with such variables equal and all others unknown, and
// must end with equal those that are live after it.
package fragment

import (
	"fmt"
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// Prover decides the pairs that fragments make.
type Prover interface {
	// Refutes is a quick guess that a pair differs, which saves trying to prove it.
	Refutes(*ir.Pair) bool
	Proves(*ir.Pair) bool
}

// Limits on one proof. A failed try is followed by one with more code in it, which is dearer and no likelier.
const (
	maxCandidates = 200
	maxFailures   = 3
)

type splitter struct {
	pair     *ir.Pair
	prover   Prover
	bodies   [2][]ir.Stmt
	partners map[*ir.Var]*ir.Var
	live     [2]*ir.Liveness
	exposed  ir.VarSet
	keys     *keys

	candidates, failures int
	stuck                ir.Stmt
}

// Prove reports whether it has shown the pair equivalent. It does not check that the original is ever defined.
// If it fails at a stretch that is all modelled, it gives a statement of that.
func Prove(pair *ir.Pair, prover Prover) (proved bool, stuck ir.Stmt) {
	if len(pair.Inputs) > 0 {
		return false, nil
	}
	s := &splitter{pair: pair, prover: prover, exposed: ir.VarSet{}}
	for side, f := range pair.Functions {
		plain := *f
		plain.Body = build.WithoutAsserts(f.Body)
		s.bodies[side] = plain.Body
		s.live[side] = ir.NewLiveness(&plain, s.compared(ir.Side(side)))
		maps.Copy(s.exposed, ir.Exposed(f))
	}
	s.partners = pairVariables(pair, s.bodies)
	s.keys = newKeys(s.bodies, s.identity)
	proved = s.haveOneShape() && s.lists(s.bodies, s.atEntry(), true)
	return proved, s.stuck
}

func (s *splitter) compared(side ir.Side) ir.VarSet {
	vars := ir.VarSet{}
	for _, port := range s.pair.Ports {
		if v := port.Vars[side]; v != nil && s.pair.Compares(port) {
			vars[v] = true
		}
	}
	return vars
}

// identity is the same for two variables just if they are paired.
func (s *splitter) identity(v *ir.Var) any {
	if v.Storage == ir.Table {
		return fmt.Sprint(v.Contents(s.pair.Real), ir.DumpExpr(build.Read(&ir.Var{}, v.Span, v.Dims...)))
	}
	if partner := s.partners[v]; partner != nil && s.sideOf(v) == ir.Transformed {
		return partner
	}
	return v
}

func (s *splitter) sideOf(v *ir.Var) ir.Side {
	if vars := s.pair.Functions[ir.Original].Vars; v.ID < len(vars) && vars[v.ID] == v {
		return ir.Original
	}
	return ir.Transformed
}

// haveOneShape reports whether a subscript means the same on both sides, and wherever it stands.
// A local's extents are part of its declaration, and never change after it.
func (s *splitter) haveOneShape() bool {
	if s.pair.Functions[ir.Original] == s.pair.Functions[ir.Transformed] {
		return false // its variables could not be told apart
	}
	written := ir.Written(slices.Concat(s.bodies[:]...))
	mayChange := func(v *ir.Var) bool { return written[v] || s.exposed[v] && v.Storage != ir.Value }
	for _, port := range s.pair.Ports {
		for _, v := range port.Vars {
			if v != nil && slices.ContainsFunc(v.Dims, func(extent ir.Expr) bool { return ir.Mentions(extent, mayChange) }) {
				return false
			}
		}
		if port.IsShared() && s.keys.ofExprs(port.Vars[ir.Original].Dims...) != s.keys.ofExprs(port.Vars[ir.Transformed].Dims...) {
			return false
		}
	}
	return true
}

// lists keeps the invariant across two lists. It passes over what is lined up, and else tries ever longer fragments.
func (s *splitter) lists(lists [2][]ir.Stmt, known facts, isWhole bool) bool {
	anchors := s.keys.align(lists)
	end := position{len(lists[0]), len(lists[1])}
	for at := (position{}); at != end; {
		anchors = slices.DeleteFunc(anchors, func(a position) bool { return a[0] < at[0] || a[1] < at[1] })
		if len(anchors) > 0 && anchors[0] == at && s.statements(lists[0][at[0]], lists[1][at[1]], known) {
			known = s.after(known, lists[0][at[0]], lists[1][at[1]])
			at = at.next()
			continue
		}
		ends := endsFrom(at, anchors, lists)
		if isWhole && at == (position{}) {
			ends = slices.DeleteFunc(ends, func(p position) bool { return p == end }) // the other methods have had that
		}
		next := slices.IndexFunc(ends, func(to position) bool { return s.proves(lists, at, to, known) })
		if next < 0 {
			s.noteStuck(lists, at, ends)
			return false
		}
		s.stuck = nil
		known = s.despite(known, slices.Concat(lists[0][at[0]:ends[next][0]], lists[1][at[1]:ends[next][1]]))
		at = ends[next]
	}
	return true
}

// noteStuck keeps the innermost stretch that was not proved, unless code that is not modelled is to blame.
func (s *splitter) noteStuck(lists [2][]ir.Stmt, from position, ends []position) {
	if s.stuck != nil || len(ends) == 0 {
		return
	}
	original, transformed := lists[0][from[0]:ends[0][0]], lists[1][from[1]:ends[0][1]]
	both := slices.Concat(transformed, original)
	if len(ir.Opaques(both)) == 0 {
		s.stuck = both[max(slices.IndexFunc(transformed, hasLoop), 0)]
	}
}

// endsFrom lists where a fragment may end, the nearest first: after each stretch that is not lined up, and after each loop that is.
func endsFrom(start position, anchors []position, lists [2][]ir.Stmt) (ends []position) {
	last := start
	for _, a := range anchors {
		if a != last {
			ends = append(ends, a)
		}
		last = a.next()
		if a == start || hasLoop(lists[0][a[0]]) {
			ends = append(ends, last)
		}
	}
	return slices.Compact(append(ends, position{len(lists[0]), len(lists[1])}))
}

func hasLoop(s ir.Stmt) bool { return len(ir.Loops([]ir.Stmt{s})) > 0 }

// statements keeps the invariant across two statements whose own expressions are the same.
func (s *splitter) statements(a, b ir.Stmt, known facts) bool {
	if s.keys.whole[a] == s.keys.whole[b] {
		return true
	}
	switch a := a.(type) {
	case *ir.If:
		b := b.(*ir.If)
		conds := [2]ir.Expr{a.Cond, b.Cond}
		return s.lists([2][]ir.Stmt{a.Then, b.Then}, known.given(conds, true), false) &&
			s.lists([2][]ir.Stmt{a.Else, b.Else}, known.given(conds, false), false)
	case *ir.Block:
		return s.lists([2][]ir.Stmt{a.Body, b.(*ir.Block).Body}, known, false)
	case *ir.Loop:
		b := b.(*ir.Loop)
		known = s.despite(known, []ir.Stmt{a, b})
		return s.lists([2][]ir.Stmt{a.Head, b.Head}, known, false) &&
			s.lists([2][]ir.Stmt{a.Body, b.Body}, known.given([2]ir.Expr{a.Cond, b.Cond}, true), false) &&
			s.lists([2][]ir.Stmt{a.Step, b.Step}, known, false)
	case *ir.Assign, *ir.Declare, *ir.Exit, *ir.Undefined, *ir.Opaque:
	}
	return false
}

func (s *splitter) proves(lists [2][]ir.Stmt, from, to position, known facts) bool {
	s.candidates++
	if s.candidates > maxCandidates || s.failures >= maxFailures {
		return false
	}
	pair := s.cut(lists, from, to, known)
	if pair == nil || s.prover.Refutes(pair) {
		return false
	}
	if !s.prover.Proves(pair) {
		s.failures++
		return false
	}
	return true
}
