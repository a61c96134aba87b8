package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra/affine"
)

// translator turns an expression into nodes, for one statement and one part of its domain.
type translator struct {
	x          *extractor
	statement  *Statement
	domain     affine.Conj
	conditions []*Node // on data, under which the expression is evaluated
	hit        *hit
}

func (t translator) where(c affine.Conj) *translator {
	t.domain = c
	return &t
}

func (t translator) given(condition *Node) *translator {
	t.conditions = append(slices.Clip(t.conditions), condition)
	return &t
}

// focus makes index expressions be evaluated on this part of the domain.
func (t *translator) focus() (restore func()) {
	outer := t.x.domain
	t.x.domain = []affine.Conj{t.domain}
	return func() { t.x.domain = outer }
}

func (t *translator) values(list ...ir.Expr) []*Node {
	nodes := make([]*Node, len(list))
	for i, e := range list {
		nodes[i] = t.value(e)
	}
	return nodes
}

func (t *translator) value(e ir.Expr) *Node {
	if ir.RiskOf(e).Poisons() && t.x.graph.Side == ir.Transformed { // no hazard requires it to be in range
		t.x.graph.Assumptions.Add(ir.HarmlessPoison, "")
	}
	n := &Node{Type: e.Type(), Span: e.Where()}
	switch e := e.(type) {
	case *ir.Access:
		return t.load(e)
	case *ir.Const:
		n.Kind, n.Word = Const, e.Value
		if t.x.model.Pair.Real {
			n.Real = e.Real
		}
	case *ir.Unary:
		n.Kind = Unary
		n.Op = e.Op
		n.Args = t.values(e.X)
	case *ir.Convert:
		n.Kind = Convert
		n.Args = t.values(e.X)
	case *ir.Call:
		n.Kind = Call
		n.Name = e.Name
		n.Library = e.Library
		n.Args = t.values(e.Args...)
	case *ir.Select:
		return t.choose(e.Cond, n,
			func(t *translator) *Node { return t.value(e.Then) }, func(t *translator) *Node { return t.value(e.Else) })
	case *ir.Binary:
		return t.binary(e, n)
	default:
		panic(ir.Unknown(e))
	}
	return n
}

func (t *translator) truth(e ir.Expr) *Node { return converted(ir.Bool, t.value(e)) }

func (t *translator) binary(e *ir.Binary, n *Node) *Node {
	settled := func(w ir.Word) func(*translator) *Node {
		return func(*translator) *Node { return &Node{Kind: Const, Type: ir.Int32, Word: w, Span: e.Span} }
	}
	second := func(t *translator) *Node { return converted(ir.Int32, t.truth(e.Y)) }
	if e.Op == ir.LogicalAnd {
		return t.choose(e.X, n, second, settled(0))
	}
	if e.Op == ir.LogicalOr {
		return t.choose(e.X, n, settled(1), second)
	}
	if folded := t.counterArithmetic(e); folded != nil {
		return folded
	}
	n.Kind = Binary
	n.Op = e.Op
	n.Args = t.values(e.X, e.Y)
	if divisor := n.Args[1]; ir.RiskOf(e) == ir.ZeroDivisor && (divisor.Kind != Const || divisor.Word == 0) {
		operand := guarded(t.conditions, divisor, &Node{Kind: Const, Type: divisor.Type, Word: 1})
		t.addHazard(&Hazard{Operand: operand, Safe: converted(ir.Bool, operand), Rule: Rule{Kind: IsNotZero}, Cause: "may be zero", Span: e.Y.Where()})
	}
	return n
}

func (t *translator) addHazard(h *Hazard) {
	h.Statement, h.Domain = t.statement, t.domain
	t.x.graph.Hazards = append(t.x.graph.Hazards, h)
}

// counterArithmetic takes a quotient, a remainder or a comparison of counters as an index expression,
// so that i % 2 is known to be 0 where i is 2*k.
func (t *translator) counterArithmetic(e *ir.Binary) *Node {
	if e.Op.Row().Has(ir.Wraps) {
		return nil
	}
	defer t.focus()()
	counts := isPlain(e.X) && isPlain(e.Y)
	for _, operand := range []ir.Expr{e.X, e.Y} {
		v := t.x.congruent(operand)
		if v == nil || !isModest(v) {
			return nil
		}
		counts = counts || v.Width() > t.x.model.Sizes
	}
	if !counts {
		return nil
	}
	value := t.x.congruent(e)
	if value == nil || !isModest(value) { // an operand may wrap, which the algebra takes better
		return nil
	}
	return t.index(value, e.T, e.Span)
}

func isPlain(e ir.Expr) bool {
	if conversion, ok := e.(*ir.Convert); ok {
		return isPlain(conversion.X)
	}
	return len(ir.Operands(e)) == 0
}

// index computes a known value in type typ. It gives nil for an unknown one.
func (t *translator) index(v *piecewise.Value, typ ir.Type, span source.Span) *Node {
	pieces, ok := v.Pieces(t.x.solver, t.domain)
	if !ok {
		return nil
	}
	n := &Node{Kind: Cases, Type: typ, Span: span}
	for _, piece := range pieces {
		t.addCase(n, piece.Domain, polyNode(piece.Poly, typ, span))
	}
	return onlyCase(n)
}

func (t *translator) addCase(n *Node, c affine.Conj, value *Node) {
	n.Guards = append(n.Guards, c.Filter(func(k affine.Constraint) bool { return !t.domain.Plainly(k) }))
	n.Args = append(n.Args, value)
}

func onlyCase(n *Node) *Node {
	if len(n.Args) == 1 {
		return n.Args[0]
	}
	return n
}

func (t *translator) choose(condition ir.Expr, n *Node, then, otherwise func(*translator) *Node) *Node {
	restore := t.focus()
	when := t.x.condition(condition)
	restore()
	if when.Not() == nil {
		test := t.value(condition)
		n.Kind, n.Args = Select, []*Node{test, then(t.given(test)), otherwise(t.given(negated(test)))}
		return n
	}
	n.Kind = Cases
	for _, c := range when.Within(t.x.solver, t.domain) {
		t.addCase(n, c, then(t.where(c)))
	}
	for _, c := range when.Not().Within(t.x.solver, t.domain) {
		t.addCase(n, c, otherwise(t.where(c)))
	}
	return onlyCase(n)
}

func (t *translator) load(e *ir.Access) *Node {
	x := t.x
	if len(e.Index) == 0 && x.steers(e.Var) {
		if n := t.index(x.values[e.Var], e.T, e.Span); n != nil {
			return n
		}
		x.plan.store(e.Var)
	}
	parts, ok := x.elements(e, t.domain)
	if !ok {
		if n := t.gather(e); n != nil {
			return n
		}
		return t.lookup(e)
	}
	read := func(part element) *Node {
		return t.where(part.domain).read(Access{Array: x.array(e.Var), subscripts: part.subscripts, flat: e.Flat, Span: e.Span})
	}
	if len(parts) == 1 {
		return read(parts[0])
	}
	n := &Node{Kind: Cases, Type: e.T, Span: e.Span}
	for _, part := range parts {
		t.addCase(n, part.domain, read(part))
	}
	return n
}

// lookup reads an element whose subscripts are data. The array then acts as a function of the offset,
// which unifyShapes allows only if nothing writes it.
func (t *translator) lookup(e *ir.Access) *Node {
	a := t.x.array(e.Var)
	offset, size := longNode(0, e.Span), longNode(1, e.Span)
	for i, subscript := range e.Index {
		at := converted(ir.Int64, t.value(subscript))
		extent := t.index(a.extents[i], ir.Int64, e.Span)
		if extent == nil && e.Var.Dims[i] != nil {
			t.x.model.refuse(e.Span, "a table whose extent is not affine in the sizes", "")
		}
		offset = nest(offset, at, extent)
		size = nest(size, longNode(0, e.Span), extent)
		if extent != nil && !e.Flat {
			t.addHazard(boundHazard(t.conditions, at, extent, a.extents[i], subscript.Where()))
		}
	}
	if e.Flat && e.Var.Dims[0] != nil {
		t.addHazard(boundHazard(t.conditions, offset, size, a.size(t.x.model.Sizes), e.Span))
	}
	n := &Node{Kind: Lookup, Type: e.T, Array: a, Args: []*Node{offset}, Span: e.Span}
	t.x.graph.lookups = append(t.x.graph.lookups, n)
	return n
}

// nest is outer*extent + at. A missing extent is the outermost, for which outer does not matter.
func nest(outer, at, extent *Node) *Node {
	if extent == nil {
		return at
	}
	return binaryNode(ir.Add, binaryNode(ir.Mul, outer, extent), at)
}
