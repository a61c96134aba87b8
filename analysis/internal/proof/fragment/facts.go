package fragment

import (
	"cmp"
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// fact is something that the same code has made true on both sides, and that nothing since has undone.
// It lets a fragment know that i is 0, or that it is reached only if n > 4.
type fact struct {
	definition [2]*ir.Assign // by side: a scalar still has this value
	condition  [2]ir.Expr    // or else, by side: this holds
	assume     ir.Expr       // or else: this assume of the pair's holds
	vars       ir.VarSet     // of both sides: all that it is about
}

// facts are in the order of their making.
type facts []fact

func newFact(about ...ir.Expr) fact {
	f := fact{vars: ir.VarSet{}}
	for _, e := range about {
		f.vars.Add(e)
	}
	return f
}

// isPlain reports whether an expression can be evaluated again anywhere, with no risk and little work for a prover.
func isPlain(e ir.Expr) bool {
	isCall := func(e ir.Expr) bool {
		_, ok := e.(*ir.Call)
		return ok
	}
	return e != nil && !ir.MayBeUndefined(e) && !ir.Contains(e, isCall)
}

func (s *splitter) atEntry() (known facts) {
	for _, assume := range s.pair.Assumes {
		for _, conjunct := range ir.Conjuncts(assume) {
			f := newFact(conjunct)
			f.assume = conjunct
			for _, v := range slices.Collect(maps.Keys(f.vars)) {
				f.vars[cmp.Or(s.partners[v], v)] = true
			}
			known = append(known, f)
		}
	}
	return known
}

// given adds that a condition is true, or false.
func (known facts) given(conds [2]ir.Expr, truth bool) facts {
	if !isPlain(conds[0]) {
		return known
	}
	f := newFact(conds[:]...)
	f.condition = conds
	for side := 0; side < len(conds) && !truth; side++ {
		f.condition[side] = build.Unary(ir.Not, conds[side], conds[side].Where())
	}
	return append(slices.Clip(known), f)
}

// despite drops the facts that some statements may undo.
func (s *splitter) despite(known facts, list []ir.Stmt) facts {
	changed := ir.Written(list)
	if len(ir.Opaques(list)) > 0 {
		maps.Copy(changed, s.exposed)
	}
	return slices.DeleteFunc(slices.Clone(known), func(f fact) bool { return meet(f.vars, changed) })
}

func meet(a, b ir.VarSet) bool {
	for v := range a {
		if b[v] {
			return true
		}
	}
	return false
}

// after gives the facts that hold after two statements that are lined up.
func (s *splitter) after(known facts, a, b ir.Stmt) facts {
	known = s.despite(known, []ir.Stmt{a, b})
	x, isAssign := a.(*ir.Assign)
	if !isAssign || len(x.Target.Index) > 0 || !isPlain(x.Value) || ir.Reads(x.Value, x.Target.Var) {
		return known
	}
	y := b.(*ir.Assign)
	f := newFact(x.Target, x.Value, y.Target, y.Value)
	f.definition = [2]*ir.Assign{x, y}
	return append(known, f)
}

// bearingOn picks the facts that bear on the values of some variables, and adds what those are about to the variables.
func (known facts) bearingOn(vars ir.VarSet) (picked facts) {
	for _, f := range slices.Backward(known) {
		isUseful := meet(f.vars, vars)
		if d := f.definition; d[0] != nil {
			isUseful = vars[d[0].Target.Var] || vars[d[1].Target.Var]
		}
		if isUseful {
			picked = slices.Insert(picked, 0, f)
			maps.Copy(vars, f.vars)
		}
	}
	return picked
}
