package tiles

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// isAllowed is the condition on a size under which its value does not matter.
func (t *tiling) isAllowed(size *ir.Var, at source.Span) ir.Expr {
	value := build.Read(size, at)
	allowed := build.Binary(ir.GreaterEqual, value, build.Integer(size.Type, 1, at), at)
	if slices.ContainsFunc(slices.Collect(maps.Values(t.loops)), func(l tileLoop) bool { return l.mayWrap }) {
		return build.Binary(ir.LogicalAnd, allowed, build.Binary(ir.LessEqual, value, build.Integer(size.Type, maxWrappingSize, at), at), at)
	}
	return allowed
}

func unless(condition ir.Expr, reason string) ir.Stmt {
	at := ir.At{Span: condition.Where()}
	return &ir.If{At: at, Cond: condition, Else: []ir.Stmt{&ir.Undefined{At: at, Reason: reason}}}
}

// withBands copies the function, with other statements for each band.
func (t *tiling) withBands(replace func(band *ir.Loop) []ir.Stmt) *ir.Function {
	c := build.Copier{Stmt: func(s ir.Stmt) ([]ir.Stmt, bool) {
		if loop, isLoop := s.(*ir.Loop); isLoop && t.bands[loop] != nil {
			return replace(loop), true
		}
		return nil, false
	}}
	f := *t.function
	f.Body = c.Statements(f.Body)
	return &f
}

// resizing copies code with other values in place of the sizes of a band.
func (t *tiling) resizing(band *ir.Loop, value func(size *ir.Access) ir.Expr) *build.Copier {
	return &build.Copier{Expr: func(e ir.Expr) ir.Expr {
		if a, ok := e.(*ir.Access); ok && slices.Contains(t.bands[band], a.Var) {
			return value(a)
		}
		return e
	}}
}

// ofOne is the pair with tiles of one element. Its proof must show that the real sizes are allowed.
func (t *tiling) ofOne() *ir.Pair {
	shrunk := *t.pair
	shrunk.Functions[ir.Transformed] = t.withBands(func(band *ir.Loop) (list []ir.Stmt) {
		for _, size := range t.bands[band] {
			list = append(list, unless(t.isAllowed(size, band.Span), "a loop over tiles whose size is out of range"))
		}
		one := func(size *ir.Access) ir.Expr { return build.Integer(size.T, 1, size.Span) }
		return append(list, t.resizing(band, one).Loop(band))
	})
	return &shrunk
}

// sliding is the pair in which a tile starts at every value of its counter, and has any size that is allowed.
func (t *tiling) sliding() *ir.Pair {
	t.free, t.slid = map[*ir.Var]*ir.Var{}, map[*ir.Loop]tileLoop{}
	f := t.withBands(func(band *ir.Loop) []ir.Stmt {
		c := t.resizing(band, func(size *ir.Access) ir.Expr { return build.Read(t.freeSize(size.Var), size.Span) })
		c.Stmt = func(s ir.Stmt) ([]ir.Stmt, bool) {
			loop, _ := s.(*ir.Loop)
			if _, isTile := t.loops[loop]; !isTile {
				return nil, false
			}
			return []ir.Stmt{t.byOnes(c.Loop(loop), t.loops[loop])}, true
		}
		return c.Statements([]ir.Stmt{band})
	})
	added := slices.SortedFunc(maps.Values(t.free), func(a, b *ir.Var) int { return a.ID - b.ID })
	f.Vars, f.Interface = slices.Concat(f.Vars, added), slices.Concat(f.Interface, added)
	original := t.pair.Functions[ir.Original]
	ports, assumes := slices.Clone(t.pair.Ports), slices.Clone(t.pair.Assumes)
	for _, v := range added { // an assume is over the original's variables
		original = original.WithUnused(v)
		twin := original.Vars[len(original.Vars)-1]
		ports = append(ports, &ir.Port{Vars: [2]*ir.Var{twin, v}})
		assumes = append(assumes, t.isAllowed(twin, v.Span))
	}
	return ir.PairOf([2]*ir.Function{original, f}, ports, assumes)
}

func (t *tiling) freeSize(size *ir.Var) *ir.Var {
	if t.free[size] == nil {
		t.free[size] = &ir.Var{ID: len(t.function.Vars) + len(t.free), Name: "any " + size.Name, Type: size.Type, Storage: ir.Value, Span: size.Span}
	}
	return t.free[size]
}

// byOnes changes a copy of a tile loop so that it steps by one. Where the real step may wrap, it is undefined.
func (t *tiling) byOnes(loop *ir.Loop, tile tileLoop) *ir.Loop {
	t.slid[loop] = tileLoop{counter: tile.counter, size: t.freeSize(tile.size)}
	step := loop.Step[0].(*ir.Assign)
	next := build.Binary(ir.Add, step.Target, build.Integer(step.Target.T, 1, step.Span), step.Span)
	ir.NodeOf(next).NoOverflow = !tile.mayWrap
	loop.Step = []ir.Stmt{&ir.Assign{At: step.At, Target: step.Target, Value: build.Convert(next, step.Target.T)}}
	if tile.mayWrap {
		loop.Body = append(loop.Body, unless(build.Binary(ir.Greater, step.Value, step.Target, step.Span), "a step that wraps"))
	}
	return loop
}
