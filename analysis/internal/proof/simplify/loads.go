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
	return edited(pair, func(e *edit) {
		f := folder{edit: e, steering: pair.Steering[e.side], folded: map[ir.Stmt]bool{}, loads: map[ir.Stmt]map[*ir.Var]ir.Expr{}}
		f.liveness = sync.OnceValue(func() *ir.Liveness { return ir.NewLiveness(e.function, nil) })
		ir.Walk(e.function.Body, func(s ir.Stmt) {
			switch s := s.(type) {
			case *ir.Loop:
				f.scan(s.Body)
			case *ir.If:
				f.scan(s.Then)
				f.scan(s.Else)
			case *ir.Assign, *ir.Block, *ir.Declare, *ir.Exit, *ir.Opaque, *ir.Undefined:
			}
		})
		if len(f.folded) >= leastFolded {
			e.changed = true
			e.Stmt = f.rewrite
		}
	})
}

// leastFolded spares short code, whose variables a reader of the report may look for.
const leastFolded = 16

type folder struct {
	*edit
	steering []bool
	liveness func() *ir.Liveness
	folded   map[ir.Stmt]bool
	loads    map[ir.Stmt]map[*ir.Var]ir.Expr // by the statement that uses them
}

func (f *folder) scan(list []ir.Stmt) {
	for i, s := range list {
		load, isAssign := s.(*ir.Assign)
		if !isAssign || !f.isLoad(load) || f.loads[s] != nil {
			continue
		}
		if use := f.onlyUse(load, list[i+1:min(i+maxCarried, len(list))]); use != nil {
			f.folded[s] = true
			if f.loads[use] == nil {
				f.loads[use] = map[*ir.Var]ir.Expr{}
			}
			f.loads[use][load.Target.Var] = load.Value
		}
	}
}

func (f *folder) isLoad(a *ir.Assign) bool {
	v := a.Target.Var
	element, isAccess := a.Value.(*ir.Access)
	return isAccess && len(element.Index) > 0 && v.Storage == ir.Local && len(v.Dims) == 0 && !f.steering[v.ID] && !ir.Reads(element, v)
}

// onlyUse finds the assignment that is the first and the last to read a load, and that always does.
// It is nil if anything on the way could change what the load reads, or is more than an assignment.
func (f *folder) onlyUse(load *ir.Assign, ahead []ir.Stmt) *ir.Assign {
	v := load.Target.Var
	for _, s := range ahead {
		if slices.ContainsFunc(ir.Evaluated(s), func(e ir.Expr) bool { return ir.Reads(e, v) }) {
			use, isAssign := s.(*ir.Assign)
			if !isAssign || ir.Reads(use.Target, v) || ir.Contains(use.Value, choosesOperands) || f.liveness().After[s][v] {
				return nil
			}
			return use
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
	loads := f.loads[s]
	if loads == nil {
		return nil, f.folded[s]
	}
	c := build.Copier{Expr: func(e ir.Expr) ir.Expr {
		if a, ok := e.(*ir.Access); ok && loads[a.Var] != nil {
			return loads[a.Var]
		}
		return e
	}}
	return c.Statements([]ir.Stmt{s}), true
}
