package simplify

import (
	"slices"
	"sync"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// Tuned code often loads each element into a variable of its own, and uses that once. To put the load where it
// is used leaves the statements that the plain code has, which reordering can pair.

// maxCarried bounds how far ahead the use of a load is looked for.
const maxCarried = 200

// FoldLoads does that. No method does worse on its result, which is the pair itself if there is no such load.
func FoldLoads(pair *ir.Pair) *ir.Pair {
	if len(pair.Pins) > 0 || pair.HasOpaque() { // they may name the variables
		return pair
	}
	return foldTemporaries(pair, func(a *ir.Assign, uses int) bool { return loadsElement(a) && uses == 1 }, leastFolded)
}

func loadsElement(a *ir.Assign) bool {
	element, isAccess := a.Value.(*ir.Access)
	return isAccess && len(element.Index) > 0
}

// foldTemporaries folds those assignments to scalars that it is told to, if there are at least so many.
func foldTemporaries(pair *ir.Pair, isWanted func(a *ir.Assign, uses int) bool, least int) *ir.Pair {
	return edited(pair, func(e *edit) {
		f := folder{edit: e, isWanted: isWanted, steering: pair.Steering[e.side], folded: map[ir.Stmt]bool{}, loads: map[ir.Stmt]map[*ir.Var]ir.Expr{}}
		f.liveness = sync.OnceValue(func() *ir.Liveness { return ir.NewLiveness(e.function, nil) })
		eachList(e.function.Body, f.scan)
		if len(f.folded) >= least {
			e.changed = true
			e.Stmt = f.rewrite
		}
	})
}

// leastFolded spares short code, whose variables a reader of the report may look for.
const leastFolded = 16

type folder struct {
	*edit
	isWanted func(a *ir.Assign, uses int) bool
	steering []bool
	liveness func() *ir.Liveness
	folded   map[ir.Stmt]bool
	loads    map[ir.Stmt]map[*ir.Var]ir.Expr // by the statement that uses them
}

func (f *folder) scan(list []ir.Stmt) {
	for i, s := range list {
		load, isAssign := s.(*ir.Assign)
		if !isAssign || !f.isTemporary(load) {
			continue
		}
		load = f.withLoads(load)
		if !f.isWanted(load, 1) || ir.Reads(load.Value, load.Target.Var) || sizeOf(load.Value) > maxFolded {
			continue
		}
		uses := f.uses(load, list[i+1:min(i+maxCarried, len(list))])
		if len(uses) == 0 || !f.isWanted(load, len(uses)) {
			continue
		}
		f.folded[s] = true
		for _, use := range uses {
			if f.loads[use] == nil {
				f.loads[use] = map[*ir.Var]ir.Expr{}
			}
			f.loads[use][load.Target.Var] = load.Value
		}
	}
}

func (f *folder) isTemporary(a *ir.Assign) bool {
	v := a.Target.Var
	return v.Storage == ir.Local && len(v.Dims) == 0 && !f.steering[v.ID]
}

// maxFolded bounds the nodes of a value that is moved, since a statement that uses it twice doubles them.
const maxFolded = 256

// uses finds all the assignments that read a load, each of which always does.
// It is nil if anything on the way could change what the load reads, or is more than an assignment.
func (f *folder) uses(load *ir.Assign, ahead []ir.Stmt) (all []ir.Stmt) {
	v := load.Target.Var
	for _, s := range ahead {
		if slices.ContainsFunc(ir.Evaluated(s), func(e ir.Expr) bool { return ir.Reads(e, v) }) {
			use, isAssign := s.(*ir.Assign)
			if !isAssign || ir.Reads(use.Target, v) || ir.Contains(use.Value, choosesOperands) {
				return nil
			}
			all = append(all, use)
			if !f.liveness().After[s][v] {
				return all
			}
		}
		if changed := ir.Changed(s); changed == nil || changed == v || ir.Reads(load.Value, changed) {
			return nil
		}
	}
	return nil
}

// choosesOperands reports whether an expression may leave an operand unevaluated.
func choosesOperands(e ir.Expr) bool {
	_, isSelect := e.(*ir.Select)
	b, isBinary := e.(*ir.Binary)
	return isSelect || isBinary && b.Op.ShortCircuits()
}

func (f *folder) rewrite(s ir.Stmt) (list []ir.Stmt, replaced bool) {
	if f.folded[s] || f.loads[s] == nil {
		return nil, f.folded[s]
	}
	return []ir.Stmt{f.withLoads(s.(*ir.Assign))}, true
}

// withLoads puts in the values that have been moved to an assignment.
func (f *folder) withLoads(a *ir.Assign) *ir.Assign {
	loads := f.loads[a]
	if loads == nil {
		return a
	}
	c := build.Copier{Expr: func(e ir.Expr) ir.Expr {
		if a, ok := e.(*ir.Access); ok && loads[a.Var] != nil {
			return loads[a.Var]
		}
		return e
	}}
	moved := *a
	moved.Value = c.Expression(a.Value)
	return &moved
}
