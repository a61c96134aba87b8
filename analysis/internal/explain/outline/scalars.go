package outline

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// ArrayBehind is the array that a pointer's offset is into, if the function ever goes through that pointer or a copy of it.
func (o *Outline) ArrayBehind(offset *ir.Var) *ir.Var {
	if o.arrays == nil {
		o.findArrays()
	}
	return o.arrays[offset]
}

func (o *Outline) findArrays() {
	o.arrays = map[*ir.Var]*ir.Var{}
	var note func(e ir.Expr, array *ir.Var)
	note = func(e ir.Expr, array *ir.Var) {
		for _, v := range Scalars(e) {
			if v.Synthetic && o.arrays[v] == nil {
				o.arrays[v] = array
				for _, writer := range o.writers[v.ID] {
					note(writer.Stmt.(*ir.Assign).Value, array)
				}
			}
		}
	}
	ir.WalkExprs(o.Function.Body, func(e ir.Expr) bool {
		if a, isAccess := e.(*ir.Access); isAccess && len(a.Index) > 0 {
			note(a.Index[len(a.Index)-1], a.Var)
		}
		return true
	})
}

// PointerStart finds where the pointer in a subscript is aimed, through any copies of it. It may give nil.
func (o *Outline) PointerStart(subscript ir.Expr) *Place {
	seen := ir.VarSet{}
	for {
		scalars := Scalars(subscript)
		if len(scalars) != 1 || !scalars[0].Synthetic || seen[scalars[0]] {
			return nil
		}
		v := scalars[0]
		seen[v] = true
		starts := slices.DeleteFunc(slices.Clone(o.Writers(v)), func(p *Place) bool { return ir.Reads(p.Stmt.(*ir.Assign).Value, v) })
		if len(starts) != 1 {
			return nil
		}
		subscript = Bare(starts[0].Stmt.(*ir.Assign).Value)
		if copied, isCopy := subscript.(*ir.Access); !isCopy || !copied.Var.Synthetic {
			return starts[0]
		}
	}
}

// Feeding gives the scalars that some expressions are computed from, directly or through other scalars.
func (o *Outline) Feeding(list []ir.Expr) ir.VarSet {
	found := ir.VarSet{}
	for list = slices.Clone(list); len(list) > 0; list = list[1:] {
		for _, v := range Scalars(list[0]) {
			for i := 0; i < len(o.Writers(v)) && !found[v]; i++ {
				list = append(list, o.Writers(v)[i].Stmt.(*ir.Assign).Value)
			}
			found[v] = true
		}
	}
	return found
}
