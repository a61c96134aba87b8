package traverse

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/proof/hull"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// summand is coef·term, once for each point of a domain. The domain's variables are those of the
// reduction's region, and then dims more that are summed over.
type summand struct {
	domain affine.Conj
	dims   int
	coef   algebra.Number
	term   *algebra.Term
}

// reduction flattens terms into sums over sets of instances, for one associative and commutative operator.
type reduction struct {
	*prover
	op     ir.Op
	modulo int // the sums matter modulo 2^modulo, or exactly for 0
	first  int // the first variable that is summed over
	// thorough also opens the reductions that are factors of a product.
	thorough      bool
	wholeCounters bool // as for a region
	weighted      bool // a counter was a factor of a summand
	spared        bool // one of those was left closed
}

// Limits on one comparison of sums.
const (
	maxNesting    = 5
	maxSummands   = 600
	maxSumTries   = 2
	maxSumNesting = 2
)

// sameSums proves the search's terms equal where they differ only in how reductions are ordered or split.
func (s *search) sameSums(worthTrying func(*chain) bool) bool {
	if s.sums >= maxSumTries || s.summing >= maxSumNesting || s.mode == ownInstance || !slices.ContainsFunc(s.lonely, func(l *leaf) bool {
		c := s.reductionOperator(l.statement)
		return l.isRoot() && c != nil && worthTrying(c)
	}) {
		return false
	}
	s.sums++
	return s.terms.Match(s.x, s.y, func(x, y *algebra.Term) bool {
		return slices.ContainsFunc(s.operatorsIn(x, y), func(op ir.Op) bool { return s.sameSumsBy(op, x, y) }) || s.terms.Refines(x, y)
	})
}

func (r *region) sameSumsBy(op ir.Op, x, y *algebra.Term) bool {
	r.summing++
	defer func() { r.summing-- }()
	d := &reduction{prover: r.prover, op: op, first: r.width}
	if d.equal(r.domain, x, y) {
		return true
	}
	d.thorough = true
	if d.spared && d.equal(r.domain, x, y) {
		return true
	}
	d.wholeCounters = true
	return d.weighted && d.equal(r.domain, x, y)
}

// sameTotals proves a claim between two reductions as sums, if they do not seem to go through the same
// partial results. Both ends are opened, so only earlier values are left to compare.
func (r *region) sameTotals(s, t origin, i, j []affine.Expr) bool {
	if !s.isRoot() || !t.isRoot() || s.isCopy() || t.isCopy() || r.summing >= maxSumNesting {
		return false
	}
	for _, op := range reductionOperators {
		ours := r.chainOf(s.statement, op)
		theirs := r.chainOf(t.statement, op)
		if ours == nil || theirs == nil || !ours.isPlain() || !theirs.isPlain() {
			continue
		}
		// The partial results of the other operators agree by chance too often to go by.
		a := r.partials(ours, s, r.pointAt(i))
		b := r.partials(theirs, t, r.pointAt(j))
		inStep := op == ir.Add && slices.EqualFunc(a, b, func(a, b fingerprint) bool { return !r.oracle.differ(a, b) })
		return !inStep && r.sameSumsBy(op, r.leaf(s, i).symbol, r.leaf(t, j).symbol)
	}
	return false
}

// partials lists the last few values that a chain has had before a point.
func (p *prover) partials(c *chain, o origin, point []int64) (values []fingerprint) {
	for len(values) < 3 {
		o, point = p.oracle.producer(c.carried[o.statement], point)
		if !c.has(o.statement) {
			break
		}
		if !o.isCopy() {
			values = append(values, p.oracle.value(o, point))
		}
		p.solver.Spend(1)
	}
	return values
}

// operatorsIn lists the operators under which a reduction is an operand of x or y.
func (s *search) operatorsIn(x, y *algebra.Term) []ir.Op {
	difference, _ := s.terms.Difference(x, y)
	return slices.DeleteFunc(slices.Clone(reductionOperators), func(op ir.Op) bool {
		operands := difference
		if op != ir.Add {
			operands = slices.Concat(s.operands(op, 0, x), s.operands(op, 0, y))
		}
		return !slices.ContainsFunc(operands, func(m algebra.Monomial) bool {
			l, _ := (&reduction{prover: s.prover, op: op, thorough: true}).openable(m.Product, nil)
			return l != nil
		})
	})
}

func (d *reduction) equal(domain affine.Conj, x, y *algebra.Term) bool {
	flatten := func(operands []algebra.Monomial) (list []summand, ok bool) {
		for _, m := range operands {
			if !d.flatten(summand{domain, 0, m.Coef, m.Product}, nil, &list) {
				return nil, false
			}
		}
		return list, true
	}
	var difference []algebra.Monomial
	switch d.op {
	case ir.Add:
		for _, side := range []*algebra.Term{x, y} {
			if !side.IsPartial() {
				continue
			}
			if own, ok := flatten(d.operands(d.op, 0, side)); !ok || d.cancelsPartial(own) {
				return false
			}
		}
		d.modulo = algebra.Window(x, y)
		difference = d.operands(d.op, d.modulo, d.terms.AddScaled(x, -1, y))
	case ir.Xor:
		difference = slices.Concat(d.operands(d.op, 0, x), d.operands(d.op, 0, y))
		d.modulo = 1
	default: // the operator is idempotent, so it is enough that each side has every operand of the other
		left, leftOK := flatten(d.operands(d.op, 0, x))
		right, rightOK := flatten(d.operands(d.op, 0, y))
		left, right = d.inRows(left), d.inRows(right)
		return leftOK && rightOK && len(d.uncovered(left, right)) == 0 && len(d.uncovered(right, left)) == 0
	}
	list, ok := flatten(difference)
	return ok && d.cancels(domain, d.inRows(list))
}

// openable finds a factor of a product that is a reduction, and is none of those that are already open.
func (d *reduction) openable(product *algebra.Term, open []*chain) (*leaf, *chain) {
	factors := product.Factors()
	if len(factors) > 1 && d.op != ir.Add {
		return nil, nil
	}
	for _, l := range d.leavesOf(factors) {
		if !l.isRoot() {
			continue
		}
		if c := d.chainOf(l.statement, d.op); c != nil && !slices.ContainsFunc(open, func(outer *chain) bool { return outer.has(l.statement) }) {
			if len(factors) == 1 || d.thorough {
				return l, c
			}
			d.spared = true
		}
	}
	return nil, nil
}

// flatten reduces the intermediates of a summand, and opens the reductions among them.
func (d *reduction) flatten(s summand, open []*chain, list *[]summand) bool {
	return d.split(s, open, list, func(r *region) ([]algebra.Monomial, bool) {
		return d.operands(d.op, d.modulo, r.instantiate(s.term, 0, nil)), true
	})
}

// split adds a summand for each operand that a part of the domain has. One that all parts have stays whole.
func (d *reduction) split(s summand, open []*chain, list *[]summand, operands func(*region) ([]algebra.Monomial, bool)) bool {
	var found []algebra.Monomial
	where, parts := map[algebra.Monomial][]affine.Conj{}, 0
	if len(open) > maxNesting || len(d.quietly(s.domain, d.first+s.dims, func(r *region) bool {
		r.mode, r.wholeCounters = eager, d.wholeCounters
		monomials, ok := operands(r)
		for _, m := range d.grouped(monomials) {
			m.Product = d.moved(m.Product, nil)
			where[m] = append(where[m], r.domain)
			if len(where[m]) == 1 {
				found = append(found, m)
			}
		}
		parts++
		return ok && len(found) <= maxSummands
	})) > 0 {
		return false
	}
	for _, m := range found {
		if len(where[m]) == parts {
			where[m] = []affine.Conj{s.domain}
		}
		for _, domain := range where[m] {
			part := summand{domain, s.dims, s.coef.Mul(m.Coef).Reduced(d.modulo), m.Product}
			if l, c := d.openable(m.Product, open); l != nil && !d.open(part, l, c, open, list) ||
				l == nil && !part.coef.Is(0) && !d.add(part, open, list) || len(*list) > maxSummands {
				return false
			}
		}
	}
	return true
}

// manyMonomials is more than a sum of squares or a complex product has for one set of elements.
const manyMonomials = 12

// grouped keeps as one summand a long polynomial in the same elements, such as an approximation of exp(x[i]).
func (d *reduction) grouped(monomials []algebra.Monomial) (list []algebra.Monomial) {
	if d.op != ir.Add || len(monomials) <= manyMonomials {
		return monomials
	}
	var keys []string
	groups := map[string]algebra.Poly{}
	for _, m := range monomials {
		key := ""
		for _, l := range d.leavesOf(m.Product.Symbols()) {
			if l.recurs() || slices.ContainsFunc(l.at, func(e affine.Expr) bool { return e.Width() > d.model.Sizes }) {
				key += fmt.Sprintf("%p ", l)
			}
		}
		if groups[key] == nil {
			keys = append(keys, key)
		}
		groups[key] = append(groups[key], m)
	}
	for _, key := range keys {
		if group := groups[key]; len(group) > manyMonomials {
			list = append(list, algebra.Monomial{Coef: algebra.Int(1), Product: d.terms.Sum(group)})
		} else {
			list = append(list, group...)
		}
	}
	return list
}

// moved substitutes values for the summed variables of a term. Its leaves then belong to no region, and
// those that are written alike are one.
func (d *reduction) moved(term *algebra.Term, values []affine.Expr) *algebra.Term {
	replaced := map[*algebra.Term]*algebra.Term{}
	for _, l := range d.leavesOf(term.Symbols()) {
		replaced[l.symbol] = d.looseSymbol(l, affine.SubstituteAll(l.at, d.first, values))
	}
	return d.terms.Replace(term, replaced)
}

// looseSymbol stands for the origin of a leaf at another index.
func (d *reduction) looseSymbol(l *leaf, at []affine.Expr) *algebra.Term {
	key := looseLeaf{l.origin, string(linear.AppendExprs(nil, at))}
	if d.loose[key] == nil || l.origin == (origin{}) { // the range of a counter depends on the region
		symbol := d.terms.Like(l.symbol)
		d.loose[key] = symbol
		d.leaves[symbol] = &leaf{origin: l.origin, at: at, symbol: symbol}
	}
	return d.loose[key]
}

type looseLeaf struct {
	origin
	at string
}

// quietly covers a domain where a failure says nothing about the programs.
func (p *prover) quietly(domain affine.Conj, width int, goal func(*region) bool) []affine.Conj {
	suspect := p.Suspect
	p.Suspect = nil
	defer func() { p.Suspect = suspect }()
	return p.cover([]affine.Conj{domain}, width, 1, goal)
}

// open writes the value of a chain as the sum of what each of its instances adds to the one before.
func (d *reduction) open(s summand, l *leaf, c *chain, open []*chain, list *[]summand) bool {
	sizes, factors := d.model.Sizes, s.term.Factors()
	at := slices.Index(factors, l.symbol)
	others := d.terms.Times(slices.Delete(slices.Clone(factors), at, at+1)...)
	for member := range c.carried {
		d.recording.touch(member)
	}
	if others.IsPartial() && l.on(ir.Transformed) && d.mayBeEmpty(s, l, c) {
		d.model.Graphs[ir.Transformed].Assumptions.Add(ir.DefinedFactor, "")
	}
	for _, link := range c.links {
		own := affine.Vars(d.first+s.dims, link.statement.Depth())
		wider := summand{s.domain.And(link.domain.Substitute(sizes, slices.Concat(l.at, own))...), s.dims + len(own), s.coef, nil}
		if !d.split(wider, append(slices.Clip(open), c), list, func(r *region) ([]algebra.Monomial, bool) {
			value := r.define(rootOf(link.statement), own)
			carried := c.carried[link.statement]
			added, ok := d.operands(d.op, d.modulo, value), true
			if from := r.source(carried, own).Statement; from != nil && c.has(from) {
				added, ok = d.remainder(d.op, d.modulo, value, r.read(carried, own))
			}
			if len(factors) > 1 {
				added = d.operands(d.op, d.modulo, d.terms.Times(r.instantiate(others, 0, nil), d.terms.Sum(added)))
			}
			return added, ok
		}) {
			return false
		}
	}
	return true
}

// add records a summand. Where it does not vary along a dimension, it counts that dimension out.
func (d *reduction) add(s summand, open []*chain, list *[]summand) bool {
	s = d.tightened(s)
	leaves := d.leavesOf(s.term.Symbols())
	d.weighted = d.weighted || slices.ContainsFunc(leaves, func(l *leaf) bool { return l.origin == origin{} })
	for v := d.first + s.dims - 1; v >= d.first && d.op == ir.Add; v-- {
		if slices.ContainsFunc(leaves, func(l *leaf) bool {
			return slices.ContainsFunc(l.at, func(e affine.Expr) bool { return e.Uses(v) })
		}) || slices.ContainsFunc(s.domain, func(k affine.Constraint) bool { return k.UsesInFloor(v) || k.Equal && k.Uses(v) }) ||
			d.undetermined(s.domain, v, 1, s.dims) < 0 {
			continue
		}
		return d.count(s, v, open, list)
	}
	*list = append(*list, s)
	return true
}

// count multiplies a summand by the length of the interval that v runs over.
func (d *reduction) count(s summand, v int, open []*chain, list *[]summand) bool {
	last := d.first + s.dims - 1
	moved := func(sign int64) []affine.Expr {
		return append([]affine.Expr{affine.Var(last).Scale(sign)}, affine.Vars(v, last-v)...)
	}
	var done []affine.Conj
	for _, high := range d.solver.LexMax([]affine.Conj{s.domain.Substitute(v, moved(1))}, last, 1) {
		for _, low := range d.solver.LexMax([]affine.Conj{s.domain.Substitute(v, moved(-1)).And(high.Guard...)}, last, 1) {
			for _, domain := range d.solver.Subtract([]affine.Conj{low.Guard}, done...) {
				done = append(done, domain)
				if !d.split(summand{domain, s.dims - 1, s.coef, nil}, open, list, func(r *region) ([]algebra.Monomial, bool) {
					length := r.index(high.Values[0].Add(low.Values[0]).Plus(1))
					return d.operands(d.op, d.modulo, d.terms.Times(length, r.instantiate(s.term, v, moved(1)))), true
				}) {
					return false
				}
			}
		}
	}
	return true
}

// tightened drops the summed dimensions that the others determine.
func (d *reduction) tightened(s summand) summand {
	if s.dims == 0 {
		return s
	}
	domain, solution := linear.SolveDividing(s.domain.And(hull.Of(d.solver, s.domain).Conj()...), d.first)
	if len(solution) == 0 {
		return s
	}
	renamed, kept := make([]affine.Expr, s.dims), 0
	for i := range renamed {
		if !solution.Binds(d.first + i) {
			renamed[i] = affine.Var(d.first + kept)
			kept = kept + 1
		}
	}
	values := affine.SubstituteAll(solution.ApplyAll(affine.Vars(d.first, s.dims)), d.first, renamed)
	return summand{domain.Substitute(d.first, renamed), kept, s.coef, d.moved(s.term, values)}
}

// mayBeEmpty reports whether a chain may still have its first value somewhere in a summand's domain.
func (d *reduction) mayBeEmpty(s summand, l *leaf, c *chain) bool {
	var started []affine.Conj
	for _, link := range c.links {
		own := affine.Vars(d.first+s.dims, link.statement.Depth())
		if !rootOf(link.statement).isCopy() {
			started = append(started, d.solver.Project(link.domain.Substitute(d.model.Sizes, slices.Concat(l.at, own)), d.first+s.dims)...)
		}
	}
	return len(d.solver.Uncovered(s.domain, started)) > 0
}
