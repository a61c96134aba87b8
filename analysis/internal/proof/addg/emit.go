package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra/affine"
)

// element is the subscripts of an access on one part of its domain.
type element struct {
	domain     affine.Conj
	subscripts []piecewise.Poly
}

// elements divides c so that each subscript is one polynomial. It fails if one depends on data.
func (x *extractor) elements(e *ir.Access, c affine.Conj) ([]element, bool) {
	outer := x.domain
	defer func() { x.domain = outer }()
	x.domain = []affine.Conj{c}
	parts := []element{{domain: c}}
	for _, subscript := range e.Index {
		value := x.extent(subscript) // addresses wrap at 64 bits too
		if at, ok := value.Affine(); ok && len(parts) == 1 {
			parts[0].subscripts = append(parts[0].subscripts, piecewise.Poly{Expr: at})
			continue
		}
		var finer []element
		for _, part := range parts {
			pieces, ok := value.Pieces(x.solver, part.domain)
			if !ok {
				return nil, false
			}
			for _, piece := range pieces {
				finer = append(finer, element{piece.Domain, append(slices.Clip(part.subscripts), piece.Poly)})
			}
		}
		parts = finer
	}
	return parts, true
}

func (x *extractor) emitAssign(s *ir.Assign) {
	defer x.advance()
	for _, c := range x.domain {
		x.wrapping = nil
		parts, ok := x.elements(s.Target, c)
		if !ok && !x.scatter(s) {
			x.refuseWrapping()
			x.model.refuse(s.Target.Span, "a write whose subscript is not affine in the counters and sizes",
				"with constant sizes, loopeq unrolls the loops instead; an assume such as n == 64 fixes a size")
		}
		for _, part := range parts {
			target := Access{Array: x.array(s.Target.Var), subscripts: part.subscripts, flat: s.Target.Flat, Span: s.Target.Span}
			x.emit(s, target, part.domain, x.guard, func(t *translator) *Node { return t.value(s.Value) }).Label = s.Label
		}
	}
}

// advance moves on to the next position in the text.
func (x *extractor) advance() { x.path[len(x.path)-1]++ }

// emit records a statement. Under a guard, it keeps the old value wherever the guard fails.
func (x *extractor) emit(at ir.Stmt, target Access, c affine.Conj, guard []literal, value func(*translator) *Node) *Statement {
	s := &Statement{ID: len(x.graph.Statements), Graph: x.graph, Span: at.Where(), Domain: c,
		Loops: slices.Clone(x.loops), Path: slices.Clone(x.path)}
	t := translator{x: x, statement: s, domain: c}
	for _, l := range guard {
		t.conditions = append(t.conditions, t.literal(l))
	}
	s.Target = t.access(target)
	s.Value = value(&t)
	var protecting []*Node
	for i, l := range guard {
		if !x.isConfined(target.Array.Var, l.branch) {
			protecting = append(protecting, t.conditions[i])
		}
	}
	if len(protecting) > 0 {
		s.Value = guarded(protecting, s.Value, t.read(target))
	}
	target.Array.Writers = append(target.Array.Writers, s)
	x.graph.Statements = append(x.graph.Statements, s)
	return s
}

// isConfined reports whether a variable is a temporary of one branch: no value of it flows in or out.
// It may then be written whichever way the branch goes, since all that reads it is under the same condition.
func (x *extractor) isConfined(v *ir.Var, branch *ir.If) bool {
	if branch == nil || v.ID < 0 || v.Storage != ir.Local || len(v.Dims) > 0 {
		return false
	}
	if x.plan.liveness == nil {
		x.plan.liveness = ir.NewLiveness(x.function, nil)
	}
	before, isKnown := x.plan.liveness.Before[branch]
	return isKnown && !before[v] && !x.plan.liveness.After[branch][v] && len(ir.ExitsFrom([]ir.Stmt{branch})) == 0
}

// guarded is value where all the conditions hold, and otherwise elsewhere.
func guarded(conditions []*Node, value, otherwise *Node) *Node {
	for _, condition := range slices.Backward(conditions) {
		value = &Node{Kind: Select, Type: value.Type, Args: []*Node{condition, value, otherwise}, Span: value.Span}
	}
	return value
}

func (x *extractor) newFlag(name string) *Array {
	a := &Array{Var: &ir.Var{ID: -1, Name: name, Type: ir.Bool, Synthetic: true}, private: affine.Vars(x.model.Sizes, len(x.loops))}
	if !x.trial {
		x.graph.Arrays = append(x.graph.Arrays, a)
	}
	return a
}

func constant(w ir.Word) func(*translator) *Node {
	return func(*translator) *Node { return &Node{Kind: Const, Type: ir.Bool, Word: w} }
}

// emitFlag sets a flag whatever the guard is, since it is only looked at where the guard holds.
func (x *extractor) emitFlag(flag *Array, at ir.Stmt, value func(*translator) *Node) {
	x.emitCondition(flag, at, nil, func(t *translator) *Node {
		for _, l := range x.guard {
			t.conditions = append(t.conditions, t.literal(l))
		}
		return value(t)
	})
}

func (x *extractor) emitGuardedFlag(flag *Array, at ir.Stmt) {
	x.emitCondition(flag, at, x.guard, constant(1))
}

func (x *extractor) emitCondition(flag *Array, at ir.Stmt, guard []literal, value func(*translator) *Node) {
	if x.trial {
		return
	}
	for _, c := range x.domain {
		x.emit(at, Access{Array: flag, Span: at.Where()}, c, guard, value).Condition = true
	}
	x.advance()
}

func (t *translator) literal(l literal) *Node {
	flag := t.read(Access{Array: l.flag, Span: t.statement.Span})
	if l.set {
		return flag
	}
	return negated(flag)
}

func negated(n *Node) *Node {
	return &Node{Kind: Unary, Op: ir.Not, Type: ir.Int32, Args: []*Node{n}, Span: n.Span}
}

func (t *translator) access(a Access) *Access {
	a.Statement = t.statement
	a.Domain = t.domain
	a.conditions = slices.Clone(t.conditions)
	a.Array.accesses = append(a.Array.accesses, &a)
	return &a
}

func (t *translator) read(a Access) *Node {
	read := t.access(a)
	t.statement.Reads = append(t.statement.Reads, read)
	return &Node{Kind: Read, Type: a.Array.Var.Type, Access: read, Span: a.Span}
}

func longNode(w int64, span source.Span) *Node {
	return &Node{Kind: Const, Type: ir.Int64, Word: ir.Word(w), Span: span}
}

func binaryNode(op ir.Op, x, y *Node) *Node {
	n := &Node{Kind: Binary, Op: op, Type: x.Type, Args: []*Node{x, y}, Span: x.Span}
	if op.IsComparison() {
		n.Type = ir.Int32
	}
	return n
}

func converted(t ir.Type, n *Node) *Node {
	if n.Type == t {
		return n
	}
	return &Node{Kind: Convert, Type: t, Args: []*Node{n}, Span: n.Span}
}

// polyNode computes a polynomial in type t.
func polyNode(p piecewise.Poly, t ir.Type, span source.Span) *Node {
	index := func(e affine.Expr) *Node { return &Node{Kind: Index, Type: t, Expr: e, Span: span} }
	total := index(p.Expr)
	for _, product := range p.Products {
		term := index(product.Factor)
		for _, size := range product.Sizes {
			term = binaryNode(ir.Mul, term, index(size))
		}
		total = binaryNode(ir.Add, total, term)
	}
	return total
}

// emitUndefined records that the run is undefined where it gets here. It is a statement as well, which sets
// a flag that nothing reads, so that reordering can pair it with its like.
func (x *extractor) emitUndefined(s *ir.Undefined) {
	if x.trial {
		return
	}
	flag := x.newFlag(s.Reason)
	for _, c := range x.domain {
		x.emit(s, Access{Array: flag, Span: s.Span}, c, nil, func(t *translator) *Node {
			for _, l := range x.guard {
				t.conditions = append(t.conditions, t.literal(l))
			}
			safe := guarded(t.conditions, &Node{Kind: Const, Type: ir.Int32}, &Node{Kind: Const, Type: ir.Int32, Word: 1})
			if len(x.guard) == 0 && x.graph.Side == ir.Original {
				x.graph.undefined = append(x.graph.undefined, region{domain: c, span: s.Span})
			} else {
				t.addHazard(&Hazard{Operand: safe, Safe: safe, Rule: Rule{Kind: IsTrue}, Cause: "may be " + s.Reason, Span: s.Span})
			}
			return converted(ir.Bool, safe)
		}).Condition = true
	}
	x.advance()
}
