package traverse

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/polyhedra/affine"
)

// origin is a node of a graph, whose values are indexed by instance, or an input, indexed by element.
// The zero origin is the integers themselves, each its own index.
type origin struct {
	statement *addg.Statement
	node      *addg.Node
	memory    *addg.Memory
	array     *addg.Array // of a read that stands for itself
}

func rootOf(s *addg.Statement) origin { return origin{statement: s, node: s.Value} }

func (o origin) isRoot() bool { return o.statement != nil && o.node == o.statement.Value }

func (o origin) on(side ir.Side) bool { return o.statement != nil && o.statement.Graph.Side == side }

func (o origin) recurs() bool { return o.statement != nil && o.statement.Cycle != nil }

func (o origin) isCopy() bool {
	return o.statement != nil && (o.node.Kind == addg.Read || o.node.Kind == addg.Const)
}

func (o origin) rank() int {
	if o.statement != nil {
		return o.statement.Depth()
	}
	return o.memory.Rank
}

func (o origin) typ() ir.Type {
	switch {
	case o.node != nil:
		return o.node.Type
	case o.array != nil:
		return o.array.Var.Type
	}
	return o.memory.Type
}

// leaf is what a symbol stands for: the value of an origin at a function of the region's variables.
type leaf struct {
	origin
	at      []affine.Expr
	symbol  *algebra.Term
	reduced bool // its definition takes its place
	// isCarried says that the goal first came upon it in another trip of some loop than its own.
	isCarried bool
	// same is a leaf whose symbol takes its place, once the equality of the two in reason is proved.
	same    *leaf
	reason  [2]*leaf
	settled bool    // reason is proved
	banned  []*leaf // partners that turned out unprovable
	twin    *leaf   // is the same element at the region's point, but not throughout
}

func (l *leaf) reducible() bool {
	return l.statement != nil || l.memory != nil && l.memory.Table != nil
}

// instanceKey tells leaves apart at one point.
type instanceKey struct {
	origin
	at uint64
}

func hashPoint(seed uint64, values []int64) uint64 {
	for _, v := range values {
		seed = mix(seed + uint64(v))
	}
	return seed
}

func mix(x uint64) uint64 {
	x = (x + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>30) * 0x94d049bb133111eb
	return x ^ x>>31
}

// leaf gives one leaf to all the uses that are the same value throughout the region.
func (r *region) leaf(o origin, at []affine.Expr) *leaf {
	key := instanceKey{o, hashPoint(0, affine.EvalAll(at, r.point))}
	l := &leaf{origin: o, at: at, isCarried: r.crossings > 0}
	for _, old := range r.byInstance[key] {
		same := affine.EqualAll(old.at, at)
		if r.solver.Implies(r.domain, same...) {
			return old
		}
		if same.Holds(r.point) {
			l.twin = old
		}
	}
	switch {
	case o == origin{}:
		l.symbol = r.counterSymbol(at[0])
	case o.memory != nil && o.memory.Port != nil:
		l.symbol = r.terms.Input(r.model.Pair, o.memory.Port)
	default:
		l.symbol = r.terms.Intermediate(o.typ(), r.isPartial(o))
	}
	r.byInstance[key] = append(r.byInstance[key], l)
	r.all = append(r.all, l)
	r.leaves[l.symbol] = l
	return l
}

func (p *prover) isPartial(o origin) bool {
	switch {
	case o.statement != nil:
		return p.partialVars[o.statement.Target.Array.Var] || !o.isRoot() && len(p.partialVars) > 0
	case o.array != nil:
		return p.partialVars[o.array.Var]
	}
	return slices.ContainsFunc(o.memory.Table, func(c *ir.Const) bool { return p.terms.Literal(c).IsPartial() })
}

// value is the term for an origin at an instance.
func (r *region) value(o origin, at []affine.Expr) *algebra.Term {
	switch {
	case o == origin{}:
		return r.index(at[0])
	case o.memory != nil && o.memory.Table != nil && r.isConstant(at[0]):
		return r.entry(o.memory, at[0])
	}
	return r.term(r.leaf(o, at))
}

func (r *region) term(l *leaf) *algebra.Term {
	if t := r.built[l]; t != nil {
		return t
	}
	t := l.symbol
	r.built[l] = t // should its own definition lead back to it
	switch {
	case l.same != nil:
		t = r.term(l.same)
	case l.reduced && l.memory != nil:
		t = r.entry(l.memory, l.at[0])
	case l.reduced:
		t = r.define(l.origin, l.at)
	case r.reducesItself(l):
		r.inlining = append(r.inlining, l.origin)
		t = r.define(l.origin, l.at)
		r.inlining = r.inlining[:len(r.inlining)-1]
		l.reduced = true
	}
	r.built[l] = t
	return t
}

// maxInlining bounds the depth to which a build reduces by itself.
const maxInlining = 24

// reducesItself reports whether a leaf is too slight to serve as a cut point.
func (r *region) reducesItself(l *leaf) bool {
	if !l.isRoot() || len(r.inlining) > maxInlining || slices.Contains(r.inlining, l.origin) || r.isCopyCycle(l.statement) {
		return false
	}
	s := l.statement
	return l.isCopy() || s.Condition && !readsOwnTarget(s) ||
		r.mode == eager && (s.Cycle == nil || isLocalScalar(s.Target.Array) && r.reductionOperator(s) == nil)
}

func isLocalScalar(a *addg.Array) bool { return a.Memory == nil && len(a.Var.Dims) == 0 }

func readsOwnTarget(s *addg.Statement) bool {
	return slices.ContainsFunc(s.Reads, func(a *addg.Access) bool { return a.Array == s.Target.Array })
}

// isCopyCycle reports whether a statement hands a value on to itself, as a shift register does.
func (p *prover) isCopyCycle(s *addg.Statement) bool {
	seen := []*addg.Statement{s}
	for i := 0; s.Cycle != nil && i < len(seen); i++ {
		if seen[i].Value.Kind != addg.Read {
			continue
		}
		for _, source := range seen[i].Value.Access.Sources() {
			if source.Statement == s {
				return true
			}
			if source.Statement != nil && !slices.Contains(seen, source.Statement) {
				seen = append(seen, source.Statement)
			}
		}
	}
	return false
}

// define reduces an intermediate: it is the term for what the node computes at an instance.
func (r *region) define(o origin, at []affine.Expr) *algebra.Term {
	s := o.statement
	n := o.node
	sizes := r.model.Sizes
	r.recording.touch(s)
	r.solver.Spend(2)
	operand := func(arg *addg.Node) *algebra.Term {
		if r.Fine && s.Cycle != nil && r.mode != eager && r.mode != unreduced && len(arg.Args) > 0 && !s.Condition {
			return r.value(origin{statement: s, node: arg}, at)
		}
		return r.define(origin{statement: s, node: arg}, at)
	}
	switch n.Kind {
	case addg.Read:
		return r.read(n.Access, at)
	case addg.Index:
		return r.terms.Convert(ir.Int64, n.Type, r.index(n.Expr.Substitute(sizes, at)))
	case addg.Cases:
		point := r.pointAt(at)
		i := slices.IndexFunc(n.Guards, func(guard affine.Conj) bool { return guard.Holds(point) })
		if i < 0 {
			return r.terms.Unset(n.Type, ir.Transformed)
		}
		r.assume(n.Guards[i].Substitute(sizes, at))
		return r.define(origin{statement: s, node: n.Args[i]}, at)
	case addg.Const, addg.Unary, addg.Binary, addg.Convert, addg.Select, addg.Call, addg.Lookup:
		return n.Apply(r.terms, operand)
	}
	panic(ir.Unknown(n.Kind))
}

// source follows the piece of a read's dependency mapping that holds at the point.
func (r *region) source(a *addg.Access, at []affine.Expr) addg.Source {
	point := r.pointAt(at)
	for _, s := range a.Sources() {
		if s.Guard.Holds(point) {
			r.assume(s.Guard.Substitute(r.model.Sizes, at))
			return s
		}
	}
	panic("the sources of a read must cover its domain")
}

func (r *region) read(a *addg.Access, at []affine.Expr) *algebra.Term {
	sizes := r.model.Sizes
	memory := a.Array.Memory
	v := a.Array.Var
	if r.mode == unreduced && !a.Array.IsFlag() {
		return r.value(origin{array: a.Array}, affine.SubstituteAll(a.Index, sizes, at))
	}
	switch s := r.source(a, at); {
	case s.Statement != nil:
		if !slices.EqualFunc(s.Instance, affine.Vars(sizes, len(s.Instance)), affine.Same) {
			r.crossings++
			defer func() { r.crossings-- }()
		}
		return r.value(rootOf(s.Statement), affine.SubstituteAll(s.Instance, sizes, at))
	case startsUnset(a.Array):
		return r.terms.Unset(v.Type, a.Statement.Graph.Side)
	case memory.Size >= 0:
		return r.terms.Convert(ir.Int64, v.Type, r.index(affine.Var(memory.Size)))
	}
	return r.value(origin{memory: memory}, affine.SubstituteAll(a.Index, sizes, at))
}

// entry is the constant that a table has at the point, to which it narrows the region.
func (r *region) entry(table *addg.Memory, offset affine.Expr) *algebra.Term {
	at := offset.Eval(r.point)
	r.assume(affine.Conj{affine.Equal(offset, affine.Const(at))})
	if at < 0 || at >= int64(len(table.Table)) { // a hazard answers for that
		return r.term(r.leaf(origin{memory: &addg.Memory{Type: table.Type}}, nil))
	}
	return r.terms.Literal(table.Table[at])
}

func (r *region) isConstant(e affine.Expr) bool {
	return r.solver.Implies(r.domain, affine.Equal(e, affine.Const(e.Eval(r.point))))
}

// instantiate rebuilds a term of another region in this one. The variables from first up become values.
func (r *region) instantiate(t *algebra.Term, first int, values []affine.Expr) *algebra.Term {
	replaced := map[*algebra.Term]*algebra.Term{}
	for _, l := range r.leavesOf(t.Symbols()) {
		replaced[l.symbol] = r.value(l.origin, affine.SubstituteAll(l.at, first, values))
	}
	return r.terms.Replace(t, replaced)
}

func (p *prover) leavesOf(symbols []*algebra.Term) (leaves []*leaf) {
	for _, symbol := range symbols {
		if l := p.leaves[symbol]; l != nil {
			leaves = append(leaves, l)
		}
	}
	return leaves
}
