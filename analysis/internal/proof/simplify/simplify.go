// Package simplify gives the provers an easier pair than the one that was written.
//
// Each step keeps the pair's ports and sizes, and a proof of its result is a proof of the pair. Unlike the
// passes of ir/pass, the steps look at both sides and at the assumes, and their results are never run:
// a witness must come from the code as it was lowered.
package simplify

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// Simplified takes the steps that are likely to help wherever they apply. It gives the pair itself if none does.
func Simplified(pair *ir.Pair) *ir.Pair {
	for _, step := range []func(*ir.Pair) *ir.Pair{prune, writeOutBoundLoops, foldTournaments, summariseLoops, reroll, rotateLoops} {
		pair = step(pair)
	}
	return pair
}

// edit is one side of a pair that is being changed.
type edit struct {
	build.Copier
	pair     *ir.Pair
	side     ir.Side
	function *ir.Function
	changed  bool
}

// edited has each side copied with the hooks that prepare sets. It gives the pair itself if neither changes.
func edited(pair *ir.Pair, prepare func(*edit)) *ir.Pair {
	result := *pair
	for side, f := range pair.Functions {
		e := &edit{pair: pair, side: ir.Side(side), function: new(*f)}
		prepare(e)
		if e.Stmt != nil || e.Expr != nil || e.List != nil {
			e.function.Body = e.Statements(f.Body)
		}
		if e.changed {
			result.Functions[side] = e.function
			result.Steering[side] = slices.Clone(pair.Steering[side])
			for _, added := range e.function.Vars[len(f.Vars):] {
				result.Steering[side] = append(result.Steering[side], added.Index)
			}
		}
	}
	if result.Functions == pair.Functions {
		return pair
	}
	return &result
}

// temporary adds a local scalar to the function.
func (e *edit) temporary(like *ir.Var) *ir.Var {
	v := &ir.Var{ID: len(e.function.Vars), Name: "new " + like.Name, Type: like.Type, Synthetic: true, Span: like.Span}
	e.function.Vars = append(slices.Clip(e.function.Vars), v)
	return v
}

// isPinned reports whether a pin speaks of a variable, which must then stay as it is.
func (e *edit) isPinned(v *ir.Var) bool {
	return slices.ContainsFunc(e.pair.Pins, func(pin ir.Pin) bool { return ir.Reads(pin.Elements[e.side], v) })
}

// counter adds a local int that steers a loop.
func (e *edit) counter(name string, span source.Span) *ir.Var {
	v := e.temporary(&ir.Var{Name: name, Type: ir.Int32, Span: span})
	v.Index = true
	return v
}

// stableInputs gives the port of each scalar of one side that keeps its value on entry throughout.
func stableInputs(pair *ir.Pair, side ir.Side) map[*ir.Var]*ir.Port {
	f := pair.Functions[side]
	written, exposed := ir.Written(f.Body), ir.Exposed(f)
	stable := map[*ir.Var]*ir.Port{}
	for _, port := range pair.Ports {
		if v := port.Vars[side]; v != nil && len(v.Dims) == 0 && v.Storage != ir.Result && !written[v] && !exposed[v] {
			stable[v] = port
		}
	}
	return stable
}

// Specialise puts in the values of inputs. It is sound only for runs in which they have those.
func Specialise(pair *ir.Pair, values map[*ir.Port]ir.Word) *ir.Pair {
	if len(values) == 0 {
		return pair
	}
	return edited(pair, func(e *edit) {
		stable := stableInputs(pair, e.side)
		e.Expr = func(x ir.Expr) ir.Expr {
			a, isAccess := x.(*ir.Access)
			if !isAccess {
				return x
			}
			value, isFixed := values[stable[a.Var]]
			if !isFixed {
				return x
			}
			e.changed = true
			return build.Const(a.T, value, a.Span)
		}
	})
}
