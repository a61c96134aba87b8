package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/polyhedra/affine"
)

// A subscript that is data has no dependency mapping. Into an array that is written, such an access is
// taken as a sweep over every element that it might be, with a select on whether it is.

// hit is the element of a sweep: where its select holds, it is the one that the access names.
type hit struct {
	access  *ir.Access
	element Access
}

// dataSubscript finds the one subscript of e that is data. It gives the elements that the others name,
// and the subscript's extent, which must be affine.
func (x *extractor) dataSubscript(e *ir.Access, c affine.Conj) (at int, extent affine.Expr, parts []element, ok bool) {
	at = slices.IndexFunc(e.Index, x.isData)
	if at < 0 || e.Flat && len(e.Index) > 1 {
		return 0, affine.Expr{}, nil, false
	}
	others := *e
	others.Index = slices.Clone(e.Index)
	others.Index[at] = &ir.Const{Node: ir.Node{T: ir.Int32}}
	extent, known := x.array(e.Var).extents[at].Affine()
	parts, ok = x.elements(&others, c)
	return at, extent, parts, ok && known && x.solver.Implies(c, affine.Less(affine.Expr{}, extent))
}

func (x *extractor) isData(e ir.Expr) (found bool) {
	ir.WalkExpr(e, func(e ir.Expr) bool {
		a, ok := e.(*ir.Access)
		found = found || ok && a.Var.Storage != ir.Table && (len(a.Index) > 0 || !x.steers(a.Var))
		return !found
	})
	return found
}

func (part element) with(a *Array, e *ir.Access, at int, subscript affine.Expr) Access {
	subscripts := slices.Clone(part.subscripts)
	subscripts[at] = piecewise.Poly{Expr: subscript}
	return Access{Array: a, subscripts: subscripts, Span: e.Span}
}

// dataOffset translates a subscript that is data, with the hazard that it is out of bounds.
func (t *translator) dataOffset(e ir.Expr, extent affine.Expr) *Node {
	offset := converted(ir.Int64, t.value(e))
	limit := &Node{Kind: Index, Type: ir.Int64, Expr: extent}
	t.addHazard(boundHazard(t.conditions, offset, limit, piecewise.Affine(extent), e.Where()))
	return offset
}

// scatter emits a write such as h[x[i]] += 1 as a loop that rewrites every element, all but one with its
// old value. Until it reaches that one nothing has changed, so the value and the subscript read what they would have.
func (x *extractor) scatter(s *ir.Assign) bool {
	if len(x.domain) != 1 || slices.ContainsFunc(s.Target.Index, func(e ir.Expr) bool { return ir.Reads(e, s.Target.Var) }) {
		return false
	}
	at, extent, parts, ok := x.dataSubscript(s.Target, x.domain[0])
	if !ok {
		return false
	}
	k := affine.Var(x.width())
	x.loops = append(x.loops, &Loop{Span: s.Target.Span, Value: k})
	x.path = append(x.path, 0)
	for _, part := range parts {
		target := part.with(x.array(s.Target.Var), s.Target, at, k)
		x.emit(s, target, part.domain.And(affine.Constraint{Expr: k}, affine.Less(k, extent)), x.guard, func(t *translator) *Node {
			named := binaryNode(ir.Equal, t.dataOffset(s.Target.Index[at], extent), &Node{Kind: Index, Type: ir.Int64, Expr: k, Span: s.Span})
			t.hit = &hit{s.Target, target}
			return guarded([]*Node{named}, t.given(named).value(s.Value), t.read(target))
		}).Label = s.Label
	}
	x.loops = x.loops[:len(x.loops)-1]
	x.path = x.path[:len(x.path)-1]
	return true
}

// maxGathered bounds an array that is written, and then read at a subscript that is data.
const maxGathered = 64

// gather reads a small table that the function has filled itself, as a choice among its elements.
func (t *translator) gather(e *ir.Access) *Node {
	if t.hit != nil && ir.SameExpr(e, t.hit.access) {
		return t.read(t.hit.element)
	}
	at, extent, parts, ok := t.x.dataSubscript(e, t.domain)
	if !ok || len(parts) > 1 || !extent.IsConst() || extent.Const > maxGathered || !t.x.isWritten(e.Var) {
		return nil
	}
	offset := t.dataOffset(e.Index[at], extent)
	element := func(t *translator, k int64) *Node {
		return t.read(parts[0].with(t.x.array(e.Var), e, at, affine.Const(k)))
	}
	value := element(t, 0)
	for k := int64(1); k < extent.Const; k++ {
		value = guarded([]*Node{binaryNode(ir.Equal, offset, longNode(k, e.Span))}, element(t, k), value)
	}
	return value
}

func (x *extractor) isWritten(v *ir.Var) (written bool) {
	ir.Walk(x.function.Body, func(s ir.Stmt) {
		a, ok := s.(*ir.Assign)
		written = written || ok && a.Target.Var == v
	})
	return written
}
